"""From predicted retention to minutes on the user's LC."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from skyline_tool.chemistry.batch import Floats, as_list
from skyline_tool.messages import InputError
from skyline_tool.models.retention.curves import Curve
from skyline_tool.models.retention.model import RetentionModel
from skyline_tool.models.retention.selectivity import SetUp, fit_set_up
from skyline_tool.models.retention.time_map import require_trend
from skyline_tool.models.retention.windows import ErrorWindows

MOST_FITTED = 12_000
"""More peptides than this add time and memory, but no accuracy."""
_USUAL_ERROR = 0.075
"""With few calibration peptides, in units of the network's first component."""
_GRADIENT_IRT, _GRADIENT_SHARES = np.array([-30.0, 140.0]), np.array([0.1, 0.9])
_GRADIENT_ERROR = 0.08
"""As a share of the run."""


@dataclass(frozen=True)
class Calibration:
    model: RetentionModel
    set_up: SetUp
    _windows: ErrorWindows
    points: pd.DataFrame
    """`peptide`, `rt`, `predicted` (without that peptide) and `outlier`; empty for a gradient."""

    def predict(self, peptides: Iterable[str]) -> Floats:
        """Minutes. These are predictions also for the peptides in `points`."""
        return _minutes(self.model, self.set_up, peptides)

    def error_window(self, times: ArrayLike, coverage: float = 0.95) -> Floats:
        """Full widths that hold this share of unseen peptides' apexes, at their predicted times."""
        return self._windows.widths(times, coverage)


def _minutes(model: RetentionModel, set_up: SetUp, peptides: Iterable[str]) -> Floats:
    return np.concatenate([[], *map(set_up.minutes, model.feature_chunks(peptides))])


def calibrate(model: RetentionModel, peptides: Iterable[str], times: ArrayLike) -> Calibration:
    """Fit the user's LC. A repeated peptide counts once, at its median; NaN times are left out."""
    given = pd.DataFrame({"peptide": as_list(peptides), "rt": np.asarray(times, dtype=np.float64)})
    given = given[np.isfinite(given["rt"])]
    points = given.groupby("peptide", sort=False)["rt"].median().reset_index()
    measured = points["rt"].to_numpy()
    by_time = points.sort_values(["rt", "peptide"]).index.to_numpy()
    fitted = by_time[np.linspace(0, len(points) - 1, min(len(points), MOST_FITTED), dtype=int)]
    features = model.features(points["peptide"].iloc[fitted])
    require_trend(model.components(features)[:, 0], measured[fitted], "predicted retention")
    predicted = np.empty(len(points))
    set_up, predicted[fitted] = fit_set_up(model, features, measured[fitted])
    others = np.setdiff1d(by_time, fitted)
    predicted[others] = _minutes(model, set_up, points["peptide"].iloc[others])
    windows = ErrorWindows.of(predicted, measured, _USUAL_ERROR * set_up.curve.slope)
    points = points.assign(predicted=predicted, outlier=windows.wrong > 0.5)
    return Calibration(model, set_up, windows, points)


def gradient_calibration(model: RetentionModel, minutes: float) -> Calibration:
    """A rough guess from the run's length alone, with windows to match."""
    if not 0 < minutes < np.inf:
        raise InputError(f"A gradient of {minutes} min is impossible. Give its length.", "gradient")
    # Flat at both ends, so that no time falls outside the run.
    irt = np.array([-1e9, -80, *_GRADIENT_IRT, 200, 1e9])
    curve = Curve(irt, minutes * np.array([0.03, 0.03, *_GRADIENT_SHARES, 0.97, 0.97]))
    weights, offset = model.weights["irt.weight"][:, 0], float(model.weights["irt.bias"][0])
    nothing = np.empty(0)
    windows = ErrorWindows(
        np.array([0, minutes]), np.ones(2), nothing, nothing, _GRADIENT_ERROR * minutes
    )
    points = pd.DataFrame(
        {
            "peptide": pd.Series(dtype=str),
            "rt": nothing,
            "predicted": nothing,
            "outlier": nothing > 0,
        }
    )
    return Calibration(model, SetUp(weights.astype(np.float64), offset, curve), windows, points)
