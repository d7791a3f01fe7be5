"""Users' jobs as they are, and with one hand-written piece exchanged for a library's."""

import gzip
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.harness import DATA, ROOT, Row, measure, median, print_table, python_module

_REPEATS = 5


def _fasta() -> dict[str, Any]:
    from pyteomics import fasta

    from skyline_tool.readers.proteins.entries import residues
    from skyline_tool.readers.proteins.headers import from_header

    def entries(path: Path) -> Iterator[Any]:
        return (from_header(header, residues(text)) for header, text in fasta.read(str(path)))

    return {"readers.proteins.fasta._fasta_entries": entries}


def _student() -> dict[str, Any]:
    from scipy.special import stdtr, stdtrit

    scale = stdtrit(4, 0.975)
    return {
        "models.spread.student_half_widths": lambda share: stdtrit(4, np.add(share, 1) / 2),
        "design.times.errors._within": lambda margins: 2 * stdtr(4, margins * scale) - 1,
    }


def _line() -> dict[str, Any]:
    from scipy.stats import siegelslopes

    return {"models.retention.selectivity.robust_line": lambda x, y: tuple(siegelslopes(y, x))}


def _imported(module: str) -> dict[str, Any]:
    """The least that a library would cost, were its work free."""
    __import__(module)
    return {}


_SWAPS = {
    "nothing": dict,
    "FASTA by pyteomics": _fasta,
    "Student's t by SciPy": _student,
    "the repeated-median line by SciPy": _line,
    "scikit-learn's regressions imported": lambda: _imported("sklearn.linear_model"),
    "scikit-learn's folds imported": lambda: _imported("sklearn.model_selection"),
}


def with_swap(name: str, *arguments: str) -> None:
    from skyline_tool.cli.main import main

    with ExitStack() as patches:
        for target, replacement in _SWAPS[name]().items():
            patches.enter_context(patch(f"skyline_tool.{target}", replacement))
        sys.argv[1:] = arguments
        main()


def _compared(job: str, arguments: list[object], swaps: list[str]) -> Iterator[Row]:
    command = python_module("benchmarks.hand_written", "with_swap")
    rounds = [
        [measure(*command, name, *arguments) for name in ("nothing", *swaps)]
        for _ in range(_REPEATS)
    ]
    own, *swapped = map(median, zip(*rounds, strict=True))
    yield Row(job, "Skypick", own)
    for name, cost in zip(swaps, swapped, strict=True):
        yield Row(job, f"With {name}", cost, f"{cost.wall / own.wall - 1:+.0%}")


def run(scratch: Path) -> Iterator[Row]:
    _, *of_design, folds = _SWAPS
    fasta, calibration = ROOT / "examples/plasma.fasta", ROOT / "examples/simulated_calibration.csv"
    arguments: list[object] = [fasta, "--calibration", calibration, "-o"]
    yield from _compared("Design the example", ["design", *arguments, scratch / "a"], of_design)
    yield from _compared("Predict it", ["predict", *arguments, scratch / "a.blib"], of_design)
    pin, mgf = scratch / "24P.tryptic.pin", scratch / "24P.mgf"
    for path in (pin, mgf):
        packed = DATA / f"rescoring/tripletof_24p/{path.name}.gz"
        path.write_bytes(gzip.decompress(packed.read_bytes()))
    arguments = ["rescore", pin, "--spectra", mgf, "-o", scratch / "rescored"]
    yield from _compared("Rescore tripletof_24p", arguments, [folds])


if __name__ == "__main__":
    print_table(run)
