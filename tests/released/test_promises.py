"""Programs written against a release keep working, and what it stored still opens."""

import json
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest

from tests.assays import Output
from tests.released import program

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/recorded.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def stored(request, tmp_path, monkeypatch):
    shutil.copytree(request.param, tmp_path, dirs_exist_ok=True)
    program.copy_inputs(tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def recorded(stored, part):
    return json.loads((stored / "recorded.json").read_text())[part]


def breaks(then, now, place=""):
    """Things may be added: keys anywhere, and columns and arguments at the end."""
    if isinstance(then, dict) and isinstance(now, dict):
        gone = [f"{place}/{key} is gone" for key in then.keys() - now.keys()]
        kept = (key for key in then if key in now)
        return gone + [one for key in kept for one in breaks(then[key], now[key], f"{place}/{key}")]
    if isinstance(then, list) and isinstance(now, list):
        now = now[: len(then)]
    return [] if then == now else [f"{place} was {then} and is {now}"]


def test_a_break_is_noticed():
    then = {"flags": {"--a": True}, "columns": ["a", "b"]}
    assert breaks(then, {"flags": {"--a": True, "--b": True}, "columns": ["a", "b", "c"]}) == []
    assert len(breaks(then, {"flags": {}, "columns": ["a", "c", "b"]})) == 2


def test_calls_flags_routes_and_columns_stay(tmp_path, monkeypatch):
    program.copy_inputs(tmp_path)
    monkeypatch.chdir(tmp_path)
    now = program.interface()
    for release in RELEASES:
        assert breaks(recorded(release, "interface"), now) == [], release.name


def test_trained_models_give_the_values_they_gave(stored):
    now = program.model_values(stored)
    for name, values in recorded(stored, "models").items():
        assert now[name] == pytest.approx(values, rel=1e-3, abs=2e-3), name


def test_trained_models_still_design(stored, design):
    own = ["--model", "default.skymodel", "--retention-model", "retention.skymodel"]
    own += ["--fragment-model", "fragments.skymodel"]
    assay = design(program.FASTA, "--calibration", program.REPORT, *own)
    assert (assay.proteins["selected"] > 0).all()


def test_settings_repeat_the_run_in_the_old_folder(stored, design):
    before = Output(stored / "assay")
    then = tomllib.loads(Path("assay/settings.toml").read_text())
    shutil.copytree("assay", "earlier")
    Path("assay/notes.txt").write_text("mine")
    after = design("--settings", "earlier/settings.toml", folder="assay")
    now = tomllib.loads(Path("assay/settings.toml").read_text())
    unsaid = "covered" if then["format_version"] == 1 else None
    assert now.get("objective") == then.get("objective", unsaid)
    assert {key for key in then if then[key] != now.get(key)} <= {"format_version", "inputs"}
    for goal in ("covered", "reaching"):
        assert after.summary["result"][goal] >= before.summary["result"][goal]
    assert after.rows(0)[0] == Output(stored / "earlier").rows(0)[0]
    assert Path("assay/notes.txt").read_text() == "mine"


def test_stale_lists_of_an_old_folder_are_replaced(stored, design):
    after = design(program.REPORT, "--instrument", "fusion", folder="assay")
    assert [path.name for path in after.lists] == ["fusion.csv"]


def test_an_old_library_opens_whole(stored, skypick):
    assert skypick("predict", "assay/library.blib", "-o", "all.csv").code == 0
    assert set(pd.read_csv("all.csv")["peptide"]) == set(Output(stored / "assay").selected.peptide)
