import base64
import gzip
import io
import random
import re
import struct
import zipfile
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

from skyline_tool.chemistry.batch import PeptideBatch
from skyline_tool.chemistry.fragments import fragment_mz
from skyline_tool.messages import InputError
from skyline_tool.readers.skyline.document import is_document, read_document, read_settings
from skyline_tool.readers.text import limits
from skyline_tool.tables.summary import summarise

# Distinct precursors, labelled ones, transitions, replicates, and the precursors set aside.
COUNTS = {
    "srm_heavy_decoys_irt.sky.gz": (126, 58, 576, 2, {}),
    "irt_human_calibrate.sky.gz": (160, 0, 628, 1, {}),
    "silac_format_1_4.sky.gz": (88, 44, 296, 1, {}),
    "method_edit_no_results.sky.gz": (25, 0, 75, 0, {}),
    "protein_groups.sky.gz": (33, 0, 198, 4, {}),
    "duplicate_protein.sky.gz": (27, 17, 87, 1, {}),
    "many_modifications.sky.zip": (19, 11, 37, 0, {}),
    "prm_system_suitability.sky.zip": (17, 15, 189, 0, {}),
    "neutral_losses.sky.gz": (4, 2, 30, 1, {}),
    "serializer_plain.sky": (3, 0, 15, 1, {"small molecule": 2}),
    "serializer_compact.sky": (3, 0, 15, 1, {"small molecule": 2}),
    "qc_compact_23.sky": (2, 0, 6, 3, {}),
    "crosslinks.sky": (3, 0, 3, 1, {"a cross-linked peptide": 3}),
    "mixed_explicit_rt.sky.gz": (44, 17, 49, 42, {"small molecule": 42}),
    "empty_format_25.sky": (0, 0, 0, 0, {}),
}
# Groups that hold a usable peptide, those peptides, and the decoys among them.
PEPTIDES = {
    "srm_heavy_decoys_irt.sky.gz": (12, 68, 29),
    "irt_human_calibrate.sky.gz": (125, 158, 0),
    "silac_format_1_4.sky.gz": (24, 44, 0),
    "protein_groups.sky.gz": (31, 33, 0),
    "duplicate_protein.sky.gz": (4, 10, 0),
    "many_modifications.sky.zip": (5, 8, 0),
}


def message(*fields):
    """Protobuf for small whole numbers, doubles, (floats,) and bytes."""
    encoded = b""
    for place, value in fields:
        match value:
            case int():
                wire, body = 0, bytes([value])
            case float():
                wire, body = 1, struct.pack("<d", value)
            case (single,) if isinstance(value, tuple):
                wire, body = 5, struct.pack("<f", single)
            case _:
                wire, body = 2, bytes([len(value)]) + value
        key = place << 3 | wire
        encoded += bytes([key] if key < 128 else [key & 127 | 128, key >> 7]) + body
    return encoded


