"""An assay's proteins and precursors, in a reader's order and words."""

import math
from typing import Any

import numpy as np
import pandas as pd

from skyline_tool.chemistry.modifications import LIGHT
from skyline_tool.design.assay import Assay
from skyline_tool.design.statuses import COMPLETE
from skyline_tool.reporting.peptide_text import as_written

_PEPTIDE = ["protein", "peptide"]
_ION = ["precursor", "ion", "ion_charge", "loss", "product_mz", "collision_energy"]


def names_of(proteins: pd.DataFrame) -> "pd.Series[str]":
    """The gene, unless the target is a site or a variant, or the gene has several targets."""
    gene, protein = proteins["gene"], proteins["protein"]
    is_plain = (gene != "") & ~protein.str.contains(":", regex=False)
    return gene.where(is_plain & ~gene.where(is_plain).duplicated(keep=False), protein)


def proteins_by_risk(assay: Assay) -> pd.DataFrame:
    """`Assay.proteins` with a `name` and its peptides as written: those at risk first."""
    proteins, fixed = assay.proteins, assay.settings.fixed_mods
    written = [
        " ".join(as_written(one, fixed) for one in text.split())
        for text in proteins["peptides"].tolist()
    ]
    at_risk = (proteins["risk"] != "").to_numpy()
    order = np.lexsort(
        (proteins["status"] == COMPLETE, proteins["chance"].where(at_risk, 1), ~at_risk)
    )
    return proteins.assign(name=names_of(proteins), peptides=written).iloc[order]


def assay_rows(assay: Assay, transitions: pd.DataFrame) -> pd.DataFrame:
    """A row of text per selected peptide. `transitions` has the energies of the first list."""
    forms = assay.precursors
    first = forms.drop_duplicates(_PEPTIDE)
    owner = pd.Series(
        first.index[forms.groupby(_PEPTIDE, sort=False).ngroup().to_numpy()], forms.index
    )
    is_light = forms["label"] == LIGHT
    mz = _fixed(forms["mz"], 4)
    ions = transitions.loc[transitions["precursor"].isin(first.index), _ION]
    charge = ions["ion_charge"].map(lambda z: "+" * z * (z > 1))
    loss = ("-" + _fixed(ions["loss"][ions["loss"] > 0], 0)).reindex(ions.index, fill_value="")
    energy = ions["collision_energy"].round(1).groupby(ions["precursor"]).agg(["min", "max"])
    low, high = (energy[end].map("{:g}".format, na_action="ignore") for end in ("min", "max"))
    names = names_of(assay.proteins).set_axis(assay.proteins["protein"])
    selected = assay.peptides.loc[assay.peptides["injection"].notna(), [*_PEPTIDE, "chance"]]
    chances = selected.set_index(_PEPTIDE)["chance"]
    table = pd.DataFrame(
        {
            "name": first["protein"].map(names[~names.index.duplicated()]),
            "peptide": [as_written(one, assay.settings.fixed_mods) for one in first["peptide"]],
            "charge": first["charge"],
            "light": _joined(mz[is_light], owner),
            "heavy": _joined(mz[~is_light], owner),
            "window": (_fixed(first["start"], 2) + "\N{EN DASH}" + _fixed(first["end"], 2)).where(
                first["start"].notna(), ""
            ),
            "injection": first["injection"].astype(str).mask(first["standard"] != "", "all"),
            "transitions": _joined(
                ions["ion"] + loss + charge + "\N{NO-BREAK SPACE}" + _fixed(ions["product_mz"], 3),
                ions["precursor"],
                ", ",
            ),
            "energy": low.astype(object)
            .where(low == high, low.astype(str) + "\N{EN DASH}" + high.astype(str))
            .where(low.notna()),
            "faims": first["faims_cv"].map("{:g}".format, na_action="ignore"),
            "mobility": _fixed(first["ion_mobility"], 3),
            "chance": chances.reindex(pd.MultiIndex.from_frame(first[_PEPTIDE])).to_numpy(),
        },
        first.index,
    )
    texts = table.columns.difference(["charge", "chance"])
    return table.astype(dict.fromkeys(texts, object)).fillna(dict.fromkeys(texts, ""))


def _fixed(values: "pd.Series[Any]", decimals: int) -> "pd.Series[str]":
    texts = ["" if math.isnan(one) else f"{one:.{decimals}f}" for one in values.tolist()]
    return pd.Series(texts, values.index, dtype=str)


def _joined(texts: "pd.Series[str]", groups: "pd.Series[int]", gap: str = " ") -> "pd.Series[str]":
    summed = (texts.astype(object) + gap).groupby(groups[texts.index]).sum()
    return summed.astype(str).str[: -len(gap)]
