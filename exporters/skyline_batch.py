"""SkylineCmd flags, and the file that `--batch-commands` runs: one command line on each line."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from exporters.skyline_annotations import Annotation


def definition_flags(annotation: Annotation) -> list[str]:
    """Define an annotation that the document lacks; Skyline would add a second one unasked."""
    return [
        f"--annotation-name={annotation.name}",
        "--annotation-targets=peptide",
        f"--annotation-type={annotation.type}",
        # Installing the tool puts the name in the user's own list, which counts as a conflict.
        "--annotation-conflict-resolution=overwrite",
    ]


def _quoted(flag: str) -> str:
    name, _, value = flag.partition("=")
    if " " not in value and '"' not in value:
        return flag
    doubled = value.replace('"', '""')
    return f'{name}="{doubled}"'


def write_batch(commands: Iterable[Sequence[str]], path: Path) -> None:
    """The first command must open a document: Skyline runs a batch before its own `--in`."""
    lines = (" ".join(map(_quoted, flags)) + "\r\n" for flags in commands)
    path.write_bytes("".join(lines).encode())