PEAK = message((1, 1), (4, (20.5,)), (5, (20.0,)), (6, (21.0,)), (9, (300.0,)), (14, 1))
PEAKS = message((1, PEAK), (1, PEAK + message((23, 2))))  # The second is an optimisation step.
PACKED = message(
    (1, message((24, 5), (13, 8), (15, 2), (20, 454.3115), (26, PEAKS))),
    (1, message((24, 7), (9, 1), (20, 348.2), (31, 1), (32, message((1, 27.0))))),
)
DOCUMENT = f"""<?xml version="1.0" encoding="utf-8"?>
<srm_settings format_version="23.1"><settings_summary>
<peptide_settings><peptide_modifications>
 <static_modifications>
  <static_modification name="CAM" aminoacid="C" formula="H3C2NO" />
  <static_modification name="Ac" terminus="N" formula="C2H2O" />
  <static_modification name="Odd" aminoacid="S" massdiff_monoisotopic="123.4567" />
 </static_modifications>
 <heavy_modifications isotope_label="AQUA">
  <static_modification name="K8" aminoacid="K" formula="C'6N'2 - C6N2" />
 </heavy_modifications>
</peptide_modifications></peptide_settings>
<transition_settings><transition_prediction precursor_mass_type="Monoisotopic" /></transition_settings>
<measured_results><replicate name="one" /><replicate name="two" /></measured_results>
</settings_summary>
<peptide_list label_name="A/B" />
<protein name="sp|P1|X_HUMAN" label_name="A/B" gene="G1"><sequence>MRELVI SKACDKLLL</sequence>
 <peptide sequence="ELVISK" modified_sequence="ELVISK" start="2" end="8" standard_type="iRT"
   explicit_retention_time="20" explicit_retention_time_window="3">
  <implicit_modifications><implicit_heavy_modifications isotope_label="AQUA">
   <implicit_modification index_aa="5" modification_name="K8" mass_diff="+8" />
  </implicit_heavy_modifications></implicit_modifications>
  <precursor charge="2" precursor_mz="344.715596" explicit_collision_energy="19">
   <precursor_results><precursor_peak replicate="one" retention_time="20.25" area="900" qvalue="0.01" />
    <precursor_peak replicate="one" step="-1" retention_time="5" area="1" /></precursor_results>
   <transition fragment_type="y" fragment_ordinal="4" product_charge="1">
    <product_mz>446.29731</product_mz><transition_lib_info rank="1" intensity="77" /></transition>
   <transition fragment_type="y" fragment_ordinal="4" product_charge="1" loss_neutral_mass="18.0106" />
  </precursor>
  <precursor charge="2" isotope_label="AQUA" precursor_mz="348.722696" explicit_ion_mobility="0.8"
    explicit_ion_mobility_units="inverse_K0_Vsec_per_cm2">
   <precursor_results><precursor_peak replicate="two" retention_time="20.5" area="999" /></precursor_results>
   <transition_data>{base64.b64encode(PACKED).decode()}</transition_data></precursor>
 </peptide>
 <peptide sequence="ACDK" modified_sequence="A[+42.010565]C[+57.021464]DK" prev_aa="K" next_aa="L">
  <explicit_modifications><explicit_static_modifications>
   <explicit_modification index_aa="0" modification_name="Ac" />
   <explicit_modification index_aa="1" modification_name="CAM" />
  </explicit_static_modifications></explicit_modifications></peptide>
</protein>
<protein_group name="Q1 / Q2"><protein name="Q1" accession="Q1" /><protein name="Q2" accession="Q2" />
 <peptide sequence="SAMPLER" modified_sequence="S[+123.4567]AMPLER" decoy="true">
  <variable_modifications><variable_modification index_aa="0" modification_name="Odd" /></variable_modifications>
 </peptide>
 <peptide sequence="PEPTIDEK" modified_sequence="PEPTIDEK"><precursor charge="2" precursor_mz="470" /></peptide>
 <molecule custom_ion_name="Gly"><precursor charge="-1" precursor_mz="74.02" /></molecule>
</protein_group>
</srm_settings>"""  # noqa: E501


def summary(path):
    return summarise(read_document(path))


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def test_precursors(write):
    table = summary(write("a.sky", DOCUMENT)).precursors
    assert table[["peptide", "label", "labelled", "charge", "problem"]].to_numpy().tolist() == [
        ["ELVISK", "light", "ELVISK", 2, ""],
        ["ELVISK", "AQUA", "ELVISK[UNIMOD:259]", 2, ""],
        ["[UNIMOD:1]-AC[UNIMOD:4]DK", "light", "[UNIMOD:1]-AC[UNIMOD:4]DK", 0, ""],
        ["S[+123.456700]AMPLER", "light", "S[+123.456700]AMPLER", 0, ""],
        ["PEPTIDEK", "light", "", 2, "its m/z of 470.0000 does not fit its modifications"],
        ["Gly", "light", "", -1, "small molecule"],
    ]
    expected = {"protein": "A/B", "accession": "P1", "gene": "G1", "standard": "iRT"}
    expected |= {"before": "---MR", "after": "ACDKL", "explicit_rt": 20, "explicit_window": 3}
    assert table.loc[0, list(expected)].to_dict() == expected
    assert (table.at[0, "collision_energy"], table.at[1, "ion_mobility"]) == (19, 0.8)
    assert table.loc[2, ["before", "after"]].tolist() == ["K", "L"]
    assert table.loc[3, ["accession", "decoy"]].tolist() == ["Q1 / Q2", True]


def test_locators_count_empty_namesakes_and_losses(write):
    targets = summary(write("a.sky", DOCUMENT))
    assert targets.precursors["locator"].tolist()[2:] == [
        'Molecule:/"A/B"?index=1/A[+42.010565]C[+57.021464]DK',
        'Molecule:/"Q1 / Q2"/S[+123.4567]AMPLER',
        'Molecule:/"Q1 / Q2"/PEPTIDEK',
        "",
    ]
    assert targets.transitions["locator"].str.removeprefix(
        'Transition:/"A/B"?index=1/ELVISK/'
    ).tolist() == ["light++/y4+", "light++/y4+?index=1", "AQUA++/y4+", "AQUA++/precursor [M-1]++"]


def test_an_old_format_gets_only_the_locators_that_are_certain(write, warned):
    old = re.sub(' modified_sequence="[^"]*"', "", DOCUMENT).replace('"23.1"', '"1.4"')
    locators = summary(write("a.sky", old)).precursors["locator"]
    assert locators[2].endswith("/A[+42.010565]C[+57.021464]DK")
    assert locators[3] == ""
    assert "1 precursor cannot be annotated" in warned[0]


