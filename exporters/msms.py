"""Spectra as a MaxQuant result, in the least form that BiblioSpec's BlibBuild takes."""

import csv
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from lxml import etree

_RAW_FILE = "Skypick"


def write_msms_files(
    folder: Path, spectra: pd.DataFrame, peaks: pd.DataFrame, compositions: Mapping[str, str]
) -> None:
    """Write msms.txt, mqpar.xml and modifications.xml.

    `spectra`: `sequence`, `modified_sequence` (MaxQuant's; empty leaves the row out),
    `modifications`, `charge`, `mz`, `rt`, `protein`. `peaks`: `precursor` (row position), `series`,
    `ordinal`, `ion_charge`, `mz`, `intensity`. `compositions` gives each modification's formula.
    """
    folder.mkdir(parents=True, exist_ok=True)
    _table(spectra.reset_index(drop=True), peaks).to_csv(
        folder / "msms.txt",
        sep="\t",
        index=False,
        na_rep="NaN",
        quoting=csv.QUOTE_NONE,
        lineterminator="\n",
    )
    parameters = etree.Element("MaxQuantParams")
    etree.SubElement(etree.SubElement(parameters, "filePaths"), "string").text = f"{_RAW_FILE}.raw"
    etree.SubElement(parameters, "fixedModifications")
    _write_xml(parameters, folder / "mqpar.xml")
    # BlibBuild prefers this file to its own list, which lacks many modifications.
    definitions = etree.Element("modifications")
    for title, composition in sorted(compositions.items()):
        entry = etree.SubElement(definitions, "modification", title=title, composition=composition)
        etree.SubElement(entry, "position").text = "anywhere"
    _write_xml(definitions, folder / "modifications.xml")


def _write_xml(root: etree._Element, path: Path) -> None:
    path.write_bytes(
        etree.tostring(root, encoding="utf-8", xml_declaration=True, pretty_print=True)
    )


def _table(spectra: pd.DataFrame, peaks: pd.DataFrame) -> pd.DataFrame:
    peaks = peaks.sort_values(["precursor", "mz"], kind="stable")
    bounds = np.searchsorted(peaks["precursor"], np.arange(len(spectra) + 1)).tolist()

    def lists(items: list[str]) -> list[str]:
        return [";".join(items[start:end]) for start, end in pairwise(bounds)]

    ions = zip(peaks["series"], peaks["ordinal"], peaks["ion_charge"], strict=True)
    matches = [f"{series}{n}" + (f"({z}+)" if z > 1 else "") for series, n, z in ions]
    proteins = (
        spectra["protein"].fillna("").astype(str).str.replace(r'[\t\r\n"\\]', " ", regex=True)
    )
    table = pd.DataFrame(
        {
            "Raw file": _RAW_FILE,
            "Scan number": spectra.index + 1,
            "Sequence": spectra["sequence"],
            "Modifications": spectra["modifications"],
            "Modified sequence": spectra["modified_sequence"],
            "Charge": spectra["charge"].astype(int),
            "m/z": spectra["mz"].round(5),
            "Retention time": spectra["rt"].astype(float).round(3),
            "PEP": 0,  # No search was made, but BlibBuild skips a row above its cut-off.
            "Score": np.nan,
            "Matches": lists(matches),
            "Masses": lists([f"{mz:.5f}" for mz in peaks["mz"].tolist()]),
            "Intensities": lists([f"{height:.6g}" for height in peaks["intensity"].tolist()]),
            "Proteins": proteins.str.replace(r"^(?=[=+@-])", "'", regex=True),
        }
    )
    return table[table["Modified sequence"] != ""].drop_duplicates(["Modified sequence", "Charge"])
