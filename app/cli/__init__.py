"""The command line: the same code as the window, for batch work and tests."""

import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from app.cli.arguments import Refusal, parse
from app.home import log_fault
from app.project.writing import DISK_FULL, FileError
from app.sheets.problems import SheetError

_NO_DISPLAY = """There is no display, so the window cannot open. Sympatry also works without one:

    sympatry analyse --example
    sympatry analyse YOUR-SHEET.xlsx --report results.html

From a checkout, write `python3 installer/bootstrap.py run` in place of `sympatry`."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Exits with 0 when done, 2 when the input needs a decision, and 1 on a fault of Sympatry's own."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        return _run(sys.argv[1:] if arguments is None else arguments)
    except (Refusal, FileError, SheetError) as refusal:
        return _end(2, str(refusal))
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        return _end(0, "")
    except Exception as error:
        # Every other file is written by `write_file`, which explains a full disk itself.
        if isinstance(error, OSError) and error.errno in DISK_FULL:
            return _end(2, "The output is incomplete: the disk is full. Free some space, or send it to another drive.")
        return _end(1, log_fault(error))


def _run(arguments: Sequence[str]) -> int:
    """Flushes the output, so that a failure to write it is noticed here and not at exit."""
    try:
        code = _dispatch(arguments)
    except SystemExit:  # after --help or --version
        _flush(sys.stdout)
        raise
    _flush(sys.stdout)
    return code


def _flush(stream: TextIO | None) -> None:
    if stream:  # a windowed program has none
        stream.flush()


def _end(code: int, message: str) -> int:
    if message:
        with suppress(OSError):
            print(message, file=sys.stderr)
    for stream in (sys.stdout, sys.stderr):
        try:
            _flush(stream)
        except OSError:  # Python would complain again as it flushed at exit, and change the exit code
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    return code


def _dispatch(arguments: Sequence[str]) -> int:
    """Each branch imports its own needs, so that the window opens before the science has loaded."""
    options = parse(arguments)
    if options.command:
        from app.cli import commands

        {"check": commands.check, "census": commands.census, "analyse": commands.analyse}[options.command](options)
        return 0
    if options.self_test:
        from app.cli.self_test import self_test

        return self_test()
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise Refusal(_NO_DISPLAY)
    from app.gui.application import run_window

    return run_window([Path(name) for name in options.files])
