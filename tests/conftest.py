import gc
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

from skyline_tool.cli.main import GC_THRESHOLD, run
from skyline_tool.messages import listen
from tests.assays import Output

settings.register_profile("quick", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("quick")
gc.set_threshold(GC_THRESHOLD)
os.environ.setdefault("OMP_NUM_THREADS", "1")  # The workers fill the cores already.

ROOT = Path(__file__).parent.parent


def _stay_on_this_machine(event, arguments):
    """Reference libraries would otherwise try to download their vocabularies."""
    local = (None, "127.0.0.1", "localhost", "0.0.0.0")  # Waitress parses its unused default.
    if event == "socket.getaddrinfo" and arguments[0] not in local:
        raise OSError("the tests run offline")


sys.addaudithook(_stay_on_this_machine)


@pytest.fixture(scope="session")
def data():
    """The folder of public data, which is not part of the repository."""
    folder = Path(os.environ.get("SKYPICK_DATA") or ROOT.parent / "shared" / "data")
    if not folder.is_dir():
        pytest.skip("the public data is absent; set SKYPICK_DATA to its folder")
    return folder


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"


@pytest.fixture(scope="session")
def cases():
    """Small inputs with real sequences and invented values, each of which once went wrong."""
    return ROOT / "tests" / "cases"


@pytest.fixture(scope="session", autouse=True)
def _private_user_folders(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SKYPICK_HOME", str(tmp_path_factory.mktemp("home")))
        patch.setenv("SKYPICK_DEBUG", "1")
        yield


@pytest.fixture
def warned():
    """The warnings given so far in this test."""
    messages = []
    with listen(on_warning=messages.append):
        yield messages


@pytest.fixture
def write(tmp_path):
    """Make a file from text or bytes."""

    def _write(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return _write


@pytest.fixture
def skypick(capsys):
    """Run the command line in this process; the result has `code`, `out` and `err`."""

    def _run(*arguments):
        code = run([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=code, out=out, err=err)

    return _run


@pytest.fixture
def design(skypick, tmp_path):
    """Run `skypick design`, which must succeed; the result also has its messages as `err`."""

    def _design(*arguments, folder="out"):
        result = skypick("design", *arguments, "-o", tmp_path / folder)
        assert result.code == 0, result.err
        output = Output(tmp_path / folder)
        output.err = result.err
        return output

    return _design


@pytest.fixture
def refusal(skypick, tmp_path):
    """Run `skypick design`, which must refuse and write nothing; gives the message."""

    def _refusal(*arguments):
        result = skypick("design", *arguments, "-o", tmp_path / "refused")
        assert result.code == 2, result.err
        assert not (tmp_path / "refused").exists()
        return result.err.partition("Error: ")[2]

    return _refusal
