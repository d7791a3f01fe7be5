"""The chance that a window holds a peak, for every kind of time.

A time's error is one number, its `rt_margin`: the minutes on either side that hold 95 % of apexes.
Errors follow Student's t with four degrees of freedom, whose tails are as heavy as those of
real predictions. All arguments broadcast, so `rt_margin[:, None]` goes with a row of widths.
"""

import numpy as np
from numpy.typing import ArrayLike

from skyline_tool.chemistry.batch import Floats
from skyline_tool.models.spread import student_coverage, student_half_widths

SURE = 0.995
"""No window needs to hold more than this; a wider one only lets in wrong peaks."""
MARGIN_COVERAGE = 0.95


def margin_in_scales() -> float:
    return float(student_half_widths(MARGIN_COVERAGE))


def chance_inside(rt_margin: ArrayLike, width: ArrayLike, peak_width: ArrayLike = 0.0) -> Floats:
    """That a centred window of this full width holds the whole peak; by default, the apex."""
    room = np.maximum(np.subtract(width, peak_width, dtype=np.float64), 0) / 2
    return _within(room / np.asarray(rt_margin, dtype=np.float64))


def width_for(rt_margin: ArrayLike, chance: ArrayLike, peak_width: ArrayLike = 0.0) -> Floats:
    """The inverse of `chance_inside`, for a chance below 1."""
    margins = student_half_widths(chance) / margin_in_scales()
    return np.asarray(2 * margins * np.asarray(rt_margin) + peak_width)


def chance_before(rt: ArrayLike, rt_margin: ArrayLike, moment: float) -> Floats:
    """That the apex comes before this moment."""
    ahead = moment - np.asarray(rt, dtype=np.float64)
    return np.asarray((1 + np.sign(ahead) * _within(np.abs(ahead) / np.asarray(rt_margin))) / 2)


def _within(margins: Floats) -> Floats:
    return student_coverage(margins * margin_in_scales())
