import itertools
from pathlib import Path

import pandas as pd
import pytest

from exporters import atomic
from exporters.atomic import atomic_file, atomic_folder
from exporters.errors import ExportError, WriteError
from exporters.tables import write_table

OLD = {"a.csv": "old", "lists/x_0001.csv": "old", "lists/x_0002.csv": "old"}
NEW = {"a.csv": "new", "lists/x.csv": "new"}


def publish(folder, files, inputs=()):
    with atomic_folder(folder, inputs) as staged:
        for name, text in files.items():
            (staged / name).parent.mkdir(exist_ok=True)
            (staged / name).write_text(text)


def visible(folder):
    names = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*")}
    return {n: p.read_text() for n, p in names.items() if p.is_file() and not n.startswith(".")}


def fail_on_move(patch, number):
    real, calls = Path.replace, itertools.count()

    def replace(self, target):
        if next(calls) == number:
            raise PermissionError(13, "in use by another program")
        return real(self, target)

    patch.setattr(Path, "replace", replace)


def test_stale_results_go_and_the_users_files_stay(tmp_path):
    publish(tmp_path, OLD)
    (tmp_path / "lists" / "notes.txt").write_text("mine")
    publish(tmp_path, NEW)
    assert visible(tmp_path) == NEW | {"lists/notes.txt": "mine"}


@pytest.mark.parametrize("move", range(len(OLD) + len(NEW) + 1))
def test_a_locked_file_leaves_the_previous_results_whole(tmp_path, monkeypatch, move):
    publish(tmp_path, OLD)
    fail_on_move(monkeypatch, move)
    with pytest.raises(WriteError, match="Close any program"):
        publish(tmp_path, NEW)
    assert visible(tmp_path) == OLD


@pytest.mark.parametrize("move", range(len(OLD) + len(NEW) + 1))
def test_a_kill_never_mixes_runs_and_is_undone_next_time(tmp_path, move):
    publish(tmp_path, OLD)
    with pytest.MonkeyPatch.context() as patch:
        fail_on_move(patch, move)
        patch.setattr(atomic, "_undo_swap", lambda target: None)
        with pytest.raises(WriteError):
            publish(tmp_path, NEW)
    assert len(set(visible(tmp_path).values())) <= 1
    with atomic_folder(tmp_path):
        assert visible(tmp_path) == OLD


def test_inputs_and_strangers_are_never_replaced(tmp_path):
    (tmp_path / "a.csv").write_text("mine")
    with pytest.raises(ExportError, match="not written by Skypick"):
        publish(tmp_path, NEW)
    with pytest.raises(ExportError, match="is an input"):
        publish(tmp_path, NEW, [tmp_path / "a.csv"])
    with pytest.raises(ExportError), atomic_file(tmp_path / "a.csv", [tmp_path / "a.csv"]):
        pass
    assert visible(tmp_path) == {"a.csv": "mine"}


def test_formulas_stay_text_and_numbers_stay_numbers(tmp_path):
    write_table(pd.DataFrame({"name": ["=1+1", "A"], "x": [-1.26, 2]}), tmp_path / "t", {"x": 1})
    assert (tmp_path / "t").read_text() == "name,x\n'=1+1,-1.3\nA,2.0\n"


def test_a_table_is_what_pandas_would_write(tmp_path):
    table = pd.DataFrame(
        {
            "text, quoted": ['say "a,b"', "two\nlines", "é", None],
            "number": [1e-7, 2.5, float("nan"), 1e20],
            "single": pd.Series([0.1, 0.7, None, 3], dtype="float32"),
            "whole": pd.Series([1, None, -3, 1], dtype="Int64"),
            "flag": [True, False, True, True],
        }
    )
    write_table(table[:1], tmp_path / "t")
    write_table(table[1:], tmp_path / "t", append=True)
    assert (tmp_path / "t").read_bytes() == table.to_csv(index=False, lineterminator="\n").encode()
