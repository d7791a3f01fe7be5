from skyline_tool.cli.main import main

main()
