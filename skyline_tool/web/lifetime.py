"""Knowing when the last page has gone."""

import threading
import time
from collections.abc import Iterator

_SECONDS_TO_OPEN, _SECONDS_TO_RELOAD = 600.0, 5.0
_BEAT_SECONDS = 1.0


class Lifetime:
    """Each page holds a stream open. Unlike a timer, that survives in a background tab."""

    def __init__(self) -> None:
        self.stopping = threading.Event()
        self._deadline = time.monotonic() + _SECONDS_TO_OPEN

    def watch(self) -> Iterator[str]:
        """The server stops asking for more once the page has closed the connection."""
        while not self.stopping.is_set():
            self._deadline = time.monotonic() + _SECONDS_TO_RELOAD
            yield "retry: 1000\n\n"
            self.stopping.wait(_BEAT_SECONDS)

    def wait_until_abandoned(self) -> None:
        # Twice in a row, as a PC that wakes from sleep finds every deadline past.
        misses = 0
        while misses < 2:
            time.sleep(_BEAT_SECONDS * 1.5)
            misses = misses + 1 if time.monotonic() > self._deadline else 0
