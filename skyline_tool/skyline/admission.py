"""Which rows of a transition list a document takes. After one that it does not, it takes none."""

from dataclasses import dataclass

import pandas as pd

from skyline_tool.chemistry.modifications import LIGHT, FixedMods
from skyline_tool.chemistry.spellings import parse_peptide
from skyline_tool.messages import a_few
from skyline_tool.skyline.modifications import (
    Definition,
    explains_label,
    explains_peptide,
    variable_definitions,
)
from skyline_tool.tables.skyline_settings import SkylineSettings

_MODIFICATIONS = "Settings > Peptide Settings > Modifications"


@dataclass(frozen=True)
class Admission:
    rows: pd.DataFrame
    """Those that it takes, each under the document's own label type."""
    definitions: list[Definition]
    """Variable modifications that it must be given first."""
    obstacles: list[str]
    """Why rows were left out that a change of the settings would let in."""
    single_labels: list[str]
    """What to do about labels that only an edit of the peptide can give."""


def admit(rows: pd.DataFrame, document: SkylineSettings) -> Admission:
    forms = {text: parse_peptide(text) for text in rows["peptide"].unique().tolist()}
    rules = document.modifications
    lacking = [one for one in forms.values() if not explains_peptide(rules, one)]
    definitions = [one for one in variable_definitions(lacking) if not _is_among(one, document)]
    rules += tuple(one.rule for one in definitions)
    modified = rows["peptide"].map({t: explains_peptide(rules, one) for t, one in forms.items()})
    label = _label_types(rows, document)
    in_range = _in_range(rows, document)

    obstacles, single_labels = [], []
    if not modified.all():
        obstacles.append(
            f"The document's modifications do not give {_names(rows[~modified])}. Make those under "
            f"{_MODIFICATIONS} agree with the assay's, or change --fixed-mods."
        )
    if not in_range.all():
        obstacles.append(
            f"The document takes m/z {document.min_mz:g} to {document.max_mz:g}"
            f"{' within its isolation scheme' if document.isolation_windows else ''}, which leaves "
            f"out transitions of {_names(rows[~in_range])}. Widen it under Settings > Transition "
            "Settings, or design again from the document."
        )
    if len(unknown := rows[label == ""]) and label.isin(["", LIGHT]).all():
        obstacles.append(
            f"The document has no isotope label that gives {_labels(unknown)}. "
            f"Add it under {_MODIFICATIONS}."
        )
    elif len(unknown):
        single_labels.append(
            f"The document's isotope labels do not give {_labels(unknown)}. In Skyline, set the "
            "label of each with Edit > Modify Peptide, and pick its precursor."
        )
    taken = rows.assign(label=label)[modified.astype(bool) & in_range & (label != "")]
    return Admission(taken, definitions, obstacles, single_labels)


def admit_unseen(rows: pd.DataFrame, fixed: FixedMods) -> Admission:
    """For a document of which only a report is known, and which is taken to suit the assay."""
    peptides = [parse_peptide(text) for text in rows["peptide"].unique().tolist()]
    return Admission(rows, variable_definitions(peptides, fixed), [], [])


def _is_among(definition: Definition, document: SkylineSettings) -> bool:
    wanted = definition.rule
    return any(
        rule.terminus == wanted.terminus
        and all(abs(rule.shifts.get(a, 0) - mass) < 2e-3 for a, mass in wanted.shifts.items())
        for rule in document.modifications
    )


def _label_types(rows: pd.DataFrame, document: SkylineSettings) -> "pd.Series[str]":
    """Empty where no type of the document's gives the row's form. Its own name is tried first."""
    is_light, found = rows["labelled"] == rows["peptide"], {}
    forms = rows.loc[~is_light, ["peptide", "labelled", "label"]].drop_duplicates()
    for light, labelled, name in forms.to_numpy():
        pair = parse_peptide(light), parse_peptide(labelled)
        fitting = [one for one, rules in document.labels.items() if explains_label(rules, pair)]
        found[labelled] = name if name in fitting else next(iter(fitting), "")
    return rows["labelled"].map(found).astype(object).mask(is_light, LIGHT).astype(str)


def _in_range(rows: pd.DataFrame, document: SkylineSettings) -> "pd.Series[bool]":
    precursor, product = rows["precursor_mz"], rows["product_mz"]
    limits = document.min_mz, document.max_mz
    isolated = [precursor.between(*window) for window in document.isolation_windows or [limits]]
    in_scheme = pd.concat(isolated, axis=1).any(axis=1)
    return precursor.between(*limits) & product.between(*limits) & in_scheme


def _names(rows: pd.DataFrame) -> str:
    return a_few(rows["modified_sequence"].unique(), 3)


def _labels(rows: pd.DataFrame) -> str:
    return a_few((parse_peptide(one).skyline_masses(2) for one in rows["labelled"].unique()), 5)
