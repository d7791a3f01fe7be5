"""The residual convolutions that give each residue a state. `training/layers.py` is its twin."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skyline_tool.chemistry.batch import Ints
from skyline_tool.models.network.tokens import Singles, Tokens

REACH = 2
"""The first layer sees this many neighbours on each side, and the sums of all the others."""
SUM_SCALE = 0.25
GROUP_RESIDUES = 2048
"""Groups of this size stay in the processor's cache."""


class Weights(dict[str, Singles]):
    """Arrays by name. Files hold half precision; arithmetic is in single."""

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> "Weights":
        weights = cls({name: array.astype(np.float32) for name, array in arrays.items()})
        if not all(np.isfinite(array).all() for array in weights.values()):
            raise ValueError("a weight is not a number")
        return weights

    def linear(self, name: str, inputs: Singles) -> Singles:
        outputs = inputs.reshape(-1, inputs.shape[-1]) @ self[f"{name}.weight"]
        outputs += self[f"{name}.bias"]
        return outputs.reshape(*inputs.shape[:-1], outputs.shape[1])

    def rectified(self, name: str, inputs: Singles) -> Singles:
        outputs = self.linear(name, inputs)
        return np.maximum(outputs, np.zeros(outputs.shape[-1], np.float32), out=outputs)


class Trunk:
    """Arrays are (position, peptide, channel), so that a shift along the peptide is a slice."""

    def __init__(self, weights: Weights, dilations: list[int], tokens: Tokens) -> None:
        self._weights, self._dilations, self._tokens = weights, dilations, tokens
        self._embeddings = weights.linear("embed", weights.rectified("token", tokens.features()))

    def states(self, rows: Ints, condition: Singles | None = None) -> Singles:
        """For peptides of one length. `condition` is added to each residue of its peptide."""
        weights, length = self._weights, self._tokens.batch.lengths[rows[0]]
        states = weights.linear("stem", _surroundings(self._embeddings[self._tokens.kinds(rows)]))
        steps = np.minimum(np.arange(length), len(weights["from_start"]) - 1)
        states += (weights["from_start"][steps] + weights["from_end"][steps[::-1]])[:, None]
        if condition is not None:
            states += condition
        flat = states.reshape(length * len(rows), -1)
        zeros = np.zeros(flat.shape[1], np.float32)
        for block, dilation in enumerate(self._dilations):
            active = np.maximum(flat, zeros)
            before, here, after = np.split(weights[f"taps.{block}"], 3)
            flat += active @ here
            if dilation < length:
                shift = dilation * len(rows)
                flat[shift:] += active[:-shift] @ before
                flat[:-shift] += active[shift:] @ after
            states += weights.linear(f"context.{block}", active.reshape(states.shape).mean(0))
        return states


def _surroundings(embedded: Singles) -> Singles:
    length, peptides, width = embedded.shape
    padded = np.zeros((length + 2 * REACH, peptides, width), np.float32)
    padded[REACH:-REACH] = embedded
    earlier = np.tri(length, k=-1, dtype=np.float32) * np.float32(SUM_SCALE)
    flat = embedded.reshape(length, -1)
    sums = [(side @ flat).reshape(embedded.shape) for side in (earlier, earlier.T)]
    return np.concatenate([padded[at : at + length] for at in range(2 * REACH + 1)] + sums, axis=2)
