"""How well predicted spectra match measured ones."""

import numpy as np
import pandas as pd

from skyline_tool.chemistry.batch import Floats
from skyline_tool.models.fragments.spectra import FLOOR, Spectra, by_spectrum, possible_ions

_SINGLY_CHARGED, _Y = slice(0, 2), 1


def compare_spectra(measured: Spectra, predicted: Floats) -> pd.DataFrame:
    """A row per spectrum, over its singly charged b and y ions; NaN if it has none.

    `r` is Pearson's, on log(share + 0.001); `angle` is 1 - 2 acos(cosine) / pi on the shares;
    `top_three` is 1 if the strongest measured y ion is among the three strongest predicted.
    """
    batch = measured.batch
    exists = possible_ions(batch, measured.charges)[:, _SINGLY_CHARGED]

    def total(values: Floats) -> Floats:
        return by_spectrum(np.add, batch, np.where(exists, values, 0))

    has_ions = total(measured.intensities[:, _SINGLY_CHARGED]) > 0

    def cosine(first: Floats, second: Floats) -> Floats:
        cosines = total(first * second) / np.sqrt(total(first**2) * total(second**2))
        # An empty prediction of a spectrum that has ions is a failure, not a missing value.
        scored = np.where(has_ions, np.nan_to_num(cosines).clip(-1, 1), np.nan)
        return np.asarray(scored[batch.offsets[:-1], 0])

    with np.errstate(invalid="ignore", divide="ignore"):
        both = [one[:, _SINGLY_CHARGED] for one in (measured.intensities, predicted)]
        shares = [one / total(one) for one in both]
        logs = [np.log(one + FLOOR) for one in shares]
        r = cosine(*(one - total(one) / total(np.ones_like(one)) for one in logs))
        angle = 1 - 2 * np.arccos(cosine(*shares)) / np.pi

    seen, expected = (np.where(exists, one, -1)[:, [_Y]] for one in both)
    strongest = by_spectrum(np.maximum, batch, seen)
    its_prediction = by_spectrum(np.maximum, batch, np.where(seen == strongest, expected, -1))
    # A tie counts against the prediction.
    rank = by_spectrum(np.add, batch, (expected >= its_prediction).astype(np.float64))
    top_three = np.where(strongest > 0, rank <= 3, np.nan)[batch.offsets[:-1], 0]
    return pd.DataFrame(
        {
            "peptide": measured.peptides,
            "charge": measured.charges,
            "length": batch.lengths,
            "r": r,
            "angle": angle,
            "top_three": top_three,
        }
    )


def spectrum_accuracy(compared: pd.DataFrame) -> dict[str, float]:
    """The medians of `compare_spectra`, and how often the strongest y ion is among three."""
    return {
        "spectra": int(compared["r"].count()),
        "r": compared["r"].median(),
        "angle": compared["angle"].median(),
        "top_three_percent": 100 * compared["top_three"].mean(),
    }
