from PySide6.QtCore import QObject
from PySide6.QtWidgets import QPushButton
from shiboken6 import delete

from app.gui.results.page import PageView
from app.gui.turns import in_turns
from app.gui.worker import Worker
from app.gui.workspace import Place
from resources.examples import EXAMPLES


def test_steps_are_taken_in_turns_and_end_with_their_owner(qtbot):
    taken = {QObject(): [], QObject(): []}
    for owner, steps in taken.items():
        in_turns(owner, map(steps.append, range(3)))
    (_, finished), (gone, stopped) = taken.items()
    assert finished == stopped == [0]
    delete(gone)
    qtbot.waitUntil(lambda: len(finished) == 3)
    assert stopped == [0]


def test_a_job_that_is_overtaken_before_the_redraw_never_starts(qtbot):
    owner, done = QObject(), []
    worker = Worker(owner)
    worker.start("", lambda _: done.append("first"), id)
    worker.after_redraw(lambda: done.append("second"))
    worker.start("", lambda _: "third", done.append)
    qtbot.waitUntil(lambda: worker.job is None, timeout=60_000)
    assert done == ["third"]


def test_only_the_last_of_hasty_pages_is_shown_and_stepping_keeps_the_place(user):
    user.window.filing.open_example(next(example for example in EXAMPLES if example.id == "desert"))
    user.wait()
    user.tab("Results")
    browser = user.pane.browser
    for number in range(3):
        browser.show_words(f"Page {number}")
    user.wait()
    assert user.page.page.title == "Page 2"
    user.pane.go(Place("static", "pair"))
    user.wait()
    before, bar = user.page, browser.area.verticalScrollBar()
    bar.setValue(300)
    next(button for button in user.all(QPushButton, browser) if button.text() == "▶").click()
    user.wait()
    assert user.page is not before and bar.value() == 300
    user.bot.waitUntil(lambda: len(user.window.findChildren(PageView)) == 1)
