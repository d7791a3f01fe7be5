"""Rising curves through noisy points, some of which are wrong identifications."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from skyline_tool.chemistry.batch import Floats

_FREEDOM = 4
"""Errors of right identifications follow Student's t with these degrees of freedom."""
_PEAK_DENSITY = 0.375
_LINE_POINTS, _GRID = 400, 60
_SPANS, _FEWEST_NEIGHBOURS = (1.0, 0.5, 0.25, 0.12, 0.06), 12
_ROBUST_ROUNDS = 3
SMALLEST_ERROR = 1e-4
"""As a share of the run. No scale is taken to be smaller, so that exact data divide safely."""


@dataclass(frozen=True)
class Curve:
    """Straight between its knots, and beyond them at their overall slope."""

    knots: Floats
    values: Floats

    @classmethod
    def rising(cls, knots: Floats, values: Floats) -> "Curve":
        upper, lower = np.maximum.accumulate(values), np.minimum.accumulate(values[::-1])[::-1]
        return cls(knots, (upper + lower) / 2)

    @property
    def slope(self) -> float:
        return float((self.values[-1] - self.values[0]) / (self.knots[-1] - self.knots[0]))

    def __call__(self, x: ArrayLike) -> Floats:
        given = np.asarray(x, dtype=np.float64)
        inside = np.clip(given, self.knots[0], self.knots[-1])
        return np.asarray(
            np.interp(inside, self.knots, self.values) + self.slope * (given - inside)
        )


@dataclass(frozen=True)
class Mixture:
    """Errors as a heavy-tailed core, plus wrong identifications spread evenly over the run."""

    scale: float
    wrong: Floats
    """The chance that each point is a wrong identification."""
    weights: Floats

    @classmethod
    def of(cls, errors: Floats, run: float, least: float = 0) -> "Mixture":
        """`least` is the smallest believable scale."""
        least = max(least, SMALLEST_ERROR * run)
        scale, share = max(1.35 * float(np.median(np.abs(errors))), least), 0.05
        for _ in range(12):
            squares = 1 + (errors / scale) ** 2 / _FREEDOM
            core = (1 - share) * _PEAK_DENSITY / scale * squares ** (-(_FREEDOM + 1) / 2)
            wrong = share / run / (share / run + core)
            weights = (1 - wrong) * (1 + 1 / _FREEDOM) / squares
            share = min((wrong.sum() + 0.2) / (len(errors) + 10), 0.5)
            scale = max(float(np.sqrt(weights @ errors**2 / (1 - wrong).sum())), least)
        return cls(scale, wrong, weights)


def robust_line(x: Floats, y: Floats) -> tuple[float, float]:
    """Slope and intercept by repeated medians, which half of the points cannot mislead."""
    chosen = np.argsort(x, kind="stable")[:: -(-len(x) // _LINE_POINTS)]
    run, rise = (values[chosen, None] - values[chosen] for values in (x, y))
    slopes = rise / np.where(run == 0, np.nan, run)
    slope = float(np.median(np.nanmedian(slopes, axis=1)))
    return slope, float(np.median(y - slope * x))


def loess(x: Floats, y: Floats) -> tuple[Curve, Floats]:
    """Robust local lines at the span that predicts best, and each point's leave-one-out value."""
    slope, intercept = robust_line(x, y)
    errors, run = y - intercept - slope * x, float(np.ptp(y))
    spans = [span for span in _SPANS if span == 1 or span * len(x) >= _FEWEST_NEIGHBOURS]
    grid = np.unique(np.quantile(x, np.linspace(0, 1, _GRID)))
    distances = np.abs(x - grid[:, None])
    ordered = np.sort(distances, axis=1)
    best = None
    # Each span starts from the errors of a stiffer one, so wrong points cannot pull it to them.
    for span in spans:
        reach = ordered[:, [round(span * len(x)) - 1]] * (2 if span == 1 else 1)
        nearness = np.maximum(1 - (distances / np.maximum(reach, np.ptp(x) / 100)) ** 3, 0) ** 3
        for _ in range(_ROBUST_ROUNDS):
            weights = Mixture.of(errors, run).weights + 1e-9
            values, leverage = _local_lines(x, y, grid, nearness * weights, slope)
            own = np.minimum(np.interp(x, grid, leverage) * weights, 0.9)
            errors = (y - np.interp(x, grid, values)) / (1 - own)
        loss = np.minimum(np.abs(errors), run / 10).mean()
        if best is None or loss < best[0]:
            best = loss, Curve.rising(grid, values), y - errors
    assert best is not None
    return best[1], best[2]


def _local_lines(
    x: Floats, y: Floats, grid: Floats, weights: Floats, slope: float
) -> tuple[Floats, Floats]:
    """The value at each grid point, and the leverage that a point of weight 1 has there."""
    centred = x - x.mean()
    powers = np.column_stack([np.ones_like(x), centred, y, centred**2, centred * y])
    total, *sums = (weights @ powers).T
    mean_x, mean_y, mean_xx, mean_xy = (one / total for one in sums)
    # A little of the overall slope steadies a neighbourhood whose points nearly coincide.
    steady = (np.ptp(x) / 50) ** 2 / total
    variance = mean_xx - mean_x**2 + steady
    offset = grid - x.mean() - mean_x
    values = mean_y + offset * (mean_xy - mean_x * mean_y + steady * slope) / variance
    return values, (1 + offset**2 / variance) / total
