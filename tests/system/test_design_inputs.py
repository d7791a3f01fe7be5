"""Downloads, and files that try to use up the machine."""

import gzip
import subprocess
import sys
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlparse

import pytest


@pytest.fixture
def uniprot(monkeypatch, tmp_path, examples):
    """A local stand-in for UniProt's stream endpoint."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.requests.append(urlparse(self.path))
            self.send_response(server.status)
            self.end_headers()
            self.wfile.write(server.body)

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.status = [], 200
        server.body = gzip.compress((examples / "plasma.fasta").read_bytes())
        monkeypatch.setenv("SKYPICK_UNIPROT_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("SKYPICK_HOME", str(tmp_path / "home"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


ALBUMIN = ["--organism", "human", "--proteins", "ALB", "--unscheduled"]


def test_a_proteome_is_downloaded_once(design, uniprot):
    assert design(*ALBUMIN).proteins.protein.tolist() == design(*ALBUMIN).proteins.protein.tolist()
    (request,) = uniprot.requests
    assert request.path == "/uniprotkb/stream"
    assert parse_qs(request.query) == {
        "query": ["(proteome:UP000005640) AND (reviewed:true)"],
        "format": ["fasta"],
        "compressed": ["true"],
    }


def test_a_failed_download_is_explained_and_not_kept(design, refusal, uniprot):
    whole, uniprot.body = uniprot.body, uniprot.body[:-40]
    assert "no whole proteome" in refusal(*ALBUMIN)
    uniprot.status = 503
    assert "--fasta" in refusal(*ALBUMIN)
    uniprot.body, uniprot.status = whole, 200
    assert design(*ALBUMIN).proteins.protein.tolist() == ["P02768"]


def test_an_unknown_organism_asks_nobody(refusal, uniprot):
    assert "taxonomy id" in refusal("--organism", "../x", "--proteins", "ALB")
    assert uniprot.requests == []


def bombs(folder):
    block = gzip.compress(b"A" * 20_000_000)
    (folder / "line.csv.gz").write_bytes(gzip.compress(b"peptide,rt\n") + block * 150)
    (folder / "protein.fasta.gz").write_bytes(gzip.compress(b">A\n") + block * 150)
    rows = gzip.compress(b"ELVISK,1\n" * 2_000_000)
    (folder / "rows.csv.gz").write_bytes(gzip.compress(b"peptide,rt\n") + rows * 150)
    (folder / "wide.csv").write_text("peptide" + "," * 1_000_000)
    (folder / "deep.sky").write_text("<srm_settings>" + "<a>" * 1_000_000)
    with zipfile.ZipFile(folder / "book.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * 80_000_000)
    return sorted(folder.iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="needs a memory cap")
def test_bombs_are_refused_under_a_memory_cap(tmp_path, monkeypatch):
    script = (
        "import resource, sys\n"
        "resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))\n"
        "from skyline_tool.cli.main import run\n"
        "print([run(['design', path, '-o', sys.argv[1]]) for path in sys.argv[2:]])\n"
    )
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    files = bombs(tmp_path)
    command = [sys.executable, "-c", script, tmp_path / "out", *files]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert result.stdout.strip() == str([2] * len(files)), result.stderr
    assert all(path.name in result.stderr for path in files)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on file size")
def test_a_full_disk_leaves_the_previous_results_whole(design, examples):
    report = examples / "simulated_report.csv"
    folder = design(report).folder
    before = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    script = (
        "import resource, sys\n"
        "from skyline_tool.cli.main import run\n"
        "for size in (3000, 20_000, 1_000_000):\n"
        "    resource.setrlimit(resource.RLIMIT_FSIZE, (size, -1))\n"
        "    print(run(['design', sys.argv[1], '--window', '5', '-o', sys.argv[2]]))\n"
    )
    command = [sys.executable, "-B", "-c", script, report, folder]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert result.stdout.split() == ["1"] * 3
    assert result.stderr.count("Earlier results are unchanged") == 3
    assert {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()} == before
