"""The bundled font, which makes figures and reports the same on every laptop, with or without a display."""

import os
from functools import cache

from PySide6.QtGui import QFont, QFontDatabase
from PySide6.QtWidgets import QApplication

from resources import FOLDER

FAMILY = "DejaVu Sans"
FILES = {"normal": FOLDER / "fonts" / "DejaVuSans.ttf", "bold": FOLDER / "fonts" / "DejaVuSans-Bold.ttf"}


def ensure_application() -> None:
    """Drawing text needs a Qt application. Where none runs, start one that needs no display."""
    if QApplication.instance() is None:
        os.environ.setdefault("QT_QPA_FONTDIR", str(FOLDER / "fonts"))
        QApplication(["sympatry", "-platform", "offscreen"])
    _register()


def font(pixels: int, *, bold: bool = False) -> QFont:
    """Sized in pixels and unhinted, so that text takes the same room on every device."""
    ensure_application()
    chosen = QFont(FAMILY)
    chosen.setPixelSize(pixels)
    chosen.setBold(bold)
    chosen.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    chosen.setFeature(QFont.Tag("liga"), 0)  # a joined “fi” cannot be searched for in a PDF
    return chosen


@cache
def _register() -> None:
    for path in FILES.values():
        QFontDatabase.addApplicationFontFromData(path.read_bytes())
