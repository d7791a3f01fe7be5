"""What a model has learnt about single peptides, beyond what its network can tell."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skyline_tool.models.network.tokens import Singles, Tokens
from skyline_tool.models.remembering import Keys, mixed, packed, recalled, unpacked

PREFIX = "memory."
EFFECT_STEPS = 16
"""Effects are stored as whole numbers of this many to the unit."""


def peptide_keys(tokens: Tokens) -> Keys:
    """Equal for a peptide however it is spelt or labelled with isotopes."""
    kinds = mixed(tokens.codes.astype(np.uint64) + np.uint64(1))
    for counts in tokens.atoms.reshape(len(kinds), -1).T:
        kinds = mixed(kinds + counts.astype(np.uint64))
    batch = tokens.batch
    residues = mixed(kinds[tokens.kind_of_residue] + batch.position_of_residue.astype(np.uint64))
    return np.asarray(np.add.reduceat(residues, batch.offsets[:-1]) >> np.uint64(32), np.uint32)


@dataclass(frozen=True)
class Memory:
    keys: Keys
    """Rising. Among a million, one unknown peptide in 4,000 finds another's small correction."""
    effects: NDArray[np.int8]
    """As (effect, peptide). The last says in how many studies the peptide was seen."""

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> "Memory | None":
        if not any(name.startswith(PREFIX) for name in arrays):
            return None
        keys = unpacked(arrays[f"{PREFIX}steps"])
        effects = arrays[f"{PREFIX}effects"].astype(np.int8, casting="no", copy=False)
        if not 0 < len(keys) == effects.shape[1]:
            raise ValueError("keys and effects differ in number")
        return cls(keys, effects)

    def arrays(self) -> dict[str, NDArray[Any]]:
        effects = self.effects.copy(order="C")
        return {f"{PREFIX}steps": packed(self.keys), f"{PREFIX}effects": effects}

    def recall(self, tokens: Tokens) -> Singles:
        """A row a peptide; zeros for one that is not remembered."""
        found = recalled(self.keys, self.effects, peptide_keys(tokens))
        return np.asarray(found / EFFECT_STEPS, np.float32)
