"""Taking results away from the window: reports, the workbook, the census, and the blank workbook."""

from __future__ import annotations

import io
from collections.abc import Callable, Generator, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QMenu, QWidget

from app.gui.files import ask_save_path
from app.gui.worker import Progress
from app.gui.workspace import Workspace
from app.project.writing import write_file

if TYPE_CHECKING:
    from app.export.report import Contents
    from app.project.outcomes import Outcome
    from app.project.prepared import Prepared

KINDS = {
    ".html": "Report as a web page",
    ".pdf": "Report as PDF",
    ".xlsx": "Excel workbook",
    ".csv": "Census as CSV",
    ".json": "Estimates as JSON",
}


class Exporting:
    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        self._window, self._workspace = window, workspace
        self._worker = workspace.new_worker(self._cancel)
        self._steps: Generator[float, None, bytes] | None = None

    def menu(self, parent: QWidget) -> QMenu:
        menu = QMenu("&Export", parent)
        for suffix, kind in KINDS.items():
            menu.addAction(f"{kind}…", partial(self.export, suffix))
        return menu

    def export(self, suffix: str) -> None:
        workspace = self._workspace
        if obstacle := self._obstacle(suffix):
            stale = not all(outcome.is_current(workspace.project) for outcome in workspace.results)
            workspace.tell(obstacle, "caution", [("Run again", workspace.run_again)] * stale)
            return
        prepared, outcomes = workspace.prepared, workspace.results
        stem = f"{workspace.name} {'census' if suffix == '.csv' else 'results'}"
        if not (prepared and (path := ask_save_path(self._window, "Export", stem, suffix, KINDS[suffix]))):
            return
        self._cancel()
        if suffix in (".html", ".pdf"):
            self._worker.start("Gathering the report", partial(_gather, prepared, outcomes), partial(self._draw, path))
        else:
            self._write(path, partial(_MAKERS[suffix], prepared, outcomes))

    def save_blank_workbook(self) -> None:
        if path := ask_save_path(self._window, "Save a blank workbook", "My study", ".xlsx", KINDS[".xlsx"]):
            self._write(path, _blank_workbook)

    def _obstacle(self, suffix: str) -> str:
        workspace, prepared = self._workspace, self._workspace.prepared
        if not prepared or prepared.data != workspace.project.data:
            return "The sheets are still being read. Export when that is done."
        if suffix == ".csv":
            return "A census needs trapping records. Open them in the Data tab." * prepared.study.units.empty
        if workspace.waiting:
            return "The analyses are still running. Export when they are done."
        if not workspace.results:
            return "There are no results to export yet. Run a method in the Estimators tab."
        current = all(outcome.is_current(workspace.project) for outcome in workspace.results)
        return "" if current else "Some results are out of date. Run them again, so that the export matches the data."

    def _draw(self, path: Path, contents: Contents) -> None:
        from app.export.report import document

        self._steps = document(contents, path.suffix.lower())
        self._step(path)

    def _step(self, path: Path) -> None:
        """Figures are drawn on this thread, one at a time. An empty job between them shows progress and Cancel."""
        assert self._steps
        try:
            share = next(self._steps)
        except StopIteration as finished:
            content, self._steps = finished.value, None
            self._write(path, lambda _: content)
        else:
            self._worker.start("Drawing the report", id, lambda _: self._step(path), share=share)

    def _write(self, path: Path, make: Callable[[Progress], bytes]) -> None:
        sources = self._workspace.project.data.sources

        def written(_: None) -> None:
            show = partial(QDesktopServices.openUrl, QUrl.fromLocalFile(str(path)))
            self._workspace.tell(f"Saved {path}.", "info", [("Open it", show)])

        self._worker.start(f"Writing {path.name}", lambda p: write_file(path, make(p), sources=sources), written)

    def _cancel(self) -> None:
        self._worker.cancel()
        if self._steps:
            self._steps.close()
            self._steps = None


def _gather(prepared: Prepared, outcomes: Sequence[Outcome], progress: Progress) -> Contents:
    from app.export.report import gather

    return gather(prepared, outcomes, progress)


def _workbook(prepared: Prepared, outcomes: Sequence[Outcome], progress: Progress) -> bytes:
    from app.export.report import workbook

    return workbook(_gather(prepared, outcomes, progress), progress)


def _census(prepared: Prepared, outcomes: Sequence[Outcome], progress: Progress) -> bytes:
    from app.export.census import write_census

    text = io.StringIO()
    write_census(prepared.study, text)
    return text.getvalue().encode("utf-8-sig")  # Excel needs the mark to read accents


def _json(prepared: Prepared, outcomes: Sequence[Outcome], progress: Progress) -> bytes:
    from app.project.listing import as_json, data_notes, result_notes
    from app.project.outcomes import overview

    return as_json(outcomes, overview(outcomes), [*data_notes(prepared), *result_notes(outcomes)]).encode()


def _blank_workbook(progress: Progress) -> bytes:
    from app.sheets.blank_workbook import blank_workbook

    return blank_workbook()


_MAKERS = {".xlsx": _workbook, ".csv": _census, ".json": _json}
