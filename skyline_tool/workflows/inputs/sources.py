"""Read every file that a design draws on."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from skyline_tool.chemistry.modifications import parse_fixed_mods
from skyline_tool.chemistry.spellings import parse_peptide
from skyline_tool.cores import meanwhile
from skyline_tool.design.candidates.gathering import digested_sequences
from skyline_tool.design.revising.revision import Revision
from skyline_tool.design.settings import Settings
from skyline_tool.design.sources import MeasuredSpectra, Observed, Sources
from skyline_tool.messages import InputError, a_few, count, warn
from skyline_tool.models.fragments import load_fragment_model
from skyline_tool.models.response import load_response_model
from skyline_tool.models.retention import STANDARDS, load_retention_model
from skyline_tool.proteins.identifiers import accession_of, members
from skyline_tool.proteins.selection import Selection
from skyline_tool.readers.detection import Format, Kind, detect
from skyline_tool.readers.observations import read_observations
from skyline_tool.readers.options import ReadOptions
from skyline_tool.readers.peptides.identity import split_labels
from skyline_tool.readers.proteins.abundance import read_abundance
from skyline_tool.readers.text.decoding import display_name
from skyline_tool.readers.views.calibration import as_calibration
from skyline_tool.readers.views.library import LibraryFilters, as_library, filtered
from skyline_tool.tables.observations import CONTAMINANT, DECOY, STANDARD, Observations
from skyline_tool.tables.skyline_settings import SkylineSettings
from skyline_tool.tables.summary import Summary, joined, summarise, without_standards_areas
from skyline_tool.workflows.inputs.proteins import choose_targets
from skyline_tool.workflows.inputs.rounds import read_rounds


def read_sources(
    inputs: Sequence[Path], settings: Settings, document: SkylineSettings | None = None
) -> Sources:
    """`document` is that of a live Skyline, and goes before one among the inputs."""
    models = meanwhile(
        lambda: (
            load_response_model(settings.model),
            load_retention_model(settings.retention_model),
            load_fragment_model(settings.fragment_model),
        )
    )
    files = _Files(settings)
    paths = list(dict.fromkeys(inputs or _inputs_by_default(settings)))
    fasta = [path for path in paths if files.is_a(Kind.FASTA, path)]
    listing = [path for path in paths if path not in fasta]
    given, revision = read_rounds(listing, files.read_input, settings)
    summaries = [_summarised(one) for one in given]
    everything, transitions = joined([*summaries, *map(summarise, _kits(settings.standards))])
    ends = np.cumsum([0, *(len(one.precursors) for one in summaries)])
    kept = () if revision.listed is None else range(ends[-2], ends[-1])
    precursors, selection = choose_targets(_with_accessions(everything), fasta, settings, kept)
    selection = _with_replacements(selection, revision)
    precursors = _without_contaminants(precursors)
    if precursors.empty and not selection.adds_targets:
        names = a_few(map(display_name, paths))
        raise InputError(f"{names} holds no targets. Add peptides to it, or name --proteins.")

    calibration = files.read_calibration(settings.calibration) if settings.calibration else None
    libraries = [path for path in paths if files.is_a(Kind.LIBRARY, path)]
    libraries = list(dict.fromkeys([*settings.library, *libraries]))
    targets, anchors = set(), set()
    if libraries or settings.evidence:
        targets = {*precursors["sequence"].tolist(), *digested_sequences(selection, settings)}
        runs = [one for one in given if not one.is_library] + ([calibration] if calibration else [])
        anchors = {text for one in runs for text in one.rows["sequence"].cat.categories.tolist()}
    observed = Observed(
        given,
        calibration,
        tuple(files.read_library(path, targets | anchors) for path in libraries),
        tuple(files.read_evidence(path, targets | anchors) for path in settings.evidence),
    )
    response_model, retention_model, fragment_model = models()
    return Sources(
        observed=observed,
        precursors=precursors,
        transitions=transitions,
        selection=selection,
        libraries=tuple(_spectra(one, targets | anchors) for one in observed.libraries),
        evidence_spectra=tuple(_spectra(one, targets) for one in observed.evidence),
        document=document or next((one.document for one in given if one.document), None),
        left_out=_left_out(given, precursors),
        revision=revision,
        abundance=read_abundance(settings.abundance) if settings.abundance else None,
        response_model=response_model,
        retention_model=retention_model,
        fragment_model=fragment_model,
    )


def _inputs_by_default(settings: Settings) -> Sequence[Path]:
    if settings.keep or (settings.proteins and (settings.fasta or settings.organism)):
        return ()
    if not settings.library:
        raise InputError(
            "There are no targets. Give a Skyline report, a FASTA file or a peptide list; "
            "or name --proteins and give a --fasta to find them in.",
            "proteins",
        )
    return settings.library


class _Files:
    """Reads a file once, however many uses it has. Only a library's peaks wait for the targets."""

    def __init__(self, settings: Settings) -> None:
        self._options = ReadOptions(parse_fixed_mods(settings.fixed_mods), settings.time_unit)
        kinds = () if "any" in settings.library_fragmentation else settings.library_fragmentation
        self._filters = LibraryFilters(kinds, settings.library_detector, settings.library_min_score)
        self._formats: dict[Path, Format] = {}
        self._read: dict[Path, Observations] = {}

    def is_a(self, kind: Kind, path: Path) -> bool:
        return not path.is_dir() and self._format(path).kind is kind

    def _format(self, path: Path) -> Format:
        if path not in self._formats:
            self._formats[path] = detect(path)
        return self._formats[path]

    def _whole(self, path: Path) -> Observations:
        if path not in self._read:
            options = replace(self._options, fragments=not self.is_a(Kind.LIBRARY, path))
            self._read[path] = read_observations(path, options, self._format(path))
        return self._read[path]

    def _with_fragments(self, path: Path, sequences: Collection[str]) -> Observations:
        if not self.is_a(Kind.LIBRARY, path):
            return self._whole(path)
        options = replace(self._options, sequences=sequences)
        return read_observations(path, options, self._format(path))

    def read_input(self, path: Path) -> Observations:
        found = self._whole(path)
        return filtered(found, self._filters, must_hold_some=True) if found.is_library else found

    def read_calibration(self, path: Path) -> Observations:
        return as_calibration(self._whole(path), self._options.time_unit)

    def read_library(self, path: Path, sequences: Collection[str]) -> Observations:
        found = filtered(self._with_fragments(path, sequences), self._filters, must_hold_some=False)
        if not found.rows["sequence"].isin(sequences).any():
            warn(
                f"{found.name} holds none of the targets, or none that passes the library filters."
            )
        return found

    def read_evidence(self, path: Path, sequences: Collection[str]) -> Observations:
        """To list a peptide as evidence is to say that it was seen, unless a number says not."""
        found = self._with_fragments(path, sequences)
        rows = found.rows
        if found.document or rows["area"].notna().any() or rows["ms1_area"].notna().any():
            return found
        return found.changed(identified=rows["identified"] | (rows["count"] != 0))


