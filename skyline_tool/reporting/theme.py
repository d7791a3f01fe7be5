"""One look for every plot, in the Okabe-Ito colours that colour-blind readers can tell apart."""

from typing import Any

BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PURPLE, GREY, INK = "#56B4E9", "#CC79A7", "#8A94A0", "#1C2733"
COLOURS = (BLUE, ORANGE, GREEN, RED, SKY, PURPLE, GREY)

Figure = dict[str, Any]
"""Plotly's JSON. Plain dicts, because plotly's own classes take seconds to import and check."""


def figure(traces: list[dict[str, Any]], x_title: str, y_title: str, **layout: Any) -> Figure:
    """Traces may hold NumPy arrays or pandas columns. Pass users' text through `html.escape`."""
    axis = {"gridcolor": "#E8ECF0", "linecolor": GREY, "zeroline": False, "automargin": True}
    title = {"standoff": 8, "font": {"size": 13}}
    x_axis = axis | {"title": title | {"text": x_title}} | layout.pop("xaxis", {})
    y_axis = axis | {"title": title | {"text": y_title}} | layout.pop("yaxis", {})
    base = {
        "colorway": COLOURS,
        "font": {"family": "Segoe UI, system-ui, sans-serif", "size": 12, "color": INK},
        "height": 320,
        "margin": {"l": 56, "r": 16, "t": 32, "b": 44},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "xaxis": x_axis,
        "yaxis": y_axis,
    }
    return {"data": traces, "layout": base | layout}
