"""The network that predicts retention."""

from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

import numpy as np

from skyline_tool.chemistry.batch import Floats
from skyline_tool.models.files import SHIPPED, ModelFile, open_model
from skyline_tool.models.network.domain import Domain
from skyline_tool.models.network.tokens import Singles, Tokens, equal_length_groups
from skyline_tool.models.network.trunk import GROUP_RESIDUES, Trunk, Weights

POOL_SCALE = 0.125
_DENSE_ROWS = 1024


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
            pooled = self._pooled(tokens)
            starts = range(0, len(pooled), _DENSE_ROWS)
            yield np.concatenate([self._dense(pooled[at : at + _DENSE_ROWS]) for at in starts])

    def _pooled(self, tokens: Tokens) -> Singles:
        trunk = Trunk(self.weights, self._dilations, tokens)
        pooled = np.empty((len(tokens.batch), len(self.weights["dense.0.weight"])), np.float32)
        for rows in equal_length_groups(tokens.batch.lengths, GROUP_RESIDUES):
            states = trunk.states(rows)
            wide = self.weights.rectified("widen", states)
            pooled[rows] = np.hstack([wide.sum(0) * POOL_SCALE, wide.max(0), states[0], states[-1]])
        return pooled

    def _dense(self, hidden: Singles) -> Singles:
        for layer in range(self._dense_layers):
            half = self.weights.linear(f"dense.{layer}", hidden) / 2
            hidden = half + half * np.tanh(half)  # SiLU, in a form that cannot overflow.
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
