import gzip

import numpy as np
import pytest
from pyteomics import mass, pepxml, tandem

from skyline_tool.chemistry.modifications import parse_fixed_mods
from skyline_tool.messages import InputError
from skyline_tool.readers.psms.registry import read_search

PROTON, CAM, OXYGEN, ACETYL, TMT = 1.007276, 57.021464, 15.994915, 42.010565, 229.162932
M = mass.fast_mass("ACMDEFK") + CAM + OXYGEN + ACETYL
MZ = M / 2 + PROTON
PIN_HEADER = "SpecId\tLabel\tScanNr\tExpMass\tCalcMass\tXcorr\tPeptide\tProteins\n"
# One decoy PSM, as each engine writes it.
FORMATS = {
    "pin": PIN_HEADER + "DefaultDirection\t-\t-\t-\t-\t1\n"
    f"/data/run_1_7_2_1\t-1\t7\t{M + PROTON}\t{M + PROTON}\t3\t"
    "K.n[42.0106]ACM[15.9949]DEFK.A\tDECOY_A\tDECOY_B\n",
    "maxquant": "Raw file\tScan number\tModified sequence\tCharge\tScore\tProteins\tReverse\tm/z\t"
    f"Mass error [ppm]\nrun_1\t7\t_(ac)ACM(ox)DEFK_\t2\t3\tDECOY_A;DECOY_B\t+\t{MZ}\t0\n",
    "peaks": "Peptide,-10lgP,Mass,m/z,Z,Scan,Source File,Accession\n"
    f"A(+42.01)C(+57.02)M(+15.99)DEFK,3,{M},{MZ},2,F1:7,run_1.raw,DECOY_A:DECOY_B\n",
    "sage": "peptide\tproteins\tfilename\tscannr\tlabel\texpmass\tcalcmass\tcharge\thyperscore\t"
    "spectrum_q\n[+42.0106]-AC[+57.0215]M[+15.9949]DEFK\tDECOY_A;DECOY_B\trun_1.mzML.gz\t"
    f"controllerType=0 controllerNumber=1 scan=7\t-1\t{M}\t{M}\t2\t3\t0.5\n",
    "pepxml": f"""<msms_pipeline_analysis><msms_run_summary base_name="D:\\data\\run_1">
<spectrum_query spectrum="x" start_scan="7" assumed_charge="2" precursor_neutral_mass="{M}">
<search_result><search_hit peptide="ACMDEFK" protein="DECOY_A text" calc_neutral_pep_mass="{M}">
<alternative_protein protein="DECOY_B"/><modification_info mod_nterm_mass="43.0184">
<mod_aminoacid_mass position="3" mass="147.0354"/></modification_info>
<search_score name="expect" value="1e-3"/></search_hit></search_result></spectrum_query>
</msms_run_summary></msms_pipeline_analysis>""",
    "xtandem": f"""<bioml label="models from '/data/run_1.mgf'">
<group type="model" id="2" z="2" mh="{M + PROTON}" rt="PT60S">"""
    + "".join(
        f"""<protein><note>DECOY_{name} text</note><peptide>
<domain start="11" seq="ACMDEFK" expect="1e-3" mh="{M + PROTON}"><aa at="11" modified="42.01057"/>
<aa at="12" modified="57.02200"/><aa at="13" modified="15.99492"/></domain></peptide></protein>"""
        for name in "AB"
    )
    + """<group label="fragment ion mass spectrum"><note>run_1.7.7.2</note></group>
</group></bioml>""",
    "mzidentml": f"""<MzIdentML xmlns="http://psidev.info/psi/pi/mzIdentML/1.1">
<DBSequence id="a" accession="DECOY_A"/><DBSequence id="b" accession="DECOY_B"/>
<Peptide id="p"><PeptideSequence>ACMDEFK</PeptideSequence>
<Modification location="0" monoisotopicMassDelta="42.010565"/>
<Modification location="3"><cvParam accession="UNIMOD:35"/></Modification></Peptide>
<PeptideEvidence id="e" dBSequence_ref="a" isDecoy="false"/>
<PeptideEvidence id="f" dBSequence_ref="b"/><SpectraData id="s" location="file:/C:/run%5F1.mgf"/>
<SpectrumIdentificationResult id="r" spectraData_ref="s" spectrumID="index=1">
<SpectrumIdentificationItem peptide_ref="p" chargeState="2" experimentalMassToCharge="{MZ}"
calculatedMassToCharge="{MZ}"><PeptideEvidenceRef peptideEvidence_ref="e"/>
<PeptideEvidenceRef peptideEvidence_ref="f"/><cvParam name="MS-GF:SpecEValue" value="1e-3"/>
<cvParam name="MS-GF:QValue" value="0.5"/></SpectrumIdentificationItem>
<cvParam name="scan number(s)" value="7"/></SpectrumIdentificationResult></MzIdentML>""",
}


