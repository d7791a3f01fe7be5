"""Histograms that are counted here, so that a report stays small however large the study."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from skyline_tool.reporting.theme import Figure, figure

_BINS = 40


def distributions(
    groups: Mapping[str, tuple["pd.Series[float]", str]],
    title: str,
    span: tuple[float, float],
    counted: str,
) -> Figure:
    """Outlines for named groups, each with its colour. Values outside `span` go to its ends."""
    edges = np.linspace(span[0], max(span[1], span[0] + 1e-6), _BINS + 1)
    traces = []
    for name, (values, colour) in groups.items():
        if len(known := values.dropna()):
            counts = np.histogram(known.clip(edges[0], edges[-1]), edges)[0]
            traces.append(
                {
                    "name": f"{name} ({len(known):,})",
                    "x": edges.round(4),
                    "y": np.append(counts, counts[-1]),
                    "mode": "lines",
                    "line": {"shape": "hv", "color": colour},
                    "fill": "tozeroy",
                    "fillcolor": f"{colour}22",
                }
            )
    return figure(traces, title, counted, showlegend=True)
