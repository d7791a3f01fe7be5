"""Write everything that `design` hands over."""

import hashlib
import json
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from exporters.atomic import atomic_folder
from exporters.instruments import Instrument
from exporters.tables import write_table
from skyline_tool.design.assay import Assay
from skyline_tool.design.ordering import standards_to_order
from skyline_tool.messages import progress, silenced, warn
from skyline_tool.readers.detection import detect
from skyline_tool.reporting.assay.report import design_report
from skyline_tool.reporting.page import plain
from skyline_tool.skyline.files.folder import ANNOTATIONS_FILE, LIBRARY_FILE, document_among
from skyline_tool.skyline.files.writing import WHICH_REPORT, write_assay_files
from skyline_tool.skyline.tables import Handover
from skyline_tool.workflows.outputs.handover import handover, library_entries
from skyline_tool.workflows.outputs.instrument_lists import instrument_lists, transition_rows
from skyline_tool.workflows.outputs.instrument_methods import chosen_instruments
from skyline_tool.workflows.outputs.library_files import write_library, write_msms
from skyline_tool.workflows.settings_files import files_named, settings_text

_DECIMALS = {"mz": 6, "product_mz": 6, "rt": 4, "predicted_rt": 2, "intensity": 4, "loss": 6}
_DECIMALS |= {"collision_energy": 1, "ion_mobility": 4, "light_mass": 4, "heavy_mass": 4}
_TRANSITION_COLUMNS = ["protein", "peptide", "label", "charge", "mz", "ion", "ion_charge", "loss"]
_TRANSITION_COLUMNS += ["product_mz", "intensity", "rank", "source", "interference", "dwell"]
_TRANSITION_COLUMNS += ["collision_energy", "energy_unit", "energy_source", "faims_cv"]
_TRANSITION_COLUMNS += ["ion_mobility", "replaces", "labelled"]


def _instruments(assay: Assay) -> list[Instrument]:
    with silenced():  # The design has given them.
        return chosen_instruments(assay.settings)


def lists_of(assay: Assay) -> dict[str, str]:
    return instrument_lists(_instruments(assay), assay)


def handover_of(assay: Assay) -> Handover:
    return handover(_instruments(assay), assay)


def _explain_empty_annotations(inputs: Sequence[Path]) -> None:
    if any(one.is_file() and detect(one).title == "Skyline report" for one in inputs):
        warn(
            f"{ANNOTATIONS_FILE} has no rows, as the report gives no peptide locators. "
            f"To annotate a Skyline document, {WHICH_REPORT}"
        )


def write_assay(assay: Assay, folder: str | PathLike[str], document: Path | None = None) -> None:
    """Replace the folder's previous results as a whole. `document` is the .sky to import into."""
    target, instruments = Path(folder), _instruments(assay)
    lists = instrument_lists(instruments, assay)
    with atomic_folder(target, [*assay.inputs, *files_named(assay.settings)]) as staged:
        (staged / "lists").mkdir()
        for name, text in lists.items():
            (staged / "lists" / name).write_bytes(text.encode())
        progress("Writing", 0, 4)
        write_table(assay.peptides_as_measured(), staged / "peptides.csv", _DECIMALS)
        progress("Writing", 1, 4)
        write_table(assay.proteins, staged / "proteins.csv")
        rows = transition_rows(instruments[0], assay)
        write_table(rows[_TRANSITION_COLUMNS], staged / "transitions.csv", _DECIMALS)
        if assay.changes is not None:
            write_table(assay.changes, staged / "changes.csv", _DECIMALS)
        if len(assay.failed):
            write_table(assay.failed, staged / "failed.csv")
        if assay.settings.heavy:
            write_table(standards_to_order(assay), staged / "order.csv", _DECIMALS)

        progress("Writing", 2, 4)
        entries = library_entries(instruments, assay)
        # Skyline takes two libraries of one name to be the same.
        name = "skypick-" + hashlib.sha256("".join(lists.values()).encode()).hexdigest()[:10]
        write_library(staged / LIBRARY_FILE, name, entries, assay.spectra)
        if assay.settings.msms:
            write_msms(staged, entries.assign(rt=assay.precursors["rt"]), assay.spectra)
        document = document or document_among(assay.inputs)
        write_assay_files(handover(instruments, assay), staged, target, document)
        if assay.elements.empty and document is None:
            _explain_empty_annotations(assay.inputs)

        progress("Writing", 3, 4)
        texts = {
            "report.html": design_report(assay, rows),
            "settings.toml": settings_text(assay.inputs, assay.settings),
            "summary.json": json.dumps(plain(assay.summary), indent=2, ensure_ascii=False) + "\n",
        }
        for name, text in texts.items():
            (staged / name).write_bytes(text.encode(errors="replace"))
        progress("Writing", 4, 4)