def pin(write, *rows):
    lines = [
        f"r_{scan}_2_1\t{label}\t{scan}\t{weight}\t{weight}\t1\tK.{peptide}.A\t{proteins}\n"
        for scan, label, weight, peptide, proteins in rows
    ]
    return write("a.pin", PIN_HEADER + "".join(lines))


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_same_psm(write, warned, name):
    search = read_search([write("results", gzip.compress(FORMATS[name].encode()))])
    (psm,) = search.psms.to_dict("records")
    assert psm["peptide"] == "[UNIMOD:1]-AC[UNIMOD:4]M[UNIMOD:35]DEFK"
    assert (psm["run"], psm["scan"], psm["charge"]) == ("run_1", 7, 2)
    assert (psm["proteins"], psm["is_decoy"]) == ("DECOY_A;DECOY_B", True)
    assert (psm["mass"], psm["observed_mass"]) == pytest.approx((M, M), abs=1e-4)
    assert search.features[search.score].tolist() == pytest.approx([3])
    assert not {"spectrum_q", "MS-GF:QValue"} & set(search.features)
    assert not warned


@pytest.mark.parametrize("name", FORMATS)
def test_a_file_that_is_cut_anywhere_is_read_or_refused_in_words(write, name):
    text, refused = FORMATS[name], 0
    for end in range(0, len(text), 29):
        try:
            assert len(read_search([write("results", text[:end])]).psms) == 1
        except InputError:
            refused += 1
    assert refused >= 3


def test_a_damaged_xml_entry_is_placed(write):
    path = write("a.pep.xml", FORMATS["pepxml"].replace('position="3"', 'position="30"'))
    with pytest.raises(InputError, match=r"a\.pep\.xml, line 2.*no residue 30"):
        read_search([path])


@pytest.mark.parametrize("proton", [0, PROTON])
@pytest.mark.parametrize(
    ("shifts", "expected"),
    [
        ({}, "ACDK"),
        ({"C": 45.987721}, "AC[UNIMOD:39]DK"),
        ({"C": CAM, "K": TMT, "n": TMT}, "[UNIMOD:737]-AC[UNIMOD:4]DK[UNIMOD:737]"),
        ({"K": 8.014199, "R": 10.008269}, "ACDK[UNIMOD:259]"),
        ({"C": 333.333}, "AC[+333.33300]DK"),
    ],
)
def test_unwritten_modifications_are_found_from_the_masses(write, shifts, expected, proton):
    random = np.random.default_rng(0)
    peptides = [
        "".join(random.choice(list("ACDEGKLRS"), 5 + n % 6)) + "KR"[n % 2] for n in range(60)
    ]
    rows = [
        (n, 1, mass.fast_mass(p) + sum(shifts.get(a, 0) for a in f"n{p}") + proton, p, "P")
        for n, p in enumerate(["ACDK", *peptides])
    ]
    psms = read_search([pin(write, *rows, (99, 1, 5000, "GGGK", "P"))]).psms
    assert psms["peptide"][0] == expected
    assert psms["mass"].isna().tolist() == [False] * 61 + [True]


def test_fixed_mods_that_contradict_the_masses_are_reported(write, warned):
    read_search([write("a.pin", FORMATS["pin"])], parse_fixed_mods("none"))
    assert "do not have the mass that the file states" in warned[0]


