"""Someone at the window, who finds things by the words on them and uses the mouse."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QLineEdit, QMenu, QTabBar

from app.gui.results.page import PageView
from app.gui.tab import Step
from app.gui.widgets.dialogs import FormDialog
from app.gui.window import MainWindow
from app.project.checking import awaits_check, passed_check

LEFT = Qt.MouseButton.LeftButton


class User:
    cancels = False
    """Whether a system dialog that the test did not expect is cancelled, and not an error."""

    def __init__(self, qtbot):
        self.bot, self.window, self.answers, self.clicks = qtbot, MainWindow(), [], 0
        self.workspace = self.window.workspace
        self.window.resize(1366, 730)
        self.window.show()
        qtbot.waitUntil(lambda: self.workspace.prepared is not None, timeout=60_000)

    def next_answer(self, cancel):
        """For the system's own dialogs, which a test cannot click in."""
        return cancel if self.cancels and not self.answers else self.answers.pop(0)

    def wait(self):
        def calm():
            for _ in range(3):  # one event may queue another
                QApplication.processEvents()
                if self.workspace.is_busy:
                    return False
            QApplication.processEvents()
            return not self.workspace.is_busy and all(page.complete for page in self.window.findChildren(PageView))

        self.bot.waitUntil(calm, timeout=120_000)

    def all(self, kind, within=None):
        return [widget for widget in (within or self.window).findChildren(kind) if widget.isVisible()]

    @property
    def dialog(self):
        (dialog,) = self.all(FormDialog)
        return dialog

    @property
    def text(self):
        return "\n".join(label.text() for label in self.all(QLabel))

    @property
    def page(self):
        (view,) = self.all(PageView)
        return view

    @property
    def study(self):
        return self.workspace.prepared.study

    @property
    def pane(self):
        return self.window.panes[Step(self.window.tabs.currentIndex())]

    def click(self, target, *answers, at=None, modifier=Qt.KeyboardModifier.NoModifier):
        """A widget, or the button whose label starts so."""
        self.answers += answers
        widget = self.button(target) if isinstance(target, str) else target
        assert widget.isEnabled()
        self.bot.mouseClick(widget, LEFT, modifier, at or widget.rect().center())
        self.clicks += 1
        self.wait()

    def button(self, label):
        return next(button for button in self.all(QAbstractButton) if button.text().startswith(label))

    def tab(self, title):
        for bar in self.all(QTabBar):
            for index in range(bar.count()):
                if bar.tabText(index).endswith(title):
                    return self.click(bar, at=bar.tabRect(index).center())
        raise LookupError(title)

    def pick(self, menu, entry, *answers):
        """An entry of a menu of the menu bar, or of a button."""
        self.answers += answers
        in_bar = {each.title().replace("&", ""): each for each in self.window.menuBar().findChildren(QMenu)}
        opened = in_bar[menu] if menu in ("File", "Edit", "Go", "Help") else self.button(menu).menu()
        opened.aboutToShow.emit()
        action = next(action for action in opened.actions() if action.text().replace("&", "").startswith(entry))
        assert action.isEnabled()
        action.trigger()
        self.wait()

    def choose(self, combo, text):
        index = next(index for index in range(combo.count()) if combo.itemText(index).startswith(text))
        combo.setCurrentIndex(index)
        combo.activated.emit(index)
        self.wait()

    def type(self, widget, text):
        box = widget if isinstance(widget, QLineEdit) else widget.findChild(QLineEdit)
        box.selectAll()
        box.insert(text)

    def name_it(self, name):
        self.type(self.dialog.fields["Name"], name)
        self.click("OK")

    def select_rows(self, view, *rows):
        for count, row in enumerate(rows):
            modifier = Qt.KeyboardModifier.ControlModifier if count else Qt.KeyboardModifier.NoModifier
            self.click(view.viewport(), at=view.visualRect(view.model().index(row, 0)).center(), modifier=modifier)

    def tick(self, checklist, *values):
        for value in values:
            self.click(checklist.list.viewport(), at=checklist.list.visualItemRect(checklist.items[value]).center())

    def open(self, *paths):
        self.pick("File", "Open sheets", paths)

    def run(self, method):
        if awaits_check(self.workspace.project):
            self.workspace.edit("checking the study", passed_check(self.workspace.project))
        self.tab("Estimators")
        self.click(self.pane.cards[method].run)
        return self.workspace.outcomes[method].result

    def leave(self):
        self.workspace.saved = type(self.workspace.saved)(self.workspace.project)
        self.window.close()
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
