"""CSV tables for people, who will open them in a spreadsheet."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')
_CHUNK_ROWS = 200_000


def write_table(
    table: pd.DataFrame,
    path: Path,
    decimals: Mapping[str, int] | None = None,
    *,
    append: bool = False,
) -> None:
    """UTF-8 with a header. Text that a spreadsheet would run gets an apostrophe in front.

    `to_csv` takes nearly twice as long, and writing is much of the work of scoring a proteome.
    """
    rounded = table.round(dict(decimals or {}))
    with path.open("a" if append else "w", encoding="utf-8", newline="") as stream:
        if not append:
            stream.write(",".join(map(_cell, table.columns)) + "\n")
        for first in range(0, len(table), _CHUNK_ROWS):
            chunk = rounded.iloc[first : first + _CHUNK_ROWS]
            rows = zip(*(_cells(column) for _, column in chunk.items()), strict=True)
            stream.write("\n".join(map(",".join, rows)) + "\n")


def _cells(column: "pd.Series[Any]") -> list[str]:
    """Each distinct value is spelled once. A missing one is empty."""
    # Adding 0 turns the -0.0 that rounding leaves into 0.0.
    codes, distinct = pd.factorize(column + 0 if column.dtype.kind == "f" else column)
    values = list(distinct.to_numpy()) if column.dtype == np.float32 else distinct.tolist()
    texts = list(map(str, values))
    if not (pd.api.types.is_numeric_dtype(column) or "".join(texts).isalnum()):
        texts = list(map(_cell, values))
    cells: list[str] = np.array([*texts, ""], dtype=object)[codes].tolist()
    return cells


def _cell(value: object) -> str:
    text = (
        f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else str(value)
    )
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
