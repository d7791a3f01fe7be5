"""The options of validation, and its result."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from skyline_tool.messages import InputError

CONFIRMED, DOUBTFUL, REJECTED = "confirmed", "doubtful", "rejected"
NOT_DETECTED, UNCHECKED = "not_detected", "unchecked"
VERDICTS = (CONFIRMED, DOUBTFUL, REJECTED, NOT_DETECTED, UNCHECKED)
"""From best to worst."""


@dataclass(frozen=True)
class ValidationSettings:
    min_angle: float = 0.5
    min_transitions: int = 4
    fixed_mods: str = "Carbamidomethyl@C"
    """For a report or library that gives bare sequences."""

    def __post_init__(self) -> None:
        if not 0 <= self.min_angle <= 1:
            raise InputError("--min-angle must be from 0 to 1.", "min_angle")
        if self.min_transitions < 2:
            raise InputError(
                "--min-transitions must be 2 or more: one transition has no pattern.",
                "min_transitions",
            )


@dataclass(frozen=True)
class Validation:
    settings: ValidationSettings
    peaks: pd.DataFrame
    """A row per precursor and replicate."""
    peptides: pd.DataFrame
    """A row per protein and peptide, with its Skyline `locator` if the input has one."""
    calibration: pd.DataFrame
    """`peptide`, `rt` and `peak_width`, for the next design."""
    inputs: tuple[Path, ...]
    warnings: tuple[str, ...]

    @property
    def headline(self) -> dict[str, str]:
        peptides, is_control = self.peptides, self.peptides["is_control"]
        verdicts = peptides.loc[~is_control, "verdict"]
        figures = {
            "Peptides confirmed": f"{(verdicts == CONFIRMED).sum():,} of {len(verdicts):,}",
            "Doubtful": f"{(verdicts == DOUBTFUL).sum():,}",
            "Replicates": f"{self.peaks['replicate'].nunique():,}",
        }
        controls = peptides.loc[is_control & (peptides["verdict"] != UNCHECKED), "verdict"]
        if len(controls):
            figures["Controls confirmed"] = (
                f"{(controls == CONFIRMED).sum():,} of {len(controls):,}"
            )
        return figures
