"""Which fragments to monitor."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from skyline_tool.arrays import rank_within
from skyline_tool.cores import in_parallel
from skyline_tool.design.transitions.spectra import ION, for_each_form, ion_mz, ion_names
from skyline_tool.design.transitions.telling import best_telling

NEAR_PRECURSOR = 5.0
"""In m/z. Unfragmented ions and their isotopes crowd this stretch."""
USUAL_FRAGMENTS = 200.0, 1700.0
_SPARES = 4
_PEPTIDES_AT_ONCE = 20_000
_WEAKEST_ALTERNATIVE = 0.05
_WORTH_IF_DOUBTED = 0.5
"""A clash that only the background's sequences suggest is not worth a far weaker ion."""


@dataclass(frozen=True)
class IonRules:
    wanted: int
    above_precursor: int
    telling: pd.DataFrame
    """From `telling_groups`."""
    interfered: pd.DataFrame
    """The ions (`ION`) that failed in an earlier run; `leaves_gap` if it was in the last assay."""
    lowest_mz: float = 0.0
    highest_mz: float | None = None
    """With `lowest_mz`, what the user, the instrument or the document allows for any label."""


def offer_transitions(
    table: pd.DataFrame,
    forms: pd.DataFrame,
    spectra: pd.DataFrame,
    own: pd.DataFrame,
    rules: IonRules,
) -> pd.DataFrame:
    """The best fragments and a few spares: the input's own where it has any.

    No ion 1 or 2 of a series, and none near the precursor. The input's own transitions may break
    those rules, but are then taken last; so may an ion that alone tells a site.
    """

    def of_peptides(first: int) -> pd.DataFrame:
        rows = table.index[first : first + _PEPTIDES_AT_ONCE]
        of_forms, peaks, given = (one[one["row"].isin(rows)] for one in (forms, spectra, own))
        return _offer(_pool(table, of_forms, peaks, given, rules), table, of_forms, rules)

    firsts = range(0, len(table), _PEPTIDES_AT_ONCE)
    return pd.concat(in_parallel(of_peptides, firsts), ignore_index=True)


def _offer(
    ions: pd.DataFrame, table: pd.DataFrame, forms: pd.DataFrame, rules: IonRules
) -> pd.DataFrame:
    mz, precursor_mz = ions["lightest"], table["mz"][ions["row"]].to_numpy()
    ions["above"] = mz > precursor_mz
    ions["proper"] = (ions["ordinal"] > 2) & (np.abs(mz - precursor_mz) > NEAR_PRECURSOR)
    ions["proper"] &= mz >= USUAL_FRAGMENTS[0]
    ions["proper"] &= ions["heaviest"] <= (rules.highest_mz or USUAL_FRAGMENTS[1])
    # An ion without the label cannot tell a standard from its peptide once they are co-isolated.
    is_pair = ions["row"].isin(forms.loc[forms["row"].duplicated(), "row"])
    ions["lacks_label"] = is_pair & (ions["heaviest"] - mz < 0.1)
    ions["tells"] = best_telling(
        ions, rules.telling, ~ions["proper"], ions["lacks_label"], -ions["intensity"], n=2
    )
    ions = ions[ions["proper"] | ions["tells"] | (ions["source"] == "input")]
    best_first = ions["fills_in"], ~ions["proper"], ions["lacks_label"], -ions["intensity"]
    overall = rank_within(ions["row"], *best_first)
    high = rank_within(ions["row"], ~ions["above"], *best_first)
    spare = (overall < ions["wanted"] + _SPARES) | ions["tells"]
    spare |= ions["above"] & (high < rules.above_precursor + 2)
    offered: pd.DataFrame = ions.assign(strongest=overall == 0, interference="", serious=False)[
        spare
    ]
    offered = offered.drop(columns=["lightest", "heaviest", "tells"])
    return offered.astype({"series": str, "source": str})


