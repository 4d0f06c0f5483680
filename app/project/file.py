"""The .sympatry file: a zip archive of project.json, the source files as they were, and the estimates as CSV."""

import hashlib
import io
import json
import os
import zipfile
import zlib
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any

from app import __version__
from app.project.assignments import Assignments
from app.project.decoding import decoded
from app.project.locations import SOURCES, file_name
from app.project.model import Analysis, Attempt, Data, Project
from app.project.outline import STANDARD, Outline
from app.project.writing import FileError, is_same_file, protect_sources, write_file
from app.sheets.choices import Choices, Source

SUFFIX = ".sympatry"
FORMAT = 3
MIGRATIONS: Mapping[int, Callable[[dict[str, Any]], dict[str, Any]]] = {
    1: lambda manifest: manifest | {"question": None, "outline": list(map(asdict, STANDARD)), "checked": ""},
    2: lambda manifest: manifest | {"selection": [], "attempts": _first_attempt(manifest["question"])},
}
"""For each earlier format, the function that turns its project.json into that of the next."""

_MANIFEST = "project.json"
_MOST_UNPACKED = 4_000_000_000
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError, RuntimeError, AttributeError)


class ChangedElsewhere(FileError):
    """Saving would replace what another window or program has written since."""


@dataclass(frozen=True)
class Recorded:
    """The estimates that an analysis gave, as CSV, and the version that computed them."""

    estimates: bytes = field(repr=False)
    version: str = __version__


@dataclass(frozen=True)
class Saved:
    """A project as it stands in a file."""

    project: Project = field(default_factory=Project)
    recorded: Mapping[str, Recorded] = field(default_factory=dict)
    """By analysis."""
    path: Path | None = None
    fingerprint: str = ""

    def recorded_for(self, data: Data, analysis: Analysis) -> Recorded | None:
        """The saved estimates, if they are of this very analysis of these very data."""
        return self.recorded.get(analysis.id) if self.project.would_repeat(analysis, data) else None


def is_project(path: Path) -> bool:
    """By its name or, if it has been renamed, by what it holds."""
    if path.suffix.lower() == SUFFIX:
        return True
    try:
        if not path.is_file():  # looking into a pipe would empty it
            return False
        with zipfile.ZipFile(path) as archive:
            return any(name == _MANIFEST for name in archive.namelist())
    except (*_DAMAGE, OSError):
        return False


def save(project: Project, path: Path, recorded: Mapping[str, Recorded], *, over: Saved | None = None) -> Saved:
    """`over` is this window's last knowledge of its file; if that file has changed since, nothing is written."""
    if over and _is_opened(path, over) and _fingerprint_on_disk(path) not in (None, over.fingerprint):
        raise ChangedElsewhere(f"{path.name} has been saved by another window or program since you opened it.")
    content = _packed(project, recorded, path.parent)
    write_file(path, content, sources=project.data.sources)
    for source in project.data.sources:
        if source.path:
            SOURCES.remember(source.path, source.content)
    return Saved(project, recorded, path, _fingerprint(content))


def back_up(path: Path, project: Project, over: Saved | None = None) -> Path | None:
    """Before a save: copy aside whatever other work it would replace, and return the copy. No backup is replaced."""
    protect_sources(path, project.data.sources)
    if _is_opened(path, over) or not os.path.isfile(path):  # noqa: PTH113 (pathlib raises on a barred folder)
        return None
    with suppress(FileError):
        if _without_paths(load(path).project) == _without_paths(project):
            return None
    content = _read(path)
    for number in count(1):
        backup = path.with_stem(f"{path.stem} (backup{f' {number}' if number > 1 else ''})")
        if not os.path.lexists(backup):
            write_file(backup, content)
            break
        if _fingerprint_on_disk(backup) == _fingerprint(content):
            break
    return backup


def load(path: Path) -> Saved:
    content = _read(path)
    try:
        project, recorded = _unpacked(zipfile.ZipFile(io.BytesIO(content)), path)
    except (*_DAMAGE, OSError):
        raise FileError(
            f"{path.name} is damaged, or is not a Sympatry project. It has been left as it is. "
            "Open another copy of it, or start again from your sheets."
        ) from None
    return Saved(project, recorded, path, _fingerprint(content))


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise FileError(f"{path} was not found. Check the name, and whether the file has been moved.") from None
    except OSError as error:
        raise FileError(f"{path.name} could not be read ({error.strerror}). Copy it here and try again.") from None


