"""The look of the window. Tints are translucent, so that one style sheet serves light and dark themes.

No widget has a style sheet of its own, which Qt would parse again each time that the widget is put into a layout.
"""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication

from app.export.fonts import FAMILY, ensure_application

_STYLE_SHEET = """
QTabWidget#steps > QTabBar::tab { padding: 8px 22px; border: none; border-bottom: 3px solid transparent; }
QTabWidget#steps > QTabBar::tab:selected { border-bottom-color: #2380c0; }
QTabWidget#steps > QTabBar::tab:hover, QTabWidget#steps > QTabBar::tab:focus { background: rgba(35, 128, 192, 0.12); }
QTabWidget#steps::pane { border: none; border-top: 1px solid rgba(128, 128, 128, 0.35); }
QPushButton[primary="true"] {
    background: #0b6aad; color: white; border: 2px solid transparent; border-radius: 4px; padding: 3px 14px;
}
QPushButton[primary="true"]:hover { background: #2380c0; }
QPushButton[primary="true"]:focus { border-color: #8cc8f2; }
QPushButton[primary="true"]:disabled { background: rgba(128, 128, 128, 0.2); color: rgba(128, 128, 128, 0.9); }
QPushButton[small="true"] { border: 1px solid rgba(128, 128, 128, 0.45); border-radius: 3px; padding: 2px 7px; }
QPushButton[small="true"]:hover, QPushButton[small="true"]:focus { background: rgba(35, 128, 192, 0.18); }
QPushButton[quiet="true"] { border-color: transparent; color: #767676; }
QPushButton[quiet="true"]:hover, QPushButton[quiet="true"]:focus { color: palette(text); }
QPushButton#field { text-align: left; padding: 4px 6px; }
Choice { combobox-popup: 0; } /* a list with a scroll bar, for hundreds of sessions */
FrameView::item, FrameView QHeaderView::section { padding: 2px 5px; }
QFrame[tone] { border-radius: 3px; border-left: 4px solid; }
QFrame[tone="info"] { background: rgba(35, 128, 192, 0.10); border-left-color: #2380c0; }
QFrame[tone="caution"] { background: rgba(230, 159, 0, 0.15); border-left-color: #e69f00; }
QFrame[tone="stop"] { background: rgba(213, 70, 30, 0.14); border-left-color: #d5461e; }
QFrame[card] { background: palette(base); border: 1px solid rgba(128, 128, 128, 0.4); border-radius: 6px; }
QFrame[card="chosen"] { border-color: #2380c0; background: rgba(35, 128, 192, 0.12); }
QFrame[card="drop"] { border: 2px dashed rgba(128, 128, 128, 0.6); }
QWidget#paper { background: palette(base); }
"""
# On a dark page, Fusion's own outlines are too faint to find.
_ON_DARK = """
QWidget#paper QLineEdit, QCheckBox::indicator:unchecked { border: 1px solid #808080; border-radius: 2px; }
QWidget#paper QLineEdit { padding: 2px; }
QWidget#paper QLineEdit:focus, QCheckBox::indicator:unchecked:focus { border-color: #56b4e9; }
"""


def apply_theme(application: QApplication) -> None:
    """Fusion follows the system's light or dark scheme on every platform."""
    ensure_application()
    application.setStyle("Fusion")
    face = application.font()
    face.setFamilies([*face.families(), FAMILY])  # for symbols that the system's font lacks
    application.setFont(face)
    _restyle(application)
    application.styleHints().colorSchemeChanged.connect(
        lambda: QTimer.singleShot(0, application, lambda: _restyle(application))  # once the palette has followed
    )


def _restyle(application: QApplication) -> None:
    ink = application.palette().windowText().color()
    quiet = f'QLabel[quiet="true"] {{ color: rgba({ink.red()}, {ink.green()}, {ink.blue()}, 0.68); }}'
    application.setStyleSheet(_STYLE_SHEET + quiet + (_ON_DARK if is_dark() else ""))


def is_dark() -> bool:
    return QGuiApplication.palette().base().color().lightness() < 128
