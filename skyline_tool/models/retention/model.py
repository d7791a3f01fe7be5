"""The network that predicts retention."""

from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

import numpy as np

from skyline_tool.chemistry.batch import Floats
from skyline_tool.models.files import SHIPPED, ModelFile, open_model
from skyline_tool.models.network.domain import Domain
from skyline_tool.models.network.tokens import Singles, equal_length_groups
from skyline_tool.models.network.trunk import GROUP_RESIDUES, Trunk, Weights

POOL_SCALE = 0.125
_GROUPS_PER_DENSE = 8
"""The dense layers are large, and worth loading into the cache only for many peptides."""


class RetentionModel:
    def __init__(self, file: ModelFile) -> None:
        self.file = file
        self.weights = Weights.from_arrays(file.arrays)
        self._domain = Domain.from_meta("retention times", file.meta)
        self._dilations = [int(one) for one in file.meta["dilations"]]
        self._dense_layers = int(file.meta["dense_layers"])
        # A file with a missing or misshapen part fails now, and not in the middle of a job.
        probe = self.features(["G" * self._domain.longest])
        self.irt(probe)
        self.components(probe)

    def predict(self, peptides: Iterable[str]) -> Floats:
        """On the iRT scale. `calibrate` gives minutes."""
        return np.concatenate([[], *map(self.irt, self.feature_chunks(peptides))])

    def irt(self, features: Singles) -> Floats:
        return self.weights.linear("irt", features)[:, 0].astype(np.float64)

    def components(self, features: Singles) -> Floats:
        """The ways in which LC set-ups differ, each as large as it is in a typical one."""
        return self.weights.linear("components", features).astype(np.float64)

    def features(self, peptides: Iterable[str]) -> Singles:
        """The last hidden layer: a row per peptide."""
        nothing = np.empty((0, len(self.weights["irt.weight"])), np.float32)
        return np.concatenate([nothing, *self.feature_chunks(peptides)])

    def feature_chunks(self, peptides: Iterable[str]) -> Iterator[Singles]:
        for _, tokens in self._domain.encode(peptides):
            trunk = Trunk(self.weights, self._dilations, tokens)
            groups = list(equal_length_groups(tokens.batch.lengths, GROUP_RESIDUES))
            features = np.empty((len(tokens.batch), len(self.weights["irt.weight"])), np.float32)
            for start in range(0, len(groups), _GROUPS_PER_DENSE):
                several = groups[start : start + _GROUPS_PER_DENSE]
                pooled = np.vstack([self._pooled(trunk.states(rows)) for rows in several])
                features[np.concatenate(several)] = self._dense(pooled)
            yield features

    def _pooled(self, states: Singles) -> Singles:
        wide = self.weights.rectified("widen", states)
        return np.hstack([wide.sum(0) * POOL_SCALE, wide.max(0), states[0], states[-1]])

    def _dense(self, hidden: Singles) -> Singles:
        for layer in range(self._dense_layers):
            hidden = self.weights.linear(f"dense.{layer}", hidden)
            hidden /= 2
            hidden += hidden * np.tanh(hidden)  # SiLU, in a form that cannot overflow.
        return hidden


def load_retention_model(path: Path | None = None) -> RetentionModel:
    """The shipped model, or one that `skypick train retention` wrote."""
    if path is None:
        return _shipped()
    with open_model(path, "retention") as file:
        return RetentionModel(file)


@cache
def _shipped() -> RetentionModel:
    return load_retention_model(SHIPPED / "retention.skymodel")