def _pool(
    table: pd.DataFrame,
    forms: pd.DataFrame,
    spectra: pd.DataFrame,
    own: pd.DataFrame,
    rules: IonRules,
) -> pd.DataFrame:
    """Ions to choose from, with the number `wanted` of their peptide.

    The spectrum `fills_in` for those of the input's transitions that cannot be used again.
    """
    allowed = _in_range(_without(own, rules.interfered), forms, rules)
    gaps = rules.interfered.loc[rules.interfered["leaves_gap"], ION]
    had = pd.concat([own[ION], gaps]).drop_duplicates()["row"].value_counts()
    had += own.duplicated(ION).groupby(own["row"]).sum().reindex(had.index, fill_value=0)
    had = had[had.index.isin(own["row"])]
    wanted = had.clip(upper=rules.wanted).mask(table["keeps_ions"][had.index], had)
    enough = allowed["row"].value_counts().reindex(had.index, fill_value=0) >= wanted
    others = spectra[~spectra["row"].isin(enough.index[enough])].astype({"series": str})
    others = _without(_without(others, rules.interfered), own.loc[own["loss"] == 0, ION])
    others = _in_range(others.assign(loss=0.0, collision_energy=np.nan), forms, rules)
    parts = (
        others.assign(fills_in=others["row"].isin(allowed["row"])),
        allowed.assign(fills_in=False),
    )
    ions = pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
    return ions.assign(wanted=ions["row"].map(wanted).fillna(rules.wanted))


def _without(ions: pd.DataFrame, unwanted: pd.DataFrame) -> pd.DataFrame:
    if unwanted.empty:
        return ions
    return ions[~pd.MultiIndex.from_frame(ions[ION]).isin(pd.MultiIndex.from_frame(unwanted[ION]))]


def _in_range(ions: pd.DataFrame, forms: pd.DataFrame, rules: IonRules) -> pd.DataFrame:
    """Adds each ion's `lightest` and `heaviest` m/z among the peptide's labelled forms."""
    first = forms.drop_duplicates("row")
    mz = ion_mz(first.set_index("row")["labelled"], ions, "row")
    lightest, heaviest = mz.copy(), mz
    partners = forms.drop(first.index)
    if len(partners):
        others = for_each_form(partners, ions.assign(place=np.arange(len(ions))))
        np.minimum.at(lightest, others["place"], others["mz"])
        np.maximum.at(heaviest, others["place"], others["mz"])
    allowed = (lightest >= rules.lowest_mz) & (heaviest <= (rules.highest_mz or np.inf))
    return ions.assign(lightest=lightest, heaviest=heaviest)[allowed]


def choose_transitions(offered: pd.DataFrame, rules: IonRules) -> pd.DataFrame:
    """The strongest, some of them above the precursor, avoiding shared ones.

    `replaces` names the ion that gave way to a chosen one, and why.
    """
    is_doubted = (offered["interference"] != "") & ~offered["strongest"]
    worth = offered["intensity"] * np.where(is_doubted, _WORTH_IF_DOUBTED, 1)
    taken = _best(offered, worth, offered["serious"], rules)
    otherwise = _best(offered, offered["intensity"], False, rules)
    chosen = offered[taken]
    chosen = chosen.assign(
        rank=rank_within(chosen["row"], -chosen["intensity"]) + 1,
        replaces=_swaps(offered[taken & ~otherwise], offered[otherwise & ~taken]),
    )
    return chosen.fillna({"replaces": ""}).sort_values(["row", "rank"], ignore_index=True)


def _best(
    offered: pd.DataFrame,
    worth: "pd.Series[float]",
    shunned: "pd.Series[bool] | bool",
    rules: IonRules,
) -> np.ndarray:
    row, intensity = offered["row"], offered["intensity"]
    too_weak = intensity < _WEAKEST_ALTERNATIVE * intensity.groupby(row).transform("max")
    best_first = ~offered["proper"], offered["lacks_label"], too_weak | shunned, -worth
    is_high = offered["above"] & offered["proper"] & ~offered["lacks_label"]
    tells = best_telling(offered, rules.telling, *best_first)
    reserved = is_high & (
        rank_within(row, ~is_high, offered["fills_in"], ~tells, *best_first) < rules.above_precursor
    )
    return np.asarray(
        rank_within(row, offered["fills_in"], ~tells, ~reserved, *best_first) < offered["wanted"]
    )


def _swaps(came: pd.DataFrame, went: pd.DataFrame) -> "pd.Series[str]":
    """A peptide loses as many ions as it gains, so they pair up in order of strength."""
    came, went = (one.sort_values(["row", "intensity"], kind="stable") for one in (came, went))
    cause = (", shared with " + went["interference"]).where(went["interference"] != "", "")
    return (ion_names(went) + cause).set_axis(came.index)
