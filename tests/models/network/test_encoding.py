import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skyline_tool.chemistry.batch import PeptideBatch
from skyline_tool.messages import InputError
from skyline_tool.models.network import domain
from skyline_tool.models.network.domain import Domain
from skyline_tool.models.network.tokens import Tokens, equal_length_groups

DOMAIN = Domain("times", 5, 12, frozenset({"M UNIMOD:35"}))


def residue_features(peptide):
    tokens = Tokens.from_batch(PeptideBatch.from_proforma([peptide]))
    return tokens.features()[tokens.kind_of_residue]


def test_a_modification_is_its_atoms_at_its_place():
    tokens = Tokens.from_batch(PeptideBatch.from_proforma(["[UNIMOD:1]-S[UNIMOD:21]AK[UNIMOD:1]"]))
    phospho, acetyl, nothing = [0, 1, 0, 3, 0, 1], [2, 2, 0, 1, 0, 0], [0] * 6
    expected = [[phospho, acetyl], [nothing, nothing], [acetyl, nothing]]
    assert tokens.atoms[tokens.kind_of_residue].tolist() == expected


def test_isotopes_are_encoded_as_their_elements():
    assert (residue_features("ELVISK[UNIMOD:259]") == residue_features("ELVISK")).all()
    assert (residue_features("AK[UNIMOD:199]") == residue_features("AK[UNIMOD:36]")).all()


@given(st.lists(st.integers(1, 40)), st.integers(1, 60))
def test_groups_hold_every_row_once_at_one_length(lengths, residues):
    lengths = np.array(lengths, dtype=np.int64)
    groups = list(equal_length_groups(lengths, residues))
    assert sorted(row for rows in groups for row in rows) == list(range(len(lengths)))
    assert all(len(set(lengths[rows])) == 1 for rows in groups)
    assert all(len(rows) == 1 or lengths[rows].sum() <= residues for rows in groups)


@pytest.mark.parametrize(
    ("peptide", "named"),
    [
        ("PEPW[UNIMOD:35]K", "not trained on Oxidation on W"),
        ("[UNIMOD:1]-PEPTK", "Acetyl on the N-terminus"),
        ("PEPTK-[UNIMOD:2]", "Amidated on the C-terminus"),
        ("PEPT[+123.45600]K", "cannot account for +123.45600 on T"),
        ("PEPY[UNIMOD:129]K", "cannot account for Iodo on Y"),
        ("PEPK", "5 to 12 residues. Do not rely on it for PEPK"),
        ("PEPTIDEPEPTIDEK", "PEPTIDEPEPTIDEK"),
    ],
)
def test_doubts_are_named_once_however_many_chunks(peptide, named, warned, monkeypatch):
    monkeypatch.setattr(domain, "CHUNK", 2)
    list(DOMAIN.encode([peptide] * 5))
    assert len(warned) == 1
    assert named in warned[0]


def test_familiar_modifications_and_labels_pass_in_silence(warned):
    assert len(list(DOMAIN.encode(["PEM[UNIMOD:35]TK[UNIMOD:259]"]))) == 1
    assert not warned


@pytest.mark.parametrize("peptide", ["PEPXIDE", ""])
def test_what_is_no_peptide_is_refused(peptide):
    with pytest.raises(InputError, match=f"'{peptide}'"):
        list(DOMAIN.encode(["ELVISK", peptide]))
