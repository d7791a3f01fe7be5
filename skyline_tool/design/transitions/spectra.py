"""The fragment ions of each shortlisted peptide: measured in a library, or predicted."""

from typing import Any

import numpy as np
import pandas as pd

from skyline_tool.arrays import rank_within
from skyline_tool.chemistry.batch import Floats, PeptideBatch
from skyline_tool.chemistry.fragments import SERIES_OFFSETS, fragment_mz
from skyline_tool.design.sources import Sources
from skyline_tool.messages import progress
from skyline_tool.tables.candidates import SOURCE

ION = ["row", "series", "ordinal", "ion_charge"]
_PEAKS_KEPT = 30
_LEAST_LIBRARY_PEAKS = 3
_CHUNK, _IONS_AT_ONCE = 10_000, 200_000
_COMPACT: dict[str, Any] = {
    "row": np.int32,
    "series": pd.CategoricalDtype(sorted(SERIES_OFFSETS)),
    "ordinal": np.int16,
    "ion_charge": np.int16,
    "source": pd.CategoricalDtype(list(SOURCE.choices)),
}
"""A proteome has millions of peaks."""


def ion_mz(peptides: "pd.Series[str]", ions: pd.DataFrame, owner: str) -> Floats:
    """The m/z of `ions`, whose column `owner` holds labels of the index of `peptides`."""
    pieces = (ions.iloc[at : at + _IONS_AT_ONCE] for at in range(0, len(ions), _IONS_AT_ONCE))
    return np.concatenate([[], *(_ion_mz(peptides, piece, owner) for piece in pieces)])


def _ion_mz(peptides: "pd.Series[str]", ions: pd.DataFrame, owner: str) -> Floats:
    rows, used = pd.factorize(peptides.index.get_indexer(pd.Index(ions[owner])))
    series, charge = ions["series"].to_numpy(dtype="U1"), ions["ion_charge"].to_numpy()
    batch = PeptideBatch.from_proforma(peptides.take(used))
    mz = fragment_mz(batch, rows, series, ions["ordinal"], charge)
    return np.asarray(mz - ions["loss"].to_numpy() / charge) if "loss" in ions else mz


def find_spectra(table: pd.DataFrame, sources: Sources) -> pd.DataFrame:
    """The strongest peaks, from the first library or evidence with the precursor, else predicted.

    Columns: `row, series, ordinal, ion_charge, intensity, source`.
    """
    wanted, parts = table[["peptide", "charge"]].astype({"charge": int}), []
    sites = table.index[table["telling_ions"] != ""]
    measured = [("library", one) for one in sources.libraries]
    for source, library in [*measured, *(("evidence", one) for one in sources.evidence_spectra)]:
        entries = library.precursors.sort_values("quality", ascending=False, kind="stable")
        entries = entries.drop_duplicates(["peptide", "charge"]).reset_index(names="precursor")
        found = wanted.reset_index(names="row").merge(entries, on=["peptide", "charge"])
        peaks = found[["row", "precursor"]].merge(library.fragments, on="precursor")
        peaks = peaks[peaks.groupby("row")["row"].transform("size") >= _LEAST_LIBRARY_PEAKS]
        parts.append(_strongest(peaks, sites, source))
        wanted = wanted[~wanted.index.isin(peaks["row"])]
    for first in range(0, len(wanted), _CHUNK):
        progress("Predicting spectra", first, len(wanted))
        chunk = wanted.iloc[first : first + _CHUNK]
        peaks = sources.fragment_model.predict(
            chunk["peptide"].tolist(), chunk["charge"].to_numpy()
        )
        peaks["row"] = chunk.index[peaks["precursor"]]
        parts.append(_strongest(peaks, sites, "predicted"))
    progress("Predicting spectra", len(wanted), len(wanted))
    return pd.concat([part for part in parts if len(part)], ignore_index=True)


def _strongest(peaks: pd.DataFrame, sites: pd.Index, source: str) -> pd.DataFrame:
    """A site may hang on a weak ion, so its peptide keeps them all."""
    kept = (rank_within(peaks["row"], -peaks["intensity"]) < _PEAKS_KEPT) | peaks["row"].isin(sites)
    strongest = peaks.loc[kept & (peaks["intensity"] > 0), [*ION, "intensity"]]
    return strongest.assign(source=source).astype(_COMPACT)


def ion_names(ions: pd.DataFrame) -> "pd.Series[str]":
    """As people write them: `y7`, `b11++`, `y5-98`."""
    charge = ions["ion_charge"].astype(int)
    signs = pd.Series(["+" * n * (n > 1) for n in charge.tolist()], ions.index, dtype=str)
    loss = ions["loss"] if "loss" in ions else pd.Series(0.0, ions.index)
    lost = ("-" + loss.round().astype(int).astype(str)).where(loss > 0, "")
    return ions["series"].astype(str) + ions["ordinal"].astype(str) + lost + signs


def for_each_form(forms: pd.DataFrame, ions: pd.DataFrame) -> pd.DataFrame:
    """Repeat ions for each labelled form, as `precursor`, with that form's own m/z."""
    owners = forms[["row"]].reset_index(names="precursor")
    repeated = owners.merge(ions[ions["row"].isin(owners["row"])], on="row")
    return repeated.assign(mz=ion_mz(forms["labelled"], repeated, "precursor"))
