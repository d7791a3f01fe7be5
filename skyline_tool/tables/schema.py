"""Declare a table's columns once; fill in and check them where the table changes hands."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

_EMPTY: dict[type, Any] = {str: "", float: np.nan, int: 0, bool: False}


@dataclass(frozen=True)
class Column:
    name: str
    kind: type
    """`str`, `float`, `int` or `bool`. Text may be stored as categories."""
    meaning: str
    unit: str = ""
    default: Any = None
    """For an unknown value, if that is not "", NaN, 0 or False."""
    choices: tuple[str, ...] = ()

    @property
    def empty(self) -> Any:
        return _EMPTY[self.kind] if self.default is None else self.default

    def filled(self, values: "pd.Series[Any]") -> "pd.Series[Any]":
        if self.kind is str and isinstance(values.dtype, pd.CategoricalDtype):
            if not values.hasnans:
                return values
            known = self.empty in values.cat.categories
            return (values if known else values.cat.add_categories([self.empty])).fillna(self.empty)
        if self.empty is not np.nan and values.hasnans:
            values = values.astype(object).where(values.notna(), self.empty)
        return values if self.kind is not str and self.accepts(values) else values.astype(self.kind)

    def categories(self, values: "pd.Series[Any]") -> "pd.Series[Any]":
        if not isinstance(values.dtype, pd.CategoricalDtype):
            codes, distinct = pd.factorize(values)
            coded = pd.Categorical.from_codes(codes, pd.Index(distinct, dtype=str))
            values = pd.Series(coded, values.index)
        return self.filled(values)

    def constant(self, index: "pd.Index[Any]") -> "pd.Series[Any]":
        """The empty value in every row, stored once. It cannot be written to."""
        if self.kind is str:
            codes = np.broadcast_to(np.int8(0), len(index))
            values: Any = pd.Categorical.from_codes(codes, dtype=_only(self.empty), validate=False)
        else:
            values = np.broadcast_to(self.kind(self.empty), len(index))
        return pd.Series(values, index, copy=False)

    def is_set(self, values: "pd.Series[Any]") -> "pd.Series[bool]":
        return values.notna() if self.empty is np.nan else values != self.empty

    def accepts(self, values: "pd.Series[Any]") -> bool:
        if self.kind is str:
            is_text = values.dtype == object or values.dtype.name in ("category", "str", "string")
            return is_text and (not self.choices or set(values.unique()) <= set(self.choices))
        checks = {float: types.is_float_dtype, int: types.is_integer_dtype}
        return bool(checks.get(self.kind, types.is_bool_dtype)(values.dtype))


@cache
def _only(text: str) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(pd.Index([text], dtype=str))


class SchemaError(TypeError):
    """A table does not match its declaration: a fault of Skypick's, not of the input."""


class Schema:
    def __init__(self, name: str, *columns: Column, compact: bool = False) -> None:
        """A `compact` table may have millions of rows, so its text is always categories."""
        self.name, self._compact = name, compact
        self._columns = {column.name: column for column in columns}

    def __iter__(self) -> Iterator[Column]:
        return iter(self._columns.values())

    def __getitem__(self, name: str) -> Column:
        return self._columns[name]

    @property
    def names(self) -> list[str]:
        return list(self._columns)

    def complete(self, table: pd.DataFrame | None = None) -> pd.DataFrame:
        """The table with every column, in order and of its type; gaps get the empty value."""
        given = pd.DataFrame() if table is None else table
        self._refuse("undeclared", [name for name in given if name not in self._columns])
        columns = {column.name: self._column(column, given) for column in self}
        self._check_types(columns)
        return pd.DataFrame(columns, copy=False)

    def typed(self, name: str, values: "pd.Series[Any]") -> "pd.Series[Any]":
        column = self._columns[name]
        return (column.categories if self._compact and column.kind is str else column.filled)(
            values
        )

    def _column(self, column: Column, given: pd.DataFrame) -> "pd.Series[Any]":
        if column.name in given:
            return self.typed(column.name, given[column.name])
        if self._compact:
            return column.constant(given.index)
        return pd.Series(column.empty, given.index, dtype=column.kind)

    def check(self, table: pd.DataFrame) -> pd.DataFrame:
        """The same table, if it has just the declared columns, each of its type."""
        self._refuse("undeclared", [name for name in table if name not in self._columns])
        self._refuse("missing", [name for name in self._columns if name not in table])
        self._check_types({name: table[name] for name in self._columns})
        return table

    def _check_types(self, columns: "dict[str, pd.Series[Any]]") -> None:
        wrong = [name for name, one in columns.items() if len(one) and not self[name].accepts(one)]
        self._refuse("wrongly typed or valued", wrong)

    def _refuse(self, fault: str, names: list[Any]) -> None:
        if names:
            raise SchemaError(f"The {self.name} have {fault} columns: {names}")


def plain(table: pd.DataFrame) -> pd.DataFrame:
    """With categories as ordinary text, which can be compared, joined and changed freely."""
    columns = {
        name: pd.Series(
            values.cat.categories.astype(str).take(values.cat.codes.to_numpy()), table.index
        )
        if isinstance(values.dtype, pd.CategoricalDtype)
        else values.copy()
        for name, values in table.items()
    }
    return pd.DataFrame(columns, table.index, copy=False)
