"""The peptides of the background proteome, as the instrument would meet them."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from skyline_tool.chemistry.batch import Floats, Ints, apply_fixed_mods
from skyline_tool.chemistry.digestion import PROTEIN_END
from skyline_tool.chemistry.elements import PROTON, WATER
from skyline_tool.chemistry.enzymes import ENZYMES, Enzyme
from skyline_tool.chemistry.modifications import C_TERMINUS, N_TERMINUS, parse_fixed_mods
from skyline_tool.chemistry.residues import RESIDUE_MASS
from skyline_tool.cores import in_parallel
from skyline_tool.design.settings import Settings
from skyline_tool.messages import silenced
from skyline_tool.models.retention import load_quick_retention_model
from skyline_tool.proteins.proteome import Proteome

_SHORTEST, _LONGEST = 7, 30
_TRIPLY_CHARGED_FROM = 18
_UNUSABLE_MASS = 1e4
_IS_BASIC = np.isin(np.arange(256), list(b"KRH")).astype(np.uint8)
_PROTEINS_AT_ONCE = 500


def quick_irt(peptides: list[str]) -> Floats:
    """These times only tell what co-elutes, so the small model will do, and in silence."""
    if not peptides:
        return np.empty(0)
    with silenced():
        return np.round(load_quick_retention_model().predict(peptides), 1)


class Background:
    """Fully cleaved peptides at their likelier charge, with their singly charged y ions.

    Nothing is spelled out as text until it is needed, which keeps a whole proteome quick.
    """

    def __init__(
        self,
        proteome: Proteome,
        settings: Settings,
        arrays: Mapping[str, NDArray[Any]] | None = None,
    ) -> None:
        self._proteome = proteome
        self._fixed = parse_fixed_mods(settings.fixed_mods)
        shift = {site: modification.mass for site, modification in self._fixed}
        self._mass_of = np.full(256, _UNUSABLE_MASS)
        for letter, mass in RESIDUE_MASS.items():
            self._mass_of[ord(letter)] = mass + shift.get(letter, 0)
        self._y_offset = WATER + shift.get(C_TERMINUS, 0) + PROTON
        self._ends_mass = WATER + shift.get(C_TERMINUS, 0) + shift.get(N_TERMINUS, 0)
        self.arrays = arrays or self._digest(ENZYMES[settings.enzyme])
        """Worth keeping between runs. `irt` is filled as peptides are asked for."""
        self._start, self._length = self.arrays["start"], self.arrays["length"]
        self.charge, self.mz = self.arrays["charge"], self.arrays["mz"]

    def _digest(self, enzyme: Enzyme) -> dict[str, NDArray[Any]]:
        letters = self._proteome.letters
        edges = np.append(self._proteome.starts[::_PROTEINS_AT_ONCE] - 1, len(letters) - 1)

        def of_stretch(number: int) -> dict[str, NDArray[Any]]:
            own = letters[edges[number] : edges[number + 1] + 1]
            bounds = np.flatnonzero(enzyme.cuts(own) | np.diff(own == ord(PROTEIN_END))) + 1
            length, mass = np.diff(bounds), np.add.reduceat(self._mass_of.take(own), bounds)[:-1]
            basic = np.add.reduceat(_IS_BASIC.take(own), bounds)[:-1]
            charge = 2 + ((basic > 1) | (length >= _TRIPLY_CHARGED_FROM))
            kept = (length >= _SHORTEST) & (length <= _LONGEST) & (mass < _UNUSABLE_MASS)
            return {
                "start": edges[number] + bounds[:-1][kept],
                "length": length[kept].astype(np.uint8),
                "charge": charge[kept].astype(np.uint8),
                "mz": ((mass + self._ends_mass) / charge + PROTON)[kept],
                "irt": np.full(kept.sum(), np.nan, dtype=np.float32),
            }

        parts = list(in_parallel(of_stretch, range(len(edges) - 1)))
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def y_ions(self, among: Ints) -> Iterator[tuple[Ints, Floats]]:
        """Peptides and the m/z of their y3, then of their y4, and so on."""
        among = among[np.argsort(self._length[among], kind="stable")]
        length = self._length[among]
        end, mz = self._start[among] + length, np.full(len(among), self._y_offset)
        for ordinal in range(1, int(length.max(initial=0))):
            first = np.searchsorted(length, ordinal, side="right")
            mz[first:] += self._mass_of.take(self._proteome.letters.take(end[first:] - ordinal))
            if ordinal >= 3:
                yield among[first:], mz[first:].copy()

    def sequences(self, peptides: Ints) -> list[str]:
        spans = zip(self._start[peptides].tolist(), self._length[peptides].tolist(), strict=True)
        return [self._proteome.text[start : start + length] for start, length in spans]

    def peptides(self, peptides: Ints) -> list[str]:
        return apply_fixed_mods(self.sequences(peptides), self._fixed)

    def proteins(self, peptides: Ints) -> "pd.Series[str]":
        rows = np.searchsorted(self._proteome.starts, self._start[peptides], side="right") - 1
        return self._proteome.table["protein"].take(rows)

    def irt(self, peptides: Ints) -> Floats:
        known = self.arrays["irt"]
        if len(new := np.unique(peptides[np.isnan(known[peptides])])):
            known[new] = quick_irt(self.peptides(new))
        return known[peptides].astype(np.float64)
