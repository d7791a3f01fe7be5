"""Arrays kept between runs. The cache only saves time, so no fault in it is ever an error."""

import hashlib
import os
import tempfile
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skyline_tool import __version__
from skyline_tool.readers.text.decoding import open_raw
from skyline_tool.workflows.user_folders import cache_folder

Arrays = Mapping[str, NDArray[Any]]

FORMAT_VERSION = 2
_HASHED_AT_ONCE = 8 << 20
"""Bytes. In a thread, each piece waits its turn for Python's lock."""
_KEPT_OF_A_KIND = 12
# What zipfile and NumPy raise on damaged bytes.
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, SyntaxError, TokenError, MemoryError)


def checksum(path: Path) -> str:
    digest = hashlib.sha256()
    with open_raw(path) as stream:
        while piece := stream.read(_HASHED_AT_ONCE):
            digest.update(piece)
    return digest.hexdigest()


class CacheEntry:
    """Named after all that its content depends on, so that it cannot go stale.

    It is written whole and read whole, under a checksum: runs may share it, and none locks it.
    """

    def __init__(self, kind: str, *depends_on: object) -> None:
        key = repr((__version__, FORMAT_VERSION, *depends_on)).encode()
        self.path = cache_folder() / kind / f"{hashlib.sha256(key).hexdigest()[:24]}.npz"

    def load(self) -> Arrays | None:
        try:
            with self.path.open("rb") as stream, np.load(stream, allow_pickle=False) as stored:
                arrays = {name: stored[name] for name in stored["names"].tolist()}
        except (*_DAMAGE, zipfile.BadZipFile, LookupError, TypeError):
            return None
        with suppress(OSError):
            self.path.touch()
        return arrays

    def store(self, arrays: Arrays) -> None:
        folder = self.path.parent
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            handle, staged = tempfile.mkstemp(".partial", dir=folder)
            try:
                with os.fdopen(handle, "wb") as stream:
                    listed: dict[str, Any] = {"names": np.array(list(arrays)), **arrays}
                    np.savez(stream, **listed)
                Path(staged).replace(self.path)
            finally:
                Path(staged).unlink(missing_ok=True)
            by_use = sorted(folder.iterdir(), key=lambda path: path.stat().st_mtime)
            for old in by_use[:-_KEPT_OF_A_KIND]:
                old.unlink()
