"""The main job: inputs and settings to an assay."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from skyline_tool import __version__
from skyline_tool.cores import meanwhile
from skyline_tool.design.acquisition import Acquisition
from skyline_tool.design.assay import Assay
from skyline_tool.design.assembly import assemble
from skyline_tool.design.candidates.scores import shortlist_length
from skyline_tool.design.energies.assigning import assign_energies
from skyline_tool.design.repinning import repinned
from skyline_tool.design.revising.changes import list_changes, summarise_changes
from skyline_tool.design.revising.revision import Revision
from skyline_tool.design.settings import Settings
from skyline_tool.design.shortlist import (
    SCHEDULE_OPTIONS,
    Shortlist,
    make_shortlist,
)
from skyline_tool.design.sources import Sources
from skyline_tool.design.transitions.background import Background
from skyline_tool.messages import InputError, recorded_warnings, silenced, warn
from skyline_tool.readers.proteins.identifiers import read_peptide_names
from skyline_tool.tables.assay import BY_ATTRIBUTE
from skyline_tool.tables.skyline_settings import SkylineSettings
from skyline_tool.workflows.cache import CacheEntry, checksum
from skyline_tool.workflows.inputs.kept_assay import with_kept_settings
from skyline_tool.workflows.inputs.proteins import background_files
from skyline_tool.workflows.inputs.sources import read_sources
from skyline_tool.workflows.outputs.instrument_methods import (
    acquisition_of,
    chosen_instruments,
)
from skyline_tool.workflows.outputs.method_notes import method_notes
from skyline_tool.workflows.settings_files import files_named

SUMMARY_FORMAT_VERSION = 1
_WORTH_CACHING = 1000
"""Newly predicted background peptides."""
_Result = TypeVar("_Result")


def design(inputs: Iterable[str | PathLike[str]], settings: Settings | None = None) -> Assay:
    """Design an assay from Skyline reports or documents, FASTA files, libraries or lists."""
    paths = [inputs] if isinstance(inputs, str | PathLike) else inputs
    return Designer().design([Path(path) for path in paths], settings or Settings())


@dataclass(frozen=True)
class Prepared:
    """The slow half of a design."""

    sources: Sources
    acquisition: Acquisition
    shortlist: Shortlist


class Designer:
    """Keeps its slow steps, so that a new schedule, pin or ban reads and predicts nothing again."""

    def __init__(self, document: SkylineSettings | None = None) -> None:
        """`document` is that of a running Skyline, whose report does not hold its settings."""
        self._document = document
        self._key: object = None
        self._pins_and_bans: object = None
        self._kept: dict[object, tuple[Any, list[str]]] = {}
        self.prepared: Prepared | None = None

    def design(self, inputs: Sequence[Path], settings: Settings) -> Assay:
        with recorded_warnings() as warnings:
            settings = with_kept_settings(inputs, settings)
            instruments = chosen_instruments(settings)
            self._forget_if_changed(inputs, settings)
            sources = self._once("sources", lambda: read_sources(inputs, settings, self._document))
            files = (*inputs, *files_named(settings), *background_files(settings))
            checksums = self._once(files, lambda: meanwhile(partial(_checksums, files)))
            acquisition = acquisition_of(instruments, settings, sources.document)
            shortlist = self._shortlist(sources, acquisition, settings)
            last = self.prepared
            if not (last and last.shortlist is shortlist and last.acquisition == acquisition):
                self.prepared = Prepared(sources, acquisition, shortlist)
            assay = assemble(shortlist, sources, acquisition, settings)
            assay = assign_energies(assay, sources, acquisition, settings)
            assay = _checked(_compared(assay, sources.revision))
            notes = method_notes(instruments, assay)
        summary: dict[str, Any] = {"format_version": SUMMARY_FORMAT_VERSION, **assay.summary}
        summary |= {"method_notes": notes, "warnings": warnings}
        summary["versions"] = {"skypick": __version__}
        summary["versions"] |= {name: version(name) for name in ("numpy", "pandas", "highspy")}
        summary["sha256"] = checksums()
        return replace(assay, summary=summary, inputs=tuple(inputs))

    def _shortlist(
        self, sources: Sources, acquisition: Acquisition, settings: Settings
    ) -> Shortlist:
        """Pins and bans act on the plain shortlist where they can, whatever was designed before."""

        def made(pins: Sequence[str] = (), bans: Sequence[str] = ()) -> Shortlist:
            with _background(sources, settings) as background:
                return make_shortlist(sources, background, acquisition, settings, pins, bans)

        pins, bans = read_peptide_names(settings.pin), read_peptide_names(settings.ban)
        if not pins and not bans:
            return self._once("plain", made)
        with suppress(InputError), silenced():  # A pin may be the cure.
            self._once("plain", made)
        if "plain" in self._kept and (
            found := repinned(self._kept["plain"][0], pins, bans, settings)
        ):
            self._once("plain", made)
            return found
        if self._pins_and_bans != (pins, bans):
            self._pins_and_bans = pins, bans
            self._kept.pop("pinned", None)
        return self._once("pinned", partial(made, pins, bans))

    def _forget_if_changed(self, inputs: Sequence[Path], settings: Settings) -> None:
        slow_options = settings.model_dump(exclude={*SCHEDULE_OPTIONS, "pin", "ban"})
        key = tuple(inputs), slow_options, shortlist_length(settings)
        if key != self._key:
            self._key, self._kept, self.prepared = key, {}, None

    def _once(self, name: object, step: Callable[[], _Result]) -> _Result:
        """The step's result, with its warnings given again."""
        if name not in self._kept:
            with recorded_warnings() as warnings:
                self._kept[name] = step(), warnings
        result: _Result = self._kept[name][0]
        for message in self._kept[name][1]:
            warn(message)
        return result


def _checksums(paths: Iterable[Path]) -> dict[str, str]:
    return {str(path): checksum(path) for path in dict.fromkeys(paths) if not path.is_dir()}


def _compared(assay: Assay, revision: Revision) -> Assay:
    assay = replace(assay, failed=revision.failures)
    if (changes := list_changes(assay, revision)) is None:
        return assay
    summary = {**assay.summary, "changes": summarise_changes(changes, revision)}
    return replace(assay, changes=changes, summary=summary)


def _checked(assay: Assay) -> Assay:
    for name, schema in BY_ATTRIBUTE.items():
        if (table := getattr(assay, name)) is not None and len(table):
            schema.check(table)
    return assay


@contextmanager
def _background(sources: Sources, settings: Settings) -> Iterator[Background | None]:
    """The background proteome, with the times that earlier runs predicted for it."""
    if sources.proteome is None or not settings.interference:
        yield None
        return
    cached = CacheEntry(
        "background", settings.enzyme, settings.fixed_mods, sources.proteome.fingerprint
    )
    background = Background(sources.proteome, settings, cached.load())
    unknown = np.isnan(background.arrays["irt"]).sum()
    yield background
    if unknown - np.isnan(background.arrays["irt"]).sum() > _WORTH_CACHING:
        cached.store(background.arrays)
