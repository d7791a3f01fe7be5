"""Which of our peptides are which of the document's, though it may have changed since launch."""

from contextlib import suppress

import pandas as pd

from exporters.skyline_annotations import LOCATOR
from skyline_tool.chemistry.spellings import parse_peptide
from skyline_tool.messages import InputError


def _bare(peptides: "pd.Series[str]") -> "pd.Series[str]":
    return peptides.astype(str).str.replace(r"\[[^\]]*\]|-", "", regex=True)


def _whole_masses(sequences: "pd.Series[str]") -> "pd.Series[str]":
    """Versions of Skyline give modifications to different numbers of decimals."""
    return sequences.astype(str).str.replace(
        r"(?<=\[)[+-]\d+(?:\.\d+)?(?=\])", lambda mass: str(round(float(mass[0]))), regex=True
    )


def skyline_spelling(peptide: str) -> str:
    with suppress(InputError):
        return parse_peptide(peptide).skyline_masses()
    return peptide


def spellings(peptides: "pd.Series[str]", document: pd.DataFrame) -> "pd.Series[str]":
    """A key for each ProForma peptide whose sequence is in the document; the rest are dropped."""
    present = peptides[_bare(peptides).isin(_bare(document["modified_sequence"]))]
    return _whole_masses(present.map(skyline_spelling))


def document_spellings(document: pd.DataFrame) -> "pd.Series[str]":
    return _whole_masses(document["modified_sequence"])


def match(ours: pd.DataFrame, document: pd.DataFrame) -> pd.DataFrame:
    """A row of `ours` for each peptide of the document that it has, under today's locator.

    `ours` has `protein`, `peptide` and the locator at launch, if any. A locator that is still there
    names the same peptide; failing that, protein and peptide must agree; failing that, a peptide
    whose protein goes by another name will do.
    """
    ours = ours.reset_index(drop=True)
    candidates = ours[[LOCATOR, "protein"]].assign(key=spellings(ours["peptide"], document))
    theirs = document[[LOCATOR, "protein"]].assign(key=document_spellings(document))
    rows = pd.Series(float("nan"), index=theirs.index)
    for keys in ([LOCATOR], ["protein", "key"], ["key"]):
        if keys == ["key"]:
            candidates = candidates[~candidates.index.isin(rows.dropna().astype(int))]
        first = candidates[keys].dropna().drop_duplicates().astype(object).reset_index(names="row")
        found = theirs[keys].astype(object).merge(first, how="left", on=keys)["row"]
        rows = rows.fillna(found.astype(float).set_axis(theirs.index))
    known = rows.dropna().astype(int)
    matched = ours.loc[known].set_axis(known.index)
    return matched.assign(**{LOCATOR: theirs.loc[known.index, LOCATOR]})
