"""Where Sympatry keeps its own files for a user: settings, the log and autosaves."""

import os
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from traceback import format_exception

from platformdirs import user_state_path

from app import __version__


def home() -> Path:
    """SYMPATRY_HOME if it is set, else the system's usual place."""
    folder = Path(os.environ.get("SYMPATRY_HOME") or user_state_path("Sympatry", appauthor=False))
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return folder


def log_fault(error: BaseException) -> str:
    """Write an unexpected error to the log, and return what to tell the user in place of a traceback."""
    if isinstance(error, MemoryError):
        return "This computer ran out of memory. Close other programs, or choose fewer species or sessions."
    log = home() / "sympatry.log"
    try:
        with log.open("a", encoding="utf-8", errors="replace") as file:
            file.write(
                f"{datetime.now():%Y-%m-%d %H:%M:%S} Sympatry {__version__}\n{''.join(format_exception(error))}\n"
            )
    except OSError:
        return "Sympatry met a fault of its own, and could not write its log. Your files are unchanged."
    return f"Sympatry met a fault of its own. Your files are unchanged. If you report it, please attach {log}."
