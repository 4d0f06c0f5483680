"""Spreading work over turns of the event loop, so that clicks are answered in between."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from time import perf_counter

from PySide6.QtCore import QObject, QTimer

_PAUSE, _LONGEST_IDLE = 2, 5  # milliseconds: what is asked of a timer, and what it takes when nothing is in its way
_MOST_BUSY_TURNS = 5


def when_idle(owner: QObject, action: Callable[[], object], waited: int = 0) -> None:
    """Act after a turn with little to do, which shows that the window has been laid out and drawn."""
    asked = perf_counter()

    def look() -> None:
        if 1000 * (perf_counter() - asked) < _LONGEST_IDLE or waited == _MOST_BUSY_TURNS:
            action()
        else:
            when_idle(owner, action, waited + 1)

    QTimer.singleShot(_PAUSE, owner, look)


def in_turns(owner: QObject, steps: Iterator[None]) -> None:
    """Take the first step now and each of the others when idle, for as long as the owner lives."""
    with suppress(StopIteration):
        next(steps)
        when_idle(owner, lambda: in_turns(owner, steps))
