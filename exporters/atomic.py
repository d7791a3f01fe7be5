"""Replace results all at once, or not at all."""

import filecmp
import json
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from exporters.errors import ExportError, WriteError

MANIFEST = ".skypick-files.json"
"""Lists what the last run wrote into a folder, so that only those files are ever replaced."""
_STAGED, _RETIRED = ".skypick-new", ".skypick-old"


@contextmanager
def _explained(target: Path) -> Iterator[None]:
    try:
        yield
    except WriteError:
        raise
    except OSError as error:
        raise WriteError(
            f"Could not write {target} ({error.strerror or error}). Earlier results are unchanged. "
            "Close any program that has them open, check the free space, and run again."
        ) from error


def _is_among(path: Path, inputs: Iterable[Path]) -> bool:
    return path.exists() and any(other.exists() and path.samefile(other) for other in inputs)


def _flush(path: Path) -> None:
    with path.open("r+b") as stream:
        os.fsync(stream.fileno())


@contextmanager
def atomic_file(target: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Give a path to write to; it becomes `target` when the block ends without an error."""
    if _is_among(target, inputs):
        raise ExportError(f"{target} is also an input. Choose another name for the output.")
    if target.is_dir():
        raise ExportError(f"{target} is a folder. Give a file name for the output.")
    staged = target.with_name(f".{target.stem}.{os.getpid()}.partial{target.suffix}")
    with _explained(target):
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield staged
            _flush(staged)
            staged.replace(target)
        finally:
            staged.unlink(missing_ok=True)


@contextmanager
def atomic_folder(target: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Give an empty folder to fill; its files then replace all those of the previous run.

    Other files in `target` are left alone. Every old file is moved out before a new one is moved
    in, so the two never mix, and a swap that was killed is undone by the next run.
    """
    if target.exists() and not target.is_dir():
        raise ExportError(f"{target} is a file. Give a folder for the output.")
    staged = target / _STAGED
    with _explained(target):
        _undo_swap(target)
        staged.mkdir(parents=True)
        try:
            yield staged
            _swap(target, list(inputs))
        finally:
            _undo_swap(target)


def _files_in(folder: Path) -> list[str]:
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


def _listed(manifest: Path) -> list[str]:
    """The names in a manifest, less any that would lead out of its folder."""
    try:
        names = json.loads(manifest.read_text(encoding="utf-8"))["files"]
        return [name for name in names if not Path(name).anchor and ".." not in Path(name).parts]
    except (FileNotFoundError, ValueError, LookupError, TypeError):
        return []


def _move(names: Iterable[str], source: Path, destination: Path) -> None:
    for name in names:
        (destination / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).replace(destination / name)


def _swap(target: Path, inputs: list[Path]) -> None:
    staged, retired = target / _STAGED, target / _RETIRED
    new = _files_in(staged)
    old = [name for name in _listed(target / MANIFEST) if (target / name).is_file()]
    for name in [*old, *new]:
        path = target / name
        if _is_among(path, inputs) and not (
            name in new and filecmp.cmp(path, staged / name, False)
        ):
            raise ExportError(f"{path} is an input and would be replaced. Choose another folder.")
        if name not in old and path.exists():
            raise ExportError(
                f"{path} was not written by Skypick and would be replaced. "
                "Move it, or choose another folder."
            )
    manifest = json.dumps({"format_version": 1, "files": new}, indent=1)
    (staged / MANIFEST).write_text(manifest, encoding="utf-8")
    for name in [*new, MANIFEST]:
        _flush(staged / name)
    retired.mkdir()
    _move(old, target, retired)
    _move([*new, MANIFEST], staged, target)  # Moving the manifest is what commits the swap.


def _undo_swap(target: Path) -> None:
    """Put back the previous results unless a swap was committed, and clear the work folders."""
    staged, retired = target / _STAGED, target / _RETIRED
    if retired.exists() and (staged / MANIFEST).exists():
        arrived = [name for name in _listed(staged / MANIFEST) if not (staged / name).exists()]
        _move([name for name in arrived if (target / name).exists()], target, staged)
        _move(_files_in(retired), retired, target)
    for folder in (retired, staged):
        with suppress(FileNotFoundError):
            shutil.rmtree(folder)
