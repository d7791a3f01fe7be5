"""Time whole processes. Each benchmark module has `run(scratch)`, which yields `Row`s."""

import compileall
import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from training.places import DATA as DATA
from training.places import OFFLINE as OFFLINE
from training.places import ROOT as ROOT
from training.places import peer_python as peer_python

_RELEASE = "3645caf"
SKYPICK = (sys.executable, "-m", "skyline_tool")
_ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS"], "1"
)
# A process inherits its parent's peak memory, so the command is started by a small one.
_LAUNCHER = """
import os, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
cpu = usage.ru_utime + usage.ru_stime
print("\\n", time.perf_counter() - began, cpu, usage.ru_maxrss, file=sys.stderr)
sys.exit(status != 0)
"""


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float
    megabytes: float
    output: str


@dataclass(frozen=True)
class Row:
    job: str
    program: str
    cost: Cost | None
    """None for a peer that is not installed."""
    note: str = ""


def measure(*command: object, every_core: bool = False, **environment: str) -> Cost:
    """Run a command on one thread, or as a user would. Needs Linux."""
    for package in ("skyline_tool", "exporters"):
        _compile(ROOT / package)
    done = subprocess.run(
        [sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)],
        capture_output=True,
        text=True,
        env=os.environ | ({} if every_core else _ONE_THREAD) | environment,
    )
    if done.returncode:
        raise RuntimeError(f"{command} failed:\n{done.stderr}")
    wall, cpu, kilobytes = map(float, done.stderr.splitlines()[-1].split())
    return Cost(wall, cpu, kilobytes / 1024, done.stdout)


def median(costs: Iterable[Cost]) -> Cost:
    """The run in the middle, by wall time."""
    ordered = sorted(costs, key=lambda cost: cost.wall)
    return ordered[len(ordered) // 2]


@cache
def _compile(folder: Path) -> None:
    """As installing does. A checkout lacks its bytecode where PYTHONDONTWRITEBYTECODE is set."""
    compileall.compile_dir(folder, quiet=1)


def released(scratch: Path) -> tuple[str, ...]:
    """The command of Skypick 0.1.0, from the git history. Its pandas had no pyarrow."""
    folder = scratch / "0.1.0"
    if not folder.exists():
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", _RELEASE])
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        _compile(folder)
    code = f"import sys; sys.path.insert(0, {str(folder)!r}); sys.modules['pyarrow'] = None; "
    return sys.executable, "-c", code + "from skyline_tool.cli.main import main; main()"


def python_module(module: str, function: str) -> tuple[str, ...]:
    """A command that calls a function with the arguments that follow it."""
    code = f"import sys; from {module} import {function}; {function}(*sys.argv[1:])"
    return sys.executable, "-c", code


def print_table(*benchmarks: Callable[[Path], Iterable[Row]]) -> None:
    print("| Job | Program | Wall (s) | CPU (s) | Memory (MB) | Note |")
    print("|---|---|--:|--:|--:|---|")
    for benchmark in benchmarks:
        with tempfile.TemporaryDirectory() as scratch:
            for row in benchmark(Path(scratch)):
                cost = row.cost
                cells = (
                    f"{cost.wall:.1f} | {cost.cpu:.1f} | {cost.megabytes:,.0f}" if cost else "| |"
                )
                note = row.note if cost else "not installed"
                print(f"| {row.job} | {row.program} | {cells} | {note} |", flush=True)
