"""Progress and the time left, on one line of a terminal. Nothing is written to a file or a pipe."""

import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import TextIO

from app.project.waiting import time_left

_QUIET_FOR = 1.0  # seconds; a quick task shows nothing
_REFRESH = 0.2


class _Line:
    def __init__(self, task: str, stream: TextIO) -> None:
        self._task, self._stream, self._length = task, stream, 0
        self._start = monotonic()
        self._due = self._start + _QUIET_FOR

    def update(self, share: float, doing: str) -> None:
        now = monotonic()
        if not share:
            self._start = now  # preparations say nothing of the pace
        if now < self._due:
            return
        self._due = now + _REFRESH
        self._write(", ".join(filter(None, [f"{self._task}: {share:.0%}", time_left(share, now - self._start)])))

    def clear(self) -> None:
        if self._length:
            self._write("")

    def _write(self, text: str) -> None:
        """Over the old line by spaces, since an old Windows console knows no escape codes."""
        text = text[: shutil.get_terminal_size().columns - 1]
        self._stream.write(f"\r{text.ljust(self._length)}\r")
        self._stream.flush()
        self._length = len(text)


@contextmanager
def shown_progress(task: str) -> Iterator[Callable[[float, str], None] | None]:
    """The function to report to, or None if nobody is watching."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield None
        return
    line = _Line(task, sys.stderr)
    try:
        yield line.update
    finally:
        line.clear()
