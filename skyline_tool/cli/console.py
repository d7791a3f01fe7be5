"""Messages and progress on stderr: bars on a terminal, plain flushed lines anywhere else."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from skyline_tool.messages import listen, recorded_warnings

_SECONDS_BETWEEN_LINES = 5.0


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


@contextmanager
def console_messages() -> Iterator[None]:
    """Show the block's warnings, each once, and its progress."""
    display = _Bars() if sys.stderr.isatty() else _Lines()
    try:
        with listen(lambda text: say(f"Warning: {text}"), display.update), recorded_warnings():
            yield
    finally:
        display.close()


class _Lines:
    """For logs and Skyline's Immediate Window, which show terminal codes as rubbish."""

    def __init__(self) -> None:
        self._last = time.monotonic()

    def update(self, task: str, done: int, total: int) -> None:
        if done < total and time.monotonic() - self._last > _SECONDS_BETWEEN_LINES:
            self._last = time.monotonic()
            say(f"{task}: {done / total:.0%}")

    def close(self) -> None:
        """Nothing stays on the screen to be cleared."""


class _Bars:
    def __init__(self) -> None:
        from rich.console import Console
        from rich.progress import Progress

        self._display = Progress(console=Console(stderr=True), transient=True)
        self._bar = self._display.add_task("")

    def update(self, task: str, done: int, total: int) -> None:
        from rich.markup import escape

        self._display.update(self._bar, description=escape(task), completed=done, total=total)
        if done < total:
            self._display.start()
        else:
            self.close()

    def close(self) -> None:
        if self._display.live.is_started:
            self._display.stop()
