"""How soon the window is up, and how long it ever stands still."""

import json
import sys
import tempfile
import time
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path

from tests.benchmarks.processes import DATA, PORTAL, python

# Prints the time of day at the first paint of the program that follows it.
_AT_FIRST_PAINT = """
import os, time
from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QApplication, QMainWindow
class Watch(QObject):
    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint:
            QTimer.singleShot(0, lambda: (print(time.time(), flush=True), os._exit(0)))
        return False
def watched_exec(*_, watch=Watch(), run=QApplication.exec):
    QApplication.instance().installEventFilter(watch)
    return run()
QApplication.exec = watched_exec
"""
_BARE = "application = QApplication([]); window = QMainWindow(); window.show(); application.exec()"
_OURS = "from app.cli import main; main([])"


def measure_launch():
    def seconds(program):
        start = time.time()
        return python("-c", _AT_FIRST_PAINT + program) - start

    return tuple(map(min, zip(*((seconds(_OURS), seconds(_BARE)) for _ in range(7)), strict=True)))


def measure_pauses():
    """Of each of several runs: the longest pause of each kind, and the seconds to import Portal and to answer."""
    return [python("-m", __name__) for _ in range(5)]


class Stopwatch:
    """The longest gap between the ticks of a timer, which is how long a click would have had to wait."""

    def __init__(self, window):
        self.window, self.longest = window, {}

    def during(self, doing, *acts):
        from PySide6.QtCore import QEventLoop, QTimer

        from app.gui.results.page import PageView

        acts, ticks, calm, loop = list(acts), [time.perf_counter()], [], QEventLoop()

        def tick():
            ticks.append(time.perf_counter())
            busy = self.window.workspace.is_busy or not all(p.complete for p in self.window.findChildren(PageView))
            calm[:] = [] if busy else [*calm, True]
            if len(calm) > 20:
                calm.clear()
                acts.pop(0)() if acts else loop.quit()

        timer = QTimer(interval=5, timeout=tick)
        timer.start()
        loop.exec()
        timer.stop()
        pause = max(later - earlier for earlier, later in pairwise(ticks))
        self.longest[doing] = max(pause, self.longest.get(doing, 0))
        return ticks[-21] - ticks[21]  # without the waits before and after a single act


def _use_the_window(folder):
    from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

    from app.gui.application import start
    from app.gui.tab import Step
    from app.gui.workspace import Place
    from app.project.checking import passed_check
    from app.project.model import Analysis
    from resources.examples import EXAMPLES

    QFileDialog.getSaveFileName = lambda parent, title, name, kinds: (str(folder / Path(name).name), "")
    QMessageBox.question = lambda *_: QMessageBox.StandardButton.Discard
    window = start(QApplication([]))
    sys.excepthook = sys.__excepthook__
    workspace, watch = window.workspace, Stopwatch(window)
    while not workspace.prepared:
        QApplication.processEvents()

    def check():
        workspace.edit("", passed_check(workspace.project))

    def habitats(choices):
        return replace(choices, mapped={"habitat": "plot_type"})

    files = [*PORTAL, DATA / "portal-teaching/plots.csv"]
    imported = watch.during(
        "importing Portal", partial(window.filing.open, [*PORTAL, DATA / "portal/Portal_plots.csv"])
    )
    answered = watch.during("asking", lambda: (check(), window.go_to(Step.ESTIMATORS)))
    answered += watch.during("asking", window.panes[Step.ESTIMATORS].question.ask.click)
    watch.during("importing Portal", partial(window.filing.open, files), partial(workspace.edit_choices, "", habitats))
    check()
    panes = window.panes[Step.DATA].workbench.panes
    tabs = [partial(panes.setCurrentIndex, index) for index in range(panes.count())]
    watch.during(
        "changing tabs", *tabs, *(partial(window.go_to, step) for step in Step), partial(window.go_to, Step.HABITATS)
    )
    watch.during("painting", partial(window.panes[Step.HABITATS].map.site_painted.emit, "1"), workspace.undo)
    watch.during(
        "scanning Portal", partial(window.go_to, Step.ESTIMATORS), window.panes[Step.ESTIMATORS].question.scan.click
    )
    results = window.panes[Step.RESULTS]
    shown = {"": workspace.overview} | {outcome.analysis.id: outcome.result for outcome in workspace.results}
    views = [
        partial(results.go, Place(name, view.id)) for name, result in shown.items() if result for view in result.views
    ]
    watch.during("browsing the results", *views)
    watch.during("saving", window.filing.save)
    for suffix in (".pdf", ".docx", ".html"):
        QFileDialog.getSaveFileName = lambda *_, suffix=suffix: (str(folder / f"report{suffix}"), "")
        watch.during("exporting", window.exporting.save_report)
    pair = {"focal": "PP", "competitor": "DM", "studies": 40, "methods": ["isodar"]}
    plan = {"n_sites": 6, "n_sessions": 6, "studies": 10}
    for analysis in (Analysis("chance", "chance", options=pair), Analysis("plan", "plan", options=plan)):
        watch.during("simulating", partial(workspace.run, [analysis], Place(analysis.id)))
        assert not (refusal := workspace.outcomes[analysis.id].refusal), refusal
    recaptures = [DATA / "recaptures/deer-mouse-east" / name for name in ("captures.csv", "effort.csv")]
    watch.during("changing tabs", partial(window.filing.open, recaptures), check)
    watch.during(
        "estimating abundance", partial(workspace.run, [Analysis("abundance", "abundance")], Place("abundance"))
    )
    pages = workspace.outcomes["abundance"].result.views
    watch.during("browsing the results", *(partial(results.go, Place("abundance", view.id)) for view in pages))
    ghost = next(example for example in EXAMPLES if "isoclines" in example.methods)
    watch.during("changing tabs", partial(window.filing.open_example, ghost), partial(window.go_to, Step.RESULTS))
    watch.during("browsing the results", partial(results.go, Place("isoclines")))
    watch.during("dragging isoclines", *_drags(window))
    return watch.longest, (imported, answered)


def _drags(window):
    from app.gui.widgets.plot import PlotView

    plot = next(view.plot for view in window.findChildren(PlotView) if view.isVisible() and view.plot.anchor)
    x, y = plot.anchor
    return [partial(plot.move_anchor, x * step / 10, y * (2 - step / 10)) for step in range(2, 18)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(json.dumps(_use_the_window(Path(scratch))), flush=True)
