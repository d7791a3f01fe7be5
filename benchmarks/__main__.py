"""Print the table of docs/benchmarks.md, or only the rows of the modules named."""

import importlib
import sys

from benchmarks.harness import print_table

MODULES = (
    "design",
    "engines",
    "energies",
    "scheduling",
    "response",
    "predictors",
    "libraries",
    "spectra",
    "rescoring",
    "hand_written",
)

print_table(
    *(importlib.import_module(f"benchmarks.{name}").run for name in sys.argv[1:] or MODULES)
)
