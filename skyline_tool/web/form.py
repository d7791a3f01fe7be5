"""The page's fields, made from `Settings`, and the values that it remembers."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import tomli_w

from exporters.atomic import atomic_file
from exporters.instruments import instruments
from skyline_tool.chemistry.enzymes import ENZYMES
from skyline_tool.design.settings import Settings
from skyline_tool.messages import InputError
from skyline_tool.models.response import MODEL_NAMES
from skyline_tool.readers.settings_file import FORMAT_VERSION, read_settings_file
from skyline_tool.workflows.settings_files import FILE_OPTIONS
from skyline_tool.workflows.user_folders import settings_folder

NAME_OPTIONS = ("proteins", "pin", "ban")
_LABELS = {
    "fasta": "Proteome",
    "organism": "Organism",
    "proteins": "Genes or accessions",
    "pin": "Pinned peptides",
    "ban": "Banned peptides",
    "heavy": "Heavy partners",
    "fixed_mods": "Fixed modifications",
    "calibration": "Calibration run",
    "gradient": "Run length",
    "max_concurrent": "Limit at once",
    "min_peptides": "Peptides, at least",
    "max_peptides": "Peptides, at most",
    "min_mz": "Lowest m/z",
    "max_mz": "Highest m/z",
    "library": "Spectral library",
    "msms": "Write msms.txt",
    "model": "Scoring model",
}
_UNITS = {"MIN": "min", "SECONDS": "s", "MS": "ms", "PERCENT": "%"}


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    group: str
    help: str
    kind: Literal["text", "names", "choice", "switch", "file", "files"]
    default: Any
    unit: str
    choices: Mapping[str, str]


def label_of(option: str) -> str:
    return _LABELS.get(option, option.replace("_", " ").capitalize())


def fields() -> dict[str, Field]:
    listed = {
        "instrument": {one.name: f"{one.title}, {one.mode}" for one in instruments().values()},
        "enzyme": dict(zip(ENZYMES, ENZYMES, strict=True)),
        "model": dict(zip(MODEL_NAMES, MODEL_NAMES, strict=True)),
    }
    made = {}
    for name, field in Settings.model_fields.items():
        extra: Any = field.json_schema_extra
        literals = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
        choices = listed.get(name) or {value: value for value in literals}
        kind: Any = "choice" if choices else "switch" if field.annotation is bool else "text"
        if name in FILE_OPTIONS:
            kind = "files" if field.default == () else "file"
        default = ",".join(field.default) if isinstance(field.default, tuple) else field.default
        made[name] = Field(
            name=name,
            label=label_of(name),
            group=extra["group"],
            help=re.sub(r"--([a-z-]+)", lambda m: label_of(m[1]).lower(), field.description or ""),
            kind="names" if name in NAME_OPTIONS else kind,
            default=default,
            unit=_UNITS.get(extra["metavar"], ""),
            choices=choices,
        )
    return made


def _memory() -> Path:
    return settings_folder() / "page.toml"


def remembered() -> dict[str, Any]:
    try:
        return read_settings_file(_memory())
    except InputError:
        return {}


def remember(options: Mapping[str, Any]) -> None:
    """The instrument and the LC outlast a visit; the targets and files do not."""
    lasting = {k: v for k, v in options.items() if k not in (*FILE_OPTIONS, *NAME_OPTIONS)}
    if lasting != remembered():
        with suppress(OSError), atomic_file(_memory()) as staged:
            text = tomli_w.dumps({"format_version": FORMAT_VERSION} | lasting)
            staged.write_text(text, encoding="utf-8")
