"""The proteome of a design, and the proteins that the user asked for."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from skyline_tool.chemistry.modifications import parse_fixed_mods
from skyline_tool.design.candidates.filters import length_limits
from skyline_tool.design.settings import Settings
from skyline_tool.proteins.choosing import choose
from skyline_tool.proteins.proteome import Proteome
from skyline_tool.proteins.selection import Selection
from skyline_tool.proteins.site_peptides import LONGEST, MOST_MISSED, Digestion
from skyline_tool.readers.proteins.identifiers import read_asked
from skyline_tool.workflows.inputs.proteome_index import indexed_proteome
from skyline_tool.workflows.inputs.uniprot import feature_files, proteome_file


def background_files(settings: Settings) -> list[Path]:
    return [*settings.fasta, *([proteome_file(settings.organism)] if settings.organism else [])]


def load_proteome(fasta_inputs: list[Path], settings: Settings) -> tuple[Proteome, int]:
    """One proteome, perhaps empty, with the inputs' proteins first; and how many those are."""
    background = background_files(settings)
    fetched = feature_files(settings.organism) if settings.organism else []
    return indexed_proteome(fasta_inputs, background, [*settings.features, *fetched])


def choose_targets(
    rows: pd.DataFrame, fasta_inputs: list[Path], settings: Settings, staying: Sequence[int] = ()
) -> tuple[pd.DataFrame, Selection]:
    """The inputs' rows that are targets, with their index, and what the proteome adds to them."""
    asked = read_asked(settings.proteins)
    digestion = Digestion(
        settings.enzyme,
        parse_fixed_mods(settings.fixed_mods),
        *length_limits(settings),
        longest=settings.max_length or max(LONGEST, settings.min_length or 0),
        most_missed=MOST_MISSED if settings.missed_cleavages is None else settings.missed_cleavages,
    )
    return choose(rows, *load_proteome(fasta_inputs, settings), asked, digestion, staying)
