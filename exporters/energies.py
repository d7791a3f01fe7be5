"""Collision energies and declustering potentials. Heavy rows use their light partner's m/z."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from exporters.errors import ExportError
from exporters.instruments import MOBILITY_RAMP, Instrument, catalogue

Floats = NDArray[np.float64]
_FLAT_DECLUSTERING = (0.0, 80.0)
_NCE_RANGE = (5, 100)


def chosen_energy(instrument: Instrument, wanted: str | None) -> str:
    """The user's NCE or equation if it suits the instrument. A percentage is never volts."""
    if wanted is None:
        return instrument.energy
    equations = catalogue()["energy_equations"]
    if instrument.uses_nce:
        if (
            wanted.replace(".", "", 1).isdecimal()
            and _NCE_RANGE[0] <= float(wanted) <= _NCE_RANGE[1]
        ):
            return wanted
        cure = f"an NCE from {_NCE_RANGE[0]} to {_NCE_RANGE[1]}"
    elif wanted.lower() in equations:
        return wanted.lower()
    else:
        cure = f"volts, from one of the equations {', '.join(equations)}"
    raise ExportError(
        f"--collision-energy: '{wanted}' will not do; {instrument.name} takes {cure}."
    )


def volts(equation: str, mz: ArrayLike, charge: ArrayLike, mobility: ArrayLike = np.nan) -> Floats:
    if equation == MOBILITY_RAMP:
        return np.asarray(np.interp(np.asarray(mobility, dtype=float), [0.6, 1.6], [20, 59]))
    lines = catalogue()["energy_equations"][equation]
    charges = sorted(map(int, lines))
    slopes, intercepts = np.array([lines[str(listed)] for listed in charges]).T
    line = np.clip(np.asarray(charge), charges[0], charges[-1]) - charges[0]
    return np.asarray(slopes[line] * np.asarray(mz) + intercepts[line])


def declustering(equation: str, mz: ArrayLike) -> Floats:
    slope, intercept = catalogue()["declustering_equations"].get(equation, _FLAT_DECLUSTERING)
    return np.asarray(slope * np.asarray(mz) + intercept)
