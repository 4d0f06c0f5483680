import random

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QAbstractItemView, QComboBox, QDialog, QPushButton, QTabBar

from app.gui.habitats.map import SiteMaps
from app.project import file
from tests.gui.user import LEFT
from tests.sample import cover_sheet, write_sheet

# These leave the window, for the system's dialogs or another program.
OUTWARD = ("Open", "Save", "Add sheets", "Export", "Replace", "Find", "Remove traps", "Help", "Which", "How it", "Read")


class Monkey:
    """Does one random thing that a mouse could do."""

    def __init__(self, user, seed):
        self.user, self.random = user, random.Random(seed)

    def act(self):
        dialogs = self.user.all(QDialog)
        within = dialogs[-1] if dialogs else self.user.window
        acts = [self.press] * 4 + [self.choose, self.select, self.select]
        if not dialogs:
            acts += [self.switch] * 2 + [self.paint, self.undo, self.redo]
        self.random.choice(acts)(within)

    def one(self, kind, within, wanted=bool):
        found = [widget for widget in self.user.all(kind, within) if widget.isEnabled() and wanted(widget)]
        return self.random.choice(found) if found else None

    def press(self, within):
        if not (button := self.one(QPushButton, within, lambda b: not b.text().startswith(OUTWARD))):
            return
        if not (menu := button.menu()):
            button.click()
            return
        menu.aboutToShow.emit()
        if actions := [action for action in menu.actions() if not action.text().startswith(OUTWARD)]:
            self.random.choice(actions).trigger()

    def choose(self, within):
        if combo := self.one(QComboBox, within, QComboBox.count):
            combo.setCurrentIndex(self.random.randrange(combo.count()))
            combo.activated.emit(combo.currentIndex())

    def select(self, within):
        if view := self.one(QAbstractItemView, within, lambda view: view.model().rowCount()):
            self.tap(view.viewport(), 90)

    def switch(self, within):
        bar = self.one(QTabBar, within)
        bar.setCurrentIndex(self.random.randrange(bar.count()))

    def paint(self, within):
        if maps := self.one(SiteMaps, within):
            self.tap(maps, 130)

    def tap(self, widget, reach):
        self.user.bot.mouseClick(widget, LEFT, pos=QPoint(self.random.randrange(reach), self.random.randrange(reach)))

    def undo(self, within):
        self.user.window.menus.undo.trigger()

    def redo(self, within):
        self.user.window.menus.redo.trigger()


@pytest.mark.parametrize("seed", range(3))
def test_random_use_never_raises_and_always_reopens_what_it_saved(user, sheet, tmp_path, seed):
    user.open(sheet, write_sheet(tmp_path / "cover.csv", cover_sheet()))
    user.run("isodar")
    user.cancels = True
    monkey, path, seen = Monkey(user, seed), tmp_path / "p.sympatry", []
    for _ in range(4):
        for _ in range(40):
            monkey.act()
            # Half the time the next act comes while the last is still being worked on.
            user.wait() if monkey.random.random() < 0.5 else user.bot.wait(1)
            seen += [user.workspace.project] * (user.workspace.project not in seen)
        user.pick("File", "Save project as", path)
        assert file.load(path).project == user.workspace.project
    assert len(seen) > 4
    user.open(path)
    assert user.workspace.project == file.load(path).project
    assert user.workspace.prepared.data == user.workspace.project.data
