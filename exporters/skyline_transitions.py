"""The transition list that File > Import > Transition List takes."""

from pathlib import Path

import pandas as pd

from exporters.skyline_annotations import as_cells

_CAPTIONS = {
    "protein": "Protein Name",
    "modified_sequence": "Peptide Modified Sequence",
    "charge": "Precursor Charge",
    "precursor_mz": "Precursor m/z",
    "product_mz": "Product m/z",
    "product_charge": "Product Charge",
    "label": "Label Type",
    "rt": "Explicit Retention Time",
    "window": "Explicit Retention Time Window",
}
_UNNAMED_LIST = "Skypick peptides"


def write_transition_list(transitions: pd.DataFrame, path: Path) -> None:
    """Write the columns of `_CAPTIONS` that the table has; a peptide's rows must be adjacent.

    `modified_sequence` is the light form on every row. Skyline takes a heavy row's labels from the
    document's settings, and knows no label type here but `light` and `heavy`.
    """
    table = transitions.assign(
        protein=transitions["protein"].where(transitions["protein"] != "", _UNNAMED_LIST),
        label=transitions["label"].where(transitions["label"] == "light", "heavy"),
    )
    cells = {caption: as_cells(table[name]) for name, caption in _CAPTIONS.items() if name in table}
    pd.DataFrame(cells).to_csv(path, index=False, lineterminator="\r\n", encoding="utf-8")
