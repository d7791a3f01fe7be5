"""Many peptidoforms as flat arrays, for masses and model features."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from skyline_tool.chemistry.elements import PROTON, WATER
from skyline_tool.chemistry.modifications import FixedMods, Modification, find_modification
from skyline_tool.chemistry.peptidoform import Peptidoform
from skyline_tool.chemistry.residues import CODE_OF_BYTE, MASS_OF_CODE

_TAG = re.compile(r"\[([^\]]*)\]")
_TAG_OR_DASH = re.compile(r"\[[^\]]*\]|-")

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]


@dataclass(frozen=True)
class PeptideBatch:
    """Peptide i is `codes[offsets[i]:offsets[i + 1]]`, as indexes into the alphabet."""

    codes: NDArray[np.uint8]
    offsets: Ints
    modifications: tuple[Modification, ...]
    """The distinct ones. The next three arrays have an entry for each occurrence."""
    mod_kind: Ints
    mod_peptide: Ints
    mod_position: Ints
    """The residue index; -1 for the N-terminus and the length for the C-terminus."""

    @classmethod
    def from_proforma(cls, peptides: Iterable[str]) -> "PeptideBatch":
        """Encode bare sequences, or text that `str(Peptidoform)` wrote. Nothing else is valid."""
        texts = as_list(peptides)
        text = "\n".join(texts) + "\n" * bool(texts)
        tags = _TAG.findall(text)
        kinds = {tag: kind for kind, tag in enumerate(dict.fromkeys(tags))}
        if tags:
            text = _TAG.sub("*", text)
        raw = np.frombuffer(text.encode("ascii", "replace"), dtype=np.uint8)
        ends, marks, dashes = (np.flatnonzero(raw == ord(sign)) for sign in "\n*-")
        skipped = np.sort(np.concatenate([ends, marks, dashes]))

        def residues_before(places: Ints) -> Ints:
            return places - np.searchsorted(skipped, places)

        offsets = np.concatenate([[0], residues_before(ends)]).astype(np.int64)
        peptide = np.searchsorted(ends, marks).astype(np.int64)
        position = residues_before(marks) - offsets[peptide] - 1
        c_terminal_dashes = dashes[raw[dashes + 1] == ord("*")]
        dash_of = np.full(len(texts), len(raw))
        dash_of[np.searchsorted(ends, c_terminal_dashes)] = c_terminal_dashes
        return cls(
            codes=CODE_OF_BYTE[np.delete(raw, skipped)],
            offsets=offsets,
            modifications=tuple(find_modification(tag) for tag in kinds),
            mod_kind=np.array([kinds[tag] for tag in tags], dtype=np.int64),
            mod_peptide=peptide,
            mod_position=position + (marks > dash_of[peptide]),
        )

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def lengths(self) -> Ints:
        return np.diff(self.offsets)

    @cached_property
    def peptide_of_residue(self) -> Ints:
        return np.repeat(np.arange(len(self)), self.lengths)

    @cached_property
    def position_of_residue(self) -> Ints:
        return np.arange(len(self.codes)) - self.offsets[self.peptide_of_residue]

    @cached_property
    def mod_residue(self) -> Ints:
        """Each modification's index into `codes`; terminal ones fall on the nearest residue."""
        last = self.lengths[self.mod_peptide] - 1
        return self.offsets[self.mod_peptide] + np.clip(self.mod_position, 0, last)

    @cached_property
    def residue_masses(self) -> Floats:
        """With their modifications; NaN for a letter outside the alphabet."""
        masses = MASS_OF_CODE[self.codes]
        shifts = np.array([modification.mass for modification in self.modifications])
        np.add.at(masses, self.mod_residue, shifts[self.mod_kind])
        return masses

    def sum_by_peptide(self, per_residue: ArrayLike) -> Floats:
        weights = np.asarray(per_residue, dtype=np.float64)
        return np.bincount(self.peptide_of_residue, weights, len(self)).astype(np.float64)

    @cached_property
    def masses(self) -> Floats:
        """Neutral and monoisotopic."""
        return self.sum_by_peptide(self.residue_masses) + WATER

    def mz(self, charges: ArrayLike) -> Floats:
        return self.masses / np.asarray(charges, dtype=np.float64) + PROTON


def as_list(texts: Iterable[str]) -> list[str]:
    """Iterating over a pandas column is many times slower than its `tolist`."""
    return list(texts.tolist() if hasattr(texts, "tolist") else texts)


def bare_sequences(peptides: Iterable[str]) -> list[str]:
    """ProForma without its modifications."""
    texts = as_list(peptides)
    return _TAG_OR_DASH.sub("", "\n".join(texts)).split("\n") if texts else []


def apply_fixed_mods(sequences: Iterable[str], fixed: FixedMods) -> list[str]:
    """Bare sequences as ProForma."""
    texts = as_list(sequences)
    if not texts or any(site.islower() for site, _ in fixed):
        return [str(Peptidoform(text).with_fixed(fixed)) for text in texts]
    text = "\n".join(texts)
    for site, _ in fixed:  # In two steps, as a tag has capital letters too.
        text = text.replace(site, f"{site}[]")
    for site, modification in fixed:
        text = text.replace(f"{site}[]", f"{site}[{modification.tag}]")
    # Most stay as they are, and a second copy of a proteome's would take 60 MB.
    return [old if old == new else new for old, new in zip(texts, text.split("\n"), strict=True)]
