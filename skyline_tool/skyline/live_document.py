"""The document that is open in Skyline, as it is now."""

import io
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from exporters.skyline_annotations import LOCATOR, import_text
from skyline_tool.skyline.document_settings import DocumentSettings, saved_settings
from skyline_tool.skyline.errors import RefusedError
from skyline_tool.skyline.routes import JsonRoute, Route

NO_SUCH_COLUMN = "#COLUMN "
"""How a report's cells start when this version of Skyline lacks the column."""


class LiveDocument:
    """The tables hold text, under the captions that `tool-inf/reports.skyr` gives."""

    def __init__(self, route: Route, path: Path | None) -> None:
        self.route, self.path = route, path

    @cached_property
    def peptides(self) -> pd.DataFrame:
        return self._report("Skypick Peptide State v1")

    @cached_property
    def precursors(self) -> pd.DataFrame:
        return self._report("Skypick Precursor State v1")

    @cached_property
    def settings(self) -> DocumentSettings:
        """Only the JSON route gives the live ones."""
        if isinstance(self.route, JsonRoute):
            return self.route.settings()
        return saved_settings(self.path)

    def refresh(self) -> None:
        for name in ("peptides", "precursors", "settings"):
            vars(self).pop(name, None)

    def _report(self, name: str) -> pd.DataFrame:
        text = self.route.report(name).removeprefix("\ufeff")
        try:
            table = pd.read_csv(io.StringIO(text), dtype=object, na_filter=False)
        except ValueError:
            table = pd.DataFrame()
        if LOCATOR not in table:
            raise RefusedError(f"Skyline's report {name} was changed. Install Skypick again.")
        return table

    def write(self, table: pd.DataFrame) -> None:
        self.refresh()
        self.route.import_properties(import_text(table))

    def write_to_peptides(self, table: pd.DataFrame) -> None:
        """Import and read back: Skyline answers as usual when it has dropped an import."""
        self.write(table)
        sent = pd.read_csv(io.StringIO(import_text(table)), dtype=object, na_filter=False)
        found = self.peptides.set_index(LOCATOR).reindex(sent[LOCATOR]).reset_index()
        agree = np.all([_same(sent[column], found[column]) for column in sent.columns], axis=0)
        if not agree.all():
            raise RefusedError(
                f"Reading back shows that {(~agree).sum():,} of {len(agree):,} peptides did not "
                "get their values. If the document was edited meanwhile, try again."
            )


def _same(sent: "pd.Series[str]", found: "pd.Series[str]") -> "pd.Series[bool]":
    ours, theirs = (pd.to_numeric(one, errors="coerce").to_numpy(float) for one in (sent, found))
    return (sent == found) | ((sent == "") & (found == "#N/A")) | np.isclose(ours, theirs)
