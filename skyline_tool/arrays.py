"""Array idioms that NumPy lacks."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def expand_ranges(first: ArrayLike, past: ArrayLike) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Ranges, end to end: the number of each range, repeated, and each of its members."""
    ends = np.asarray(past, dtype=np.int64)
    counts = ends - np.asarray(first, dtype=np.int64)
    owner = np.repeat(np.arange(len(counts), dtype=np.int64), counts)
    return owner, np.arange(len(owner)) - np.repeat(np.cumsum(counts) - ends, counts)


def rank_within(group: ArrayLike, *keys: ArrayLike) -> NDArray[np.int64]:
    """Each item's place in its group, from 0, ascending by the first key and then the next."""
    groups = np.asarray(group)
    order = order_within(groups, *keys)
    place = np.arange(len(groups))
    is_first = np.diff(groups[order], prepend=groups[order[:1]]) != 0
    rank = np.empty(len(groups), dtype=np.int64)
    rank[order] = place - np.maximum.accumulate(place * is_first)
    return rank


def order_within(group: ArrayLike, *keys: ArrayLike) -> NDArray[np.intp]:
    """As `lexsort`, which sorts everything once a key. Complex numbers sort by two keys at once,
    and a merge sort has little to do where a group's items lie together, as they mostly do."""
    groups, left = np.asarray(group), [np.asarray(key) for key in keys]
    while left and left[0].dtype == np.bool_:
        groups = 2 * groups.astype(np.int64) + left.pop(0)
    if len(left) != 1:
        return np.lexsort([*reversed(left), groups])
    both = groups.astype(np.complex128)
    both.imag = np.fmin(left[0], np.inf)  # NaN would go behind every group.
    return np.argsort(both, kind="stable")
