"""Times of a library carried over to the user's LC by loess, as Picky does."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from skyline_tool.chemistry.batch import Floats
from skyline_tool.messages import InputError
from skyline_tool.models.retention.curves import Curve, loess, robust_line
from skyline_tool.models.retention.windows import ErrorWindows

MIN_CALIBRATION_PEPTIDES = 5
_LEAST_CORRELATION = 0.4
_USUAL_ERROR = 0.05
"""Between two LC set-ups, in standard deviations of the times."""


@dataclass(frozen=True)
class TimeMap:
    _curve: Curve
    _windows: ErrorWindows

    def predict(self, source: ArrayLike) -> Floats:
        """Minutes on the user's LC; NaN where the library has no time."""
        return np.maximum(self._curve(source), 0)

    def error_window(self, times: ArrayLike, coverage: float = 0.95) -> Floats:
        """Full widths that hold this share of other peptides' apexes, at their mapped times."""
        return self._windows.widths(times, coverage)


def map_times(source: ArrayLike, target: ArrayLike) -> TimeMap:
    """From the times of the same peptides on two scales. Pairs with a NaN are left out."""
    x, y = np.asarray(source, dtype=np.float64), np.asarray(target, dtype=np.float64)
    known = np.isfinite(x) & np.isfinite(y)
    x, y = x[known], y[known]
    require_trend(x, y, "the library's times")
    curve, held_out = loess(x, y)
    return TimeMap(curve, ErrorWindows.of(held_out, y, _USUAL_ERROR * float(y.std())))


def require_trend(expected: Floats, measured: Floats, what: str) -> None:
    """Refuse times that are too few, or that do not rise with `what`."""
    if len(measured) < MIN_CALIBRATION_PEPTIDES:
        raise InputError(
            f"Calibration needs at least {MIN_CALIBRATION_PEPTIDES} peptides with a measured time "
            f"to compare with {what}, but has {len(measured)}. Give a run of iRT standards or any "
            "shotgun run on the same gradient.",
            "calibration",
        )
    ranks = [np.searchsorted(np.sort(one), one) for one in (expected, measured)]
    varied = min(len(np.unique(one)) for one in ranks) > 2
    correlation = np.corrcoef(ranks[0], ranks[1])[0, 1] if varied else 0
    if correlation < _LEAST_CORRELATION or robust_line(expected, measured)[0] <= 0:
        raise InputError(
            f"The {len(measured):,} measured times do not rise with {what} (rank correlation "
            f"{correlation:.2f}). Check that the column holds retention times of one "
            "reversed-phase gradient, from peptides spread over the run.",
            "calibration",
        )
