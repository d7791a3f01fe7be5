"""The distribution of errors, each in units of its own scale."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from skyline_tool.chemistry.batch import Floats
from skyline_tool.messages import InputError

COVERAGES = np.concatenate([np.arange(1, 99) / 100, [0.985, 0.99, 0.995, 0.998, 0.9995, 0.9999]])
"""At which a spread is tabulated."""
_KEPT_STRAYS = 0.5
"""Gross errors count as misses up to this share of those allowed; the rest are wrong peptides."""
_SMALLEST = 1e-4
_DEGREES_OF_FREEDOM = 4


def student_half_widths(coverage: ArrayLike) -> Floats:
    """Those that hold these shares of Student's t with four degrees of freedom."""
    from scipy.special import stdtrit

    return np.asarray(stdtrit(_DEGREES_OF_FREEDOM, np.add(coverage, 1) / 2))


def student_coverage(half_width: ArrayLike) -> Floats:
    """The inverse of `student_half_widths`."""
    from scipy.special import stdtr

    return np.asarray(2 * stdtr(_DEGREES_OF_FREEDOM, half_width) - 1)


@dataclass(frozen=True)
class Spread:
    half_widths: Floats
    """Strictly rising, one for each of `COVERAGES`."""

    @classmethod
    def student(cls) -> "Spread":
        """The usual shape of chromatographic errors, for when there are none to look at."""
        return cls(student_half_widths(COVERAGES))

    @classmethod
    def of(cls, sizes: Floats, wrong: Floats | None = None) -> "Spread":
        """The quantiles of absolute errors, smoothed; Student's t stands in where they are few.

        `wrong` is the chance that each comes from a wrong identification.
        """
        if not len(sizes):
            return cls.student()
        order = np.argsort(sizes)
        sizes, wrong = sizes[order], np.zeros(len(sizes)) if wrong is None else wrong[order]
        right, strays, share = np.cumsum(1 - wrong), np.cumsum(wrong), max(wrong.mean(), 1e-9)
        logs = np.empty(len(COVERAGES))
        for index, coverage in enumerate(COVERAGES):
            counted = right + min(1, _KEPT_STRAYS * (1 - coverage) / share) * strays
            near = coverage + min(coverage, 1 - coverage) * np.linspace(-0.25, 0.25, 11)
            found = np.interp(near * (counted[-1] + 1), counted, sizes)
            logs[index] = np.log(np.maximum(found, _SMALLEST)).mean()
        beyond = len(sizes) * np.minimum(COVERAGES, 1 - COVERAGES)
        trust = beyond / (beyond + 3)
        mixed = np.exp(trust * logs) * student_half_widths(COVERAGES) ** (1 - trust)
        return cls(np.maximum.accumulate(mixed) * (1 + 1e-6 * COVERAGES))

    def share_inside(self, half_width: ArrayLike) -> Floats:
        """The share of errors within plus or minus this many scales."""
        given = np.asarray(half_width, dtype=np.float64)
        return np.asarray(np.interp(given, np.append(0, self.half_widths), np.append(0, COVERAGES)))

    def half_width(self, coverage: float) -> float:
        """The inverse of `share_inside`."""
        if not 0 < coverage < 1:
            raise InputError(f"A coverage of {coverage} is impossible. Give a share such as 0.95.")
        return float(np.interp(coverage, np.append(0, COVERAGES), np.append(0, self.half_widths)))