def _is_opened(path: Path, saved: Saved | None) -> bool:
    return bool(saved and saved.path and is_same_file(saved.path, path))


def _without_paths(project: Project) -> Project:
    sources = tuple(replace(source, path="") for source in project.data.sources)
    return replace(project, data=replace(project.data, sources=sources))


def _packed(project: Project, recorded: Mapping[str, Recorded], folder: Path) -> bytes:
    data = project.data
    members = {f"sources/{index}": source.content for index, source in enumerate(data.sources)}
    members |= {f"estimates/{index}.csv": held.estimates for index, held in enumerate(recorded.values())}
    manifest = {
        "format": FORMAT,
        "sympatry": __version__,
        "sources": [_entry(source, folder) for source in data.sources],
        "choices": asdict(data.choices),
        "assignments": asdict(data.assignments),
        "selection": data.selection,
        "analyses": [asdict(analysis) for analysis in project.analyses],
        "question": project.question,
        "outline": [asdict(item) for item in project.outline],
        "checked": project.checked,
        "attempts": [asdict(attempt) for attempt in project.attempts],
        "estimates": [{"analysis": analysis, "sympatry": held.version} for analysis, held in recorded.items()],
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, member in {_MANIFEST: json.dumps(manifest, indent=1).encode(), **members}.items():
            archive.writestr(name, member)
    return content.getvalue()


def _entry(source: Source, folder: Path) -> dict[str, object]:
    """Projects are shared, and the names of folders can say more than their owner would like."""
    beside = bool(source.path) and is_same_file(Path(source.path).parent, folder)
    return {"name": source.name, "file": file_name(source.path), "beside": beside}


def _located(entry: Mapping[str, Any], content: bytes, folder: Path, entries: Sequence[Mapping[str, Any]]) -> str:
    """Where to reload a source from: beside the project, or where this computer last saw it."""
    if "path" in entry:  # format 1
        return decoded(str, entry["path"])
    if not (name := file_name(decoded(str, entry["file"]))):
        return ""
    beside, known = str(folder.absolute() / name), SOURCES.recall(name, content)
    if decoded(bool, entry["beside"]):
        places = [beside, known]
    elif sum(other["file"] == name for other in entries) == 1:
        places = [known, beside]
    else:  # a file of that name beside the project may be its namesake
        places = [known]
    return next(filter(os.path.isfile, places), next(filter(None, places), ""))


def _unpacked(archive: zipfile.ZipFile, path: Path) -> tuple[Project, dict[str, Recorded]]:
    name = path.name
    if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED:
        raise FileError(f"{name} unpacks to more than {_MOST_UNPACKED / 1e9:.0f} GB, which no Sympatry project does.")
    manifest = json.loads(archive.read(_MANIFEST))
    if decoded(int, manifest["format"]) > FORMAT:
        raise FileError(
            f"{name} was saved by a newer Sympatry ({manifest.get('sympatry', 'version unknown')}), and this is "
            f"{__version__}. Install the newer version to open it. The file has been left as it is."
        )
    for version in range(manifest["format"], FORMAT):
        manifest = MIGRATIONS[version](manifest)
    sources, entries = [], manifest["sources"]
    for index, entry in enumerate(entries):
        content = archive.read(f"sources/{index}")
        sources.append(Source(decoded(str, entry["name"]), content, _located(entry, content, path.parent, entries)))
    data = Data(
        tuple(sources),
        decoded(Choices, manifest["choices"]),
        decoded(Assignments, manifest["assignments"]),
        decoded(tuple[str, ...], manifest["selection"]),
    )
    recorded = {
        entry["analysis"]: Recorded(archive.read(f"estimates/{index}.csv"), decoded(str, entry["sympatry"]))
        for index, entry in enumerate(manifest["estimates"])
    }
    project = Project(
        data,
        decoded(tuple[Analysis, ...], manifest["analyses"]),
        decoded(tuple[str, str] | None, manifest["question"]),
        decoded(Outline, manifest["outline"]),
        decoded(str, manifest["checked"]),
        decoded(tuple[Attempt, ...], manifest["attempts"]),
    )
    return project, recorded


def _first_attempt(question: list[str] | None) -> list[dict[str, Any]]:
    return [{"species": sorted(question)}] if question else []


def _fingerprint(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _fingerprint_on_disk(path: Path) -> str | None:
    try:
        return _fingerprint(path.read_bytes())
    except OSError:
        return None
