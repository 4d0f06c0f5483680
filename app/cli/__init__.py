"""The command line: the same code as the window, for batch work and tests."""

import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from app.cli.arguments import Refusal, parse
from app.home import log_fault
from app.project.writing import FileError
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
        return _dispatch(sys.argv[1:] if arguments is None else arguments)
    except (Refusal, FileError, SheetError) as refusal:
        print(refusal, file=sys.stderr)
        return 2
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again as it flushed at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        print(log_fault(error), file=sys.stderr)
        return 1


def _dispatch(arguments: Sequence[str]) -> int:
    """Each branch imports its own needs, so that the window opens before the science has loaded."""
    options = parse(arguments)
    if options.command:
        from app.cli import commands

        (commands.census if options.command == "census" else commands.analyse)(options)
        return 0
    if options.self_test:
        from app.cli.self_test import self_test

        return self_test()
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise Refusal(_NO_DISPLAY)
    from app.gui.application import run_window

    return run_window([Path(name) for name in options.files])
