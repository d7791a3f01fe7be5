"""The plots of `skypick evaluate fragments`."""

from collections.abc import Sequence
from html import escape
from itertools import cycle

import numpy as np
import pandas as pd

from skyline_tool.chemistry.batch import Floats
from skyline_tool.chemistry.fragments import fragment_mz
from skyline_tool.models.fragments.spectra import IONS, Spectra, ordinals
from skyline_tool.reporting.distributions import distributions
from skyline_tool.reporting.page import Section
from skyline_tool.reporting.theme import BLUE, COLOURS, RED, Figure, figure

METHODS = (
    "Fragment intensities were predicted by Skypick's convolutional network and compared with each "
    "measured spectrum over its singly charged b and y ions, a missing ion counting as zero. Both "
    "were divided by their sums. Pearson's r was taken on log(x + 0.001), and the normalised "
    "spectral contrast angle on the linear values."
)
_HEADINGS = {
    "table": "Table",
    "spectra": "Spectra",
    "r": "Median r",
    "angle": "Median angle",
    "top_three_percent": "Strongest y ion among three (%)",
}
_LABELLED = 0.1


def fragment_sections(
    accuracy: pd.DataFrame, results: Sequence[tuple[str, Spectra, Floats, pd.DataFrame]]
) -> list[Section]:
    """Each result is a name, the measured and predicted spectra, and their comparison."""
    explanation = (
        "The last column says how often the strongest measured y ion is among the three strongest "
        "predicted. A library that lists only its best few ions scores low against any predictor."
    )
    compared = [(escape(name), table.dropna(subset="r")) for name, _, _, table in results]
    coloured = {
        name: (table["r"], colour) for (name, table), colour in zip(compared, cycle(COLOURS))
    }
    sections = [
        Section("Accuracy", explanation, table=accuracy.rename(columns=_HEADINGS)),
        Section("Correlation", figure=distributions(coloured, "Pearson r", (0, 1), "Spectra")),
        Section("By peptide length", figure=_boxes(compared, "length", "Residues")),
        Section("By charge", figure=_boxes(compared, "charge", "Precursor charge")),
    ]
    for name, spectra, predicted, table in results:
        row = int(np.argmin(np.nan_to_num((table["r"] - table["r"].median()).abs(), nan=np.inf)))
        text = (
            f"{spectra.peptides[row]}, charge {spectra.charges[row]}, r = {table['r'][row]:.3f}. "
            "Measured above, predicted below."
        )
        sections.append(
            Section(f"{name}: the median spectrum", text, _mirror(spectra, predicted, row))
        )
    return sections


def _boxes(compared: Sequence[tuple[str, pd.DataFrame]], column: str, title: str) -> Figure:
    """Quartiles, with whiskers at the 5th and 95th percentiles."""
    parts = {"lowerfence": 0.05, "q1": 0.25, "median": 0.5, "q3": 0.75, "upperfence": 0.95}
    traces = []
    for name, table in compared:
        groups = table.groupby(column)["r"]
        box = {part: groups.quantile(share).round(3) for part, share in parts.items()}
        traces.append({"type": "box", "name": name, "x": groups.size().index, **box})
    ticks = {"dtick": 1 if column == "charge" else 2}
    return figure(traces, title, "Pearson r", boxmode="group", xaxis=ticks)


def _mirror(spectra: Spectra, predicted: Floats, row: int) -> Figure:
    residues = slice(*spectra.batch.offsets[row : row + 2])
    numbers = ordinals(spectra.batch)[residues]
    traces = []
    for sign, intensities in ((1, spectra.intensities[residues]), (-1, predicted[residues])):
        for column, (series, charge) in enumerate(IONS):
            heights = intensities[:, column] / intensities.max()
            seen = heights > 0
            mz = fragment_mz(spectra.batch, row, series, numbers[seen, column], charge)
            labels = [f"{series}{number}{'++' * (charge - 1)}" for number in numbers[seen, column]]
            traces.append(
                {
                    "type": "bar",
                    "x": mz.round(3),
                    "y": sign * heights[seen].round(3),
                    "width": 3,
                    "text": np.where(heights[seen] > _LABELLED, labels, ""),
                    "textposition": "outside",
                    "constraintext": "none",
                    "hovertext": labels,
                    "hoverinfo": "text+x+y",
                    "marker": {"color": BLUE if series == "b" else RED},
                }
            )
    axis = {"range": [-1.2, 1.2], "tickvals": [-1, 0, 1], "ticktext": ["1", "0", "1"]}
    return figure(traces, "m/z", "Intensity", showlegend=False, barmode="overlay", yaxis=axis)
