"""A spare copy of unsaved work, and finding it again after a crash or a flat battery."""

import json
import uuid
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from app.gui.workspace import Workspace
from app.home import home
from app.project import file
from app.project.file import Saved
from app.project.model import Project
from app.project.writing import FileError, write_file

_DELAY = 2000  # milliseconds from an edit to its autosave


@dataclass(frozen=True)
class Spare:
    """An autosaved project. Beside it lie a lock, held while its window lives, and a note of where it came from."""

    path: Path

    def lock(self) -> QLockFile:
        lock = QLockFile(str(self.path.with_suffix(".lock")))
        lock.setStaleLockTime(0)  # stale only when its process is gone
        return lock

    def write(self, project: Project, saved: Saved, name: str) -> None:
        origin = {"name": name, "path": str(saved.path or ""), "fingerprint": saved.fingerprint}
        write_file(self.path.with_suffix(".json"), json.dumps(origin).encode())
        file.save(project, self.path, {})

    def read(self) -> tuple[Saved, Project]:
        """Its file as it was last known, so that saving still notices a change made elsewhere, and the work."""
        origin = self._origin()
        path = Path(origin["path"]) if origin.get("path") else None
        return Saved(path=path, fingerprint=origin.get("fingerprint", "")), file.load(self.path).project

    def describe(self) -> str:
        when = datetime.fromtimestamp(self.path.stat().st_mtime)
        return f"“{self._origin().get('name', 'a project')}”, from {when:%d %B at %H:%M}"

    def discard(self) -> None:
        for suffix in (file.SUFFIX, ".json"):
            with suppress(OSError):
                self.path.with_suffix(suffix).unlink()

    def _origin(self) -> dict[str, str]:
        try:
            return dict(json.loads(self.path.with_suffix(".json").read_bytes()))
        except (OSError, TypeError, ValueError):
            return {}


def orphans() -> list[Spare]:
    """The spares whose windows did not close properly, newest first."""
    found = []
    for path in (home() / "recovery").glob(f"*{file.SUFFIX}"):
        if (lock := Spare(path).lock()).tryLock(0):
            lock.unlock()
            found.append(Spare(path))
    return sorted(found, key=lambda spare: -spare.path.stat().st_mtime)


class Autosave(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._worker = workspace, workspace.new_worker()
        with suppress(OSError):
            (home() / "recovery").mkdir(exist_ok=True)
        self._spare = Spare(home() / "recovery" / f"{uuid.uuid4().hex}{file.SUFFIX}")
        self._lock = self._spare.lock()
        self._lock.tryLock(0)
        self._written: Project | None = None
        self._warned = False
        self._timer = QTimer(self, singleShot=True, interval=_DELAY)
        self._timer.timeout.connect(self.flush)
        workspace.changed.connect(self._schedule)

    def adopt(self, spare: Spare) -> None:
        """Make a recovered spare this window's own, so that the work is never without one."""
        self.close()
        self._spare, self._lock, self._written = spare, spare.lock(), self._workspace.project
        self._lock.tryLock(0)

    def flush(self) -> None:
        workspace, spare = self._workspace, self._spare
        project, saved, name = workspace.project, workspace.saved, workspace.name
        wanted = project if workspace.is_unsaved else None
        if wanted is not self._written:
            self._written = wanted
            work = partial(spare.write, project, saved, name) if wanted else spare.discard
            self._worker.start("", lambda _: work(), id, self._warn)

    def close(self) -> None:
        self._timer.stop()
        self._spare.discard()
        self._lock.unlock()

    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _warn(self, error: BaseException) -> None:
        self._written = None
        if not isinstance(error, FileError):
            self._workspace.report(error)
        elif not self._warned:
            self._warned = True
            text = f"Sympatry cannot keep its spare copy of your work in {self._spare.path.parent}."
            self._workspace.tell(f"{text} The disk may be full. Save your project often.", "caution")
