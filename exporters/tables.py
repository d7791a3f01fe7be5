"""CSV tables for people, who will open them in a spreadsheet."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_table(
    table: pd.DataFrame,
    path: Path,
    decimals: Mapping[str, int] | None = None,
    *,
    append: bool = False,
) -> None:
    """UTF-8 with a header. Text that a spreadsheet would run gets an apostrophe in front."""
    safe = table.round(dict(decimals or {}))
    for column in safe.columns:
        if not pd.api.types.is_numeric_dtype(safe[column]):
            risky = {
                cell: f"'{cell}"
                for cell in safe[column].unique().tolist()
                if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS)
            }
            if risky:
                cells = safe[column].astype(object)
                safe[column] = cells.map(risky).fillna(cells)
    safe.to_csv(
        path,
        mode="a" if append else "w",
        header=not append,
        index=False,
        lineterminator="\n",
        compression=None,
    )
