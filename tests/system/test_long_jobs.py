"""A large job is cut into pieces for several cores, reports progress, and can be stopped."""

import signal

import pytest

from skyline_tool.cli import console
from skyline_tool.design.scheduling.solver import search
from skyline_tool.design.transitions import background, choosing, interference
from skyline_tool.models.response import encoding


@pytest.fixture
def crowded(examples):
    calibration = examples / "simulated_calibration.csv"
    return examples / "plasma.fasta", "--calibration", calibration, "--max-concurrent", 3


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_neither_pieces_nor_threads_change_the_assay(design, crowded, monkeypatch):
    whole = design(*crowded, folder="whole")
    monkeypatch.setattr(search, "_OPTIONS_AT_ONCE", 300)
    monkeypatch.setattr(choosing, "_PEPTIDES_AT_ONCE", 50)
    monkeypatch.setattr(interference, "_PEAKS_AT_ONCE", 1000)
    monkeypatch.setattr(interference, "_BACKGROUND_AT_ONCE", 20)
    monkeypatch.setattr(background, "_PROTEINS_AT_ONCE", 3)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert design(*crowded, folder="pieces").rows() == whole.rows()

    monkeypatch.setattr(encoding, "_CHUNK_ROWS", 64)
    alone = contents(design(*crowded).folder)
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    assert contents(design(*crowded).folder) == alone


@pytest.mark.parametrize("moment", [("Designing", 2), ("Writing", 3)])
def test_ctrl_c_leaves_the_earlier_results_whole(design, skypick, examples, monkeypatch, moment):
    report = examples / "simulated_report.csv"
    folder = design(report).folder
    before = contents(folder)

    def interrupt(_, task, done, total):
        if (task, done) == moment:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(console._Lines, "update", interrupt)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    try:
        result = skypick("design", report, "--window", 5, "-o", folder)
    finally:
        signal.signal(signal.SIGINT, usual)
    assert (result.code, result.err.splitlines()[-1]) == (130, "Stopped.")
    assert contents(folder) == before
