"""The transitions that the input names, checked against the peptide's own fragments."""

from itertools import combinations_with_replacement

import numpy as np
import pandas as pd

from skyline_tool.arrays import expand_ranges
from skyline_tool.chemistry.elements import composition_mass, parse_composition
from skyline_tool.design.precursors.charges import precursors_at_chosen_charge
from skyline_tool.design.sources import Sources
from skyline_tool.design.transitions.spectra import ION, ion_mz
from skyline_tool.messages import a_few, warn

_ION_NAME = r"^(?P<series>[abcxyz])(?P<ordinal>\d{1,3})(?:\s*-\s*(?P<named_loss>\d+(?:\.\d+)?))?$"
_MZ_TOLERANCE = 0.06
"""Lists give m/z with as few as one decimal."""
_LOSSES = [
    composition_mass(parse_composition(formula))
    for formula in (
        "H(2) O",
        "N H(3)",
        "H(3) P O(4)",
        "H P O(3)",
        "C H(4) S O",
        "C(8) H(13) N O(5)",
    )
]
_KNOWN_LOSSES = np.array(
    [sum(lost) for n in (0, 1, 2, 3) for lost in combinations_with_replacement(_LOSSES, n)]
)
"""None, or up to three of those that Skyline offers for common modifications; simplest first."""


def own_transitions(table: pd.DataFrame, sources: Sources, spectra: pd.DataFrame) -> pd.DataFrame:
    """The input's quantitative fragments at the chosen charge, pooled over light and heavy.

    Columns: those of `find_spectra`, with `loss` and `collision_energy`.
    """
    if sources.transitions.empty:
        return (
            spectra[:0]
            .astype({"series": str, "source": str})
            .assign(loss=0.0, collision_energy=np.nan)
        )
    owners = precursors_at_chosen_charge(table, sources)
    owners["labelled"] = owners["labelled"].mask(owners["labelled"] == "", owners["peptide"])
    owners = owners.set_index("precursor")
    given = sources.transitions
    given = given[given["quantitative"] & ~given["ion"].str.startswith("precursor")]
    ions = _identified(given.join(owners["row"], on="precursor", how="inner"), owners, spectra)
    pooled = ions.groupby([*ION, "loss"], sort=False).agg(
        area=("area", "sum"),
        library=("library_intensity", "max"),
        collision_energy=("collision_energy", "first"),
    )
    pooled = pooled.reset_index().merge(spectra.astype({"series": str}), "left", ION)
    pooled["intensity"] = pooled["intensity"].where(pooled["loss"] == 0)
    relative = pd.Series(np.nan, pooled.index)
    for column in ("area", "library", "intensity"):
        strongest = pooled.groupby("row")[column].transform("max")
        relative = relative.fillna((pooled[column].fillna(0) / strongest).where(strongest > 0))
    pooled = pooled.assign(intensity=relative.fillna(0), source="input")
    return pooled.drop(columns=["area", "library"])


def _identified(given: pd.DataFrame, owners: pd.DataFrame, spectra: pd.DataFrame) -> pd.DataFrame:
    """Transitions as series, ordinal, charge and loss, from which any label's m/z follows."""
    which, distinct = pd.factorize(given["ion"])
    names = pd.Series(distinct, dtype=str).str.extract(_ION_NAME)
    names = names.astype({"ordinal": float, "named_loss": float}).fillna({"named_loss": 0})
    named = given.assign(**names.take(which).set_axis(given.index)).dropna(subset="series")
    parts = (
        _named_by_mz(given[(given["ion"] == "") & given["mz"].notna()], owners, spectra),
        _checked(named.astype({"series": str, "ordinal": int}), owners),
    )
    known = pd.concat([part for part in parts if len(part)] or parts[-1:]).sort_index()
    # The light and the heavy row of one transition may round its loss differently.
    known["loss"] = known.groupby([*ION, known["loss"].round(1)])["loss"].transform("first")
    if len(lost := given.drop(known.index)):
        mz = (" at m/z " + lost["mz"].round(4).astype(str)).where(lost["mz"].notna(), "")
        peptides = owners["peptide"][lost["precursor"]].tolist()
        said = (
            " ".join(f"{a} {b}".split()) for a, b in zip(peptides, lost["ion"] + mz, strict=True)
        )
        warn(
            f"These transitions fit no backbone fragment of their name and m/z, and are not used: "
            f"{a_few(said, 3)}. Check the ion, the m/z and the modifications."
        )
    return known


def _named_by_mz(given: pd.DataFrame, owners: pd.DataFrame, spectra: pd.DataFrame) -> pd.DataFrame:
    """Of the b and y ions at that m/z, the closest; of equally close ones, the strongest."""
    lengths = owners["sequence"].str.len()[given["precursor"]].to_numpy(dtype=np.int64)
    transition, ordinal = expand_ranges(np.ones(len(given)), lengths)
    kinds = pd.DataFrame({"series": list("yb" * 3), "ion_charge": np.repeat([1, 2, 3], 2)})
    options = given[["precursor", "row", "mz"]].take(transition).reset_index(names="transition")
    options = options.assign(ordinal=ordinal).merge(kinds, "cross")
    error = np.abs(ion_mz(owners["labelled"], options, "precursor") - options["mz"])
    options = options.assign(error=error.round(2))[error < _MZ_TOLERANCE]
    options = options.merge(spectra.astype({"series": str}), "left", ION)
    best = options.sort_values(["error", "intensity"], ascending=[True, False], kind="stable")
    best = best.drop_duplicates("transition").set_index("transition")[ION[1:]]
    return given.drop(columns="ion_charge").join(best, how="inner").assign(loss=0.0)


def _checked(ions: pd.DataFrame, owners: pd.DataFrame) -> pd.DataFrame:
    """A report need not list losses or product charges, which its m/z then tells."""
    singly = ion_mz(owners["labelled"], ions.assign(ion_charge=1), "precursor")
    exists = np.isfinite(singly) & ~(ions["mz"] <= 0)
    implied = (singly / ions["mz"]).round().clip(1).fillna(1)
    ions = ions.assign(ion_charge=ions["ion_charge"].where(ions["ion_charge"] > 0, implied))
    ions = ions[exists].astype({"ion_charge": int})
    charge, stated = ions["ion_charge"], ions["loss"]
    excess = (ion_mz(owners["labelled"], ions, "precursor") - ions["mz"]) * charge
    # Without an m/z, a name such as `y5 -98` gives the loss in whole daltons.
    tolerance = (_MZ_TOLERANCE * charge).where(excess.notna(), 0.5).to_numpy()
    excess = excess.fillna(ions["named_loss"].where(stated == 0, 0))
    near = np.abs(excess.to_numpy()[:, None] - _KNOWN_LOSSES) <= tolerance[:, None]
    unlisted = pd.Series(_KNOWN_LOSSES[near.argmax(1)], ions.index).where(near.any(1))
    as_named = (excess - ions["named_loss"]).abs() <= 0.5
    loss = stated + unlisted.fillna(
        excess.where(as_named & (ions["named_loss"] > 0) & ions["mz"].notna())
    )
    fits = (ions["named_loss"] == 0) | ((loss - ions["named_loss"]).abs() <= 0.5)
    fits &= (stated == 0) | (loss == stated)
    return ions.assign(loss=loss.round(6))[fits & loss.notna()].drop(columns="named_loss")
