"""The built zip, installed in the stand-in. These tests run on Windows, or under Wine."""

import random
import subprocess
from pathlib import Path

import pytest

from tests.standin import Document, Skyline, tools

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def archive():
    version = tools.read_properties(ROOT / "tool-inf" / "info.properties")["Version"]
    return ROOT / "dist" / f"Skypick-{version}.zip"


@pytest.fixture(scope="session")
def tool(archive, tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SKYPICK_HOME", str(folder / "home"))
        patch.setenv("SKYPICK_DEBUG", "1")
        yield tools.install(archive, folder / "Skyline µ" / "Tools")


@pytest.fixture(scope="session")
def program(tool):
    """Run the executable; it must succeed unless a `code` is given."""

    def _run(*arguments, code=0):
        command = [tool.folder / "skypick.exe", *map(str, arguments)]
        done = subprocess.run(command, input="", capture_output=True, encoding="utf-8", timeout=900)
        assert done.returncode == code, done.stderr
        return done

    return _run


@pytest.fixture(scope="session")
def fasta(tmp_path_factory):
    """Made-up proteins of ten tryptic peptides each."""
    chance = random.Random(2)
    path = tmp_path_factory.mktemp("fasta") / "made up ü.fasta"
    with path.open("w", encoding="ascii") as stream:
        for number in range(40):
            peptides = (
                "".join(chance.sample("ACDEFGHILNQSTVWY", chance.randint(8, 14))) + end
                for end in "KR" * 5
            )
            stream.write(f">sp|P{number:05}|T{number}_TEST GN=G{number}\n{''.join(peptides)}\n")
    return path


@pytest.fixture(params=[True, False], ids=["json", "binary"])
def skyline(request, tool, fasta, tmp_path):
    document = Document.from_fasta(fasta, tmp_path / "Müller lab" / "研究 1.sky", proteins=3)
    with Skyline(tmp_path, document, json_pipe=request.param) as running:
        running.use(tool)
        if not request.param:
            running.tick()
        yield running
        assert running.dialogs == []
