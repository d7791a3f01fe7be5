"""`skypick rescore` beside MS2Rescore 4 on the public runs, and alone on a large simulated one."""

import gzip
import json
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks.harness import DATA, OFFLINE, SKYPICK, Cost, Row, measure, peer_python, print_table
from benchmarks.rescoring_simulation import Scenario, simulate
from skyline_tool.chemistry.elements import PROTON
from skyline_tool.readers.psms.registry import read_search

# The folder, the search in it, and the peer's fragment tolerance in Da.
RUNS = (
    ("tripletof_24p", "24P.tryptic", 0.05),
    ("qe_hcd", "QEPlus2_10212016_40_F5.nonspecific", 0.02),
)
LARGE_RUN = Scenario(spectra=100_000, noise_peaks=180)
_PEER = OFFLINE + "import runpy; runpy.run_module('ms2rescore', run_name='__main__')"


def run(scratch: Path) -> Iterator[Row]:
    for folder, search, tolerance in RUNS if DATA.is_dir() else ():
        names = f"{search}.pin", f"{search.rpartition('.')[0]}.mgf"
        for name in names:
            packed = DATA / "rescoring" / folder / f"{name}.gz"
            (scratch / name).write_bytes(gzip.decompress(packed.read_bytes()))
        psms, mgf = (scratch / name for name in names)
        job, ours = f"Rescore {folder}", _skypick(psms, mgf, scratch / folder)
        yield Row(job, "Skypick", ours, "with fragment prediction, library and report")
        peer = _ms2rescore(psms, mgf, tolerance, scratch)
        yield Row(job, "MS2Rescore 4", peer, "without MS2PIP, which needs a download; no report")
    truth = simulate(scratch, "large", LARGE_RUN, seed=1)
    cost = _skypick(scratch / "large.pin", scratch / "large.mgf", scratch / "large")
    found = pd.read_csv(scratch / "large/psms.csv").merge(truth)
    right = found.loc[(found["q_value"] <= 0.01) & ~found["is_decoy"], "is_right"]
    note = f"{len(right):,} PSMs at 1 % FDR, of which {1 - right.mean():.2%} are wrong"
    yield Row(f"Rescore {LARGE_RUN.spectra:,} simulated spectra", "Skypick", cost, note)


def _skypick(psms: Path, mgf: Path, output: Path) -> Cost:
    return measure(*SKYPICK, "rescore", psms, "--spectra", mgf, "-o", output)


def _for_the_peer(pin: Path) -> Path:
    """The search in the peer's own table, since from a pin it learns no run name and stops."""
    search, path = read_search([pin]), pin.with_suffix(".tsv")
    psms = search.psms
    table = psms[["run", "is_decoy"]].assign(
        peptidoform=psms["peptide"] + "/" + psms["charge"].astype(str),
        spectrum_id=psms["scan"],
        precursor_mz=psms["observed_mass"] / psms["charge"] + PROTON,
        score=search.features[search.score],
    )
    table.join(search.features.add_prefix("rescoring:")).to_csv(path, sep="\t", index=False)
    return path


def _ms2rescore(psms: Path, mgf: Path, tolerance: float, scratch: Path) -> Cost | None:
    if (python := peer_python("ms2rescore")) is None:
        return None
    settings = {
        "psm_file": str(_for_the_peer(psms)),
        "psm_file_type": "tsv",
        "spectrum_path": str(mgf),
        "output_path": str(scratch / "peer"),
        "feature_generators": {"basic": {}, "ms2": {}, "deeplc": {}},
        "spectrum_id_pattern": r".*scan=(\d+)$",
        "tolerance_value": tolerance,
        "processes": 1,
        "write_report": False,
    }
    path = scratch / "peer.json"
    path.write_text(json.dumps({"ms2rescore": settings}), encoding="utf-8")
    return measure(python, "-c", _PEER, "--disable-update-check", "-c", path)


if __name__ == "__main__":
    print_table(run)