@pytest.mark.parametrize(
    ("proteins", "prefix", "is_decoy"),
    [
        ("rev_sp|P1|A", None, True),
        ("sp|REV_P1|A", None, True),
        ("#DECOY#P1", None, True),
        ("DECOY_A\tB", None, False),
        ("sp|P04618|REV_HV1H2", None, False),
        ("mimic|Random_1", None, False),
        ("wrong.A", "wrong.", True),
    ],
)
def test_decoys_are_known_by_their_proteins(write, proteins, prefix, is_decoy):
    path = pin(write, (1, 1, mass.fast_mass("AAAK"), "AAAK", proteins))
    assert read_search([path], decoy_prefix=prefix).psms["is_decoy"].tolist() == [is_decoy]


def test_ties_do_not_go_to_whichever_the_file_lists_first(write):
    peptides = ["A" * a + "G" * g for a in range(2, 12) for g in range(1, 11)]
    rows = [
        (scan, label, mass.fast_mass(peptide + end), peptide + end, "P")
        for label, end in ((1, "SK"), (-1, "KS"))
        for scan, peptide in enumerate(peptides)
    ]
    first = read_search([pin(write, *rows)]).psms.drop_duplicates("spectrum_id")
    assert len(first) == 100
    assert 30 < first["is_decoy"].sum() < 70


def test_runs_that_cannot_be_told_apart_are_not_merged_in_silence(write, tmp_path, warned):
    path = pin(write, *((1, 1, mass.fast_mass(one), one, "P") for one in ("AAAK", "WWWK")))
    read_search([path])
    assert "If it holds several runs" in warned[0]
    (tmp_path / "other").mkdir()
    with pytest.raises(InputError, match="both hold a run called r"):
        read_search([path, write("other/a.pin", path.read_text())])


def test_two_engines_are_not_mixed(write):
    with pytest.raises(InputError, match="different scores"):
        read_search([write(name, FORMATS[name]) for name in ("pin", "sage")])


@pytest.mark.parametrize(
    ("name", "psms", "decoys", "score", "fixed"),
    [
        ("maxquant_hct116.msms.txt", 400, 200, "Score", ["Oxidation"]),
        ("peaks_hela.mzid", 9, 0, "PEAKS:peptideScore", []),
        ("peaks_spl2-2.psm.csv", 8132, 20, "PEAKS -10lgP", []),
        ("sage_v0_14.tsv", 19, 0, "hyperscore", []),
    ],
)
def test_real_files_are_read_whole(data, warned, name, psms, decoys, score, fixed):
    search = read_search([data / "rescoring/formats" / f"{name}.gz"])
    assert (len(search.psms), search.psms["is_decoy"].sum(), search.score) == (psms, decoys, score)
    assert [one.name for _, one in search.fixed_mods] == fixed
    assert not warned


def test_msgf_decoys_are_found_although_the_file_flags_none(data):
    psms = read_search([data / "rescoring/formats/msgf_yeast.mzid.gz"]).psms
    assert (len(psms), psms["spectrum_id"].nunique()) == (335, 289)
    named = [all(p.startswith("decoy_") for p in one.split(";")) for one in psms["proteins"]]
    assert psms["is_decoy"].tolist() == named
    assert any(named)


def test_xtandem_agrees_with_pyteomics(data):
    path = data / "rescoring/formats/xtandem_yeast.t.xml.gz"
    with gzip.open(path) as stream:
        expected = {
            (int(group["id"]), protein["peptide"]["seq"])
            for group in tandem.read(stream)
            for protein in group["protein"]
            if "seq" in protein["peptide"]
        }
    psms = read_search([path]).psms
    assert set(zip(psms["position"], psms["sequence"], strict=True)) == expected


def test_pepxml_agrees_with_pyteomics_and_with_the_same_search_as_a_pin(data):
    stem = data / "rescoring/hla_like_synthetic/SPL2-2_r1.nonspecific"
    ours, pinned = (
        read_search([stem.with_name(f"{stem.name}.{e}.gz")]) for e in ("pep.xml", "pin")
    )
    with gzip.open(f"{stem}.pep.xml.gz") as stream:
        hits = {q["start_scan"]: q["search_hit"][0] for q in pepxml.read(stream, use_index=False)}
    expected = [hits[scan]["calc_neutral_pep_mass"] for scan in ours.psms["scan"]]
    assert ours.psms["mass"].tolist() == pytest.approx(expected, abs=1e-3)
    columns = ["run", "scan", "peptide", "charge", "is_decoy"]
    assert ours.psms[columns].equals(pinned.psms[columns])
