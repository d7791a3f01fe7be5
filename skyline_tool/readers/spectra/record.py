"""One spectrum as a reader finds it."""

from collections.abc import Callable
from typing import NamedTuple

from skyline_tool.chemistry.batch import Floats


class Header(NamedTuple):
    position: int
    scan: int
    title: str
    rt: float
    mz: float
    ion_mobility: float


Record = tuple[Header, Floats, Floats]
"""A header, the peaks' m/z and their intensities."""

IsWanted = Callable[[int], bool]
"""Whether to decode the spectrum at this position of the file."""
