"""What the default model remembers of single peptides: a random effect for each, found by hash.

Training fits two corrections to the networks' outputs, pooled over studies and shrunk towards 0.
No sequence, protein or measurement is kept.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skyline_tool.chemistry.batch import Floats, PeptideBatch
from skyline_tool.models.remembering import Keys, mixed, packed, recalled, unpacked

_STEP = 1 / 16
"""Corrections are whole multiples of this."""


def peptide_keys(batch: PeptideBatch, digest: int) -> Keys:
    """A hash of each sequence, another for each kind of digest."""
    placed = (batch.position_of_residue * 32 + batch.codes + 1).astype(np.uint64)
    sums = np.add.reduceat(mixed(placed), batch.offsets[:-1])
    return (mixed(sums + np.uint64(digest)) >> np.uint64(32)).astype(np.uint32)


@dataclass(frozen=True)
class Memory:
    keys: Keys
    """Rising."""
    steps: NDArray[np.int8]
    """Two rows: the corrections to the score and to the log odds."""

    @classmethod
    def of(cls, keys: Keys, corrections: Floats) -> "Memory":
        """The few peptides that share a key are forgotten."""
        steps = np.clip(np.round(corrections / _STEP), -127, 127).astype(np.int8)
        distinct, first, counts = np.unique(keys, return_index=True, return_counts=True)
        kept = (counts == 1) & steps[first].any(axis=1)
        return cls(distinct[kept], np.ascontiguousarray(steps[first[kept]].T))

    def recall(self, keys: Keys) -> Floats:
        """A row per peptide; 0 for one that training did not meet."""
        return np.asarray(recalled(self.keys, self.steps, keys) * _STEP, np.float64)

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        return {"memory_keys": packed(self.keys), "memory_steps": self.steps}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> "Memory":
        keys = unpacked(arrays["memory_keys"])
        if not len(keys) or arrays["memory_steps"].shape != (2, len(keys)):
            raise ValueError("the memory's parts do not match")
        return cls(keys, arrays["memory_steps"])
