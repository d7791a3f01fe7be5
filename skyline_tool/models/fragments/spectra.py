"""Spectra as one array: a row per residue, for the bond after it, and a column per kind of ion."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from skyline_tool.chemistry.batch import Floats, Ints, PeptideBatch, as_list

IONS = (("b", 1), ("y", 1), ("b", 2), ("y", 2))
FLOOR = 0.001
"""Intensities are compared as log(share of the spectrum + FLOOR), as MS2PIP does."""


def possible_ions(batch: PeptideBatch, charges: Ints) -> NDArray[np.bool_]:
    """No bond follows the last residue, and a singly charged precursor has one charge to give."""
    peptide = batch.peptide_of_residue
    has_bond = batch.position_of_residue < batch.lengths[peptide] - 1
    return has_bond[:, None] & (np.array([z for _, z in IONS]) <= charges[peptide, None])


@dataclass(frozen=True)
class Spectra:
    peptides: list[str]
    charges: Ints
    intensities: Floats
    """Linear, on any scale; 0 for an ion that was not seen."""

    @cached_property
    def batch(self) -> PeptideBatch:
        return PeptideBatch.from_proforma(self.peptides)

    @classmethod
    def from_tables(cls, precursors: pd.DataFrame, fragments: pd.DataFrame) -> "Spectra":
        """From the tables of a library. Ions of higher charge are left out."""
        peptides = as_list(precursors["peptide"])
        batch = PeptideBatch.from_proforma(peptides)
        kept = fragments[fragments["ion_charge"] <= 2]
        row, ordinal = kept["precursor"].to_numpy(np.int64), kept["ordinal"].to_numpy(np.int64)
        is_y = (kept["series"] == "y").to_numpy(bool)
        bond = np.where(is_y, batch.offsets[row + 1] - ordinal, batch.offsets[row] + ordinal) - 1
        column = is_y + 2 * (kept["ion_charge"].to_numpy(np.int64) - 1)
        intensities = np.zeros((len(batch.codes), len(IONS)))
        np.maximum.at(intensities, (bond, column), kept["intensity"].to_numpy(np.float64))
        charges = precursors["charge"].to_numpy(np.int64)
        return cls(peptides, charges, intensities * possible_ions(batch, charges))

    @classmethod
    def joined(cls, parts: Sequence["Spectra"]) -> "Spectra":
        return cls(
            [peptide for part in parts for peptide in part.peptides],
            np.concatenate([part.charges for part in parts]),
            np.concatenate([part.intensities for part in parts]),
        )

    def select(self, wanted: ArrayLike) -> "Spectra":
        """`wanted` has a flag for each spectrum."""
        flags = np.asarray(wanted, dtype=bool)
        peptides = [self.peptides[row] for row in np.flatnonzero(flags)]
        residues = flags[self.batch.peptide_of_residue]
        return Spectra(peptides, self.charges[flags], self.intensities[residues])


def ordinals(batch: PeptideBatch) -> Ints:
    """The number of each ion, as in y7."""
    before = batch.position_of_residue + 1
    after = batch.lengths[batch.peptide_of_residue] - before
    return np.column_stack([before if series == "b" else after for series, _ in IONS])


def by_spectrum(reduce: np.ufunc, batch: PeptideBatch, values: Floats) -> Floats:
    """Reduce each spectrum's values to one, repeated for its rows as a column."""
    reduced: Floats = reduce.reduce(reduce.reduceat(values, batch.offsets[:-1]), axis=1)
    return reduced[batch.peptide_of_residue, None]
