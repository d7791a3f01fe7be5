"""What the replicates say about each precursor and transition."""

import numpy as np
import pandas as pd

from skyline_tool.readers.targets import WHOLE_PRECURSOR, Targets

MAX_Q_VALUE = 0.05
_BASE_WIDTH_PER_FWHM = 1.7
_SD_PER_MAD = 1.4826


def _by_replicate(targets: Targets) -> pd.DataFrame:
    """A row per precursor and replicate. Skyline's own totals win over sums of transitions."""
    results = targets.results.assign(replicate=pd.factorize(targets.results["replicate"])[0])
    results["width"] = (results["end"] - results["start"]).fillna(
        results["fwhm"] * _BASE_WIDTH_PER_FWHM
    )
    keys, is_whole = ["precursor", "replicate"], results["transition"] == WHOLE_PRECURSOR
    whole = results[is_whole].groupby(keys)[["rt", "width", "area", "ms1_area", "q_value"]].median()
    parts = results[~is_whole]
    is_ms1 = targets.transitions["ion"].str.startswith("precursor").to_numpy(dtype=bool)
    is_ms1 = is_ms1[parts["transition"].to_numpy()]
    grouped = parts.assign(
        rt=parts["rt"].mask(parts["area"] == 0),
        area=parts["area"].mask(is_ms1),
        ms1_area=parts["area"].where(is_ms1),
    ).groupby(keys)
    summed = grouped[["area", "ms1_area"]].sum(min_count=1)
    return whole.combine_first(grouped[["rt", "width", "q_value"]].median().join(summed))


def summarise_results(targets: Targets) -> pd.DataFrame:
    """A row per precursor: `rt`, `rt_spread`, `peak_width`, `area`, `ms1_area`, `replicates`.

    Times are medians, and their spread a robust standard deviation. A peak with no area, or with
    a q-value over `MAX_Q_VALUE`, is noise and gives no time. Areas are means over all replicates,
    a missing peak counting as 0; they are NaN for a precursor that has no area in any.
    """
    runs = _by_replicate(targets)
    areas = runs[["area", "ms1_area"]]
    doubted = runs["q_value"] > MAX_Q_VALUE
    found = runs[~doubted & (areas.max(axis=1) != 0)]
    times = found["rt"].groupby("precursor")
    deviation = (found["rt"] - times.transform("median")).abs().groupby("precursor").median()
    replicates = max(runs.index.get_level_values("replicate").nunique(), 1)
    summary = pd.DataFrame(
        {
            "rt": times.median(),
            "rt_spread": (_SD_PER_MAD * deviation).where(times.count() > 1),
            "peak_width": found["width"].where(found["width"] > 0).groupby("precursor").median(),
            "replicates": times.count(),
        }
    ).reindex(targets.precursors.index)
    counted = areas.mul(~doubted, axis=0).groupby("precursor").sum(min_count=1)
    summary[["area", "ms1_area"]] = (counted / replicates).reindex(summary.index)
    never_timed = ~summary.index.isin(runs["rt"].dropna().index.get_level_values("precursor"))
    summary["rt"] = summary["rt"].mask(never_timed, targets.precursors["rt"])
    summary["replicates"] = summary["replicates"].fillna(0).astype(np.int64)
    return summary


def transition_areas(targets: Targets) -> "pd.Series[float]":
    """Each transition's area summed over the replicates; NaN if it has none."""
    areas = targets.results.groupby("transition")["area"].sum(min_count=1)
    return areas.reindex(targets.transitions.index)