def test_transitions_and_results(write):
    targets = summary(write("a.sky", DOCUMENT))
    ions = targets.transitions
    assert ions["precursor"].tolist() == [0, 0, 1, 1]
    assert ions["quantitative"].tolist() == [True, True, True, False]
    assert (ions.at[0, "library_intensity"], ions.at[1, "loss"]) == (77, 18.0106)
    assert (ions.at[2, "mz"], ions.at[3, "collision_energy"]) == (454.3115, 27)
    found = read_document(write("a.sky", DOCUMENT))
    runs = found.select("label", "run", "step", "rt", "area", where=found.rows["run"] != "")
    # The last total would include an MS1 peak, so its area is the transition's.
    assert runs.to_numpy().tolist() == [
        ["light", "one", 0, 20.25, 900],
        ["light", "one", -1, 5, 1],
        ["AQUA", "two", 0, 20.5, 300],
        ["AQUA", "two", 1, 20.5, 300],
    ]
    peaks = found.fragments[found.fragments["area"].notna()]
    assert peaks[["ion", "start", "truncated"]].to_numpy().tolist() == [["y4", 20, True]] * 2
    assert ions["area"].fillna(-1).tolist() == [-1, -1, 300, -1]


def test_average_masses_are_not_passed_on(write, warned):
    table = summary(write("a.sky", DOCUMENT.replace("Monoisotopic", "Average"))).precursors
    assert table["mz"].isna().all()
    assert "average masses" in warned[0]


def test_documents_are_known_by_content(write):
    expected = summary(write("a.sky", DOCUMENT)).precursors
    shared = zipped({"x/b.sky": DOCUMENT, "x/b.sky.view": "", "__MACOSX/x/._b.sky": ""})
    for content in (DOCUMENT, gzip.compress(DOCUMENT.encode()), shared, gzip.compress(shared)):
        path = write("upload", content)
        assert is_document(path)
        pd.testing.assert_frame_equal(summary(path).precursors, expected)
    for content in ("peptide\nELVISK", "<mzML/>", zipped({"xl/workbook.xml": ""}), ""):
        assert not is_document(write("upload", content))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (DOCUMENT[:2000], "damaged or incomplete XML"),
        ("<views/>", "not a Skyline document"),
        (DOCUMENT.replace('"344.715596"', '"x"'), "line 23: 'x' is not a number"),
        (DOCUMENT.replace("<transition_data>", "<transition_data>CgUI"), "packed transitions"),
        (zipped({"a.sky": DOCUMENT})[:-30], "damaged, incomplete or encrypted"),
        (zipped({"a.blib": ""}), "holds none"),
        (zipped({"a.sky": DOCUMENT, "b.sky": DOCUMENT}), r"several \(a.sky, b.sky\)"),
        (zipped({"a.sky": " " * 3_000_000}), "unpacks to over"),
    ],
    ids=["cut", "other", "number", "packed", "cut zip", "no member", "two members", "bomb"],
)
def test_faults_name_their_cause(write, monkeypatch, content, cause):
    monkeypatch.setattr(limits, "ALWAYS_ALLOWED_BYTES", 1_000_000)
    with pytest.raises(InputError, match=cause):
        summary(write("a.sky.zip", content))


def test_damage_raises_nothing_but_input_errors(write):
    chance, read = random.Random(5), 0
    values = [match.span(1) for match in re.finditer('="([^"]*)"', DOCUMENT)]
    for _ in range(50):
        start, end = chance.choice(values)
        value = chance.choice(["", "-1", "1e999", "nan", "0", "Xx9", "99999999999", "0.5", "AUK"])
        packed, archive = bytearray(PACKED), bytearray(zipped({"a.sky": DOCUMENT}))
        packed[chance.randrange(len(packed))] = chance.randrange(256)
        archive[chance.randrange(-80, 50)] = chance.randrange(256)
        for content in (
            DOCUMENT[:start] + value + DOCUMENT[end:],
            DOCUMENT.encode().replace(base64.b64encode(PACKED), base64.b64encode(packed)),
            bytes(archive),
        ):
            with suppress(InputError):
                read += len(summary(write("a.sky", content)).precursors) > 0
    assert 0 < read < 150


