import gc

import pytest
from PySide6.QtWidgets import QFileDialog, QMessageBox

from app.gui.theme import apply_theme
from app.gui.worker import science
from tests.gui.user import User
from tests.sample import write_sheet


@pytest.fixture(scope="session")
def themed(qapp):
    apply_theme(qapp)
    science().result()


@pytest.fixture
def launch(themed, qtbot, monkeypatch, private_home):
    """Starts a window, and gives the user who sits at it."""
    users = []

    def launched():
        users.append(User(qtbot))
        return users[-1]

    def asked(cancel):
        return users[-1].next_answer(cancel)

    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(path) for path in asked([])], ""))
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(asked("")), ""))
    monkeypatch.setattr(QMessageBox, "question", lambda *_: QMessageBox.StandardButton[asked("Cancel")])
    gc.disable()  # as the application does, so that no worker thread frees a widget
    yield launched
    for user in users:
        user.leave()
    gc.collect()
    gc.enable()
    log = private_home / "sympatry.log"
    assert not log.exists(), log.read_text(encoding="utf-8")


@pytest.fixture
def user(launch):
    return launch()


@pytest.fixture
def sheet(tmp_path):
    return write_sheet(tmp_path / "traps.csv")
