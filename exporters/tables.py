"""CSV tables for people, who will open them in a spreadsheet."""

import csv
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_ROWS_AT_ONCE = 50_000


def write_table(
    table: pd.DataFrame,
    path: Path,
    decimals: Mapping[str, int] | None = None,
    *,
    append: bool = False,
) -> None:
    """UTF-8 with a header. Text that a spreadsheet would run gets an apostrophe in front."""
    with path.open("a" if append else "w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        if not append:
            writer.writerow(map(_harmless, table.columns))
        for first in range(0, len(table), _ROWS_AT_ONCE):
            rows = table.iloc[first : first + _ROWS_AT_ONCE].round(dict(decimals or {}))
            writer.writerows(zip(*(_cells(column) for _, column in rows.items()), strict=True))


def _cells(column: "pd.Series[Any]") -> list[str]:
    """Each distinct value is spelt once, which is most of the time that `to_csv` would take."""
    codes, distinct = pd.factorize(column)
    if column.dtype.kind == "f":
        numbers = distinct.to_numpy() + 0  # Rounding leaves -0.0.
        texts = list(map(str, numbers.tolist() if numbers.dtype == float else numbers))
    else:
        texts = [_harmless(one) for one in distinct.tolist()]
    cells: list[str] = np.array([*texts, ""], dtype=object)[codes].tolist()
    return cells


def _harmless(value: object) -> str:
    """`csv` would not quote a lone carriage return, which ends a row for most readers."""
    if not isinstance(value, str):
        return str(value)
    text = f"'{value}" if value.startswith(_FORMULA_STARTS) else value
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
