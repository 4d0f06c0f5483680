"""One line of the self-test."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Step:
    title: str
    action: Callable[[], object]
    """It fails by raising."""


class Unmet(Exception):
    """A step ran, and gave something other than it should."""


def expect(holds: object, otherwise: str) -> None:
    if not holds:
        raise Unmet(otherwise)
