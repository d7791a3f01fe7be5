name: Skyline tool

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  windows:
    runs-on: windows-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Build the zip, install it in the stand-in and drive every command
        run: python build/package.py --test
      - uses: actions/upload-artifact@v4
        with:
          name: skyline-tool
          path: dist/Skypick-*.zip
          if-no-files-found: error
