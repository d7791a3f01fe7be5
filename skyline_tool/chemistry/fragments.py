"""The m/z of backbone fragment ions."""

import numpy as np
from numpy.typing import ArrayLike

from skyline_tool.chemistry.batch import Floats, PeptideBatch
from skyline_tool.chemistry.elements import PROTON, WATER, composition_mass

_CO, _NH3 = composition_mass({"C": 1, "O": 1}), composition_mass({"N": 1, "H": 3})
_H2 = composition_mass({"H": 2})

SERIES_OFFSETS = {"a": -_CO, "b": 0.0, "c": _NH3, "x": WATER + _CO - _H2, "y": WATER}
SERIES_OFFSETS["z"] = WATER - _NH3
"""What each series adds to the mass of its residues."""
_OFFSETS = np.array([SERIES_OFFSETS.get(chr(code), np.nan) for code in range(128)])


def fragment_mz(
    batch: PeptideBatch,
    peptide: ArrayLike,
    series: ArrayLike,
    ordinal: ArrayLike,
    charge: ArrayLike,
) -> Floats:
    """One m/z for each entry of the broadcast arrays; NaN for an ion the peptide cannot give.

    `peptide` indexes the batch and `series` holds letters, so y7 is `"y"` and 7.
    """
    rows, letters, numbers = np.asarray(peptide), np.asarray(series), np.asarray(ordinal)
    initial = letters.astype("U1")
    code = np.where(letters == initial, initial.view(np.uint32), 0).clip(max=len(_OFFSETS) - 1)
    lengths, starts = batch.lengths[rows], batch.offsets[rows]
    exists = (numbers >= 1) & (numbers < lengths) & ~np.isnan(batch.masses[rows])
    count = np.where(exists, numbers, 0).astype(np.int64)
    first = np.where(code <= ord("c"), starts, starts + lengths - count)
    # Whole nanodaltons, so that a fragment's mass does not depend on its place in the batch.
    nano = np.rint(np.nan_to_num(batch.residue_masses) * 1e9).astype(np.int64)
    running = np.concatenate([[0], np.cumsum(nano)])
    mass = (running[first + count] - running[first]) / 1e9 + _OFFSETS[code]
    return np.where(exists, mass / np.asarray(charge) + PROTON, np.nan)
