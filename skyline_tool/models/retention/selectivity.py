"""Fit one LC set-up: the order in which it elutes peptides, and the shape of its gradient.

A peptide's place in the order is the network's first component plus a linear correction from its
last layer. Time is a rising curve of that place. Both are fitted together by Bayesian ridge
regression, so that 11 standards give nearly a straight line and a shotgun run gives full detail.
"""

from dataclasses import dataclass

import numpy as np

from skyline_tool.chemistry.batch import Floats
from skyline_tool.models.network.tokens import Singles
from skyline_tool.models.retention.curves import Curve, Mixture, robust_line
from skyline_tool.models.retention.model import RetentionModel

_ROUNDS, _KNOTS = 7, 30
# Prior standard deviations, in units of the first component.
_BEND, _COMPONENT, _HIDDEN, _NOISE = 0.06, 1.0, 0.02, 0.05
_PRIOR_POINTS = 4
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


def fit_set_up(model: RetentionModel, features: Singles, times: Floats) -> tuple[SetUp, Floats]:
    """Also returns each peptide's time as predicted without it."""
    read_out = model.weights["components.weight"].astype(np.float64)
    centre = features.mean(0, dtype=np.float64)
    centred = features - centre
    inputs = np.hstack([centred @ read_out[:, 1:], centred / np.sqrt(centred.var(0).sum())])
    start = centred @ read_out[:, 0]
    unit, intercept = robust_line(start, times)
    target = (times - intercept) / unit

    block = np.repeat([0, 1, 2], [_KNOTS - 2, read_out.shape[1] - 1, features.shape[1]])
    usual = np.square([_BEND, _COMPONENT, _HIDDEN])
    variances, shifts, slopes = usual, np.zeros(len(times)), np.ones(len(times))
    errors, run = target - start, float(np.ptp(target))
    for _ in range(_ROUNDS):
        mixture = Mixture.of(errors, run, _NOISE * _PRIOR_POINTS / (len(times) + _PRIOR_POINTS))
        places = start + shifts
        knots = np.linspace(places.min(), places.max(), _KNOTS)
        # The curve is taken as straight around each peptide, which makes the problem linear.
        design = np.hstack([_bends(places, knots), inputs * slopes[:, None]])
        response = target + slopes * shifts
        precision = mixture.weights / mixture.scale**2
        scaled = design * np.sqrt(precision)[:, None]
        gram, moment = scaled.T @ scaled, design.T @ (precision * response)
        for _ in range(2):
            penalty = 1 / variances[block]
            covariance = np.linalg.inv(gram + np.diag(np.append([1e-6, 1e-6], penalty)))
            solution = covariance @ moment
            # MacKay's update: each block's variance from the parameters that the data determine.
            determined = np.bincount(block, 1 - covariance.diagonal()[2:] * penalty)
            squares = np.bincount(block, solution[2:] ** 2)
            variances = (squares + _PRIOR_POINTS * usual) / (determined + _PRIOR_POINTS)
        leverage = np.einsum("ij,ij->i", scaled @ covariance, scaled)
        errors = (response - design @ solution) / np.maximum(1 - leverage, 1e-3)
        curve = Curve.rising(knots, _bends(knots, knots) @ solution[:_KNOTS])
        shifts = inputs @ solution[_KNOTS:]
        rise = curve(start + shifts + _SLOPE_STEP) - curve(start + shifts - _SLOPE_STEP)
        slopes = np.maximum(rise / (2 * _SLOPE_STEP), _FLATTEST)

    mix, own = np.split(solution[_KNOTS:], [read_out.shape[1] - 1])
    weights = read_out @ np.append(1, mix) + own / np.sqrt(centred.var(0).sum())
    in_minutes = Curve(curve.knots, intercept + unit * curve.values)
    return SetUp(weights, -float(centre @ weights), in_minutes), times - unit * errors


def _bends(places: Floats, knots: Floats) -> Floats:
    """A line, and a change of slope at each inner knot."""
    return np.column_stack(
        [np.ones_like(places), places, np.abs(places[:, None] - knots[1:-1]) / 2]
    )
