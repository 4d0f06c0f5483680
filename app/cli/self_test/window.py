"""The real window, driven off screen."""

import sys
from collections.abc import Callable
from pathlib import Path
from time import monotonic

from PySide6.QtCore import QEventLoop, QTimer, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from app.cli.self_test.step import expect
from app.export.fonts import ensure_application
from app.gui.application import start
from app.gui.tab import Step as Tab
from app.home import home

_PATIENCE = 300  # seconds; an old laptop reading from a USB stick is slow, but not broken


def use_window(project: Path) -> None:
    """Open a project, wait for its analyses, and show each tab and the manual."""
    ensure_application()
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    qInstallMessageHandler(_pass_on)
    window = start(application)
    workspace = window.workspace
    try:
        expect(not window.windowIcon().pixmap(32).isNull(), "the icon cannot be drawn")
        window.filing.open([project])
        _wait_while(lambda: workspace.is_busy)
        for tab in Tab:
            window.go_to(tab)
            _wait_while(lambda: workspace.is_busy)
            expect(tab in window.panes and not window.grab().isNull(), f"the {tab.name.lower()} tab did not open")
        window.open_manual("index.md")
    finally:
        window.close()
        _raise_logged_fault()
    expect(workspace.results and all(outcome.result for outcome in workspace.results), "it showed no results")


def _pass_on(kind: object, context: object, message: str) -> None:
    """Qt's warnings, but for those that only say that there is no screen."""
    if not message.startswith("This plugin does not support"):
        print(message, file=sys.stderr)


def _wait_while(busy: Callable[[], bool]) -> None:
    deadline, loop = monotonic() + _PATIENCE, QEventLoop()
    while True:
        QTimer.singleShot(100, loop.quit)
        loop.exec()
        if not busy():
            return
        expect(monotonic() < deadline, f"it was still busy after {_PATIENCE} s")


def _raise_logged_fault() -> None:
    """The window survives its faults, so only its log shows them."""
    log = home() / "sympatry.log"
    faults = log.read_text(encoding="utf-8").strip() if log.exists() else ""
    expect(not faults, faults.rpartition("\n")[2])
