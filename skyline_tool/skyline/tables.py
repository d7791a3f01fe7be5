"""Results as the tables that Skyline takes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from exporters import skyline_annotations as annotations
from exporters.skyline_annotations import (
    EXPLICIT_ENERGY,
    EXPLICIT_TIME,
    EXPLICIT_WINDOW,
    LOCATOR,
    Annotation,
)
from skyline_tool.chemistry.modifications import FixedMods
from skyline_tool.skyline.matching import skyline_spelling
from skyline_tool.tables.skyline_settings import SkylineSettings, VoltageLine

_KEYS = ["protein", "peptide"]
_OF_A_PEPTIDE = ["score", "rank", "reason", "injection", "rt", "predicted_rt", "on_this_lc"]
_OF_A_PEPTIDE += ["start", "end"]


@dataclass(frozen=True)
class Handover:
    """All that Skyline gets of an assay, but for the library."""

    values: pd.DataFrame
    """From `assay_values`; likewise the next three."""
    transitions: pd.DataFrame
    times: pd.DataFrame
    energies: pd.DataFrame
    elements: pd.DataFrame
    """The input's precursors that have locators: `peptide, locator, precursor_locator`."""
    document: SkylineSettings | None
    """That which the assay was designed for, if its settings are known."""
    fixed_mods: FixedMods
    analyzer: str
    """Of fragments in PRM, as Skyline names it; empty for SRM."""
    line: VoltageLine | None
    """The energy line, if the document must have that of the lists."""
    is_stepped: bool
    resolving_power: float | None
    """In mobility, if the lists have windows of it."""


def _values(table: pd.DataFrame, sources: dict[Annotation, str]) -> pd.DataFrame:
    names = {source: annotation.column for annotation, source in sources.items()}
    return table[[*_KEYS, "locator", *names]].rename(columns={"locator": LOCATOR, **names})


def located(peptides: pd.DataFrame, elements: pd.DataFrame) -> pd.DataFrame:
    """Selected peptides come first, so that they win where only the sequence can be matched."""
    locators = elements[[*_KEYS, "locator"]].drop_duplicates()
    table = peptides[[*_KEYS, *_OF_A_PEPTIDE]].merge(locators, how="left", on=_KEYS)
    table = table.assign(locator=table["locator"].fillna(""), selected=table["injection"].notna())
    return table.sort_values("selected", ascending=False, kind="stable", ignore_index=True)


def assay_values(located_peptides: pd.DataFrame) -> pd.DataFrame:
    sources = {
        annotations.SCORE: "score",
        annotations.RANK: "rank",
        annotations.SELECTED: "selected",
        annotations.REASON: "reason",
        annotations.PREDICTED_TIME: "predicted_rt",
    }
    return _values(located_peptides, sources)


def score_values(scores: pd.DataFrame) -> pd.DataFrame:
    return _values(scores, {annotations.SCORE: "score", annotations.RANK: "rank"})


def verdict_values(peptides: pd.DataFrame) -> pd.DataFrame:
    sources = {
        annotations.VERDICT: "verdict",
        annotations.ANGLE: "angle",
        annotations.FINDING: "reason",
    }
    return _values(peptides, sources)


def _explicit_times(table: pd.DataFrame) -> tuple["pd.Series[float]", "pd.Series[float]"]:
    """Skyline trusts an explicit time above its own peaks, so a guess is never stored as one.

    Its window lies evenly about the time; this one holds all that is acquired.
    """
    time = table["rt"].where(table["on_this_lc"].astype(bool) & table["start"].notna())
    reach = np.maximum(time - table["start"], table["end"] - time)
    return time, 2 * pd.Series(reach, index=table.index)


def assay_times(located_peptides: pd.DataFrame) -> pd.DataFrame:
    """Each scheduled peptide's `start` and `end`, with the explicit time that it may be given."""
    table = located_peptides[located_peptides["selected"] & located_peptides["start"].notna()]
    time, window = _explicit_times(table)
    columns = {LOCATOR: table["locator"], EXPLICIT_TIME: time, EXPLICIT_WINDOW: window}
    return table[[*_KEYS, "start", "end"]].assign(**columns)


def assay_energies(energies: pd.DataFrame) -> pd.DataFrame:
    """From `locator`, a transition's, and `energy`."""
    columns = {LOCATOR: energies["locator"], EXPLICIT_ENERGY: energies["energy"].astype(float)}
    return pd.DataFrame(columns).drop_duplicates(LOCATOR)


def assay_transitions(rows: pd.DataFrame, elements: pd.DataFrame) -> pd.DataFrame:
    """The transition list, with `peptide`, `labelled`, and `was_there` if it had a locator.

    `rows` has each transition with its precursor's columns. Its `collision_energy` and `faims_cv`
    are NaN unless they are to be explicit.
    """
    # Skyline finds the ion from its m/z, and refuses the whole list for an isotope peak.
    rows = rows[~rows["ion"].str.startswith("precursor [")]
    rows = rows.sort_values([*_KEYS, "charge", "mz"], kind="stable", ignore_index=True)
    time, window = _explicit_times(rows)
    spelled = {text: skyline_spelling(text) for text in rows["peptide"].unique().tolist()}
    kept = [*_KEYS, "labelled", "label", "charge", "product_mz", "collision_energy", "faims_cv"]
    kept += ["ion", "source"]
    return rows[kept].assign(
        modified_sequence=rows["peptide"].map(spelled),
        was_there=rows["peptide"].isin(elements["peptide"]),
        precursor_mz=rows["mz"],
        product_charge=rows["ion_charge"],
        rt=time,
        window=window,
    )
