"""One request and one reply on a local named pipe, within a time limit."""

import sys
import tempfile
import threading
import time
from concurrent.futures import Future, wait
from multiprocessing.connection import Client
from pathlib import Path

from skyline_tool.messages import warn
from skyline_tool.skyline.errors import NoAnswerError

# Skyline makes the JSON pipe anew after every client, so for a moment it does not exist.
SECONDS_TO_APPEAR = 0.5
_SECONDS_BEFORE_HINT = 15.0


def exchange(name: str, request: bytes, seconds: float) -> bytes:
    reply: Future[bytes] = Future()

    def call() -> None:
        try:
            reply.set_result(_converse(name, request, seconds))
        except Exception as error:
            reply.set_exception(error)

    # A write to a pipe that nobody reads blocks for ever; a daemon thread can be left behind.
    threading.Thread(target=call, daemon=True).start()
    if seconds > _SECONDS_BEFORE_HINT and not wait([reply], _SECONDS_BEFORE_HINT).done:
        warn("Still waiting for Skyline. If it shows a dialog, answer that first.")
        seconds -= _SECONDS_BEFORE_HINT
    try:
        return reply.result(seconds)
    except TimeoutError:
        raise NoAnswerError("Skyline did not answer in time; it may be showing a dialog.") from None
    except (OSError, EOFError):
        raise NoAnswerError("The connection to Skyline is closed.") from None


def _converse(name: str, request: bytes, seconds: float) -> bytes:
    deadline = time.monotonic() + SECONDS_TO_APPEAR
    while True:
        try:
            connection = Client(_address(name))
            break
        except FileNotFoundError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.02)
    with connection:
        connection.send_bytes(request)
        if not connection.poll(seconds):
            raise TimeoutError
        return connection.recv_bytes()


def _address(name: str) -> str:
    """Skyline runs on Windows alone. Elsewhere a socket lets a stand-in take its place."""
    if sys.platform == "win32":
        return rf"\\.\pipe\{name}"
    return str(Path(tempfile.gettempdir(), name))
