"""A small design as it is, and with one hand-written piece exchanged for a library's."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any
from unittest.mock import patch

from benchmarks.harness import ROOT, Row, measure, median, print_table, python_module

_REPEATS = 5


def _fasta() -> dict[str, Any]:
    from pyteomics import fasta

    from skyline_tool.readers.proteins.entries import residues
    from skyline_tool.readers.proteins.headers import from_header

    def entries(path: Path) -> Iterator[Any]:
        return (from_header(header, residues(text)) for header, text in fasta.read(str(path)))

    return {"readers.proteins.fasta._fasta_entries": entries}


def _line() -> dict[str, Any]:
    from scipy.stats import siegelslopes

    return {"models.retention.selectivity.robust_line": lambda x, y: tuple(siegelslopes(y, x))}


def _regressions() -> dict[str, Any]:
    """The least that they would cost, were their work free."""
    import sklearn.linear_model  # noqa: F401

    return {}


_SWAPS = {
    "nothing": dict,
    "FASTA by pyteomics": _fasta,
    "the repeated-median line by SciPy": _line,
    "scikit-learn's regressions imported": _regressions,
}


def with_swap(name: str, *arguments: str) -> None:
    from skyline_tool.cli.main import main

    with ExitStack() as patches:
        for target, replacement in _SWAPS[name]().items():
            patches.enter_context(patch(f"skyline_tool.{target}", replacement))
        sys.argv[1:] = arguments
        main()


def run(scratch: Path) -> Iterator[Row]:
    fasta, calibration = ROOT / "examples/plasma.fasta", ROOT / "examples/simulated_calibration.csv"
    arguments = "design", fasta, "--calibration", calibration, "-o", scratch / "assay"
    command, job = python_module("benchmarks.hand_written", "with_swap"), "Design the example"
    rounds = [[measure(*command, name, *arguments) for name in _SWAPS] for _ in range(_REPEATS)]
    own, *swapped = map(median, zip(*rounds, strict=True))
    yield Row(job, "Skypick", own)
    for name, cost in zip(list(_SWAPS)[1:], swapped, strict=True):
        yield Row(job, f"With {name}", cost, f"{cost.wall / own.wall - 1:+.0%}")


if __name__ == "__main__":
    print_table(run)
