"""Skypick's annotations, and the CSV that File > Import > Annotations and both pipes take."""

import math
import re
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

LOCATOR = "ElementLocator"
EXPLICIT_TIME = "property_ExplicitRetentionTime"
EXPLICIT_WINDOW = "property_ExplicitRetentionTimeWindow"
EXPLICIT_ENERGY = "property_ExplicitCollisionEnergy"
_DECIMALS = 4
_LINE_BREAKS = re.compile(r"[\r\n]+")


@dataclass(frozen=True)
class Annotation:
    """A value on each peptide. `tool-inf/annotations.sky` holds the same definitions."""

    name: str
    type: Literal["number", "text", "true_false"]

    @property
    def column(self) -> str:
        return f"annotation_{self.name}"


SCORE = Annotation("Skypick Score", "number")
RANK = Annotation("Skypick Rank", "number")
SELECTED = Annotation("Skypick Selected", "true_false")
REASON = Annotation("Skypick Reason", "text")
PREDICTED_TIME = Annotation("Skypick Predicted RT", "number")
VERDICT = Annotation("Skypick Verdict", "text")
ANGLE = Annotation("Skypick Angle", "number")
FINDING = Annotation("Skypick Finding", "text")
ANNOTATIONS = (SCORE, RANK, SELECTED, REASON, PREDICTED_TIME, VERDICT, ANGLE, FINDING)


def annotations_in(table: pd.DataFrame) -> list[Annotation]:
    return [one for one in ANNOTATIONS if one.column in table]


def as_cells(values: "pd.Series[Any]") -> "pd.Series[str]":
    """Text that Skyline parses as meant.

    Any flag but an empty one or exactly `False` is true, `nan` and `inf` are not numbers, and a
    line break ends a row even inside quotation marks.
    """
    if pd.api.types.is_bool_dtype(values):
        return values.astype(str)
    codes, distinct = pd.factorize(values)
    if pd.api.types.is_numeric_dtype(values):
        numbers = (distinct.to_numpy(dtype=float).round(_DECIMALS) + 0.0).tolist()
        texts = [f"{one:.15g}" if math.isfinite(one) else "" for one in numbers]
    else:
        texts = [_LINE_BREAKS.sub(" ", str(one)) for one in distinct.tolist()]
    return pd.Series(np.array([*texts, ""], dtype=object)[codes], values.index, dtype=str)


def import_text(table: pd.DataFrame) -> str:
    """The CSV for a table with `LOCATOR` and `annotation_...` or `property_...` columns.

    An empty cell clears a value, so give only columns that are meant to be set on every row.
    Rows without a locator are left out, since one would make Skyline drop the whole import.
    """
    located = table[table[LOCATOR] != ""].drop_duplicates(LOCATOR)
    cells = pd.DataFrame({column: as_cells(located[column]) for column in located.columns})
    return cells.to_csv(index=False, lineterminator="\r\n")


def auto_selection_off(
    proteins: "pd.Series[str]", peptides: "pd.Series[str]", precursors: "pd.Series[str]"
) -> pd.DataFrame:
    """The import that stops Skyline from choosing the children of these locators again.

    Adding a library otherwise removes every auto-selected target that the library lacks, with its
    results, and exchanges the transitions of the rest.
    """
    levels = {"Peptides": proteins, "Precursors": peptides, "Transitions": precursors}
    parts = [
        pd.DataFrame({LOCATOR: locators.to_numpy(), f"property_AutoSelect{children}": "False"})
        for children, locators in levels.items()
        if len(locators)
    ]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame({LOCATOR: []})
