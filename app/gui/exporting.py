"""Taking results away from the window: reports, the workbook, the census, capture histories, the blank workbook."""

from __future__ import annotations

import io
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu, QWidget

from app.gui.export_queue import ExportQueue
from app.gui.files import ask_save_path, ask_save_path_among
from app.gui.worker import Progress, science_is_loaded
from app.gui.workspace import Workspace
from app.project.outline import Outline, with_item
from app.project.writing import FileError

if TYPE_CHECKING:
    from pandas import DataFrame

    from app.export.report import Block, Contents
    from app.project.prepared import Prepared
    from estimators import Page, Table
    from estimators.figure import Figure

Gather = Callable[[], "Contents"]

REPORTS = {".pdf": "PDF", ".docx": "Word document", ".html": "Web page"}
_WORKBOOK = "Excel workbook"


class Exporting:
    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        self._window, self._workspace = window, workspace
        self._queue = ExportQueue(workspace)
        self.picked: Mapping[str, str] = {}
        """The choices of the answer page that was last on the screen, which the short report then leads with."""

    def menu(self, parent: QWidget) -> QMenu:
        menu = QMenu("&Export", parent)
        for suffix, kind in ((".pdf", "PDF"), (".docx", "a Word document"), (".html", "a web page")):
            menu.addAction(f"Report as {kind}…", partial(self._save_report, {suffix: REPORTS[suffix]}))
        menu.addAction("Report outline…", self.edit_outline)
        menu.addAction("Full report, with every analysis…", self.save_full_report)
        menu.addSeparator()
        menu.addAction(f"{_WORKBOOK}…", partial(self._save_results, ".xlsx", _WORKBOOK, _workbook))
        menu.addAction("Estimates as JSON…", partial(self._save_results, ".json", "Estimates as JSON", _json))
        menu.addAction("Census as CSV…", self.save_census)
        menu.addAction("Capture histories for secr and MARK…", self.save_histories)
        return menu

    def save_report(self) -> None:
        """The short report, in whichever format is chosen in the file dialog."""
        self._save_report(REPORTS)

    def save_full_report(self) -> None:
        if (gather := self._results()) and (path := self._ask("full report", REPORTS)):
            self._queue.add_report(path, partial(_full_report, gather))

    def save_census(self) -> None:
        if not (prepared := self._prepared()):
            return
        if prepared.study.units.empty:
            self._workspace.tell("A census needs trapping records. Open them in the Data tab.", "caution")
        elif path := self._ask("census", {".csv": "Census as CSV"}):
            self._queue.add_file(path, partial(_census, prepared))

    def save_histories(self) -> None:
        if (prepared := self._prepared()) and (path := self._ask("capture histories", {".zip": "ZIP archive"})):
            self._queue.add_file(path, partial(_histories, prepared))

    def save_blank_workbook(self, filled: Callable[[], Mapping[str, DataFrame]] | None = None) -> None:
        """`filled` gives rows to start some of its sheets with, and is called in the worker's thread."""
        if path := ask_save_path(self._window, "Save a blank workbook", "My study", ".xlsx", _WORKBOOK):
            self._queue.add_file(path, partial(_blank_workbook, filled))

    def add_to_report(
        self, analysis: str, view: str, choices: Mapping[str, str], page: Page, part: Page | Figure | Table
    ) -> None:
        """`part` is the page itself, or one of its figures or tables. `choices` are those that built the page."""
        from app.export.report.items import item_for, name_of

        project, item = self._workspace.project, item_for(analysis, view, choices, page, part)
        done = "is in the report already" if item in project.outline else "has been added to the report"
        self._workspace.edit("adding to the report", project.with_outline(with_item(project.outline, item)))
        self._workspace.tell(f"{name_of(item)} {done}.", "info", [("Show the outline", self.edit_outline)])

    def edit_outline(self) -> None:
        if science_is_loaded():
            from app.gui.outline import OutlineDialog

            OutlineDialog(self._window, self._workspace, self.save_report).open()

    def may_close(self, close: Callable[[], object]) -> bool:
        """False while an export is under way, and then `close` is called when it has been saved."""
        return self._queue.may_close(close)

    def _save_report(self, kinds: Mapping[str, str]) -> None:
        if (gather := self._results()) and (path := self._ask("report", kinds)):
            self._queue.add_report(
                path, partial(_short_report, gather, dict(self.picked), self._workspace.project.outline)
            )

    def _save_results(self, suffix: str, kind: str, make: Callable[[Gather, Progress], bytes]) -> None:
        if (gather := self._results()) and (path := self._ask("results", {suffix: kind})):
            self._queue.add_file(path, partial(make, gather))

    def _ask(self, what: str, kinds: Mapping[str, str]) -> Path | None:
        return ask_save_path_among(self._window, f"Save the {what}", f"{self._workspace.name} {what}", kinds)

    def _prepared(self) -> Prepared | None:
        """The data as read, or None once the user has been told why not."""
        workspace = self._workspace
        if not (workspace.prepared and workspace.prepared.data == workspace.project.data):
            workspace.tell("The sheets are still being read. Export when that is done.", "caution")
        elif fault := workspace.prepared.selection_fault:
            workspace.tell(f"{fault} Change the selection in the Estimators tab.", "caution")
        else:
            return workspace.prepared
        return None

    def _results(self) -> Gather | None:
        """The results as they are now, for a worker to gather, or None once the user has been told why not."""
        workspace = self._workspace
        if not (prepared := self._prepared()):
            return None
        if workspace.waiting:
            workspace.tell("The analyses are still running. Export when they are done.", "caution")
        elif not workspace.results:
            workspace.tell("There are no results to export yet. Run a method in the Estimators tab.", "caution")
        elif not all(outcome.is_current(workspace.project) for outcome in workspace.results):
            text = "Some results are out of date. Run them again, so that the export matches the data."
            workspace.tell(text, "caution", [("Run again", workspace.run_again)])
        else:
            from app.export.report import gather

            return partial(gather, prepared, workspace.results, workspace.project)
        return None


# These run in the worker's thread.


def _short_report(gather: Gather, picked: Mapping[str, str], outline: Outline, progress: Progress) -> list[Block]:
    from app.export.report import short_report

    return short_report(replace(gather(), picked=picked), outline, progress)


def _full_report(gather: Gather, progress: Progress) -> list[Block]:
    from app.export.report import full_report

    return full_report(gather(), progress)


def _workbook(gather: Gather, progress: Progress) -> bytes:
    from app.export.report import workbook

    return workbook(gather(), progress)


def _json(gather: Gather, progress: Progress) -> bytes:
    from app.project.listing import as_json, data_notes, result_notes

    contents = gather()
    notes = [*data_notes(contents.prepared), *result_notes(contents.outcomes)]
    return as_json(contents.outcomes, contents.overview, notes).encode()


def _census(prepared: Prepared, progress: Progress) -> bytes:
    from app.export.census import write_census

    text = io.StringIO()
    write_census(prepared.selected, text)
    return text.getvalue().encode("utf-8-sig")  # Excel needs the mark to read accents


def _histories(prepared: Prepared, progress: Progress) -> bytes:
    from app.export.histories import history_archive
    from estimators import AnalysisError

    try:
        return history_archive(prepared.selected)
    except AnalysisError as error:
        raise FileError(str(error)) from None


def _blank_workbook(filled: Callable[[], Mapping[str, DataFrame]] | None, progress: Progress) -> bytes:
    from app.sheets.blank_workbook import blank_workbook

    return blank_workbook(filled() if filled else None)
