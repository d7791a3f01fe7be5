"""Percolator's input table."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

_ROWS_AT_ONCE = 5000
_BREAKS = re.compile(r"[\t\r\n]+")


def write_pin(path: Path, psms: pd.DataFrame, features: pd.DataFrame) -> None:
    """`psms`: `run`, `spectrum_id`, `scan`, `charge`, `is_decoy`, `observed_mass`, `mass`,
    `peptide` and `proteins`. Percolator takes no missing value, so those become the median.
    """
    known = features.dropna(axis=1, how="all")
    medians = known.median()
    names = [re.sub(r"\W+", "_", name).strip("_") for name in known.columns]
    header = ["SpecId", "Label", "ScanNr", "ExpMass", "CalcMass", *names, "Peptide", "Proteins"]
    # Percolator tells spectra apart by number and mass, so a spectrum must have one mass.
    observed = psms.groupby("spectrum_id")["observed_mass"].transform("first").fillna(0)
    table = psms.assign(
        scan=psms["scan"].where(psms["scan"] >= 0, psms["spectrum_id"]),
        number=psms.groupby("spectrum_id").cumcount() + 1,
        label=np.where(psms["is_decoy"], -1, 1),
        observed_mass=observed,
        mass=psms["mass"].fillna(observed),
    )
    columns = ["run", "scan", "charge", "number", "label", "observed_mass", "mass", "peptide"]
    with path.open("w", encoding="utf-8", newline="\n") as stream:
        stream.write("\t".join(header) + "\n")
        for start in range(0, len(table), _ROWS_AT_ONCE):
            part = slice(start, start + _ROWS_AT_ONCE)
            rows = table.iloc[part][[*columns, "proteins"]].to_numpy().tolist()
            values = known.iloc[part].fillna(medians).to_numpy().tolist()
            for row, numbers in zip(rows, values, strict=True):
                run, scan, charge, number, label, measured, mass, peptide, proteins = row
                cells = [f"{run}_{scan}_{charge}_{number}", str(label), str(scan)]
                cells += [f"{measured:.5f}", f"{mass:.5f}", *(f"{one:.7g}" for one in numbers)]
                cells += [f"-.{peptide}.-", *(proteins or "unknown").split(";")]
                stream.write("\t".join(_BREAKS.sub(" ", cell) for cell in cells) + "\n")
