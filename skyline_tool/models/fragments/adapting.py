"""Refit the last layer to the user's instrument and collision energy."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from skyline_tool.chemistry.batch import Floats
from skyline_tool.models.fragments.model import FragmentModel
from skyline_tool.models.fragments.spectra import (
    FLOOR,
    IONS,
    Spectra,
    by_spectrum,
    ordinals,
    possible_ions,
)
from skyline_tool.models.network.tokens import Singles

_RIDGE, _ITERATIONS = 100.0, 80
_SHORT_ION = 3
_UNLISTED = 0.25
"""An ion that is not listed is taken to be under this share of the weakest that is."""


def adapt_fragments(model: FragmentModel, spectra: Spectra) -> FragmentModel:
    """The ridge pulls towards the present weights, so that a few spectra change little."""
    from scipy.optimize import minimize

    features = model.bond_features(spectra)
    features = np.column_stack([features, np.ones(len(features), np.float32)])
    start = np.vstack([model.weights["ions.weight"], model.weights["ions.bias"]])
    misfit = _Misfit(spectra)
    # Whitened features let the optimiser converge in a few dozen steps.
    gram = (features.T @ features).astype(np.float64) + _RIDGE * np.eye(len(start))
    whiten = np.linalg.inv(np.linalg.cholesky(gram)).T

    def objective(flat: Floats) -> tuple[float, Floats]:
        step = whiten @ flat.reshape(start.shape)
        loss, gradient = misfit(features @ (start + step).astype(np.float32))
        towards = features.T @ gradient.astype(np.float32) + _RIDGE * step
        return loss + _RIDGE * float((step**2).sum()) / 2, (whiten.T @ towards).ravel()

    options = {"maxiter": _ITERATIONS, "ftol": 1e-6}
    best = minimize(objective, np.zeros(start.size), jac=True, method="L-BFGS-B", options=options)
    fitted = (start + whiten @ best.x.reshape(start.shape)).astype(np.float32)
    arrays = {**model.file.arrays, "ions.weight": fitted[:-1], "ions.bias": fitted[-1]}
    return FragmentModel(replace(model.file, arrays=arrays))


def _reported_ions(spectra: Spectra) -> NDArray[np.bool_]:
    """Assay libraries leave out whole kinds of ion, such as y1 and y2, which are not weak."""
    kind = np.minimum(ordinals(spectra.batch), _SHORT_ION + 1) * len(IONS) + np.arange(len(IONS))
    listed = np.isin(kind, np.unique(kind[spectra.intensities > 0]))
    return listed & possible_ions(spectra.batch, spectra.charges)


class _Misfit:
    """Half the squared error of log shares, and its gradient by the last layer's outputs."""

    def __init__(self, spectra: Spectra) -> None:
        self._batch, self._reported = spectra.batch, _reported_ions(spectra)
        shares = spectra.intensities / by_spectrum(np.add, self._batch, spectra.intensities)
        weakest = by_spectrum(np.minimum, self._batch, np.where(shares > 0, shares, 1))
        self._low = np.log(shares + FLOOR)
        self._high = np.log(np.where(shares > 0, shares, _UNLISTED * weakest) + FLOOR)

    def __call__(self, outputs: Singles) -> tuple[float, Floats]:
        logits = np.where(self._reported, outputs.astype(np.float64), -np.inf)
        linear = np.exp(logits - by_spectrum(np.maximum, self._batch, logits))
        shares = linear / by_spectrum(np.add, self._batch, linear)
        logs = np.log(shares + FLOOR)
        errors = (logs - np.clip(logs, self._low, self._high)) * self._reported
        direct = errors * shares / (shares + FLOOR)
        gradient = direct - shares * by_spectrum(np.add, self._batch, direct)
        return float((errors**2).sum()) / 2, gradient
