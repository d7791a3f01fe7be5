"""The public spectra, and those labelled by MS2PIP, with what each source leaves unknown."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from skyline_tool.chemistry.batch import Floats, Ints, PeptideBatch
from skyline_tool.models.fragments.spectra import (
    IONS,
    Spectra,
    by_spectrum,
    ordinals,
    possible_ions,
)
from training import invented_peptides as invented
from training.runs import SEED, label_once

INVENTED, TAGGED = 240_000, 20_000
LIBRARY_THRESHOLD = 0.05
"""The phospho libraries list no ion under this share of the strongest."""


def by_bond(lists: Iterable[Floats], series: str) -> Floats:
    """From a list of ions for each spectrum to a value for each residue."""
    return np.concatenate([np.append(ions[::-1] if series == "y" else ions, 0) for ions in lists])


def read_spectra(path: Path) -> Spectra:
    table = pd.read_parquet(path)
    columns = [by_bond(table[f"{series}{z}"], series) for series, z in IONS]
    peptides = table["peptide"].tolist()
    return Spectra(peptides, table["charge"].to_numpy(np.int64), np.column_stack(columns))


def _invent_precursors(data: Path) -> str:
    rng = np.random.default_rng(SEED)
    sequences = list(rng.permutation(invented.draw_sequences(data, INVENTED, rng)))
    tagged, plain, half = sequences[:TAGGED], sequences[TAGGED:], TAGGED // 2
    peptides = [
        *invented.modify(tagged[:half], ((737, "nK", 1, 1), *invented.EVERYDAY[:2]), rng),
        *invented.modify(tagged[half:], ((2016, "nK", 1, 1), *invented.EVERYDAY[:2]), rng),
        *invented.modify(plain, invented.EVERYDAY + invented.RARE, rng),
    ]
    basic = np.array([sum(map(one.count, "KRH")) for one in sequences])
    lengths = np.array([len(one) for one in sequences])
    charges = np.rint(0.9 + 0.5 * basic + 0.055 * lengths + rng.normal(0, 0.5, len(sequences)))
    table = {
        "peptide": peptides,
        "charge": charges.clip(1, 6).astype(int),
        "model": ["TMT"] * len(tagged) + ["HCDch2"] * len(plain),
    }
    return pd.DataFrame(table).to_csv(index=False)


def model_labelled_spectra(data: Path, cache: Path) -> Spectra:
    """Doubly charged ions are NaN for TMT peptides, as that model of MS2PIP has none."""
    precursor_file, label_file = cache / "fragment_precursors.csv", cache / "fragment_labels.npz"
    label_once("ms2pip", precursor_file, label_file, lambda: _invent_precursors(data))
    table = pd.read_csv(precursor_file)
    with np.load(label_file) as labels:
        shares = labels["shares"].astype(np.float64)
    return Spectra(table["peptide"].tolist(), table["charge"].to_numpy(np.int64), shares)


@dataclass(frozen=True)
class Bounds:
    """Each ion's share of its spectrum lies between `low` and `high`. Both are NaN if unknown."""

    low: Floats
    high: Floats


def bounds(spectra: Spectra, kind: str) -> Bounds:
    batch: PeptideBatch = spectra.batch
    known = possible_ions(batch, spectra.charges) & ~np.isnan(spectra.intensities)
    low = np.where(known, spectra.intensities, 0)
    low /= np.maximum(by_spectrum(np.add, batch, low), 1e-9)
    high = low
    if kind == "library":
        known &= ordinals(batch) > 2
        high = np.where(low > 0, low, LIBRARY_THRESHOLD * by_spectrum(np.maximum, batch, low))
    elif kind == "one_charge":
        other_charge: Ints = np.roll(np.arange(len(IONS)), 2)
        known &= (low > 0) | (low[:, other_charge] == 0)
    return Bounds(np.where(known, low, np.nan), np.where(known, high, np.nan))
