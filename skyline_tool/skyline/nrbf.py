"""The messages of Skyline's binary pipe: a small part of .NET's BinaryFormatter, [MS-NRBF].

Replies are decoded into strings, numbers and dicts. No type that they name is ever created.
"""

import io
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import count

from skyline_tool.skyline.errors import RefusedError

_LIBRARY = "SkylineTool, Version=1.0.0.0, Culture=neutral, PublicKeyToken=null"
_PRIMITIVES = {1: "<?", 2: "<B", 6: "<d", 7: "<h", 8: "<i", 9: "<q", 11: "<f", 15: "<I", 16: "<Q"}


class _Record(IntEnum):
    HEADER = 0
    CLASS_LIKE_ANOTHER = 1
    SYSTEM_CLASS = 4
    CLASS = 5
    STRING = 6
    PRIMITIVE = 8
    REFERENCE = 9
    NULL = 10
    END = 11
    LIBRARY = 12
    OBJECT_ARRAY = 16
    STRING_ARRAY = 17


class _Member(IntEnum):
    PRIMITIVE = 0
    STRING = 1
    SYSTEM_CLASS = 3
    CLASS = 4
    OBJECT_ARRAY = 5
    PRIMITIVE_ARRAY = 7


def _field(name: str) -> str:
    return f"<{name}>k__BackingField"


def _record(kind: _Record, *parts: int | str | bytes) -> bytes:
    encoded = bytearray([kind])
    for part in parts:
        if isinstance(part, int):
            encoded += struct.pack("<i", part)
        else:
            encoded += _text(part) if isinstance(part, str) else part
    return bytes(encoded)


def _text(text: str) -> bytes:
    data = text.encode()
    size, prefix = len(data), bytearray()
    while size >= 0x80:
        prefix.append(size & 0x7F | 0x80)
        size >>= 7
    return bytes([*prefix, size]) + data


def encode_call(method: str, *arguments: str | Sequence[str]) -> bytes:
    members = (_field("MethodName"), _field("Arguments"))
    kinds = bytes([_Member.STRING, _Member.OBJECT_ARRAY])
    records = [
        _record(_Record.HEADER, 1, -1, 1, 0),
        _record(_Record.LIBRARY, 2, _LIBRARY),
        _record(_Record.CLASS, 1, "SkylineTool.RemoteBase+RemoteInvoke", 2, *members, kinds, 2),
        _record(_Record.STRING, 3, method),
        _record(_Record.REFERENCE, 4),
        _record(_Record.OBJECT_ARRAY, 4, len(arguments)),
    ]
    ids, arrays = count(5), {}
    for argument in arguments:
        if isinstance(argument, str):
            records.append(_record(_Record.STRING, next(ids), argument))
        else:
            arrays[array := next(ids)] = argument
            records.append(_record(_Record.REFERENCE, array))
    for array, texts in arrays.items():
        records.append(_record(_Record.STRING_ARRAY, array, len(texts)))
        records += [_record(_Record.STRING, next(ids), text) for text in texts]
    return b"".join([*records, _record(_Record.END)])


@dataclass(frozen=True)
class _Reference:
    target: int


class _Decoder:
    def __init__(self, message: bytes) -> None:
        self._stream = io.BytesIO(message)
        self._objects: dict[int, object] = {}
        self._layouts: dict[int, dict[str, str | None]] = {}

    def _number(self, layout: str) -> int:
        number: int = struct.unpack(layout, self._stream.read(struct.calcsize(layout)))[0]
        return number

    def _text(self) -> str:
        size = 0
        for shift in range(0, 35, 7):
            size |= ((byte := self._number("<B")) & 0x7F) << shift
            if byte < 0x80:
                break
        if len(data := self._stream.read(size)) < size:
            raise ValueError("the message is cut short")
        return data.decode()

    def _member_layout(self, kind: int) -> str | None:
        """The struct format of a bare primitive; other members are whole records."""
        if kind in (_Member.PRIMITIVE, _Member.PRIMITIVE_ARRAY):
            primitive = _PRIMITIVES[self._number("<B")]
            return primitive if kind == _Member.PRIMITIVE else None
        if kind in (_Member.SYSTEM_CLASS, _Member.CLASS):
            self._text()
        if kind == _Member.CLASS:
            self._number("<i")
        return None

    def _instance(self, kind: int) -> dict[str, object]:
        identity = self._number("<i")
        if kind == _Record.CLASS_LIKE_ANOTHER:
            layout = self._layouts[self._number("<i")]
        else:
            self._text()
            names = [self._text() for _ in range(self._number("<i"))]
            layouts = [self._member_layout(one) for one in self._stream.read(len(names))]
            layout = self._layouts[identity] = dict(zip(names, layouts, strict=True))
            if kind == _Record.CLASS:
                self._number("<i")
        members = {
            name: self._number(primitive) if primitive else self.value()
            for name, primitive in layout.items()
        }
        self._objects[identity] = members
        return members

    def value(self) -> object:
        match kind := self._number("<B"):
            case _Record.HEADER:
                self._stream.read(16)
                return self.value()
            case _Record.LIBRARY:
                self._number("<i")
                self._text()
                return self.value()
            case _Record.CLASS | _Record.SYSTEM_CLASS | _Record.CLASS_LIKE_ANOTHER:
                return self._instance(kind)
            case _Record.STRING:
                return self._objects.setdefault(self._number("<i"), self._text())
            case _Record.PRIMITIVE:
                return self._number(_PRIMITIVES[self._number("<B")])
            case _Record.REFERENCE:
                return _Reference(self._number("<i"))
            case _Record.NULL:
                return None
        raise ValueError(f"unknown record {kind}")

    def resolve(self, value: object) -> object:
        """Objects follow whatever refers to them. Nothing past the one wanted is read."""
        if not isinstance(value, _Reference):
            return value
        while value.target not in self._objects:
            self.value()
        return self._objects[value.target]

    def member(self, instance: object, name: str) -> object:
        if not isinstance(instance, dict):
            raise ValueError("an object was expected")
        return self.resolve(instance[name])


def decode_reply(message: bytes) -> object:
    """The returned value. An exception in Skyline is raised here with its innermost message."""
    decoder = _Decoder(message)
    try:
        reply = decoder.value()
        failure = decoder.member(reply, _field("Exception"))
        if failure is None:
            return decoder.member(reply, _field("ReturnValue"))
        for _ in range(10):
            failure = decoder.member(failure, "InnerException") or failure
        reason = str(decoder.member(failure, "Message"))
    except (ValueError, KeyError, struct.error, RecursionError):
        # What an exception holds varies with the version of .NET.
        reason = "an error that Skypick could not decode"
    raise RefusedError(f"Skyline reported: {reason.rstrip('.')}.")
