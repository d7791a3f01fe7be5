"""How likely trypsin is to miss a site, from the residues round it (the method of Siepen 2007)."""

import numpy as np
import pandas as pd

from skyline_tool.chemistry.batch import Floats, PeptideBatch
from skyline_tool.chemistry.residues import OTHER
from skyline_tool.models.response.encoding import PAST_END, UNKNOWN, Codes, among, ends, flanks

LEFT, RIGHT = 5, 4
"""The window runs from P5 to P4'; the cut is between P1 and P1'."""
_PLACES = np.arange(LEFT + RIGHT)


def _terminal_windows(table: pd.DataFrame, batch: PeptideBatch) -> tuple[Codes, Codes]:
    (first, last), (before, after) = ends(batch, LEFT), flanks(table)
    return (
        np.hstack([before[:, LEFT - 1 :: -1], first[:, :RIGHT]]),
        np.hstack([last[:, ::-1], after[:, :RIGHT]]),
    )


def cleavage_scores(table: pd.DataFrame, batch: PeptideBatch, matrix: Floats) -> list[Floats]:
    """Log odds of a miss at the N- and C-terminal cut: 0 at a protein's end, NaN if unknown."""
    weights = np.vstack([matrix, np.zeros((2, len(_PLACES)))])
    scores = []
    for window, outside in zip(_terminal_windows(table, batch), (LEFT - 1, LEFT), strict=True):
        score = weights[window, _PLACES].sum(axis=1)
        score[window[:, outside] == PAST_END] = 0
        score[window[:, outside] == UNKNOWN] = np.nan
        scores.append(score)
    return scores


def fit_cleavage_matrix(observed: pd.DataFrame) -> Floats:
    """log10 of how much commoner each residue is at missed sites than at cut ones, by place."""
    observed = observed[observed["before"] != ""].drop_duplicates("sequence")
    batch = PeptideBatch.from_proforma(observed["sequence"])
    is_site = np.append(among("KR"), [0, 0]) > 0
    cut = np.vstack(_terminal_windows(observed, batch))
    cut = cut[is_site[cut[:, LEFT - 1]] & (cut[:, LEFT] < OTHER)]

    before, after = flanks(observed)
    peptide, place = batch.peptide_of_residue, batch.position_of_residue
    site = np.flatnonzero(is_site[batch.codes] & (place < batch.lengths[peptide] - 1))[:, None]
    shifts = _PLACES - LEFT + 1
    owner, at = peptide[site], place[site] + shifts
    beyond = at - batch.lengths[owner]
    missed = np.select(
        [at < 0, beyond >= 0],
        [before[owner, np.maximum(-at - 1, 0)], after[owner, np.maximum(beyond, 0)]],
        batch.codes.take(site + shifts, mode="clip"),
    )

    def shares(windows: Codes) -> Floats:
        counts = np.array([np.bincount(column, minlength=OTHER)[:OTHER] for column in windows.T])
        return np.asarray((counts.T + 1) / (counts + 1).sum(axis=1))

    matrix: Floats = np.log10(shares(missed) / shares(cut))
    matrix[among("KR") == 0, LEFT - 1] = 0
    return matrix
