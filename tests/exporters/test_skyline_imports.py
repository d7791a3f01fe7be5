import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from exporters.skyline_annotations import LOCATOR, RANK, REASON, SCORE, SELECTED, import_text
from exporters.skyline_batch import write_batch
from tests.standin import Document, Peptide, Protein
from tests.standin.commands import split_batch_line
from tests.standin.imports import import_annotations

ONE_LINE = st.text(st.characters(min_codepoint=32, max_codepoint=0x2000, exclude_characters="\x85"))


def document_of(*names):
    definitions = [(one.name, ["peptide"], one.type) for one in (SCORE, RANK, SELECTED, REASON)]
    proteins = [Protein(name, [Peptide("ELVISK")]) for name in names]
    document = Document(proteins, definitions=definitions)
    return document, [locator for locator, chain in document.walk() if len(chain) == 2]


def test_values_arrive_as_they_were_meant():
    document, locators = document_of("A", "A", "B")
    table = pd.DataFrame(
        {
            LOCATOR: [*locators, ""],
            SCORE.column: [0.123456, np.nan, np.inf, 1],
            RANK.column: pd.array([1, None, 12_345_678, 1], dtype="Int64"),
            SELECTED.column: [True, False, False, True],
            REASON.column: ["", 'say "no",\r\ntwice', None, "no locator"],
        }
    )
    import_annotations(document, import_text(table))
    assert [peptide.annotations for peptide in document.peptides] == [
        {SCORE.name: 0.1235, RANK.name: 1, SELECTED.name: True},
        {REASON.name: 'say "no", twice'},
        {RANK.name: 12_345_678},
    ]


@given(ONE_LINE)
def test_any_protein_name_keeps_its_locator(name):
    document, locators = document_of(name)
    import_annotations(document, import_text(pd.DataFrame({LOCATOR: locators, SCORE.column: 2.0})))
    assert document.peptides[0].annotations == {SCORE.name: 2}


def test_a_batch_line_splits_into_the_flags_that_were_given(tmp_path):
    flags = [r"--in=C:\Müller lab\a=b.sky", '--add-library-name=the "best" one', "--save"]
    write_batch([flags], tmp_path / "import.txt")
    (line,) = (tmp_path / "import.txt").read_text(encoding="utf-8").splitlines()
    assert split_batch_line(line) == flags
