"""Set explicit retention times, on peptides that have none."""

from dataclasses import dataclass

import pandas as pd

from exporters.skyline_annotations import EXPLICIT_TIME, EXPLICIT_WINDOW, LOCATOR
from skyline_tool.skyline.changes import Outcome, count
from skyline_tool.skyline.live_document import LiveDocument
from skyline_tool.skyline.matching import match


@dataclass(frozen=True)
class SetExplicitTimes:
    times: pd.DataFrame
    """What `match` needs, with the time and window of each scheduled peptide."""

    @property
    def by_hand(self) -> str:
        return "Explicit retention times may not have been set; they are in peptides.csv."

    def _split(self, document: LiveDocument) -> tuple[pd.DataFrame, str]:
        """The rows to write, and a remark on those to leave."""
        table = match(self.times, document.peptides)
        free = document.peptides.loc[table.index, EXPLICIT_TIME].isin(["", "#N/A"])
        kept = f" Those of {count((~free).sum(), 'peptide')} that had one stay as they are."
        # A window without a time is an error, and cells are applied from left to right.
        return table.loc[
            free, [LOCATOR, EXPLICIT_TIME, EXPLICIT_WINDOW]
        ], "" if free.all() else kept

    def plan(self, document: LiveDocument) -> list[str]:
        _, kept = self._split(document)
        return [f"Set the explicit retention time and window of the selected peptides.{kept}"]

    def apply(self, document: LiveDocument, outcome: Outcome) -> None:
        table, kept = self._split(document)
        if len(table):
            document.write_to_peptides(table)
        outcome.done.append(
            f"Set the explicit retention time and window of {count(len(table), 'peptide')}.{kept}"
        )
