"""From the residues' states to one row of features a peptide."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from skyline_tool.cores import in_parallel
from skyline_tool.models.network.tokens import Singles, Tokens, equal_length_groups
from skyline_tool.models.network.trunk import GROUP_RESIDUES, Trunk, Weights

POOL_SCALE = 0.125
_GROUPS_PER_DENSE = 4
"""The dense layers are large, and worth loading into the cache only for many peptides."""


class PooledNetwork:
    def __init__(self, weights: Weights, meta: Mapping[str, Any]) -> None:
        self._weights = weights
        self._dilations = [int(one) for one in meta["dilations"]]
        self._dense = [f"dense.{layer}" for layer in range(int(meta["dense_layers"]))]
        self.width = len(weights[f"{self._dense[-1]}.bias"])

    def features(self, tokens: Tokens, conditions: Singles | None = None) -> Singles:
        """The last hidden layer. `conditions` has a row a peptide, added to all its residues."""
        trunk = Trunk(self._weights, self._dilations, tokens)
        groups = list(equal_length_groups(tokens.batch.lengths, GROUP_RESIDUES))
        features = np.empty((len(tokens.batch), self.width), np.float32)

        def fill(start: int) -> None:
            several = groups[start : start + _GROUPS_PER_DENSE]
            pooled = [
                self._pooled(trunk.states(rows, None if conditions is None else conditions[rows]))
                for rows in several
            ]
            features[np.concatenate(several)] = self._through_dense(np.vstack(pooled))

        list(in_parallel(fill, range(0, len(groups), _GROUPS_PER_DENSE)))
        return features

    def _pooled(self, states: Singles) -> Singles:
        wide = self._weights.rectified("widen", states)
        return np.hstack([wide.sum(0) * POOL_SCALE, wide.max(0), states[0], states[-1]])

    def _through_dense(self, hidden: Singles) -> Singles:
        for layer in self._dense:
            hidden = self._weights.linear(layer, hidden)
            hidden /= 2
            hidden += hidden * np.tanh(hidden)  # SiLU, in a form that cannot overflow.
        return hidden
