"""How wide a window must be to hold an unseen peptide, from cross-validated errors."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from skyline_tool.chemistry.batch import Floats
from skyline_tool.messages import InputError
from skyline_tool.models.retention.curves import SMALLEST_ERROR, Mixture

_REGIONS = 25
_SHRINKAGE = 25
"""Each region counts this many points of the whole run's error beside its own."""
_PRIOR_POINTS = 8
"""The usual error of the method counts as much as this many points."""
_OPTIMISM = 3
"""Left-out points still helped to choose weights and penalties, worth about this many points."""
_EXTRAPOLATION = 0.35
"""Minutes of doubt for each minute beyond the calibrated range."""
_KEPT_STRAYS = 0.5
"""Gross errors count as misses up to this share of those allowed; the rest are wrong peptides."""


def _t_quantile(coverage: float) -> float:
    """The half width that holds this share of Student's t with four degrees of freedom."""
    root = np.sqrt(1 - coverage**2)
    return float(2 * np.sqrt(np.cos(np.arccos(root) / 3) / root - 1))


@dataclass(frozen=True)
class ErrorWindows:
    times: Floats
    scales: Floats
    """The size of errors at these times, of which the first and last bound the calibrated range."""
    sizes: Floats
    """Each point's error, in units of the scale at its time."""
    wrong: Floats
    usual: float
    """The scale to expect when there are too few points to tell."""

    @classmethod
    def of(cls, predicted: Floats, measured: Floats, usual: float) -> "ErrorWindows":
        errors, run = measured - predicted, float(np.ptp(measured))
        whole = Mixture.of(errors, run, usual * _PRIOR_POINTS / (len(errors) + _PRIOR_POINTS))
        trusted = predicted[whole.wrong <= max(0.5, np.median(whole.wrong))]
        times = np.quantile(trusted, np.linspace(0, 1, _REGIONS))
        # Regions are shares of the points, and narrow as the points grow in number.
        ranks = np.interp(predicted, times, np.linspace(0, 1, _REGIONS))
        bandwidth = 0.6 * len(errors) ** -0.3
        nearness = np.exp(-0.5 * ((ranks - np.linspace(0, 1, _REGIONS)[:, None]) / bandwidth) ** 2)
        sizes = np.minimum(np.abs(errors), 6 * whole.scale)
        right = 1 - whole.wrong
        typical = right @ sizes / right.sum()
        scales = (nearness @ (right * sizes) + _SHRINKAGE * typical) / (
            nearness @ right + _SHRINKAGE
        )
        scales = np.maximum(scales, SMALLEST_ERROR * run)
        return cls(
            times, scales, np.abs(errors) / np.interp(predicted, times, scales), whole.wrong, usual
        )

    def widths(self, times: ArrayLike, coverage: float) -> Floats:
        """Full widths at these predicted times."""
        if not 0 < coverage < 1:
            raise InputError(f"A coverage of {coverage} is impossible. Give a share such as 0.95.")
        at = np.asarray(times, dtype=np.float64)
        count = len(self.sizes)
        measured = np.interp(at, self.times, self.scales) * self._quantile(coverage)
        measured *= 1 + _OPTIMISM / max(count, 1)
        trust = count / (count + _PRIOR_POINTS)
        inside = measured**trust * (self.usual * _t_quantile(coverage)) ** (1 - trust)
        beyond = np.abs(at - np.clip(at, self.times[0], self.times[-1]))
        doubt = _EXTRAPOLATION * beyond * _t_quantile(coverage) / _t_quantile(0.95)
        return np.asarray(2 * (inside + doubt))

    def _quantile(self, coverage: float) -> float:
        """The observed quantile, smoothed; Student's t stands in where few points lie beyond it."""
        if not len(self.sizes):
            return 1
        kept = min(1, _KEPT_STRAYS * (1 - coverage) / self.wrong.mean())
        order = np.argsort(self.sizes)
        weights = (1 - self.wrong * (1 - kept))[order]
        levels = np.cumsum(weights) / (weights.sum() + 1)
        near = coverage + min(coverage, 1 - coverage) * np.linspace(-0.25, 0.25, 11)
        logs = np.log(np.maximum(np.interp(near, levels, self.sizes[order]), SMALLEST_ERROR))
        beyond = len(order) * (1 - coverage)
        trust = beyond / (beyond + 3)
        return float(np.exp(trust * logs.mean()) * _t_quantile(coverage) ** (1 - trust))