@pytest.mark.parametrize("name", COUNTS)
def test_real_documents_give_their_counts_and_skylines_mz(data, name):
    found = read_document(data / "skyline/documents" / name)
    targets, runs = summarise(found), set(found.rows["run"]) - {""}
    table, ions = targets.precursors, targets.transitions
    problems = table.loc[table["problem"] != "", "problem"].value_counts().to_dict()
    counts = len(table), (table["label"] != "light").sum(), len(ions)
    assert (*counts, len(runs), problems) == COUNTS[name]
    if name in PEPTIDES:
        peptides = table.drop_duplicates("locator")
        groups = {locator.rpartition("/")[0] for locator in peptides["locator"]}
        assert (len(groups), len(peptides), peptides["decoy"].sum()) == PEPTIDES[name]

    table = table[(table["problem"] == "") & ~table["decoy"]]
    batch = PeptideBatch.from_proforma(table["labelled"])
    np.testing.assert_allclose(batch.mz(table["charge"]), table["mz"], atol=1e-4, rtol=0)
    ions = ions[ions["precursor"].isin(table.index) & ions["ion"].str.fullmatch(r"[abcxyz]\d+")]
    if len(ions):
        rows, ordinals = table.index.get_indexer(ions["precursor"]), ions["ion"].str[1:].astype(int)
        mz = fragment_mz(batch, rows, ions["ion"].str[0], ordinals, ions["ion_charge"])
        lost = ions["loss"] / ions["ion_charge"]
        np.testing.assert_allclose(mz - lost, ions["mz"], atol=1e-4, rtol=0)


def test_packed_and_plain_forms_agree(data):
    plain, packed = (
        read_document(data / f"skyline/documents/serializer_{form}.sky")
        for form in ("plain", "compact")
    )
    pd.testing.assert_frame_equal(plain.fragments, packed.fragments)
    pd.testing.assert_frame_equal(*(one.rows.drop(columns="row") for one in (plain, packed)))


@pytest.mark.parametrize("name", ["protein_groups", "neutral_losses", "duplicate_protein"])
def test_derived_names_equal_those_that_skyline_wrote(data, write, name):
    text = gzip.decompress((data / f"skyline/documents/{name}.sky.gz").read_bytes()).decode()
    old = re.sub('format_version="[^"]*"', 'format_version="3.5"', text)
    written, derived = (summary(write("a.sky", one)).precursors for one in (text, old))
    assert derived["locator"].tolist() == written["locator"].tolist()
    assert written["locator"].str.contains("[", regex=False).any()


def test_settings_give_the_range_the_labels_and_the_lines(write):
    own = """<transition_instrument min_mz="300" max_mz="1250" />
    <ion_mobility_filtering window_width_calc_type="resolving_power" resolving_power="30" />
    <transition_full_scan acquisition_method="DIA"><isolation_scheme name="two">
     <isolation_window start="400" end="425" /></isolation_scheme></transition_full_scan>
    <transition_prediction optimize_by="Precursor"><optimized_library name="mine" />
     <predict_collision_energy name="QTRAP" step_size="2" step_count="3">
      <regression_ce charge="2" slope="0.044" intercept="5.5" />
      <regression_ce charge="4" slope="0" intercept="40" /></predict_collision_energy>
     <predict_declustering_potential name="DP" slope="0.1" intercept="3" />
    </transition_prediction>"""
    path = write("a.sky", re.sub("<transition_prediction .*?/>", own, DOCUMENT))
    settings = read_settings(path)
    assert (settings.min_mz, settings.max_mz, settings.optimize_by) == (300, 1250, "Precursor")
    assert (settings.optimization_library, settings.isolation_windows) == ("mine", ((400, 425),))
    assert (settings.energy.step_size, settings.energy.step_count) == (2, 3)
    assert [settings.energy.at(700, z) for z in (1, 2, 3)] == pytest.approx([36.3, 36.3, 40])
    assert settings.mobility_window.width(1.2) == pytest.approx(0.08)
    for label, added in (("AQUA", 2 * 8.014199), ("heavy", 0)):
        rules = [rule for rule in settings.labels.get(label, ()) if rule.is_automatic]
        assert sum(rule.mass_on("KAK") for rule in rules) == pytest.approx(added)
    first = summary(path).precursors.iloc[0]
    assert first["line_declustering"] == pytest.approx(0.1 * 344.715596 + 3)
    assert read_settings(write("other.txt", "ELVISK")) is None


def test_a_real_documents_line_gives_the_energy_that_skyline_stored(data):
    path = data / "skyline/documents/srm_heavy_decoys_irt.sky.gz"
    stored = re.findall(
        r'<precursor [^>]* collision_energy="([\d.]+)"', gzip.decompress(path.read_bytes()).decode()
    )
    real = summary(path).precursors.assign(stored=np.array(stored, float)).query("not decoy")
    assert (real["label"] == "heavy").any()
    np.testing.assert_allclose(real["line_energy"], real["stored"], atol=1e-4)
