"""Every subcommand of the executable, to find what PyInstaller left out."""

import base64
import csv
import re
import time
import zipfile

import pytest

from tests.standin import Document, Skyline

pytestmark = pytest.mark.package


def rows(path):
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


@pytest.fixture(scope="module")
def report(tool, fasta, tmp_path_factory):
    """Simulated times and areas of all the peptides."""
    folder = tmp_path_factory.mktemp("report")
    with Skyline(folder, Document.from_fasta(fasta)) as skyline:
        skyline.use(tool)
        return skyline.arguments("Design assay")[1]


@pytest.fixture(scope="module")
def library(program, fasta, tmp_path_factory):
    path = tmp_path_factory.mktemp("library") / "predicted.blib"
    program("predict", fasta, "--charges", 2, "--gradient", 60, "-o", path)
    return path


def test_the_zip_is_small_and_holds_the_licences(archive):
    assert archive.stat().st_size < 130e6
    with zipfile.ZipFile(archive) as opened:
        names = opened.namelist()
    for package in ("Python", "numpy", "pyarrow", "plotly", "psims", "highspy", "pyinstaller"):
        assert any(name.startswith(f"licences/{package}/") for name in names)
    # Skyline's tool folder is already deep, and Windows allows 260 characters in all.
    assert max(map(len, names)) <= 80


def test_version(program, tool):
    seconds = []
    for _ in range(3):
        start = time.perf_counter()
        assert program("--version").stdout.split() == ["skypick", tool.info["Version"]]
        seconds.append(time.perf_counter() - start)
    print(f"--version took {min(seconds):.2f} s")


def test_no_command_is_left_untested(program):
    def commands(*group):
        listing = program(*group, "--help").stdout.rpartition("Commands")[2]
        return set(re.findall(r"^[│|] (\w+)", listing, re.MULTILINE))

    assert commands() == {
        *("design", "instruments", "score", "predict", "qconcat", "rescore", "validate"),
        *("train", "evaluate", "serve", "skyline"),
    }
    assert commands("train") == commands("evaluate") == {"response", "retention", "fragments"}
    assert commands("skyline") == {"score", "design", "validate", "tighten"}


def test_bad_input_is_one_printed_error(program, tmp_path):
    done = program("design", tmp_path / "没有.csv", "-o", tmp_path / "out", code=2)
    assert re.fullmatch(r"Error: .*没有\.csv.*\n", done.stderr)


def test_design_for_every_instrument_and_qconcat(program, fasta, report, library, tmp_path):
    listed = re.findall(r"^(\S+) +(PRM|SRM)", program("instruments").stdout, re.MULTILINE | re.I)
    for mode in {mode for _, mode in listed}:
        # Lists for timsTOF need ion mobilities, which this input does not have.
        names = [name for name, its_mode in listed if its_mode == mode and name != "timstof"]
        options = ["--calibration", report, "--library", library, "--instrument", ",".join(names)]
        out = tmp_path / mode
        program(
            "design", "--fasta", fasta, "--proteins", "G1,G2,G3", *options, "--heavy", "-o", out
        )
        assert len(list((out / "lists").iterdir())) == len(names)
        assert "plotly" in (out / "report.html").read_text(encoding="utf-8")
    assert len(listed) >= 15
    program("qconcat", out / "peptides.csv", "-o", tmp_path / "standard")
    assert (tmp_path / "standard" / "qconcat.fasta").read_text(encoding="utf-8").startswith(">")


@pytest.mark.parametrize("compression", ["snappy", "zstd"])
def test_design_from_parquet(program, compression, tmp_path):
    from benchmarks.engines import simulated_report

    report = next(simulated_report(precursors=200, runs=1))
    report.to_parquet(tmp_path / "report.parquet", compression=compression)
    program(
        "design", tmp_path / "report.parquet", "--instrument", "tsq-altis", "-o", tmp_path / "o"
    )
    times = dict(zip(report["Stripped.Sequence"], report["RT"], strict=True))
    chosen = [row for row in rows(tmp_path / "o" / "peptides.csv") if row["status"] == "selected"]
    assert len(chosen) > 20
    assert all(abs(float(row["rt"]) - times[row["sequence"]]) < 0.01 for row in chosen)


def test_design_from_a_document_with_packed_transitions(program, tmp_path):
    # In protobuf: the ion type y, twice the ordinal, and twice the charge.
    ions = b"".join(bytes([10, 7, 0xC0, 1, 5, 0x68, 2 * n, 0x78, 2]) for n in (3, 4, 9))
    (tmp_path / "a.sky").write_text(
        '<srm_settings format_version="23.1"><settings_summary /><peptide_list label_name="A">'
        '<peptide sequence="LVNEVTEFAK" modified_sequence="LVNEVTEFAK">'
        '<precursor charge="2" precursor_mz="575.311146">'
        f"<transition_data>{base64.b64encode(ions).decode()}</transition_data>"
        "</precursor></peptide></peptide_list></srm_settings>"
    )
    out = tmp_path / "out"
    program("design", tmp_path / "a.sky", "--gradient", 60, "--instrument", "tsq-altis", "-o", out)
    assert {row["ion"] for row in rows(out / "transitions.csv")} == {"y3", "y4", "y9"}


def test_a_crowded_schedule_is_solved(program, report, tmp_path):
    program("design", report, "--window", 6, "--max-concurrent", 6, "-o", tmp_path)
    assert {"selected", "no_capacity"} <= {row["status"] for row in rows(tmp_path / "peptides.csv")}


@pytest.mark.parametrize("model", ["default", "prego", "dppop", "dppop-plant", "rules"])
def test_score(program, fasta, model, tmp_path):
    program("score", fasta, "--model", model, "-o", tmp_path / "scores.csv")
    assert len({row["score"] for row in rows(tmp_path / "scores.csv")}) > 1


def test_predict_from_a_workbook_with_a_rare_modification(program, tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    for cell in ("peptide", "ELVISLIVESK", "ELVISLIVESK[Crotonyl]"):
        book.active.append([cell, "charge" if cell == "peptide" else 2])
    book.save(tmp_path / "peptides.xlsx")
    program("predict", tmp_path / "peptides.xlsx", "-o", tmp_path / "out.csv")
    plain, modified = (float(row["mz"]) for row in rows(tmp_path / "out.csv"))
    assert modified - plain == pytest.approx(68.026215 / 2, abs=1e-3)


@pytest.mark.parametrize("kind", ["response", "retention", "fragments"])
def test_train_and_evaluate(program, report, library, kind, tmp_path):
    source, model = library if kind == "fragments" else report, tmp_path / "own.skymodel"
    program("train", kind, source, "-o", model)
    program("evaluate", kind, source, "--model", model, "-o", tmp_path / "report.html")
    assert "plotly" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_validate(program, report, library, tmp_path):
    program("validate", report, "--library", library, "-o", tmp_path)
    assert len(rows(tmp_path / "peptides.csv")) == 400


def test_rescore(program, tmp_path):
    from benchmarks.rescoring_simulation import Scenario, simulate

    for run in "ab":
        simulate(tmp_path, run, Scenario(500, near_copies=0), ord(run))
    searches = [tmp_path / "a.pin", tmp_path / "b.pin"]
    program("rescore", *searches, "--spectra", tmp_path, "-o", tmp_path / "out")
    assert len(rows(tmp_path / "out" / "psms.csv")) == 1000
    assert (tmp_path / "out" / "library.blib").is_file()
