"""What the window remembers between runs."""

from pathlib import Path

from PySide6.QtCore import QSettings

from app.home import home

_MOST_RECENT = 8


def settings() -> QSettings:
    return QSettings(str(home() / "settings.ini"), QSettings.Format.IniFormat)


def recent_projects() -> list[Path]:
    return [Path(name) for name in str(settings().value("recent", "")).splitlines()]


def remember_project(path: Path) -> None:
    recent = dict.fromkeys([path.absolute(), *recent_projects()])
    settings().setValue("recent", "\n".join(map(str, list(recent)[:_MOST_RECENT])))
