"""Pipe servers, and the server's half of the binary format."""

import os
import struct
import sys
import tempfile
import threading
from contextlib import suppress
from multiprocessing.connection import Client, Listener


def _int(*numbers):
    return struct.pack(f"<{len(numbers)}i", *numbers)


def _string(*texts):
    encoded = b""
    for data in (text.encode() for text in texts):
        sevens = [len(data) >> shift & 127 for shift in range(0, len(data).bit_length() or 1, 7)]
        encoded += bytes([seven + 128 for seven in sevens[:-1]] + sevens[-1:]) + data
    return encoded


ASSEMBLY = "SkylineTool, Version=1.0.0.0, Culture=neutral, PublicKeyToken=null"
PREAMBLE = b"\x00" + _int(1, -1, 1, 0) + b"\x0c" + _int(2) + _string(ASSEMBLY)


def _class(name, first, second):
    fields = _string(f"<{first}>k__BackingField", f"<{second}>k__BackingField")
    return b"\x05" + _int(1) + _string(f"SkylineTool.RemoteBase+{name}") + _int(2) + fields


def read_request(data):
    """The method and its string arguments. Any byte out of place is an error."""
    place = 0

    def expect(expected):
        nonlocal place
        assert data[place : place + len(expected)] == expected, f"wrong bytes at {place}"
        place += len(expected)

    def string(identity):
        nonlocal place
        expect(b"\x06" + _int(identity))
        end = next(i for i in range(place, place + 5) if data[i] < 128) + 1
        size = sum((byte & 127) << 7 * n for n, byte in enumerate(data[place:end]))
        place = end + size
        return data[end:place].decode()

    expect(PREAMBLE + _class("RemoteInvoke", "MethodName", "Arguments") + b"\x01\x05" + _int(2))
    method = string(3)
    expect(b"\x09" + _int(4) + b"\x10" + _int(4))
    (count,) = struct.unpack_from("<i", data, place)
    place += 4
    arguments = [string(5 + n) for n in range(count)]
    assert data[place:] == b"\x0b", "bytes after the last argument"
    return method, arguments


def write_reply(value=None, error=None):
    kind = "System.Exception" if error is None else "System.IO.InvalidDataException"
    head = PREAMBLE + _class("RemoteResponse", "ReturnValue", "Exception")
    head += b"\x02\x03" + _string(kind) + _int(2)
    if error is None:
        return (
            head + (b"\x0a" if value is None else b"\x06" + _int(3) + _string(value)) + b"\x0a\x0b"
        )
    members = _int(2) + _string("Message", "InnerException") + b"\x01\x03" + _string(kind)
    values = b"\x06" + _int(4) + _string(error) + b"\x0a"
    return (
        head
        + b"\x0a\x09"
        + _int(3)
        + b"\x04"
        + _int(3)
        + _string(kind)
        + members
        + values
        + b"\x0b"
    )


class Server:
    """Answers one client at a time. `answer` may return None to hang up."""

    def __init__(self, name, answer):
        windows = sys.platform == "win32"
        folder = "\\\\.\\pipe" if windows else tempfile.gettempdir()
        self._address, self._answer, self._closing = folder + os.sep + name, answer, False
        self._listener = Listener(self._address)
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def _serve(self):
        while not self._closing:
            with suppress(OSError, EOFError), self._listener.accept() as client:
                if (reply := self._answer(client.recv_bytes())) is not None:
                    client.send_bytes(reply)
                    client.recv_bytes()  # Until the client has read all and gone.
        self._listener.close()

    def close(self):
        self._closing = True
        with suppress(OSError):
            Client(self._address).close()
        self._thread.join(10)
