"""What models remember of single peptides is found by a 32-bit hash, kept in rising order."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Keys = NDArray[np.uint32]


def mixed(values: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """SplitMix64's finaliser (Steele 2014). Stored models depend on it: it can never change."""
    values = (values ^ values >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    values = (values ^ values >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.asarray(values ^ values >> np.uint64(31))


def packed(keys: Keys) -> NDArray[np.uint8]:
    """The gaps between keys, a row for each of their bytes, deflate to half the keys' size."""
    gaps = np.diff(keys, prepend=np.uint32(0)).astype("<u4")
    return np.ascontiguousarray(gaps.view(np.uint8).reshape(-1, 4).T)


def unpacked(planes: NDArray[Any]) -> Keys:
    gaps = np.ascontiguousarray(planes.T, np.uint8).view("<u4")[:, 0]
    return np.cumsum(gaps, dtype=np.uint32)


def recalled(known: Keys, values: NDArray[np.int8], wanted: Keys) -> NDArray[np.int8]:
    """`values` has a column a known key. Gives a row a wanted key; zeros for an unknown one."""
    place = np.minimum(np.searchsorted(known, wanted), len(known) - 1)
    return np.asarray((values[:, place] * (known[place] == wanted)).T)
