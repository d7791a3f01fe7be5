"""A precursor's transitions and their peaks, from XML or from Skyline's packed form."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from skyline_tool.readers.skyline.document.attributes import (
    DocumentError,
    as_number,
    number,
    whole_number,
)
from skyline_tool.readers.skyline.document.packing import unpacked
from skyline_tool.readers.text.xml_stream import Element

_ION_TYPES = dict(enumerate(["a", "b", "c", "x", "y", "z", "precursor", "custom", "zh", "zhh"], 1))


class Peak(NamedTuple):
    run: int
    step: int
    rt: float
    start: float
    end: float
    fwhm: float
    area: float
    mass_error: float
    q_value: float
    truncated: bool


@dataclass(frozen=True)
class Transition:
    kind: str
    ordinal: int
    isotope: int
    custom_name: str
    charge: int
    loss: float
    mz: float
    library_intensity: float
    quantitative: bool
    explicit_energy: float
    explicit_potential: float
    peaks: list[Peak]

    @property
    def ion(self) -> str:
        if self.kind == "precursor":
            return f"precursor [M{self.isotope:+}]" if self.isotope else "precursor"
        return f"{self.kind}{self.ordinal}" if self.ordinal else self.custom_name or self.kind


def read_transitions(precursor: Element, replicates: dict[str, int]) -> list[Transition]:
    transitions = [_from_xml(one, replicates) for one in precursor.iterchildren("transition")]
    for packed in precursor.iterchildren("transition_data"):
        try:
            messages = unpacked(packed.text or "")
            transitions += [_from_message(one, len(replicates)) for one in messages]
        except (ValueError, IndexError):
            raise DocumentError(packed, "the packed transitions are damaged") from None
    charge = whole_number(precursor, "charge")  # A precursor ion does not repeat it.
    return [one if one.charge else replace(one, charge=charge) for one in transitions]


def read_peaks(parent: Element, tag: str, replicates: dict[str, int]) -> list[Peak]:
    return [
        Peak(
            replicates.setdefault(peak.get("replicate", ""), len(replicates)),
            whole_number(peak, "step"),
            number(peak, "retention_time"),
            number(peak, "start_time"),
            number(peak, "end_time"),
            number(peak, "fwhm"),
            number(peak, "area"),
            number(peak, "mass_error_ppm"),
            number(peak, "qvalue"),
            peak.get("truncated", "0") not in ("0", "false"),
        )
        for results in parent.iterchildren(f"{tag}_results")
        for peak in results.iterchildren(f"{tag}_peak")
    ]


def _from_xml(transition: Element, replicates: dict[str, int]) -> Transition:
    library = transition.find("transition_lib_info")
    return Transition(
        kind=transition.get("fragment_type", "custom"),
        ordinal=whole_number(transition, "fragment_ordinal"),
        isotope=whole_number(transition, "mass_index"),
        custom_name=transition.get("measured_ion_name") or transition.get("custom_ion_name", ""),
        charge=whole_number(transition, "product_charge"),
        loss=number(transition, "loss_neutral_mass"),
        mz=as_number(transition, transition.findtext("product_mz")),
        library_intensity=math.nan if library is None else number(library, "intensity"),
        quantitative=transition.get("quantitative") != "false",
        explicit_energy=number(transition, "explicit_collision_energy"),
        explicit_potential=number(transition, "explicit_declustering_potential"),
        peaks=read_peaks(transition, "transition", replicates),
    )


def _from_message(message: Any, replicates: int) -> Transition:
    return Transition(
        kind=_ION_TYPES.get(message.ion_type, "custom"),
        ordinal=message.ordinal,
        isotope=message.isotope,
        custom_name=message.measured_name.value or message.custom_name.value,
        charge=message.charge,
        loss=message.loss,
        mz=message.mz or math.nan,
        library_intensity=_if_given(message, "library"),
        quantitative=not message.not_quantitative,
        explicit_energy=_if_given(message, "explicit_energy"),
        explicit_potential=_if_given(message, "explicit_potential"),
        peaks=[_packed_peak(peak, replicates) for peak in message.results.peaks],
    )


def _packed_peak(peak: Any, replicates: int) -> Peak:
    rt, start, end, fwhm, area = peak.rt, peak.start, peak.end, peak.fwhm, peak.area
    if not end:  # Nothing was integrated. Protobuf cannot tell that from zeros.
        rt = start = end = fwhm = area = math.nan
    replicate, error = range(replicates)[peak.replicate], _if_given(peak, "mass_error")
    truncated = peak.truncated == 1
    return Peak(replicate, peak.step, rt, start, end, fwhm, area, error, math.nan, truncated)


def _if_given(message: Any, field: str) -> float:
    return getattr(message, field).value if message.HasField(field) else math.nan
