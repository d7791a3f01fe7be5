"""The command tree. Modules in `commands` add themselves to it."""

from typing import Annotated

import typer

from skyline_tool import __version__

app = typer.Typer(
    name="skypick",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
    context_settings={"help_option_names": ["-h", "--help"]},
)
train = typer.Typer(no_args_is_help=True, help="Fit a model to your own measurements.")
evaluate = typer.Typer(no_args_is_help=True, help="Measure how well a model predicts your data.")
app.add_typer(train, name="train")
app.add_typer(evaluate, name="evaluate")


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"skypick {__version__}")
        raise typer.Exit


@app.callback()
def _skypick(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Design scheduled SRM and PRM assays from Skyline reports, FASTA files and libraries.

    Start with `skypick design report.csv -o assay`, or with `skypick serve` for the browser page.
    """
