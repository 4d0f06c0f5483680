"""Exports, made one after another, so that neither a second one nor closing the window drops one unannounced."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from app.gui.worker import Progress
from app.gui.workspace import Workspace
from app.project.exports import check_export, write_export
from app.project.writing import FileError
from app.sheets.choices import Source

if TYPE_CHECKING:
    from app.export.report import Block, Chore


@dataclass(frozen=True)
class _Export:
    path: Path
    sources: Sequence[Source]
    start: Callable[[], None]


class ExportQueue:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._worker = workspace, workspace.new_worker(self._cancel)
        self._exports: deque[_Export] = deque()
        """The first is under way."""
        self._saved: list[Path] = []
        self._steps: Generator[float | Chore, None, bytes] | None = None
        self._share = 0.0
        self._close: Callable[[], object] | None = None

    def add_file(self, path: Path, make: Callable[[Progress], bytes]) -> None:
        """`make` runs in the worker's thread."""
        self._add(path, partial(self._write, make))

    def add_report(self, path: Path, collect: Callable[[Progress], Sequence[Block]]) -> None:
        """`collect` runs in the worker's thread, and its figures are then drawn on this one."""
        work = partial(_collect, collect, path)
        self._add(path, partial(self._worker.start, f"Collecting {path.name}", work, self._draw, self._failed))

    def may_close(self, close: Callable[[], object]) -> bool:
        if not self._exports:
            return True
        self._close = close
        text = f"{self._exports[0].path.name} is still being exported. The window will close when it is saved."
        self._workspace.tell(text, "info", [("Close without it", self._cancel), ("Stay open", self._stay_open)])
        return False

    def _add(self, path: Path, start: Callable[[], None]) -> None:
        sources = self._workspace.project.data.sources
        try:
            check_export(path, sources)
        except FileError as error:
            self._workspace.report(error)
            return
        self._close = None
        self._exports.append(_Export(path, sources, start))
        if len(self._exports) == 1:
            start()
        else:
            self._workspace.tell(f"{path.name} will be exported after {self._exports[-2].path.name}.")

    def _draw(self, steps: Generator[float | Chore, None, bytes]) -> None:
        self._steps = steps
        self._step()

    def _step(self) -> None:
        """One figure at a time. A job between them, mostly empty, shows progress and Cancel."""
        assert self._steps
        try:
            step = next(self._steps)
        except StopIteration as finished:
            content = finished.value
            self._write(lambda _: content)
        except Exception as error:
            self._failed(error)
        else:
            chore, self._share = (step, self._share) if callable(step) else (bool, step)
            doing = f"Drawing {self._exports[0].path.name}"
            self._worker.start(doing, lambda _: chore(), lambda _: self._step(), self._failed, share=self._share)

    def _write(self, make: Callable[[Progress], bytes]) -> None:
        export = self._exports[0]
        work = partial(_make_and_write, export.path, export.sources, make)
        self._worker.start(f"Writing {export.path.name}", work, self._written, self._failed)

    def _written(self, path: Path) -> None:
        self._saved.append(path)
        show = partial(QDesktopServices.openUrl, QUrl.fromLocalFile(str(path)))
        label = "Open it" if len(self._saved) == 1 else f"Open {path.name}"
        self._workspace.tell(f"Saved {' and '.join(map(str, self._saved))}.", "info", [(label, show)])
        self._next()

    def _failed(self, error: BaseException) -> None:
        self._stay_open()  # or nobody would read the message
        self._workspace.report(error)
        self._next()

    def _cancel(self) -> None:
        self._worker.cancel()
        if self._exports:
            self._workspace.tell(f"Cancelled the export of {' and '.join(e.path.name for e in self._exports)}.")
            self._exports.clear()
            self._finish()

    def _stay_open(self) -> None:
        self._close = None

    def _next(self) -> None:
        self._exports.popleft()
        if self._exports:
            self._exports[0].start()
        else:
            self._finish()

    def _finish(self) -> None:
        if self._steps:
            self._steps.close()
        close, self._close, self._steps, self._saved = self._close, None, None, []
        if close:
            close()


def _collect(
    collect: Callable[[Progress], Sequence[Block]], path: Path, progress: Progress
) -> Generator[float | Chore, None, bytes]:
    """This also loads the format's libraries. Nothing is drawn until the first step is taken."""
    from app.export.report import document

    return document(collect(progress), path.suffix.lower())


def _make_and_write(
    path: Path, sources: Sequence[Source], make: Callable[[Progress], bytes], progress: Progress
) -> Path:
    content = make(progress)
    progress(1.0, "")  # the last chance to cancel
    write_export(path, content, sources)
    return path
