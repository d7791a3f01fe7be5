"""Speed and memory of the retention and fragment models, beside DeepLC and MS2PIP.

Each program gets the same simulated tryptic peptides as text. Its rate is peptides per CPU second
of one call, after its imports and a small first call.
"""

import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from benchmarks.harness import OFFLINE, Row, measure, peer_python, print_table
from skyline_tool.chemistry.batch import apply_fixed_mods
from skyline_tool.chemistry.modifications import parse_fixed_mods

PEPTIDES, MANY = 20_000, 500_000
_TIMED = """
import sys, time
peptides = open(sys.argv[1]).read().split()
predict(peptides[:50])
began = time.process_time()
predict(peptides)
print(f"\\n{len(peptides) / (time.process_time() - began):,.0f} a second")
"""
_OUR_TIMES = """
from skyline_tool.models.retention import load_retention_model
predict = load_retention_model().predict
"""
_OUR_SPECTRA = """
from skyline_tool.models.fragments import load_fragment_model
def predict(peptides): load_fragment_model().predict(peptides, [2] * len(peptides))
"""
_DEEPLC = "from deeplc import predict"
_MS2PIP = """
from ms2pip import predict_batch
from psm_utils import PSM
def predict(peptides):
    psms = [PSM(peptidoform=one + "/2", spectrum_id="0") for one in peptides]
    predict_batch(psms, model="HCD2019", processes=1)
"""


def write_peptides(path: Path, count: int) -> Path:
    """Of 7 to 25 residues and 13 on average, as in a tryptic digest."""
    rng = np.random.default_rng(0)
    lengths = 6 + (rng.geometric(1 / 10, count) - 1) % 19
    letters = rng.choice(list("ACDEFGHILMNPQSTVWY"), lengths.sum())
    text, ends = "".join(letters.tolist()), np.cumsum(lengths)
    sequences = [text[end - n : end] + "KR"[end % 2] for end, n in zip(ends, lengths, strict=True)]
    peptides = apply_fixed_mods(sequences, parse_fixed_mods("Carbamidomethyl@C"))
    path.write_text("\n".join(peptides), encoding="ascii")
    return path


def _row(job: str, program: str, python: Path | str | None, code: str, peptides: Path) -> Row:
    if python is None:
        return Row(job, program, None)
    cost = measure(python, "-c", OFFLINE + code + _TIMED, peptides)
    return Row(job, program, cost, cost.output.splitlines()[-1])


def run(scratch: Path) -> Iterable[Row]:
    few, many = (write_peptides(scratch / f"{n}.txt", n) for n in (PEPTIDES, MANY))
    job = f"Predict {PEPTIDES:,} retention times"
    yield _row(job, "Skypick", sys.executable, _OUR_TIMES, few)
    yield _row(job, "DeepLC", peer_python("deeplc"), _DEEPLC, few)
    yield _row(f"Predict {MANY:,} retention times", "Skypick", sys.executable, _OUR_TIMES, many)
    job = f"Predict {PEPTIDES:,} spectra"
    yield _row(job, "Skypick", sys.executable, _OUR_SPECTRA, few)
    yield _row(job, "MS2PIP", peer_python("ms2pip"), _MS2PIP, few)


if __name__ == "__main__":
    print_table(run)
