"""The entry point: exit 0 on success, 2 for bad input or usage, 130 at Ctrl-C, else 1."""

import gc
import importlib
import io
import os
import pkgutil
import sys
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext

from exporters.errors import ExportError, WriteError
from skyline_tool.cli import commands
from skyline_tool.cli.app import app
from skyline_tool.cli.console import console_messages, say
from skyline_tool.messages import InputError

GC_THRESHOLD = 200_000
"""Python's 700 has it search the imported libraries for cycles over and over."""
_INTERRUPTED = 130


def _plain_strings(arguments: Sequence[str]) -> AbstractContextManager[object]:
    """Our text columns are short or categorical, and Arrow's strings cost more per call."""
    if not arguments or {"--version", "--help", "-h"} & set(arguments):
        return nullcontext()
    import pandas as pd

    return pd.option_context("mode.string_storage", "python")


def run(arguments: Sequence[str]) -> int:
    try:
        if list(arguments) != ["--version"]:
            for module in pkgutil.iter_modules(commands.__path__):
                importlib.import_module(f"{commands.__name__}.{module.name}")
        with console_messages(), _plain_strings(arguments):
            app(list(arguments), prog_name="skypick")
    except (SystemExit, KeyboardInterrupt) as stop:
        code = int(stop.code or 0) if isinstance(stop, SystemExit) else _INTERRUPTED
        if code == _INTERRUPTED:
            say("Stopped.")
        return code
    except (InputError, ExportError) as error:
        say(f"Error: {error}")
        return 2
    except WriteError as error:
        say(f"Error: {error}")
    except MemoryError:
        say("Error: out of memory. Close other programs, or split the input.")
    except Exception as error:
        if os.environ.get("SKYPICK_DEBUG"):
            raise
        say(
            f"Error: Skypick failed unexpectedly ({type(error).__name__}: {error}). "
            "Please report it, with the output of a run with SKYPICK_DEBUG=1 set."
        )
    return 1


def main() -> None:
    gc.set_threshold(GC_THRESHOLD)
    # Our matrices are too small to gain from threads, whose number would change the last digits.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Skyline decodes our output as UTF-8, whatever the Windows code page.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace", line_buffering=True)
    code = run(sys.argv[1:])
    gc.freeze()  # Or Python searches all that is loaded for cycles before it exits.
    sys.exit(code)
