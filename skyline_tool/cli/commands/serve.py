"""`skypick serve`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from skyline_tool.cli.app import app
from skyline_tool.cli.console import say


@app.command()
def serve(
    inputs: Annotated[
        list[Path] | None, Argument(metavar="INPUT", help="Targets to open the page with.")
    ] = None,
    browser: Annotated[bool, Option(help="Open the page in your browser.")] = True,
    connection: Annotated[
        str | None, Option("--skyline", metavar="ID", help="Skyline's `$(SkylineConnection)`.")
    ] = None,
) -> None:
    """Design, score, rescore and validate on a browser page, which only this PC can reach."""
    say(f"Starting Skypick's page. {'Close it' if connection else 'Press Ctrl+C'} to stop.")
    from skyline_tool.web import server

    server.serve(inputs or [], connection, browser)
