"""The network that predicts the intensities of b and y ions."""

from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from skyline_tool.chemistry.batch import Floats, Ints, PeptideBatch, as_list
from skyline_tool.chemistry.fragments import fragment_mz
from skyline_tool.cores import in_parallel
from skyline_tool.models.files import SHIPPED, ModelFile, open_model
from skyline_tool.models.fragments.spectra import (
    IONS,
    Spectra,
    by_spectrum,
    ordinals,
    possible_ions,
)
from skyline_tool.models.network.domain import Domain, known_charges
from skyline_tool.models.network.tokens import Singles, Tokens, equal_length_groups
from skyline_tool.models.network.trunk import GROUP_RESIDUES, Trunk, Weights

_SERIES, _ION_CHARGES = (np.array(column) for column in zip(*IONS, strict=True))


class FragmentModel:
    def __init__(self, file: ModelFile) -> None:
        self.file = file
        self.weights = Weights.from_arrays(file.arrays)
        self._domain = Domain.from_meta("spectra", file.meta)
        self._dilations = [int(one) for one in file.meta["dilations"]]
        # A file with a missing or misshapen part fails now, and not in the middle of a job.
        self.predict(["G" * self._domain.longest], [2])

    def predict(self, peptides: Iterable[str], charges: ArrayLike) -> pd.DataFrame:
        """Every possible ion: `precursor`, `series`, `ordinal`, `ion_charge`, `mz`, `intensity`.

        `precursor` is the position in `peptides`. Its strongest ion has an intensity of 1.
        """
        parts = [
            _ion_table(tokens.batch, own, self._intensities(tokens, own), rows.start)
            for rows, tokens, own in self._chunks(peptides, charges)
        ]
        nothing = PeptideBatch.from_proforma([]), np.empty(0, np.int64), np.empty((0, len(IONS)))
        return pd.concat(parts or [_ion_table(*nothing, 0)], ignore_index=True)

    def like(self, spectra: Spectra) -> Floats:
        """The predicted counterpart of `spectra.intensities`."""
        chunks = self._chunks(spectra.peptides, spectra.charges)
        return np.concatenate([self._intensities(tokens, own) for _, tokens, own in chunks])

    def bond_features(self, spectra: Spectra) -> Singles:
        """What the last layer reads: a row for each row of `spectra.intensities`."""
        shape = len(spectra.intensities), len(self.weights["ions.weight"])
        features = np.empty(shape, dtype=np.float32)
        for rows, tokens, own in self._chunks(spectra.peptides, spectra.charges):
            for residues, hidden in self._bonds(tokens, own):
                features[spectra.batch.offsets[rows.start] + residues] = hidden
        return features

    def _chunks(
        self, peptides: Iterable[str], charges: ArrayLike
    ) -> Iterator[tuple[slice, Tokens, Ints]]:
        texts, highest = as_list(peptides), len(self.weights["charges"])
        given = np.broadcast_to(np.asarray(charges, dtype=np.float64), len(texts))
        known = known_charges("spectra", texts, given, highest)
        for rows, tokens in self._domain.encode(texts):
            yield rows, tokens, known[rows]

    def _bonds(self, tokens: Tokens, charges: Ints) -> Iterator[tuple[Ints, Singles]]:
        trunk = Trunk(self.weights, self._dilations, tokens)

        def of_group(rows: Ints) -> tuple[Ints, Singles]:
            states = trunk.states(rows, self.weights["charges"][charges[rows] - 1])
            return tokens.residues(rows), self.weights.rectified("bond", states)

        return in_parallel(of_group, equal_length_groups(tokens.batch.lengths, GROUP_RESIDUES))

    def _intensities(self, tokens: Tokens, charges: Ints) -> Floats:
        logits = np.empty((len(tokens.batch.codes), len(IONS)))
        for residues, hidden in self._bonds(tokens, charges):
            logits[residues] = self.weights.linear("ions", hidden)
        possible = possible_ions(tokens.batch, charges)
        logits[~possible] = np.finfo(np.float32).min
        return np.exp(logits - by_spectrum(np.maximum, tokens.batch, logits)) * possible


def _ion_table(batch: PeptideBatch, charges: Ints, intensities: Floats, first: int) -> pd.DataFrame:
    residue, column = np.nonzero(possible_ions(batch, charges))
    peptide, ordinal = batch.peptide_of_residue[residue], ordinals(batch)[residue, column]
    # Each series in rising order, as people read them: b1, b2, ... y1, y2, ...
    order = np.argsort((peptide * len(IONS) + column) * len(batch.codes) + ordinal, kind="stable")
    residue, column, ordinal = residue[order], column[order], ordinal[order]
    return pd.DataFrame(
        {
            "precursor": peptide + first,
            "series": pd.Series(_SERIES, dtype=str).array.take(column),
            "ordinal": ordinal,
            "ion_charge": _ION_CHARGES[column],
            "mz": fragment_mz(batch, peptide, _SERIES[column], ordinal, _ION_CHARGES[column]),
            "intensity": intensities[residue, column],
        },
        copy=False,
    )


def load_fragment_model(path: Path | None = None) -> FragmentModel:
    """The shipped model, or one that `skypick train fragments` wrote."""
    if path is None:
        return _shipped()
    with open_model(path, "fragments") as file:
        return FragmentModel(file)


@cache
def _shipped() -> FragmentModel:
    return load_fragment_model(SHIPPED / "fragments.skymodel")
