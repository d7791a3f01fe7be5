"""Peptides and their flanks as the arrays that every response model starts from."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from skyline_tool.chemistry.batch import Floats, PeptideBatch, as_list
from skyline_tool.chemistry.digestion import FLANK_LENGTH, PROTEIN_END
from skyline_tool.chemistry.residues import ALPHABET, CODE_OF_BYTE, OTHER
from skyline_tool.cores import in_parallel
from skyline_tool.messages import progress

Codes = NDArray[np.uint8]
Matrix = NDArray[np.float32]

UNKNOWN = OTHER
PAST_END = OTHER + 1
_FLANK_CODE_OF_BYTE = CODE_OF_BYTE.copy()
_FLANK_CODE_OF_BYTE[ord(PROTEIN_END)] = PAST_END
_CHUNK_ROWS = 8192
"""Few enough for a chunk's features to stay in the processor's cache."""


def sigmoid(values: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(0.5 + 0.5 * np.tanh(0.5 * values))


def to_unit_score(log_odds: Floats) -> Floats:
    return np.asarray(np.maximum(sigmoid(log_odds), 1e-9))


def among(letters: str) -> Floats:
    """1 for these residues and 0 for the others, in the order of the alphabet."""
    return np.array([float(letter in letters) for letter in ALPHABET])


def residue_counts(batch: PeptideBatch) -> Floats:
    """A row per peptide and a column per letter of the alphabet."""
    cells = batch.peptide_of_residue * OTHER + batch.codes
    return np.bincount(cells, minlength=len(batch) * OTHER).reshape(-1, OTHER).astype(np.float64)


def ends(batch: PeptideBatch, width: int) -> tuple[Codes, Codes]:
    """The first and the last residues, each counted inwards; `UNKNOWN` past a short peptide."""
    steps = np.arange(width)
    inside = steps < batch.lengths[:, None]
    first = batch.codes.take(batch.offsets[:-1, None] + steps, mode="clip")
    last = batch.codes.take(batch.offsets[1:, None] - 1 - steps, mode="clip")
    unknown = np.uint8(UNKNOWN)
    return np.where(inside, first, unknown), np.where(inside, last, unknown)


def flanks(table: pd.DataFrame) -> tuple[Codes, Codes]:
    """The residues before and after each peptide, each counted outwards."""
    before = [text[::-1] for text in as_list(table["before"])]
    return _outwards(before), _outwards(as_list(table["after"]))


def _outwards(texts: list[str]) -> Codes:
    letters = np.array(texts, dtype=f"U{FLANK_LENGTH}").view(np.uint32).reshape(-1, FLANK_LENGTH)
    codes = _FLANK_CODE_OF_BYTE.take(letters, mode="clip")
    codes[np.logical_or.accumulate(codes == PAST_END, axis=1)] = PAST_END
    return codes


def by_chunk(
    table: pd.DataFrame, score: Callable[[pd.DataFrame], NDArray[np.floating]], *columns: int
) -> Floats:
    scores = np.empty((len(table), *columns))
    starts = range(0, len(table), _CHUNK_ROWS)
    chunks = (table.iloc[start : start + _CHUNK_ROWS] for start in starts)
    for start, scored in zip(starts, in_parallel(score, chunks), strict=True):
        progress("Scoring peptides", start, len(table))
        scores[start : start + _CHUNK_ROWS] = scored
    progress("Scoring peptides", len(table), len(table))
    return scores


@cache
def aaindex_pool() -> pd.DataFrame:
    """Every AAindex1 scale (Kawashima 2000): a column each, a row per letter of the alphabet."""
    from aaindex import aaindex1

    scales = {code: aaindex1[code]["values"] for code in aaindex1.record_codes()}
    return pd.DataFrame(scales).loc[list(ALPHABET)].astype(float)


def aaindex_scales(accessions: Sequence[str]) -> Floats:
    return aaindex_pool()[list(accessions)].to_numpy(dtype=np.float64)
