"""Find fragment ions among measured peaks."""

import re
from dataclasses import dataclass

import numpy as np

from skyline_tool.chemistry.batch import Floats, Ints, PeptideBatch
from skyline_tool.chemistry.fragments import fragment_mz
from skyline_tool.chemistry.spectra import MAX_MZ, Spectra
from skyline_tool.messages import InputError

NO_PEAK = -1


@dataclass(frozen=True)
class Tolerance:
    """The larger of `ppm` and `daltons` counts, either side of a centre moved by `shift_ppm`."""

    ppm: float = 0.0
    daltons: float = 0.0
    shift_ppm: float = 0.0

    @classmethod
    def parse(cls, text: str) -> "Tolerance":
        found = re.fullmatch(r"(\d*\.?\d+)\s*(ppm|da)", text.strip().casefold())
        if not found or not 0 < float(found[1]) <= {"ppm": 2000, "da": 2}[found[2]]:
            raise InputError(
                f"--fragment-tolerance: cannot use '{text}'. Write 20ppm, 0.5Da or auto.",
                "fragment_tolerance",
            )
        return cls(ppm=float(found[1])) if found[2] == "ppm" else cls(daltons=float(found[1]))

    def __str__(self) -> str:
        return f"{self.ppm:.0f} ppm" if self.ppm else f"{self.daltons:g} Da"

    def centre(self, mz: Floats) -> Floats:
        return mz * (1 + self.shift_ppm / 1e6)

    def reach(self, mz: Floats) -> Floats:
        return np.maximum(mz * self.ppm / 1e6, self.daltons)


ION_TRAP = Tolerance(daltons=0.5)
_WIDEST_HIGH_RESOLUTION = Tolerance(ppm=100)
_NARROWEST_PPM, _FLOOR_DALTONS = 15.0, 0.004
_SD_PER_MAD = 1.4826


class PeakLists:
    """The peaks of a list of spectra, to be searched all at once."""

    def __init__(self, spectra: Spectra, rows: Ints) -> None:
        self.counts = spectra.peak_counts[rows]
        self.owner, peaks = spectra.peaks_of(rows)
        # A last, empty peak is what `NO_PEAK` indexes.
        self.mz = np.append(spectra.mz[peaks], np.nan)
        self.intensity = np.append(spectra.intensity[peaks], 0).astype(np.float64)
        self._keys = self.owner * 2 * MAX_MZ + self.mz[:-1]

    def sum_by_spectrum(self, per_peak: Floats) -> Floats:
        return np.bincount(self.owner, per_peak[:-1], len(self.counts)).astype(np.float64)

    def ranks(self) -> Floats:
        """Each peak's place in its spectrum by intensity, from 1."""
        order = np.lexsort((-self.intensity[:-1], self.owner))
        ranks = np.ones(len(self.mz))
        ranks[order] += np.arange(len(order)) - (np.cumsum(self.counts) - self.counts)[self.owner]
        return ranks

    def strongest(self, mz: Floats, tolerance: Tolerance) -> Ints:
        """The strongest peak at each m/z, or `NO_PEAK`. The first axis runs over the spectra."""
        base = np.arange(len(mz)).reshape(-1, *[1] * (mz.ndim - 1)) * 2 * MAX_MZ
        centre, reach = base + tolerance.centre(mz), tolerance.reach(mz)
        # NaN sorts last, so an ion that does not exist gets an empty range.
        candidate = np.searchsorted(self._keys, centre - reach).ravel()
        end = np.searchsorted(self._keys, centre + reach, side="right").ravel()
        best = np.full(mz.size, NO_PEAK)
        pending = np.flatnonzero(candidate < end)
        while len(pending):
            better = pending[self.intensity[candidate[pending]] > self.intensity[best[pending]]]
            best[better] = candidate[better]
            candidate[pending] += 1
            pending = pending[candidate[pending] < end[pending]]
        return best.reshape(mz.shape)


def estimate_tolerance(peptides: list[str], peaks: PeakLists) -> Tolerance:
    """From the errors of the y and b ions of well-scoring matches."""
    batch = PeptideBatch.from_proforma(peptides)
    rows = np.arange(len(batch))[:, None, None]
    mz = fragment_mz(batch, rows, [["b"], ["y"]], np.arange(2, 12), 1)
    errors = (peaks.mz[peaks.strongest(mz, ION_TRAP)] / mz - 1) * 1e6
    errors = errors[np.isfinite(errors)]
    close = errors[np.abs(errors) < _WIDEST_HIGH_RESOLUTION.ppm]
    if not len(close):
        return ION_TRAP
    shift = float(np.median(close))
    spread = _SD_PER_MAD * float(np.median(np.abs(close - shift)))
    # An ion trap's errors fill the range evenly, and leave many outside it.
    if spread > _WIDEST_HIGH_RESOLUTION.ppm / 3 or len(close) < len(errors) / 3:
        return ION_TRAP
    return Tolerance(max(4 * spread, _NARROWEST_PPM), _FLOOR_DALTONS, shift)
