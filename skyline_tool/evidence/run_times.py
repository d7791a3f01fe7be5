"""One retention time per peptide from several runs, on the scale of the richest run."""

import pandas as pd

from skyline_tool.messages import InputError, some, warn
from skyline_tool.models.retention import map_times

_LEAST_SHARED = 15


def on_scale_of(scale: "pd.Series[float]", times: "pd.Series[float]") -> "pd.Series[float] | None":
    """`times` mapped through the peptides that both have; None if those show no common trend."""
    shared = times.index.intersection(scale.index)
    if len(shared) < _LEAST_SHARED:
        return None
    try:
        curve = map_times(times[shared].to_numpy(), scale[shared].to_numpy())
    except InputError:
        return None
    return pd.Series(curve.predict(times.to_numpy()), index=times.index)


def consensus_times(apexes: pd.DataFrame) -> "pd.Series[float]":
    """`apexes` has a row per `run` and `peptide`, with `rt`. The result is indexed by peptide."""
    timed = apexes.dropna(subset="rt")
    runs = {str(run): rows.set_index("peptide")["rt"] for run, rows in timed.groupby("run")}
    if not runs:
        return pd.Series(dtype=float)
    first, *others = sorted(runs, key=lambda run: -len(runs[run]))
    scale, aligned, unaligned = runs[first], [runs[first]], []
    for run in others:
        times = runs[run]
        if (mapped := on_scale_of(scale, times)) is None:
            unaligned.append(run)
        else:
            times = mapped
        aligned.append(times)
        # Neighbouring fractions overlap even where they share nothing with the first run.
        scale = scale.combine_first(times)
    if unaligned:
        warn(
            f"Run {some(unaligned, 3)} shares too few peptides with {first} to be aligned to it, "
            "so its times are used as measured. That is right only if the gradient was the same."
        )
    consensus: pd.Series[float] = pd.concat(aligned).groupby(level=0).median()
    return consensus
