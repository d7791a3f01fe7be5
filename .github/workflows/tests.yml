name: Tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  check:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install
        run: python -m pip install --constraint constraints.txt --editable '.[test,lint]'
      - name: Lint
        run: |
          python -m ruff check .
          python -m ruff format --check .
          python -m mypy --platform linux
          lint-imports
      - name: Test
        run: python -m pytest -n auto --dist worksteal
