"""Design an assay from a large simulated DIA-NN report, as parquet and as text."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv, parquet

from benchmarks.harness import SKYPICK, Row, measure, print_table
from skyline_tool.chemistry.batch import PeptideBatch, apply_fixed_mods
from skyline_tool.chemistry.modifications import CARBAMIDOMETHYL

PRECURSORS, RUNS = 100_000, 50
_PER_PROTEIN, _OTHER_COLUMNS = 12, 38
_LOAD_WITH_PEER = """
import sys, pandas
print(len(pandas.read_parquet(sys.argv[1])))
"""


def simulated_report(precursors: int, runs: int) -> Iterator[pd.DataFrame]:
    """A table for each run, as wide as a real report. Times and quantities vary between runs."""
    random = np.random.default_rng(0)
    letters = random.choice(list("AADEEFGGHILLMNPQSSTVVWYC"), (precursors, 19)).tolist()
    lengths = random.integers(7, 20, precursors).tolist()
    bare = ["".join(row[:n]) + "KR"[n % 2] for row, n in zip(letters, lengths, strict=True)]
    charge = np.where(np.array(lengths) > 15, 3, 2)
    modified = pd.Series(bare).str.replace("C", "C(UniMod:4)")
    protein = pd.Series(np.arange(precursors) // _PER_PROTEIN).map("{:05}".format)
    forms = PeptideBatch.from_proforma(apply_fixed_mods(bare, (("C", CARBAMIDOMETHYL),)))
    same = {
        "Precursor.Id": modified + charge.astype(str),
        "Modified.Sequence": modified,
        "Stripped.Sequence": bare,
        "Precursor.Charge": charge,
        "Decoy": 0,
        "Precursor.Mz": forms.mz(charge).astype(np.float32),
        "Protein.Ids": "P" + protein,
        "Protein.Group": "P" + protein,
        "Genes": "G" + protein,
    }
    time, quantity = random.uniform(5, 115, precursors), random.lognormal(13, 2, precursors)
    for run in range(runs):
        rt = time + random.normal(0, 0.1, precursors)
        numbers = {
            "RT": rt,
            "RT.Start": rt - 0.15,
            "RT.Stop": rt + 0.15,
            "IM": np.zeros(precursors),
            "Precursor.Normalised": quantity * random.lognormal(0, 0.3, precursors),
            "Q.Value": random.exponential(0.003, precursors),
            "Global.Q.Value": np.full(precursors, 0.001),
            "Global.PG.Q.Value": np.full(precursors, 0.001),
            **{f"Score.{n}": random.random(precursors) for n in range(_OTHER_COLUMNS)},
        }
        singles = {name: values.astype(np.float32) for name, values in numbers.items()}
        yield pd.DataFrame({"Run": f"sample_{run:03}", **same, **singles})


def write_report(path: Path, precursors: int, runs: int) -> None:
    schema = pa.Table.from_pandas(next(simulated_report(10, 1))).schema
    as_text = csv.WriteOptions(delimiter="\t", quoting_style="none")
    with (
        parquet.ParquetWriter(path, schema)
        if path.suffix == ".parquet"
        else csv.CSVWriter(path, schema, write_options=as_text)
    ) as writer:
        for table in simulated_report(precursors, runs):
            writer.write_table(pa.Table.from_pandas(table, schema))


def run(scratch: Path) -> Iterator[Row]:
    """SKYPICK_BENCH_SCALE=0.1 makes a tenth of the runs."""
    runs = max(1, round(RUNS * float(os.environ.get("SKYPICK_BENCH_SCALE", 1))))
    for report in (scratch / "report.parquet", scratch / "report.tsv"):
        write_report(report, PRECURSORS, runs)
        job = f"Design from a simulated DIA-NN report, {PRECURSORS * runs:,} rows, {report.suffix}"
        cost = measure(
            *SKYPICK, "design", report, "-o", scratch / report.suffix[1:], every_core=True
        )
        yield Row(job, "Skypick", cost, f"{report.stat().st_size / 1e6:,.0f} MB")
        if report.suffix == ".parquet":
            peer = measure(sys.executable, "-c", _LOAD_WITH_PEER, report, every_core=True)
            yield Row(job, "pandas", peer, "only loads the table")
        report.unlink()


if __name__ == "__main__":
    print_table(run)
