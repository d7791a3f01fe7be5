"""Skyline's packed transitions. Field numbers and types are those of its SkylineDocument.proto."""

import base64
from functools import cache
from typing import Any

_READ_FIELDS = {
    "Data": {1: "Transition[] transitions"},
    "Transition": {
        6: "Text custom_name",
        7: "Text measured_name",
        9: "sint32 isotope",
        13: "sint32 ordinal",
        15: "sint32 charge",
        17: "double loss",
        20: "double mz",
        24: "int32 ion_type",
        25: "InLibrary library",
        26: "Results results",
        31: "bool not_quantitative",
        32: "Double explicit_energy",
        36: "Double explicit_potential",
    },
    "Results": {1: "Peak[] peaks"},
    "Peak": {
        1: "uint32 replicate",
        3: "Float mass_error",
        4: "float rt",
        5: "float start",
        6: "float end",
        9: "float area",
        12: "float fwhm",
        14: "int32 truncated",
        23: "sint32 step",
    },
    "InLibrary": {2: "float value"},
    "Text": {1: "string value"},
    "Double": {1: "double value"},
    "Float": {1: "float value"},
}


def unpacked(text: str) -> list[Any]:
    """The messages of a `transition_data` element. Damage is a `ValueError`."""
    from google.protobuf.message import DecodeError

    try:
        packed = base64.b64decode("".join(text.split()), validate=True)
        return list(_data_class().FromString(packed).transitions)
    except DecodeError as error:
        raise ValueError(error) from None


@cache
def _data_class() -> Any:
    """Declared here, because generated code would tie the program to one version of protobuf."""
    from google.protobuf import descriptor_pb2, message_factory

    file = descriptor_pb2.FileDescriptorProto(name="packing.proto", syntax="proto3")
    for message_name, fields in _READ_FIELDS.items():
        message = file.message_type.add(name=message_name)
        for number, declaration in fields.items():
            written, name = declaration.split()
            kind = written.removesuffix("[]")
            label = "LABEL_OPTIONAL" if kind == written else "LABEL_REPEATED"
            is_message = kind in _READ_FIELDS
            typed = {"type_name": kind} if is_message else {"type": f"TYPE_{kind.upper()}"}
            message.field.add(name=name, number=number, label=label, **typed)
    return message_factory.GetMessages([file])["Data"]
