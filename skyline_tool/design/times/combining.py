"""One time from several estimates of it, each weighted by its error."""

import numpy as np
import pandas as pd

from skyline_tool.design.times.errors import margin_in_scales

_SHARED_ERROR = 0.5
"""The share of the best estimate's variance that others cannot remove: it is this LC's own."""
_ROUNDS, _FREEDOM = 3, 4
_NAMING_SHARE = 0.25


def combine(estimates: pd.DataFrame, unnamed: str) -> pd.DataFrame:
    """`rt, margin, source` by peptide, from any number of such rows for each.

    An estimate far from the others loses weight, as a wrong identification should, and estimates
    that disagree widen the margin. The source is the weightiest one; `unnamed` only if the others
    add little.
    """
    if estimates.index.is_unique:
        return estimates
    owner, peptides = pd.factorize(estimates.index)
    rt, margin = estimates["rt"].to_numpy(), estimates["margin"].to_numpy()
    weight = precision = (margin_in_scales() / margin) ** 2
    for _ in range(_ROUNDS):
        middle = np.bincount(owner, weight * rt) / np.bincount(owner, weight)
        misfit = precision * (rt - middle[owner]) ** 2
        weight = precision * (_FREEDOM + 1) / (_FREEDOM + misfit)
    best = pd.Series(margin).groupby(owner).min().to_numpy()
    pooled = margin_in_scales() ** 2 / np.bincount(owner, precision)
    variance = _SHARED_ERROR * best**2 + (1 - _SHARED_ERROR) * pooled
    count = np.bincount(owner)
    discord = (_FREEDOM + np.bincount(owner, weight / precision * misfit)) / (_FREEDOM + count - 1)
    share = weight / np.bincount(owner, weight)[owner]
    claim = np.where(estimates["source"] == unnamed, share * _NAMING_SHARE, share)
    leading = pd.Series(claim).groupby(owner).idxmax().to_numpy()
    combined = {
        "rt": middle,
        "margin": np.sqrt(variance * np.maximum(discord, 1)),
        "source": estimates["source"].to_numpy()[leading],
    }
    return pd.DataFrame(combined, peptides)
