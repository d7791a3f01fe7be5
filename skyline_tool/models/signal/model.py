"""Small convolutional networks over a protein's first residues, averaged."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from skyline_tool.chemistry.batch import as_list
from skyline_tool.chemistry.residues import CODE_OF_BYTE, OTHER
from skyline_tool.cores import in_parallel
from skyline_tool.models.files import SHIPPED, ModelFile, open_model

Matrix = NDArray[np.float32]

SHIPPED_PATH = SHIPPED / "signal.skymodel"
WINDOW, KERNEL, DILATIONS = 70, 5, (1, 2, 4, 8, 1)
PAST_END = OTHER + 1
_MARGIN = KERNEL // 2 * max(DILATIONS)
_CHUNK_ROWS, _SURELY_NONE = 16, 0.999


def encode(sequences: Iterable[str]) -> NDArray[np.uint8]:
    text = "".join(sequence[:WINDOW].ljust(WINDOW) for sequence in as_list(sequences))
    letters = np.frombuffer(text.encode("ascii"), dtype=np.uint8).reshape(-1, WINDOW)
    return np.where(letters == ord(" "), PAST_END, CODE_OF_BYTE[letters]).astype(np.uint8)


@dataclass(frozen=True)
class SignalModel:
    weights: Mapping[str, Matrix]
    """The first axis of each counts the networks."""

    def predict(self, sequences: Iterable[str]) -> Matrix:
        """A row per protein: in column n, the probability that n residues are cut off."""
        codes = encode(sequences)
        lengths = self._in_chunks(codes, 0)
        # The first network alone settles most proteins, which saves over half of the time.
        doubtful = lengths[:, 0] < _SURELY_NONE
        others = (
            self._in_chunks(codes[doubtful], n) for n in range(1, len(self.weights["letters"]))
        )
        lengths[doubtful] = np.mean([lengths[doubtful], *others], axis=0)
        return lengths

    def _in_chunks(self, codes: NDArray[np.uint8], network: int) -> Matrix:
        chunks = (codes[first : first + _CHUNK_ROWS] for first in range(0, len(codes), _CHUNK_ROWS))
        found = in_parallel(lambda chunk: self._probabilities(chunk, network), chunks)
        return np.concatenate([np.empty((0, WINDOW + 1), dtype=np.float32), *found])

    def _probabilities(self, codes: NDArray[np.uint8], network: int) -> Matrix:
        own = {name: array[network] for name, array in self.weights.items()}
        padded = np.zeros((len(codes), WINDOW + 2 * _MARGIN, len(own["output"])), dtype=np.float32)
        state = padded[:, _MARGIN:-_MARGIN]
        state += own["letters"][codes] + own["places"]
        for kernel, bias, step in zip(own["kernels"], own["biases"], DILATIONS, strict=True):
            firsts = _MARGIN + step * (np.arange(KERNEL) - KERNEL // 2)
            taps = padded.take(np.arange(WINDOW)[:, None] + firsts, axis=1)
            mixed = taps.reshape(-1, len(kernel)) @ kernel + bias
            state += np.maximum(mixed, 0).reshape(state.shape)
        logits = np.pad(state @ own["output"], ((0, 0), (1, 0)))
        odds = np.exp(logits - logits.max(axis=1, keepdims=True))
        probabilities: Matrix = odds / odds.sum(axis=1, keepdims=True)
        return probabilities

    def to_file(self) -> ModelFile:
        return ModelFile("signal", {}, self.weights)


@cache
def load_signal_model() -> SignalModel:
    with open_model(SHIPPED_PATH, "signal") as file:
        return SignalModel(file.arrays)
