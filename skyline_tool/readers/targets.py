"""The three tables that every kind of input is read into."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from skyline_tool.chemistry.modifications import LIGHT

WHOLE_PRECURSOR = -1

PRECURSOR_COLUMNS: Mapping[str, object] = {
    "protein": "",  # The name that the input uses.
    "accession": "",
    "gene": "",
    "peptide": "",  # Light ProForma; the input's own text if there is a problem.
    "sequence": "",
    "before": "",  # Flanking residues, where the input has them; "-" is a protein end.
    "after": "",
    "label": LIGHT,
    "labelled": "",  # ProForma with this precursor's labels; empty if they are unknown.
    "charge": 0,  # 0 if the input does not say.
    "mz": np.nan,  # The input's own value.
    "decoy": False,
    "standard": "",  # Skyline's standard type, such as iRT.
    "problem": "",  # Why it is set aside, such as "small molecule".
    "locator": "",  # Of the peptide.
    "precursor_locator": "",
    "explicit_rt": np.nan,
    "explicit_window": np.nan,
    "rt": np.nan,  # A measured time that belongs to no one replicate.
    "score": np.nan,
    "priority": np.nan,
    "ion_mobility": np.nan,  # 1/K0.
    "collision_energy": np.nan,  # Explicit values only, here and below.
    "declustering_potential": np.nan,
}
TRANSITION_COLUMNS: Mapping[str, object] = {
    "precursor": 0,  # Row of the precursor table.
    "ion": "",  # "y7", "precursor", "precursor [M+1]", or a custom name.
    "ion_charge": 0,
    "loss": 0.0,  # Neutral mass.
    "mz": np.nan,
    "library_intensity": np.nan,
    "quantitative": True,
    "locator": "",
    "collision_energy": np.nan,
}
RESULT_COLUMNS: Mapping[str, object] = {
    "precursor": 0,
    "transition": WHOLE_PRECURSOR,  # Or a row of the transition table.
    "replicate": "",
    "rt": np.nan,
    "start": np.nan,  # Peak bounds.
    "end": np.nan,
    "fwhm": np.nan,
    "area": np.nan,  # Of fragments, for a whole precursor.
    "ms1_area": np.nan,
    "mass_error_ppm": np.nan,
    "q_value": np.nan,
    "truncated": False,
}


def _complete(table: pd.DataFrame | None, columns: Mapping[str, object]) -> pd.DataFrame:
    given = pd.DataFrame() if table is None else table.reset_index(drop=True)
    filled = {
        name: given[name].fillna(default) if name in given else pd.Series(default, given.index)  # type: ignore[arg-type]
        for name, default in columns.items()
    }
    return pd.DataFrame(filled).astype({name: type(default) for name, default in columns.items()})


@dataclass(frozen=True)
class Targets:
    """Every column above is always present, and every index counts from 0. Times are minutes."""

    precursors: pd.DataFrame
    """A row per protein, peptide, label and charge; a peptide without precursors has one too."""
    transitions: pd.DataFrame
    results: pd.DataFrame
    """A row per replicate and transition, or per replicate and whole precursor, or both."""

    @classmethod
    def of(
        cls,
        precursors: pd.DataFrame | None = None,
        transitions: pd.DataFrame | None = None,
        results: pd.DataFrame | None = None,
    ) -> "Targets":
        """Fill in the columns that a reader could not give."""
        return cls(
            _complete(precursors, PRECURSOR_COLUMNS),
            _complete(transitions, TRANSITION_COLUMNS),
            _complete(results, RESULT_COLUMNS),
        )

    @classmethod
    def joined(cls, parts: Sequence["Targets"]) -> "Targets":
        if len(parts) <= 1:
            return parts[0] if parts else cls.of()
        transitions, results, precursors_before, transitions_before = [], [], 0, 0
        for part in parts:
            own, measured = part.transitions, part.results
            transitions.append(own.assign(precursor=own["precursor"] + precursors_before))
            shift = transitions_before * (measured["transition"] != WHOLE_PRECURSOR)
            results.append(
                measured.assign(
                    precursor=measured["precursor"] + precursors_before,
                    transition=measured["transition"] + shift,
                )
            )
            precursors_before += len(part.precursors)
            transitions_before += len(own)
        return cls(
            pd.concat([part.precursors for part in parts], ignore_index=True),
            pd.concat(transitions, ignore_index=True),
            pd.concat(results, ignore_index=True),
        )
