"""How well scores pick each protein's strongest peptides: the measures of both papers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from skyline_tool.chemistry.batch import Floats, Ints

MIN_OBSERVED = 5
MAX_PICKS = 10
NDCG_DEPTH = 4
_TIE_SHUFFLES = 20


@dataclass(frozen=True)
class Accuracy:
    pick_curve: Floats
    """For 1, 2, 3... picks, the share of proteins with a high responder among them."""
    ndcg: Floats
    """nDCG@4 of each protein."""


class Ranking:
    """Measured peptides to judge scores against. Proteins with few observed ones do not count.

    A high responder is observed and in the strongest fifth of its protein's peptides.
    """

    def __init__(self, proteins: ArrayLike, intensities: ArrayLike) -> None:
        measured = np.asarray(intensities, dtype=np.float64)
        codes = pd.factorize(np.asarray(proteins))[0]
        self.rows = np.flatnonzero(np.bincount(codes, measured > 0)[codes] >= MIN_OBSERVED)
        self._protein = pd.factorize(codes[self.rows])[0]
        sizes = np.bincount(self._protein)
        self._starts = np.cumsum(sizes) - sizes
        self.proteins = len(sizes)
        measured = measured[self.rows]
        place = self._places(measured)
        self._is_high = (place < np.maximum(1, sizes // 5)[self._protein]) & (measured > 0)
        self._gain = measured / np.bincount(self._protein, measured * (place == 0))[self._protein]
        self._ideal = self._dcg(place)

    def _places(self, values: Floats, ties: Floats | None = None) -> Ints:
        """Each peptide's place in its protein, from 0 for the highest value."""
        order = np.lexsort((*(() if ties is None else (ties,)), -values, self._protein))
        places = np.empty(len(order), dtype=np.int64)
        places[order] = np.arange(len(order)) - self._starts[self._protein[order]]
        return places

    def _dcg(self, places: Ints) -> Floats:
        gains = self._gain * (places < NDCG_DEPTH) / np.log2(places + 2)
        return np.bincount(self._protein, gains).astype(np.float64)

    def accuracy(self, scores: ArrayLike, shuffles: int = _TIE_SHUFFLES) -> Accuracy:
        """Ties are broken at random and averaged, so the order of the rows earns nothing."""
        values = np.asarray(scores, dtype=np.float64)[self.rows]
        rng = np.random.default_rng(0)
        curves, ndcgs = [], []
        for _ in range(shuffles):
            places = self._places(values, rng.random(len(values)))
            first_hit = np.full(self.proteins, MAX_PICKS)
            np.minimum.at(first_hit, self._protein[self._is_high], places[self._is_high])
            curves.append((first_hit[:, None] <= np.arange(MAX_PICKS)).mean(axis=0))
            ndcgs.append(self._dcg(places) / self._ideal)
        return Accuracy(np.mean(curves, axis=0), np.mean(ndcgs, axis=0))


def spearman(first: ArrayLike, second: ArrayLike) -> float:
    """0 if either is constant."""
    ranks = pd.DataFrame({"first": np.asarray(first), "second": np.asarray(second)}).rank()
    return float(np.nan_to_num(ranks.corr().to_numpy()[0, 1]))
