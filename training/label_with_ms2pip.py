"""Label precursors with MS2PIP 4.1.2. Run by `training.fragments`, in MS2PIP's own environment."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from ms2pip import predict_batch
from psm_utils import PSM, PSMList

FLOOR = 0.001
"""MS2PIP predicts log2(share of the ion current + FLOOR)."""
IONS = ("b", "y", "b2", "y2")
CHUNK = 20_000


def label(precursors: pd.DataFrame, model: str) -> np.ndarray:
    """A row per residue, for the bond after it: b, y, b++ and y++; NaN where there is none."""
    psms = [
        PSM(peptidoform=f"{peptide}/{charge}", spectrum_id="0")
        for peptide, charge in zip(precursors["peptide"], precursors["charge"], strict=True)
    ]
    results = predict_batch(PSMList(psm_list=psms), model=model, processes=1)
    spectra = []
    for result in sorted(results, key=lambda one: one.psm_index):
        predicted = result.predicted_intensity
        spectrum = np.full((len(predicted["b"]) + 1, len(IONS)), np.nan, dtype=np.float32)
        for ion, values in predicted.items():
            spectrum[:-1, IONS.index(ion)] = values[::-1] if ion[0] == "y" else values
        spectra.append(spectrum)
    shares: np.ndarray = np.maximum(np.exp2(np.concatenate(spectra)) - FLOOR, 0)
    return shares


def main(precursor_file: Path, label_file: Path) -> None:
    """The precursors (`peptide`, `charge`, `model`) come sorted by model."""
    labels = [
        label(group.iloc[start : start + CHUNK], str(model))
        for model, group in pd.read_csv(precursor_file).groupby("model", sort=False)
        for start in range(0, len(group), CHUNK)
    ]
    np.savez(label_file, shares=np.concatenate(labels))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
