"""skypick qconcat"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from skyline_tool.cli.app import app
from skyline_tool.cli.console import say


@app.command()
def qconcat(
    source: Annotated[
        Path,
        Argument(
            metavar="INPUT",
            help="A list, table or report; an assay's peptides.csv; or the output of score.",
        ),
    ],
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The folder to write.")],
    per_protein: Annotated[
        int | None, Option(min=1, metavar="N", help="Take only each protein's N best peptides.")
    ] = None,
    leader: Annotated[
        str, Option(metavar="SEQUENCE", help="Put in front, such as MAGR. It must end in K or R.")
    ] = "",
    tail: Annotated[str, Option(metavar="SEQUENCE", help="Put behind, such as LAAALEHHHHHH.")] = "",
    fixed_mods: Annotated[
        str, Option(help="Counted in the peptides' masses; `none` turns it off.")
    ] = "Carbamidomethyl@C",
) -> None:
    """Join peptides into one protein that trypsin cuts back into them, with their labelled masses.

    Example: `skypick qconcat assay/peptides.csv --leader MAGR --tail LAAALEHHHHHH -o standard`
    """
    from skyline_tool.workflows import qconcat as work

    result = work.qconcat(source, per_protein, leader, tail, fixed_mods)
    work.write_qconcat(result, output, [source])
    size = f"{len(result.sequence):,} residues, {result.masses['light'] / 1000:.1f} kDa"
    say(f"Joined {len(result.peptides):,} peptides: {size}. See {output / 'qconcat.fasta'}")
    if not result.sequence.startswith("M"):
        say("To express it, add a start with --leader, such as MAGR.")
