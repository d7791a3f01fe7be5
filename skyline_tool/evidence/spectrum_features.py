"""What a spectrum says about a peptide. Nothing here knows which matches are decoys."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from skyline_tool.chemistry.batch import Floats, Ints
from skyline_tool.chemistry.elements import WATER, composition_mass
from skyline_tool.chemistry.fragments import SERIES_OFFSETS
from skyline_tool.chemistry.spectra import Spectra
from skyline_tool.evidence.peak_matching import NO_PEAK, PeakLists, Tolerance
from skyline_tool.evidence.similarity import contrast_angle, ratio, similarity_family
from skyline_tool.messages import progress

PredictFragments = Callable[[list[str], Ints], pd.DataFrame]

_IONS_AT_ONCE = 40_000
_AMMONIA = composition_mass({"N": 1, "H": 3})
_TOP_IONS = 6
_TYPICAL_MZ_RANGE = 1000.0


def spectrum_features(
    psms: pd.DataFrame, spectra: Spectra, predict: PredictFragments, tolerance: Tolerance
) -> pd.DataFrame:
    """`psms` has `peptide`, `sequence`, `charge` and `spectrum`, a row of `spectra`."""
    parts: list[pd.DataFrame] = []
    for part in _of_one_length(psms):
        mz, predicted = _predicted_ions(part, predict)
        peaks = PeakLists(spectra, part["spectrum"].to_numpy())
        features = _compare(mz, predicted, peaks, tolerance)
        parts.append(pd.DataFrame(features, index=part.index, dtype=np.float32))
        progress("Comparing spectra", sum(map(len, parts)), len(psms))
    return pd.concat(parts)


def _of_one_length(psms: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Peptides of one length fill a matrix without padding."""
    for _, alike in psms.groupby(psms["sequence"].str.len()):
        size = max(_IONS_AT_ONCE // len(alike["sequence"].iloc[0]), 1)
        for start in range(0, len(alike), size):
            yield alike.iloc[start : start + size]


def _predicted_ions(psms: pd.DataFrame, predict: PredictFragments) -> tuple[Floats, Floats]:
    """m/z and intensity as (match, ion charge 1 and 2, series b and y, ordinal)."""
    which = psms.groupby(["peptide", "charge"], sort=False).ngroup().to_numpy()
    distinct = psms.drop_duplicates(["peptide", "charge"])
    ions = predict(distinct["peptide"].tolist(), distinct["charge"].to_numpy())
    ions = ions[ions["ion_charge"] <= 2]
    place = (
        ions["precursor"].to_numpy(),
        ions["ion_charge"].to_numpy() - 1,
        (ions["series"] == "y").to_numpy(dtype=np.int64),
        ions["ordinal"].to_numpy() - 1,
    )
    shape = len(distinct), 2, 2, len(psms["sequence"].iloc[0]) - 1
    mz, intensity = np.full(shape, np.nan), np.zeros(shape)
    mz[place], intensity[place] = ions["mz"].to_numpy(), ions["intensity"].to_numpy()
    return mz[which], intensity[which]


def _flat(values: NDArray[np.generic]) -> Floats:
    return values.reshape(len(values), -1).astype(np.float64, copy=False)


def _compare(
    mz: Floats, predicted: Floats, peaks: PeakLists, tolerance: Tolerance
) -> dict[str, Floats]:
    matched = peaks.strongest(mz, tolerance)
    observed, found = peaks.intensity[matched], matched != NO_PEAK
    current = peaks.sum_by_spectrum(peaks.intensity)
    roots = np.sqrt(_flat(predicted))
    top = np.argsort(-roots, axis=1, kind="stable")[:, :_TOP_IONS]
    errors = np.abs(peaks.mz[matched] - tolerance.centre(mz)) / tolerance.reach(mz)
    agreement = {
        "spectral angle": contrast_angle(np.sqrt(_flat(observed)), roots),
        "linear spectral angle": contrast_angle(_flat(observed), _flat(predicted)),
        "match evidence": _match_evidence(mz, predicted, matched, peaks, tolerance),
        "predicted intensity found": ratio((roots * _flat(found)).sum(axis=1), roots.sum(axis=1)),
        "top ions found": np.take_along_axis(_flat(found), top, axis=1).mean(axis=1),
    }
    annotation = _coverage(found.any(axis=1)) | {
        "explained intensity": _explained(mz, matched, peaks, tolerance),
        # Chance matches lie half a tolerance off, on average; two of them steady a short list.
        "fragment error": (np.nansum(_flat(errors), axis=1) + 1) / (_flat(found).sum(axis=1) + 2),
        "ln ion current": np.log1p(current),
        "ln peaks": np.log1p(peaks.counts),
    }
    family = similarity_family(
        ratio(observed[:, 0], current[:, None, None]),
        ratio(predicted[:, 0], _flat(predicted).sum(axis=1)[:, None, None]),
    )
    families = {"agreement": agreement, "annotation": annotation, "similarity": family}
    return {
        f"{kind}: {name}": values
        for kind, members in families.items()
        for name, values in members.items()
    }


def _match_evidence(
    mz: Floats, predicted: Floats, matched: Ints, peaks: PeakLists, tolerance: Tolerance
) -> Floats:
    """Log odds that the peptide, and not chance, put peaks where they are and left gaps.

    An ion is likelier to be seen the stronger it is predicted, and to be among the tallest peaks.
    """
    counts = np.maximum(peaks.counts, 1)[:, None]
    by_chance = 1 - np.exp(-2 * _flat(tolerance.reach(mz)) * counts / _TYPICAL_MZ_RANGE)
    seen = 0.01 + 0.85 * np.sqrt(_flat(predicted))
    tallness = 0.5 * np.sqrt(counts / _flat(peaks.ranks()[matched]))
    odds = 1 - seen + _flat(matched != NO_PEAK) * seen * tallness / by_chance
    # The root keeps the many ions of an obvious match from setting the scale.
    total = np.nansum(np.log(odds), axis=1)
    evidence: Floats = np.sign(total) * (np.sqrt(np.abs(total) + 1) - 1)
    return evidence


def _coverage(found: NDArray[np.bool_]) -> dict[str, Floats]:
    """`found` is (match, series b and y, ordinal)."""
    so_far = np.cumsum(found, axis=2)
    runs: Ints = so_far - np.maximum.accumulate(np.where(found, 0, so_far), axis=2)
    b_ions, y_ions = found[:, 0], found[:, 1, ::-1]
    return {
        "b ions": np.sqrt(so_far[:, 0, -1]),
        "y ions": np.sqrt(so_far[:, 1, -1]),
        "longest b run": np.sqrt(runs[:, 0].max(axis=1)),
        "longest y run": np.sqrt(runs[:, 1].max(axis=1)),
        "bonds covered": (b_ions | y_ions).mean(axis=1),
        "complementary pairs": (b_ions & y_ions).mean(axis=1),
    }


def _explained(mz: Floats, matched: Ints, peaks: PeakLists, tolerance: Tolerance) -> Floats:
    """The share of the spectrum in b, y and a ions and their losses of water and ammonia."""
    single = mz[:, 0]
    others = np.concatenate(
        [single - WATER, single - _AMMONIA, single[:, :1] + SERIES_OFFSETS["a"]], axis=1
    )
    explained = np.zeros(len(peaks.mz))
    explained[matched] = explained[peaks.strongest(others, tolerance)] = 1
    current = peaks.sum_by_spectrum(peaks.intensity)
    return np.sqrt(ratio(peaks.sum_by_spectrum(peaks.intensity * explained), current))
