"""Peptides as tokens. A token is a residue with the atoms that modifications add to it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from skyline_tool.chemistry.batch import Ints, PeptideBatch
from skyline_tool.chemistry.modifications import Modification
from skyline_tool.chemistry.residues import OTHER

Singles = NDArray[np.float32]

ELEMENTS = ("C", "H", "N", "O", "S", "P")
SIDE_CHAIN, N_TERMINAL = PLACES = range(2)
"""No training data has a modified C-terminus, so that counts as part of the last side chain."""
FEATURES = OTHER + len(PLACES) * len(ELEMENTS)


def element_of(isotope: str) -> str:
    return isotope.lstrip("0123456789")


def added_atoms(modification: Modification) -> list[int]:
    """Isotopes count as their element, so a heavy peptide is encoded as its light partner."""
    atoms = (modification.composition or {}).items()
    return [sum(n for atom, n in atoms if element_of(atom) == element) for element in ELEMENTS]


@dataclass(frozen=True)
class Tokens:
    batch: PeptideBatch
    kind_of_residue: Ints
    codes: Ints
    """The amino acid of each kind of token."""
    atoms: Ints
    """What is added to each kind of token: (kind, place, element)."""

    @classmethod
    def from_batch(cls, batch: PeptideBatch) -> "Tokens":
        modified, row = np.unique(batch.mod_residue, return_inverse=True)
        place = np.where(batch.mod_position < 0, N_TERMINAL, SIDE_CHAIN)
        atoms_of_mod = np.array([added_atoms(one) for one in batch.modifications], dtype=np.int64)
        atoms = np.zeros((len(modified), len(PLACES), len(ELEMENTS)), dtype=np.int64)
        np.add.at(atoms, (row, place), atoms_of_mod.reshape(-1, len(ELEMENTS))[batch.mod_kind])
        keys = np.column_stack([batch.codes[modified], atoms.reshape(-1, FEATURES - OTHER)])
        as_bytes = keys.view(f"V{keys.itemsize * keys.shape[1]}").ravel()
        _, first, kind = np.unique(as_bytes, return_index=True, return_inverse=True)
        kind_of_residue = batch.codes.astype(np.int64)
        kind_of_residue[modified] = OTHER + kind
        return cls(
            batch,
            kind_of_residue,
            np.concatenate([np.arange(OTHER), keys[first, 0]]),
            np.concatenate([np.zeros((OTHER, *atoms.shape[1:]), dtype=np.int64), atoms[first]]),
        )

    def features(self) -> Singles:
        """A row for each kind. Counts are damped, so that a glycan is not far off the map."""
        added = np.arcsinh(self.atoms.reshape(len(self.codes), -1) / 2)
        return np.column_stack([np.eye(OTHER)[self.codes], added]).astype(np.float32)

    def residues(self, rows: Ints) -> Ints:
        """Where the residues of equally long peptides are, as (position, peptide)."""
        return self.batch.offsets[rows] + np.arange(self.batch.lengths[rows[0]])[:, None]

    def kinds(self, rows: Ints) -> Ints:
        return self.kind_of_residue[self.residues(rows)]


def equal_length_groups(lengths: Ints, residues: int) -> Iterator[Ints]:
    """Rows in groups of one length and about this many residues, so that nothing is padded."""
    order = np.argsort(lengths, kind="stable")
    distinct, starts = np.unique(lengths[order], return_index=True)
    for length, rows in zip(distinct, np.split(order, starts[1:]), strict=False):
        size = max(1, residues // length)
        for start in range(0, len(rows), size):
            yield rows[start : start + size]
