import os
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

from skyline_tool.cli.main import run
from skyline_tool.messages import listen

settings.register_profile("quick", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("quick")

ROOT = Path(__file__).parent.parent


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