def _summarised(found: Observations) -> Summary:
    summary = summarise(found)
    precursors = summary.precursors
    unusable = precursors[(precursors["problem"] != "") & ~precursors["decoy"]]
    if 0 < len(unusable) < len(precursors):
        named = unusable["peptide"].str[:40] + " (" + unusable["problem"] + ")"
        warn(f"{found.name}: set aside {a_few(named.unique(), 3)}.")
    return replace(summary, precursors=without_standards_areas(precursors))


def _kits(name: str) -> Iterator[Observations]:
    for kit in (kit for kit in STANDARDS if name in kit.lower()):
        forms = [parse_peptide(text) for text in STANDARDS[kit]]
        table = pd.DataFrame(split_labels(pd.Series([str(form) for form in forms])))
        table["sequence"] = [form.sequence for form in forms]
        yield Observations.of(table.assign(protein=kit, charge=2, standard="iRT", role=STANDARD))


def _with_accessions(precursors: pd.DataFrame) -> pd.DataFrame:
    lacking = precursors["accession"] == ""
    names = precursors.loc[lacking, "protein"].unique().tolist()
    accessions = {name: " / ".join(map(accession_of, members(name))) for name in names}
    filled = precursors["accession"].mask(lacking, precursors["protein"].map(accessions))
    return precursors.assign(accession=filled.astype(str))


def _with_replacements(selection: Selection, revision: Revision) -> Selection:
    """A protein that has lost a peptide gets its next best from the proteome."""
    if selection.proteome is None or not revision.replacing:
        return selection
    named = map(selection.proteome.rows_named, members(*revision.replacing))
    rows = [row for own in named for row in own]
    return replace(selection, to_digest=list(dict.fromkeys([*selection.to_digest, *rows])))


def _without_contaminants(precursors: pd.DataFrame) -> pd.DataFrame:
    """Those that were asked for by name have become targets."""
    unwanted = precursors["role"] == CONTAMINANT
    if len(names := precursors.loc[unwanted, "protein"].unique()):
        warn(
            f"Left out {count(len(names), 'protein')} that the search marks as contaminants "
            f"({a_few(names, 3)}). To keep one, name it in --proteins."
        )
    return precursors[~unwanted]


def _left_out(inputs: Sequence[Observations], targets: pd.DataFrame) -> dict[str, int]:
    counts = Counter({"decoys": 0, "above_fdr": 0, "contaminants": 0})
    for found in inputs:
        counts.update(found.left_out)
        role, is_target = found.rows["role"], found.rows["peptide"].isin(targets["peptide"])
        counts["decoys"] += int((role == DECOY).sum())
        counts["contaminants"] += int(((role == CONTAMINANT) & ~is_target).sum())
    return dict(counts)


def _spectra(found: Observations, sequences: Collection[str]) -> MeasuredSpectra:
    library = as_library(found, sequences)
    columns = ["light", "charge", "quality", "ion_mobility", "faims_volts", "ccs"]
    precursors = library.precursors[columns].rename(columns={"light": "peptide"})

    return MeasuredSpectra(found.name, precursors, library.fragments)
