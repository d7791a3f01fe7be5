"""Fit one LC set-up: the order in which it elutes peptides, and the shape of its gradient.

A peptide's place in the order is the network's first component plus a linear correction from its
last layer. Time is a rising curve of that place. Both are fitted together by Bayesian ridge
regression, so that 11 standards give nearly a straight line and a shotgun run gives full detail.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from skyline_tool.chemistry.batch import Floats
from skyline_tool.cores import in_parallel
from skyline_tool.models.network.tokens import Singles
from skyline_tool.models.retention.curves import Curve, Mixture, robust_line
from skyline_tool.models.retention.model import RetentionModel

_ROUNDS, _KNOTS = 7, 30
# Prior standard deviations, in units of the first component.
_BEND, _COMPONENT, _HIDDEN, _NOISE = 0.06, 1.0, 0.02, 0.05
_PRIOR_POINTS = 4
_ROWS_AT_ONCE = 1000
_MANY = 2000
"""From here on no peptide sways the fit, so only the last round pays for leaving each out."""
_QUIETEST = 0.004
"""No run has less noise, though the model's doubt may seem to explain all its errors."""
_SLOPE_STEP, _FLATTEST = 0.25, 0.25


@dataclass(frozen=True)
class SetUp:
    weights: Floats
    offset: float
    curve: Curve

    def places(self, features: Singles) -> Floats:
        return features @ self.weights + self.offset

    def minutes(self, features: Singles) -> Floats:
        return np.maximum(self.curve(self.places(features)), 0)


@dataclass(frozen=True)
class Fit:
    set_up: SetUp
    held_out: Floats
    """Each peptide's time as predicted without it."""
    held_out_doubt: Floats
    """The expected size of its error, in units of the run's noise. It is more than 1 by the
    model's doubt about the peptide and by the uncertainty of the fit."""
    doubt: Callable[[Singles], Floats]
    """The same for other peptides, from their features."""
    noise: float
    """In minutes."""


def fit_set_up(model: RetentionModel, features: Singles, times: Floats) -> Fit:
    read_out = model.weights["components.weight"].astype(np.float64)
    centre = features.mean(0, dtype=np.float64)
    centred = features - centre
    size = np.sqrt(centred.var(0) @ model.bears_on_time)

    def inputs_of(rows: Floats) -> Floats:
        return np.hstack([rows @ read_out[:, 1:], rows * model.bears_on_time / size])

    inputs, own_doubt = inputs_of(centred), model.doubt(features)
    start = centred @ read_out[:, 0]
    unit, intercept = robust_line(start, times)
    target = (times - intercept) / unit

    block = np.repeat([0, 1, 2], [_KNOTS - 2, read_out.shape[1] - 1, features.shape[1]])
    usual = np.square([_BEND, _COMPONENT, _HIDDEN])
    variances, shifts, slopes = usual, np.zeros(len(times)), np.ones(len(times))
    errors, run = target - start, float(np.ptp(target))
    least = _NOISE * _PRIOR_POINTS / (len(times) + _PRIOR_POINTS)
    least = max(least, _QUIETEST * own_doubt.any())
    noise, unsure = _NOISE, np.zeros(len(times))
    design = np.empty((len(times), _KNOTS + inputs.shape[1]))
    for rounds_left in reversed(range(_ROUNDS)):
        doubt = np.hypot(1, slopes * own_doubt / noise)
        mixture = Mixture.of(errors / doubt, run, least)
        noise = mixture.scale
        places = start + shifts
        knots = np.linspace(places.min(), places.max(), _KNOTS)
        # The curve is taken as straight around each peptide, which makes the problem linear.
        design[:, :_KNOTS] = _bends(places, knots)
        np.multiply(inputs, slopes[:, None], out=design[:, _KNOTS:])
        response = target + slopes * shifts
        precision = mixture.weights / (noise * doubt) ** 2
        gram, moment = _gram(design, precision), design.T @ (precision * response)
        for _ in range(2):
            penalty = 1 / variances[block]
            certainty = gram + np.diag(np.append([1e-6, 1e-6], penalty))
            covariance = np.linalg.inv(certainty)
            solution = covariance @ moment
            # MacKay's update: each block's variance from the parameters that the data determine.
            determined = np.bincount(block, 1 - covariance.diagonal()[2:] * penalty)
            squares = np.bincount(block, solution[2:] ** 2)
            variances = (squares + _PRIOR_POINTS * usual) / (determined + _PRIOR_POINTS)
        if len(times) < _MANY or not rounds_left:
            unsure = np.einsum("ij,ij->i", design @ covariance, design)
        from_others = np.maximum(1 - unsure * precision, 1e-3)
        errors = (response - design @ solution) / from_others
        curve = Curve.rising(knots, _bends(knots, knots) @ solution[:_KNOTS])
        shifts = inputs @ solution[_KNOTS:]
        slopes = _slopes(curve, start + shifts)

    mix, own = np.split(solution[_KNOTS:], [read_out.shape[1] - 1])
    weights = read_out @ np.append(1, mix) + own / size
    set_up = SetUp(weights, -float(centre @ weights), Curve(knots, intercept + unit * curve.values))

    # The fit's variance at a peptide is the squared length of its row of the design times this.
    root = np.linalg.inv(np.linalg.cholesky(certainty)).T
    of_bends = root[:_KNOTS].astype(np.float32)
    of_features = (inputs_of(np.eye(len(centre))) @ root[_KNOTS:]).astype(np.float32)

    def doubt_about(others: Singles) -> Floats:
        at = set_up.places(others)
        slope = _slopes(curve, at)
        rows = (others - centre.astype(np.float32)) @ of_features
        rows *= slope.astype(np.float32)[:, None]
        rows += _bends(at, knots).astype(np.float32) @ of_bends
        added = np.einsum("ij,ij->i", rows, rows) + (slope * model.doubt(others)) ** 2
        return np.asarray(np.sqrt(1 + added / noise**2))

    left_out = np.sqrt(1 + (unsure / from_others + (slopes * own_doubt) ** 2) / noise**2)
    return Fit(set_up, times - unit * errors, left_out, doubt_about, unit * noise)


def _gram(design: Floats, precision: Floats) -> Floats:
    def of_rows(first: int) -> Floats:
        rows = slice(first, first + _ROWS_AT_ONCE)
        scaled = design[rows] * np.sqrt(precision[rows])[:, None]
        return np.asarray(scaled.T @ scaled)

    return np.asarray(sum(in_parallel(of_rows, range(0, len(design), _ROWS_AT_ONCE))))


def _slopes(curve: Curve, places: Floats) -> Floats:
    rise = curve(places + _SLOPE_STEP) - curve(places - _SLOPE_STEP)
    return np.maximum(rise / (2 * _SLOPE_STEP), _FLATTEST)


def _bends(places: Floats, knots: Floats) -> Floats:
    """A line, and a change of slope at each inner knot."""
    return np.column_stack(
        [np.ones_like(places), places, np.abs(places[:, None] - knots[1:-1]) / 2]
    )
