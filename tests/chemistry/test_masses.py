import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyteomics import mass, parser

from skyline_tool.chemistry.batch import PeptideBatch, apply_fixed_mods, bare_sequences
from skyline_tool.chemistry.digestion import count_missed_cleavages, digest
from skyline_tool.chemistry.enzymes import ENZYMES
from skyline_tool.chemistry.fragments import fragment_mz
from skyline_tool.chemistry.modifications import COMMON, parse_fixed_mods
from skyline_tool.chemistry.peptidoform import Peptidoform
from skyline_tool.chemistry.residues import ALPHABET
from skyline_tool.chemistry.spellings import parse_peptide, readings
from skyline_tool.messages import InputError

sequences = st.text(ALPHABET, min_size=2, max_size=30)


@st.composite
def peptidoforms(draw):
    sequence = draw(sequences)
    placed = []
    for position, site in enumerate(f"n{sequence}c", start=-1):
        if draw(st.integers(0, 4)) == 0:
            placed.append((position, draw(st.sampled_from([m for m in COMMON if site in m.sites]))))
    return Peptidoform(sequence).adding(placed)


@given(sequences, st.integers(1, 4), st.sampled_from("abcxyz"))
def test_precursors_and_fragments_equal_pyteomics(sequence, charge, series):
    batch = PeptideBatch.from_proforma(["GGK", sequence])
    assert batch.mz(charge)[1] == pytest.approx(mass.fast_mass(sequence, charge=charge), abs=1e-6)
    ordinals = np.arange(1, len(sequence))
    pieces = [sequence[:n] if series in "abc" else sequence[-n:] for n in ordinals]
    expected = [mass.fast_mass(piece, ion_type=series, charge=charge) for piece in pieces]
    assert fragment_mz(batch, 1, series, ordinals, charge) == pytest.approx(expected, abs=1e-6)


def test_an_ion_longer_than_the_peptide_has_no_mz():
    assert np.isnan(fragment_mz(PeptideBatch.from_proforma(["GGK"]), 0, "y", [0, 3, 9], 1)).all()


def test_common_modifications_have_unimods_masses_and_names():
    from psims.controlled_vocabulary import unimod, vendor

    reference = unimod.Unimod(None, vendor._use_vendored_unimod_xml())
    for modification in COMMON:
        entry = reference.by_id(int(modification.tag.removeprefix("UNIMOD:")))
        assert modification.mass == pytest.approx(entry.monoisotopic_mass, abs=1e-5)
        assert modification.name in (entry.ex_code_name, entry.code_name)


@given(st.lists(peptidoforms(), max_size=5))
def test_a_batch_agrees_with_its_peptidoforms(forms):
    texts = [str(form) for form in forms]
    batch = PeptideBatch.from_proforma(texts)
    assert batch.masses == pytest.approx([form.mass for form in forms])
    assert batch.mod_position.tolist() == [p for form in forms for p, _ in form.modifications]
    assert bare_sequences(texts) == [form.sequence for form in forms]


@given(peptidoforms())
def test_spellings_round_trip(form):
    assert parse_peptide(str(form)) == form
    assert parse_peptide(form.skyline_masses()).mass == pytest.approx(form.mass, abs=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "AC[+57]DK",
        "AC[+57.0]DK",
        "AC[+57.021464]DK",
        "AC[+57.05132]DK",
        "AC(unimod:4)DK",
        "AC[Carbamidomethyl (C)]DK",
        "AC[CAM]DK",
        "_AC(Carbamidomethyl (C))DK_",
        "K.AC[160]DK.R",
        "ac[+57]dk",
        "AC(+57.02)DK",
    ],
)
def test_every_spelling_gives_the_exact_modification(text):
    assert str(parse_peptide(text)) == "AC[UNIMOD:4]DK"


@pytest.mark.parametrize(
    ("text", "proforma"),
    [
        ("A[+42]YK[+8]", "[UNIMOD:1]-AYK[UNIMOD:259]"),
        ("_(ac)M(ox)K_", "[UNIMOD:1]-M[UNIMOD:35]K"),
        ("AN(+.98)K", "AN[UNIMOD:7]K"),
        ("n[43]AK", "[UNIMOD:1]-AK"),
        (".(UniMod:1)AK", "[UNIMOD:1]-AK"),
        ("C[+99]AK", "[UNIMOD:1]-C[UNIMOD:4]AK"),
        ("K[+112.05243]AR", "[UNIMOD:58]-K[UNIMOD:58]AR"),
        ("AK[Crotonyl]R", "AK[UNIMOD:1363]R"),
        ("AK[+1234.5678]R", "AK[+1234.5678]R"),
    ],
)
def test_terminal_summed_and_rare_modifications(text, proforma):
    assert str(parse_peptide(text)) == proforma


def test_a_rounded_mass_keeps_all_its_readings():
    assert [str(form) for form in readings("AK[+42]R")[:2]] == ["AK[UNIMOD:1]R", "AK[UNIMOD:37]R"]


@pytest.mark.parametrize(
    "text", ["", "PE 32:0", "PEPXK", "PEPK-TIDEK-[+138.06808@4,5]", "AC[+57", "AC[huh]K", "APmK"]
)
def test_what_is_no_peptide_is_refused(text):
    with pytest.raises(InputError):
        parse_peptide(text)


@given(st.text("ACKnc[]()+-.15_ @é", max_size=14))
def test_the_parser_raises_only_input_errors(text):
    try:
        form = parse_peptide(text)
    except InputError:
        return
    assert PeptideBatch.from_proforma([str(form)]).masses[0] == pytest.approx(form.mass)


def test_fixed_modifications_fill_only_free_sites():
    fixed = parse_fixed_mods("Carbamidomethyl@C")
    assert apply_fixed_mods(["ACK"], fixed) == ["AC[UNIMOD:4]K"]
    assert str(parse_peptide("AC[+46]CK").with_fixed(fixed)) == "AC[UNIMOD:39]C[UNIMOD:4]K"
    assert apply_fixed_mods(["AK"], parse_fixed_mods("TMTpro@N-term")) == ["[UNIMOD:2016]-AK"]


@given(
    st.lists(st.text("AKRPD", min_size=1, max_size=25), max_size=4),
    st.integers(0, 2),
    st.sampled_from([("trypsin", "[KR](?=[^P])"), ("asp-n", r"\w(?=D)"), ("lys-c/p", "K(?=.)")]),
)
def test_digestion_equals_pyteomics(proteins, missed, enzyme):
    name, rule = enzyme
    found = digest(proteins, ENZYMES[name], missed)
    for index, protein in enumerate(proteins):
        own = found[found.protein_index == index]
        assert set(own.sequence) == parser.cleave(protein, rule, missed, regex=True)
        for row in own.itertuples():
            context = row.before + row.sequence + row.after
            assert f"-----{protein}-----"[row.position :].startswith(context)
    counted = count_missed_cleavages(found.sequence, ENZYMES[name])
    assert counted.tolist() == found.missed_cleavages.tolist()
