"""Target-decoy competition: q-values and posterior error probabilities."""

import numpy as np
from numpy.typing import NDArray

from skyline_tool.chemistry.batch import Floats, Ints

Flags = NDArray[np.bool_]
_LOOSER_THRESHOLDS = (0.01, 0.02, 0.05, 0.1, 0.2)


def best_of_each(groups: Ints, scores: Floats) -> Ints:
    """The row with the highest score in each group; of equals, the first."""
    order = np.lexsort((-scores, groups))
    return np.sort(order[np.diff(groups[order], prepend=-1) != 0])


def q_values(scores: Floats, is_decoy: Flags) -> Floats:
    """The least (decoys + 1) / targets at this score or any lower. Equal scores share a value."""
    distinct, step = np.unique(-scores, return_inverse=True)
    decoys = np.bincount(step[is_decoy], minlength=len(distinct)).cumsum()
    targets = np.bincount(step[~is_decoy], minlength=len(distinct)).cumsum()
    rates = np.minimum((decoys + 1) / np.maximum(targets, 1), 1.0)
    return np.minimum.accumulate(rates[::-1])[::-1][step]


def target_q_values(scores: Floats, is_decoy: Flags, spectrum: Ints) -> Floats:
    """The q-value of each target that wins its spectrum, and infinity for every other row."""
    winners = best_of_each(spectrum, scores)
    values = np.full(len(scores), np.inf)
    values[winners] = q_values(scores[winners], is_decoy[winners])
    values[is_decoy] = np.inf
    return values


def loosened(q: Floats, wanted: int) -> float:
    """The strictest threshold from 1 % up that `wanted` rows pass, or else the loosest."""
    enough = (limit for limit in _LOOSER_THRESHOLDS if (q <= limit).sum() >= wanted)
    return next(enough, _LOOSER_THRESHOLDS[-1])


def error_probabilities(scores: Floats, is_decoy: Flags) -> Floats:
    """The local ratio of decoys to targets, made to fall as the score rises."""
    from scipy.optimize import isotonic_regression

    distinct, step, counts = np.unique(-scores, return_inverse=True, return_counts=True)
    decoys = np.bincount(step[is_decoy], minlength=len(distinct)).astype(np.float64)
    # The decoy that the q-value adds, spread over all that outscore the first real one.
    decoys[0] += 1
    fit = isotonic_regression(decoys / counts, weights=counts)
    share = np.minimum(fit.x, 0.5)
    probabilities: Floats = (share / (1 - share))[step]
    return probabilities
