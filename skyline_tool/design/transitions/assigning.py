"""The step as a whole: each shortlisted peptide's spectrum, transitions and interference."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from skyline_tool.design.acquisition import Acquisition
from skyline_tool.design.candidates.gathering import exclude, is_required
from skyline_tool.design.settings import Settings
from skyline_tool.design.sources import Sources
from skyline_tool.design.transitions.background import Background
from skyline_tool.design.transitions.choosing import (
    IonRules,
    choose_transitions,
    offer_transitions,
)
from skyline_tool.design.transitions.given import own_transitions
from skyline_tool.design.transitions.interference import Interference, penalise
from skyline_tool.design.transitions.spectra import ION, find_spectra
from skyline_tool.design.transitions.telling import telling_groups, untold
from skyline_tool.messages import InputError, a_few, count, warn

_COLUMNS = ["protein", "peptide", "charge", "mz", "telling_ions", "keeps_ions"]


@dataclass(frozen=True)
class Ions:
    peptides: pd.DataFrame
    transitions: pd.DataFrame
    spectra: pd.DataFrame


def assign_ions(
    table: pd.DataFrame,
    forms: pd.DataFrame,
    sources: Sources,
    background: Background | None,
    acquisition: Acquisition,
    settings: Settings,
) -> Ions:
    best = table.loc[table["shortlisted"], _COLUMNS]
    rules = _rules(best, sources, acquisition, settings)
    spectra = find_spectra(best, sources)
    offered = offer_transitions(
        best, forms, spectra, own_transitions(best, sources, spectra), rules
    )
    crowded = None
    if settings.interference:
        interference = Interference(table, forms, sources, acquisition)
        offered[["interference", "serious"]] = interference.of_transitions(
            offered, spectra, background
        )
        crowded = None if acquisition.scan_ms is None else interference.of_precursors()
    transitions = choose_transitions(offered, rules)
    if vague := untold(transitions, rules.telling):
        warn(
            f"No chosen ion tells {a_few(table['protein'].loc[vague].unique())} from a "
            "neighbouring site or the other form. Raise --transitions, or go by its time against "
            "a standard."
        )
    if acquisition.is_srm:
        _exclude_with_few_transitions(table, transitions, rules)
    return Ions(penalise(table, transitions, crowded), transitions, spectra)


def _rules(
    table: pd.DataFrame, sources: Sources, acquisition: Acquisition, settings: Settings
) -> IonRules:
    document = sources.document
    limits = (
        settings.max_fragment_mz or acquisition.max_fragment_mz,
        document.max_mz if document else None,
    )
    return IonRules(
        wanted=acquisition.transitions(settings.transitions),
        above_precursor=settings.above_precursor,
        telling=telling_groups(table),
        interfered=_interfered(table, sources),
        lowest_mz=document.min_mz if document else 0.0,
        highest_mz=min(filter(None, limits), default=None),
    )


def _interfered(table: pd.DataFrame, sources: Sources) -> pd.DataFrame:
    own = table[["peptide", "charge"]].reset_index(names="row")
    ions = own.astype({"charge": int}).merge(sources.revision.interfered)
    names = ions["ion"].str.extract(r"^([abcxyz])(\d+)$")
    ions = ions.assign(series=names[0], ordinal=pd.to_numeric(names[1])).dropna(subset="series")
    return ions[[*ION, "leaves_gap"]].astype({"series": str, "ordinal": int, "leaves_gap": bool})


def _exclude_with_few_transitions(
    table: pd.DataFrame, chosen: pd.DataFrame, rules: IonRules
) -> None:
    found = chosen["row"].value_counts().reindex(table.index, fill_value=0)
    is_own = table.index.isin(chosen.loc[chosen["source"] == "input", "row"])
    too_few = table["shortlisted"] & (
        found < np.where(is_own | is_required(table), 1, rules.wanted)
    )
    limit = f" up to m/z {rules.highest_mz:g}" if rules.highest_mz else ""
    if (needed := too_few & is_required(table)).any():
        raise InputError(
            f"{a_few(table['peptide'][needed])}: no usable fragment{limit}, so it cannot be pinned "
            "or be a standard in SRM. Give its transitions in the report.",
            "pin",
        )
    exclude(table, too_few, f"fewer than {count(rules.wanted, 'usable fragment')}{limit}")
    table["shortlisted"] &= ~too_few
