"""A dense ReLU network and its training, in NumPy, so that users can train without PyTorch."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skyline_tool.models.response.encoding import Matrix

LossSlope = Callable[[Matrix], Matrix]
"""From a batch's outputs to the derivative of its loss with respect to them."""
Batch = tuple[Matrix, LossSlope]


class Network:
    """The last layer is linear. All parameters are views of one vector, for quick updates."""

    def __init__(self, sizes: Sequence[int], parameters: NDArray[Any]) -> None:
        self.sizes = [int(size) for size in sizes]
        self.parameters = np.array(parameters, dtype=np.float32)
        self.layers = self._as_layers(self.parameters)
        if not np.isfinite(self.parameters).all():
            raise ValueError("the network's weights are not all numbers")

    @classmethod
    def random(cls, sizes: Sequence[int], rng: np.random.Generator, gain: float = 1.0) -> "Network":
        network = cls(sizes, np.zeros(sum((rows + 1) * width for rows, width in pairwise(sizes))))
        for weights, _ in network.layers:
            weights[:] = rng.normal(0, gain / np.sqrt(len(weights)), weights.shape)
        return network

    def _as_layers(self, vector: Matrix) -> list[tuple[Matrix, Matrix]]:
        stops = np.cumsum([(rows + 1) * width for rows, width in pairwise(self.sizes)])
        parts = zip(np.split(vector, stops[:-1]), pairwise(self.sizes), strict=True)
        blocks = [part.reshape(rows + 1, width) for part, (rows, width) in parts]
        return [(block[:-1], block[-1]) for block in blocks]

    def __call__(self, inputs: Matrix) -> Matrix:
        values = inputs
        for depth, (weights, bias) in enumerate(self.layers, start=1):
            values = values @ weights
            values += bias
            if depth < len(self.layers):
                np.maximum(values, 0, out=values)
        return values

    def mixed(self, mixture: NDArray[np.floating]) -> "Network":
        """The network whose outputs are `self(inputs) @ mixture`."""
        *hidden, last = (np.vstack(layer) for layer in self.layers)
        parameters = np.concatenate([block.ravel() for block in (*hidden, last @ mixture)])
        return Network([*self.sizes[:-1], mixture.shape[1]], parameters)

    def gradients(
        self, batches: Iterable[Batch], dropout: float, rng: np.random.Generator
    ) -> Iterable[Matrix]:
        """Each batch's gradient at the parameters of that moment, always in the same vector."""
        gradient = np.empty_like(self.parameters)
        parts = self._as_layers(gradient)
        for inputs, loss_slope in batches:
            values, gates = [inputs], []
            for weights, bias in self.layers[:-1]:
                sums = values[-1] @ weights + bias
                passes = (sums > 0) & (rng.random(sums.shape, dtype=np.float32) >= dropout)
                gates.append(passes * np.float32(1 / (1 - dropout)))
                values.append(sums * gates[-1])
            slope = loss_slope(values[-1] @ self.layers[-1][0] + self.layers[-1][1])
            for depth in reversed(range(len(self.layers))):
                np.matmul(values[depth].T, slope, out=parts[depth][0])
                slope.sum(axis=0, out=parts[depth][1])
                if depth:
                    slope = (slope @ self.layers[depth][0].T) * gates[depth - 1]
            yield gradient


@dataclass(frozen=True)
class Adam:
    """AdamW, with a rate that warms up and then falls in a line to 0."""

    rate: float
    weight_decay: float
    dropout: float

    def fit(
        self, network: Network, batches: Iterable[Batch], steps: int, rng: np.random.Generator
    ) -> None:
        mean, square = np.zeros_like(network.parameters), np.zeros_like(network.parameters)
        for step, gradient in enumerate(network.gradients(batches, self.dropout, rng), start=1):
            rate = self.rate * min(20 * step / steps, 1 - (step - 1) / steps)
            # The small constants keep dead units clear of subnormal numbers, which are slow.
            mean += 0.1 * (gradient + 1e-20 - mean)
            square += 0.01 * (gradient * gradient + 1e-16 - square)
            unbiased = (1 - 0.99**step) ** 0.5 / (1 - 0.9**step)
            network.parameters *= 1 - rate * self.weight_decay
            network.parameters -= rate * unbiased * mean / np.sqrt(square)


@dataclass(frozen=True)
class Scaler:
    """Z-scores. Values beyond the training range are held at its edge; NaN becomes the mean."""

    low: Matrix
    high: Matrix
    mean: Matrix
    spread: Matrix

    @classmethod
    def fit(cls, features: Matrix) -> "Scaler":
        known = np.where(np.isnan(features).all(axis=0), np.float32(0), features)
        spread = np.nanstd(known, axis=0, dtype=np.float64)
        return cls(
            np.nanmin(known, axis=0),
            np.nanmax(known, axis=0),
            np.asarray(np.nanmean(known, axis=0, dtype=np.float64), dtype=np.float32),
            np.where(spread > 1e-9, spread, 1).astype(np.float32),
        )

    def __call__(self, features: Matrix) -> Matrix:
        scaled: Matrix = (np.clip(features, self.low, self.high) - self.mean) / self.spread
        scaled[np.isnan(scaled)] = 0
        return scaled

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        return {"scaler": np.stack([self.low, self.high, self.mean, self.spread])}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> "Scaler":
        return cls(*arrays["scaler"].astype(np.float32))
