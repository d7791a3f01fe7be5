"""Cutting proteins into peptides, a whole proteome at a time."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from skyline_tool.chemistry.batch import Ints, PeptideBatch, as_list
from skyline_tool.chemistry.enzymes import ENZYMES, Enzyme

FLANK_LENGTH = 5
PROTEIN_END = "-"


def _as_bytes(text: str) -> NDArray[np.uint8]:
    return np.frombuffer(text.encode("ascii", "replace"), dtype=np.uint8)


def digest(
    proteins: Iterable[str],
    enzyme: Enzyme = ENZYMES["trypsin"],
    missed_cleavages: int = 0,
    min_length: int = 1,
    max_length: int | None = None,
) -> pd.DataFrame:
    """A row for each occurrence of a peptide, in protein order.

    Columns: `protein_index`, `position` (from 0), `sequence`, `missed_cleavages`, and the flanks
    `before` and `after`, each `FLANK_LENGTH` letters and padded with `-` past the protein's ends.
    """
    sequences = as_list(proteins)
    gap = PROTEIN_END * FLANK_LENGTH
    text = gap + gap.join(sequences) + gap
    lengths = np.array([len(sequence) for sequence in sequences], dtype=np.int64)
    protein_ends = np.cumsum(lengths + FLANK_LENGTH)
    protein_starts = protein_ends - lengths
    cuts = np.flatnonzero(enzyme.cuts(_as_bytes(text))) + 1
    bounds = np.unique(np.concatenate([protein_starts, protein_ends, cuts]))
    bounds = bounds[bounds >= FLANK_LENGTH]

    spans = np.arange(1, missed_cleavages + 2)
    first = np.repeat(np.arange(len(bounds)), len(spans))
    last = first + np.tile(spans, len(bounds))
    first, last = first[last < len(bounds)], last[last < len(bounds)]
    start, end = bounds[first], bounds[last]
    protein = np.searchsorted(protein_starts, start, side="right") - 1
    keep = (end <= protein_ends[protein]) & (end - start >= min_length)
    if max_length is not None:
        keep &= end - start <= max_length
    start, end, protein = start[keep], end[keep], protein[keep]

    def slices(starts: Ints, ends: Ints) -> "pd.Series[str]":
        pairs = zip(starts.tolist(), ends.tolist(), strict=True)
        return pd.Series([text[a:b] for a, b in pairs], dtype=str)

    return pd.DataFrame(
        {
            "protein_index": protein,
            "position": start - protein_starts[protein],
            "sequence": slices(start, end),
            "missed_cleavages": (last - first - 1)[keep],
            "before": slices(start - FLANK_LENGTH, start),
            "after": slices(end, end + FLANK_LENGTH),
        }
    )


def count_missed_cleavages(sequences: Iterable[str], enzyme: Enzyme) -> Ints:
    """How many sites each bare sequence holds inside."""
    texts = as_list(sequences)
    batch = PeptideBatch.from_proforma(texts)
    cut_after = np.append(enzyme.cuts(_as_bytes("".join(texts))), False)[: len(batch.codes)]
    inside = batch.position_of_residue < batch.lengths[batch.peptide_of_residue] - 1
    return batch.sum_by_peptide(cut_after & inside).astype(np.int64)
