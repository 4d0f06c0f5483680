"""`sympatry --self-test`: does this installation work? It needs no display, and leaves the user's settings alone."""

import os
import platform
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from app import __version__
from app.cli.self_test.step import Step
from resources import FOLDER


def self_test() -> int:
    """Print a line for each step. Returns 1 if any failed. The process is fit for nothing else afterwards."""
    print(f"Sympatry {__version__}, Python {platform.python_version()}, {platform.platform()}")
    with TemporaryDirectory(prefix="sympatry-", ignore_cleanup_errors=True) as folder:
        os.environ.update(SYMPATRY_HOME=folder, QT_QPA_PLATFORM="offscreen", QT_QPA_FONTDIR=str(FOLDER / "fonts"))
        return run_steps(_steps(Path(folder)))


def run_steps(steps: Iterator[Step]) -> int:
    passed: list[bool] = []
    try:
        for step in steps:
            passed.append(_attempt(step))
    except Exception as error:
        _report_failure("Load Sympatry and its libraries", error)
        passed.append(False)
    print(f"{passed.count(True)} passed, {passed.count(False)} failed")
    if all(passed):
        return 0
    print("This installation does not work. Install Sympatry again; if that does not help, report the lines above.")
    return 1


def _steps(folder: Path) -> Iterator[Step]:
    """A generator, so that a library that will not load is reported like any other failure."""
    from app.cli.self_test.trial import Trial

    yield from Trial(folder).steps()


def _attempt(step: Step) -> bool:
    start = perf_counter()
    try:
        step.action()
    except Exception as error:
        _report_failure(step.title, error)
        return False
    print(f"ok      {step.title} ({perf_counter() - start:.1f} s)", flush=True)
    return True


def _report_failure(title: str, error: Exception) -> None:
    print(f"FAILED  {title}: {error} ({type(error).__name__})", flush=True)
