"""Long work in a thread of its own, so that the page can show progress and cancel it."""

import logging
import threading
from collections.abc import Callable
from typing import Any

from exporters.errors import ExportError, WriteError
from skyline_tool.messages import InputError, listen


class _Cancelled(BaseException):
    """Not an Exception, so that no reader mistakes it for a damaged file."""


class Job:
    def __init__(self, work: Callable[[], dict[str, Any]], tidy: Callable[[str], str]) -> None:
        """`tidy` rewrites messages for the page."""
        self._work, self._tidy = work, tidy
        self._finished, self._cancelled = threading.Event(), threading.Event()
        self._warnings: dict[str, None] = {}
        self._state: dict[str, Any] = {"state": "running", "task": "Working", "share": None}
        threading.Thread(target=self._run, daemon=True).start()

    @property
    def is_running(self) -> bool:
        return not self._finished.is_set()

    def cancel(self) -> None:
        self._cancelled.set()

    def state(self, patience: float) -> dict[str, Any]:
        """Waits a little, so that quick work is answered in one request."""
        self._finished.wait(patience)
        return self._state

    def _progress(self, task: str, done: int, total: int) -> None:
        if self._cancelled.is_set():
            raise _Cancelled
        self._state = {
            "state": "running",
            "task": task,
            "share": done / total if total > 1 else None,
        }

    def _run(self) -> None:
        try:
            with listen(lambda text: self._warnings.setdefault(self._tidy(text)), self._progress):
                result = self._work()
            self._state = {"state": "done", "result": result, "warnings": list(self._warnings)}
        except _Cancelled:
            self._state = {"state": "cancelled"}
        except (InputError, ExportError, WriteError) as error:
            self._fail(str(error), getattr(error, "option", None))
        except Exception as error:
            logging.getLogger(__name__).debug("A job failed", exc_info=True)
            self._fail(f"Skypick failed unexpectedly ({error!r}). Please report it.", None)
        finally:
            self._finished.set()

    def _fail(self, message: str, option: str | None) -> None:
        self._state = {"state": "failed", "message": self._tidy(message), "option": option}
