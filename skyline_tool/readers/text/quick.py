"""A large, regular table through Arrow, which parses it several times faster than pandas."""

import io
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from skyline_tool.cores import in_parallel
from skyline_tool.readers.text.cells import USUAL_GAPS
from skyline_tool.readers.text.decoding import display_name, lines_of, open_raw, open_text

LARGE_BYTES = 2_000_000
_BLOCK_CHARACTERS = 4 << 20


class IrregularTextError(Exception):
    """The rest of the file needs the careful reader, which handles it or explains its fault."""


def regular_frames(
    path: Path,
    separator: str,
    header_line: int,
    columns: tuple[int, Sequence[int], Collection[int]],
    size: int,
) -> Iterator[pd.DataFrame]:
    """`columns` are how many the file has, the places of those wanted, and of those the numeric.

    A frame has about `size` rows, and columns named by their places.
    """
    with open_raw(path) as stream:
        if stream.seek(0, io.SEEK_END) < LARGE_BYTES:
            raise IrregularTextError
    import pyarrow as pa
    from pyarrow import csv

    count, wanted, numeric = columns
    text = pa.dictionary(pa.int32(), pa.string())
    kinds = {str(place): pa.float64() if place in numeric else text for place in wanted}
    names = [str(place) for place in range(count)]
    reading = csv.ReadOptions(use_threads=False, block_size=1 << 30, column_names=names)
    parsing = csv.ParseOptions(delimiter=separator, ignore_empty_lines=False)
    converting = csv.ConvertOptions(
        column_types=kinds, include_columns=list(kinds), null_values=USUAL_GAPS
    )
    pool, tables = pa.system_memory_pool(), list[Any]()  # Arrow's own pool keeps what it frees.

    def parsed(block: bytes) -> Any:
        if b"\0" in block or (b'"' in block and block.count(b'"') % 2):
            raise IrregularTextError
        return csv.read_csv(pa.BufferReader(block), reading, parsing, converting, pool)

    try:
        for table in in_parallel(parsed, _blocks(path, header_line)):
            if sum(map(len, tables)) >= size:
                yield _finite(pa.concat_tables(tables).to_pandas(pool, use_threads=False))
                tables = []
            tables.append(table)
        yield _finite(pa.concat_tables(tables).to_pandas(pool, use_threads=False))
    except pa.ArrowException:
        raise IrregularTextError from None


def _blocks(path: Path, skipped_lines: int) -> Iterator[bytes]:
    """Whole lines, as UTF-8."""
    with open_text(path) as stream:
        for _ in range(skipped_lines):
            stream.readline()
        while block := stream.read(_BLOCK_CHARACTERS):
            block += next(lines_of(stream, display_name(path)), "")
            yield block.encode()


def _finite(frame: pd.DataFrame) -> pd.DataFrame:
    if np.isinf(frame.select_dtypes("float64")).any(axis=None):
        raise IrregularTextError
    return frame
