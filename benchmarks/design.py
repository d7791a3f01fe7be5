"""`skypick design` as a whole process, at the usual size and far beyond it."""

import json
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import (
    DATA,
    SKYPICK,
    Row,
    measure,
    median,
    print_table,
    python_module,
    released,
)
from skyline_tool.api import Settings
from skyline_tool.chemistry.batch import PeptideBatch
from skyline_tool.chemistry.digestion import digest
from skyline_tool.chemistry.fragments import fragment_mz
from skyline_tool.models.retention import load_retention_model
from skyline_tool.readers.proteins.fasta import read_fasta
from skyline_tool.workflows.design import Designer
from skyline_tool.workflows.outputs.assay_files import lists_of

HUMAN = DATA / "fasta/human_swissprot.fasta.gz"
RUN = DATA / "retention/test/hela_qexactive_run.tsv.gz"
FEATURES = DATA / "proteins/features/human.tsv.gz"
_IONS, _REPLICATES = 5, 20
_REPEATS = 5


def simulate_report(path: Path, proteins: pd.DataFrame, rows: int) -> None:
    """A transition report of real peptides, eight a protein, with simulated times and areas."""
    random = np.random.default_rng(0)
    peptides = digest(proteins["sequence"], min_length=9, max_length=20)
    peptides = peptides[~peptides["sequence"].str.contains("[CUX]")].drop_duplicates("sequence")
    peptides = peptides.groupby("protein_index").head(8).head(rows // _IONS // _REPLICATES)
    batch = PeptideBatch.from_proforma(peptides["sequence"])
    times = np.clip(20 + 0.5 * load_retention_model().predict(peptides["sequence"]), 2, 118)
    peptide, ion, replicate = np.indices((len(peptides), _IONS, _REPLICATES)).reshape(3, -1)
    rt = times[peptide] + random.normal(0, 0.1, len(peptide))
    report = {
        "ProteinName": proteins["name"].to_numpy()[peptides["protein_index"]][peptide],
        "ModifiedSequence": peptides["sequence"].to_numpy()[peptide],
        "PrecursorCharge": 2,
        "PrecursorMz": batch.mz(2)[peptide].round(6),
        "FragmentIon": np.char.add("y", (ion + 4).astype(str)),
        "ProductCharge": 1,
        "ProductMz": fragment_mz(batch, peptide, "y", ion + 4, 1).round(6),
        "ReplicateName": np.char.add("Simulated replicate ", replicate.astype(str)),
        "RetentionTime": rt,
        "StartTime": rt - 0.2,
        "EndTime": rt + 0.2,
        "Area": random.lognormal(12, 2, len(peptide)),
    }
    pd.DataFrame(report).to_csv(path, index=False)


def solve_again(genes: str) -> None:
    """What the page does when a knob is turned, or a peptide is pinned or banned."""
    designer = Designer()
    settings = Settings(fasta=HUMAN, proteins=genes, calibration=RUN)
    peptides = designer.design([], settings).peptides
    first, fourth = (peptides.loc[peptides["rank"] == n, "sequence"].iloc[0] for n in (1, 4))
    knobs = {"ban": first}, {"pin": fourth}, {"max_concurrent": 15}, {"injections": 2}
    seconds = []
    for change in knobs:
        settings, began = settings.changed(**change), time.perf_counter()
        lists_of(designer.design([], settings))
        seconds.append(f"{time.perf_counter() - began:.2f}")
    print(f"a ban, a pin, a lower limit, a second injection: {', '.join(seconds)} s")


def _design(
    scratch: Path, job: str, *arguments: object, cache: str = "cache", old: bool = False
) -> Row:
    program, command = ("0.1.0", released(scratch)) if old else ("Skypick", SKYPICK)
    home, out = str(scratch / f"{cache} of {program}"), scratch / f"out of {program}"
    cost = measure(*command, "design", *arguments, "-o", out, every_core=True, SKYPICK_HOME=home)
    summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
    note = f"{summary['result']['covered']:,} of {summary['proteins']:,} proteins scheduled"
    note += f" in {summary['injections']} injections" * (summary["injections"] > 1)
    return Row(job, program, cost, note)


def _medians(rounds: Sequence[Sequence[Row]]) -> Iterator[Row]:
    """The programs take turns, so that a busy spell of the machine slows them alike."""
    for rows in zip(*rounds, strict=True):
        yield replace(rows[0], cost=median(row.cost for row in rows if row.cost))


def _genes(scratch: Path, count: int) -> Path:
    genes, path = read_fasta([HUMAN])["gene"], scratch / f"{count}.txt"
    names = genes[genes != ""].drop_duplicates().sample(count, random_state=0)
    path.write_text("\n".join(names), encoding="utf-8")
    return path


def from_genes(scratch: Path) -> Iterator[Row]:
    yield Row("`--version`", "Skypick", measure(*SKYPICK, "--version"))
    options = ("--fasta", HUMAN, "--calibration", RUN, "--proteins", _genes(scratch, 100))
    caches = [*map(str, range(1, _REPEATS)), "cache"]
    for job in ("Design 100 genes, the first time", "The same, the proteome used before"):
        yield from _medians(
            [
                [_design(scratch, job, *options, cache=cache, old=old) for old in (False, True)]
                for cache in caches
            ]
        )
    for job in ("The same with human features, new", "The same, the features used before"):
        yield _design(scratch, job, *options, "--features", FEATURES)
    command = python_module("benchmarks.design", "solve_again")
    home = str(scratch / "cache of Skypick")
    cost = measure(*command, _genes(scratch, 200), every_core=True, SKYPICK_HOME=home)
    yield Row("Design 200 genes, then change it", "Skypick", cost, cost.output.strip())


def from_report(scratch: Path) -> Iterator[Row]:
    report, job = scratch / "report.csv", "Design from a simulated report of 1,000,000 rows"
    simulate_report(report, read_fasta([HUMAN]), 1_000_000)
    pandas = "import pandas, sys; pandas.read_csv(sys.argv[1])"
    ours = "import pathlib, sys; from skyline_tool.readers.observations import read_observations; "
    ours += "read_observations(pathlib.Path(sys.argv[1]))"

    def one_round() -> Iterator[Row]:
        for old in (False, True):
            yield _design(scratch, job, report, "--instrument", "tsq-altis", old=old)
        for program, code in (("Skypick", ours), ("pandas", pandas)):
            cost = measure(sys.executable, "-c", code, report, every_core=True)
            yield Row("Read that report, and no more", program, cost)

    yield from _medians([list(one_round()) for _ in range(3)])


def from_proteome(scratch: Path) -> Iterator[Row]:
    options = (HUMAN, "--calibration", RUN, "--instrument", "stellar", "--injections", "auto")
    for old in (False, True):
        yield _design(scratch, "Design the human proteome", *options, cache="proteome", old=old)


def run(scratch: Path) -> Iterator[Row]:
    for part in (from_genes, from_report, from_proteome):
        yield from part(scratch)


if __name__ == "__main__":
    print_table(run)
