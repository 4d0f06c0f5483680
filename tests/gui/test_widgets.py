"""Figures and tables on a page of results."""

import numpy as np
import pandas as pd
import pyqtgraph as pg
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QLabel, QWidget

from app.gui.tab import Step
from app.gui.widgets.figure_dialog import FigureDialog
from app.gui.widgets.figure_panel import FigurePanel
from app.gui.widgets.plot import PlotView
from app.gui.widgets.table import TablePanel
from app.gui.workspace import Place
from estimators.figure import Axis, Band, Figure, Grid, Handle, Intervals, Line, Link, Points
from resources.examples import EXAMPLES
from tests.gui.user import LEFT
from tests.sample import trap_sheet, write_sheet


def shown(qtbot, widget):
    qtbot.addWidget(widget)
    widget.resize(700, 450)
    widget.show()
    qtbot.wait(1)
    return widget


def test_pointing_names_a_point_and_a_click_follows_a_cell(themed, qtbot):
    cells = Grid([0, 1], [0, 1], [[1, 2], [3, 4]], link=lambda row, column: Link("pair", {"cell": f"{row}{column}"}))
    layers = [cells, Points([0], [0], labels=["North, session 2"])]
    view = shown(qtbot, PlotView(Figure("", Axis("x"), Axis("y", reversed=True), layers)))
    assert view.hit(view.plot.frame.point(0, 0)).text.startswith("North, session 2")
    with qtbot.waitSignal(view.followed) as signal:
        qtbot.mouseClick(view.viewport(), LEFT, pos=view.plot.frame.point(1, 0.1).toPoint())
    assert signal.args == [Link("pair", {"cell": "01"})]


def test_dragging_the_handle_redraws_at_once_and_is_exported(themed, qtbot):
    handle = Handle(2, 2, lambda x, y: [Line([0, x], [0, y])])
    axis = Axis("n", limits=(0, 10))
    view = shown(qtbot, PlotView(Figure("", axis, axis, [], handle=handle, probe=lambda x, y: f"{x:.0f} {y:.0f}")))
    qtbot.mousePress(view.viewport(), LEFT, pos=view.plot.frame.point(2, 2).toPoint())
    with qtbot.waitSignal(view.probed) as signal:
        qtbot.mouseMove(view.viewport(), view.plot.frame.point(8, 5).toPoint())
    qtbot.mouseRelease(view.viewport(), LEFT)
    assert signal.args == ["8 5"]
    assert view.plot.anchored[0].x[1] == view.figure.handle.x == pytest.approx(8, abs=0.05)


def test_pyqtgraph_draws_the_figure_and_zooming_keeps_points_on_their_axes(themed, qtbot):
    layers = [Band([0, 9], 0, 1), Line([0, 9], [9, 0]), Intervals([1], [2], [3]), Points([4], [6], colour=1)]
    view = shown(qtbot, PlotView(Figure("", Axis("x"), Axis("y"), layers)))
    for factor in (1, 0.5, 0.5, 3):
        view.plot.zoom(factor, (4.5, 6.5))
        view.plot.pan((0.1, -0.1))
        colour = view.grab().toImage().pixelColor(view.plot.frame.point(4, 6).toPoint())
        assert colour.red() - colour.blue() > 100
    for kind in (pg.FillBetweenItem, pg.ScatterPlotItem):
        assert sum(isinstance(item, kind) for item in view.plot.items()) == 1  # none is left from before a zoom
    assert {pg.PlotCurveItem, pg.ErrorBarItem} <= set(map(type, view.plot.items()))


def test_a_hint_is_shown_on_the_screen(themed, qtbot):
    panel = shown(qtbot, FigurePanel(Figure("", Axis("x"), Axis("y"), [], caption="Voles.", hint="Click one.")))
    assert "Voles. Click one." in [label.text() for label in panel.findChildren(QLabel)]


def test_a_long_table_sorts_filters_and_copies(themed, qtbot):
    table = shown(qtbot, TablePanel("Sites"))
    values = np.append(np.nan, np.arange(1, 100_000) / 3)
    table.show_frame(pd.DataFrame({"Site": ["=1+1", "B10", "B2", "<b>x</b>"] * 25_000, "Value": values}))
    model = table.view.frame_model
    table.view.sortByColumn(1, Qt.SortOrder.DescendingOrder)
    assert (model.index(0, 1).data(), model.index(99_999, 1).data()) == ("33,333", "")
    table.filter.setText("b1")
    assert model.rowCount() == 25_000
    table.filter.setText("=")
    table.view.selectRow(0)
    qtbot.keyClick(table.view, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert QGuiApplication.clipboard().text() == "Site\tValue\n'=1+1\t33332\n"


def test_a_figure_is_saved_with_the_users_words_and_size(user, sheet, tmp_path):
    user.open(sheet)
    user.run("isodar")
    for kind, name in (("SVG", "f.svg"), ("PNG", "f.png")):
        user.click("Save…")
        (dialog,) = user.all(FigureDialog)
        dialog.title.setText("Wühlmaus α ± 1")
        dialog.wide.setValue(12.7)
        user.choose(dialog.kind, kind)
        user.click(next(b for b in user.all(type(user.button("Copy")), dialog) if b.text() == "Save…"), tmp_path / name)
    assert "Wühlmaus α ± 1" in (tmp_path / "f.svg").read_text(encoding="utf-8")
    assert QImage(str(tmp_path / "f.png")).width() == 1500


def test_a_name_that_looks_like_markup_stays_text(user, tmp_path):
    user.open(write_sheet(tmp_path / "t.csv", trap_sheet(species=("<b>x</b>", "R&D"))))
    user.run("isodar")
    for step in Step:
        user.tab(step.name.capitalize())
        assert all(label.textFormat() == Qt.TextFormat.PlainText for label in user.all(QLabel) if "<b>" in label.text())
        assert not any("<b>x" in widget.toolTip() for widget in user.all(QWidget))
    assert user.pane.browser.menus["focal"].findText("<b>x</b>") >= 0


def test_a_sheet_with_problems_and_long_names_fits_a_small_screen_and_mentions_no_flags(user, tmp_path):
    names = ("Dipodomys merriami merriami of the lower plain", "Chaetodipus penicillatus, adults and young")
    sheet = trap_sheet(species=names).rename(columns={"Count": "Tally"})
    user.open(write_sheet(tmp_path / "t.csv", sheet))
    assert "Is “Tally” the number of animals?" in user.text and "--" not in user.text
    user.click("Yes")
    user.run("multispecies_isodar")
    assert user.window.minimumSizeHint().width() <= 1366 / 1.5


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.id)
def test_every_view_of_every_example_is_drawn_and_fits_a_small_screen(user, example):
    user.click(example.title)
    for step in Step:
        user.tab(step.name.capitalize())
        smallest = user.window.minimumSizeHint()
        assert smallest.width() <= 1366 / 1.5
        assert smallest.height() <= 768 / 1.5 - 50
    results, tree = user.pane, user.pane.tree
    for outcome in user.workspace.results:
        results.go(Place(outcome.analysis.id))
        user.wait()
        for index, view in enumerate(outcome.result.views):
            tree.setCurrentItem(tree.currentItem().parent().child(index) if index else tree.currentItem())
            user.wait()
            assert user.page.page.title == view.page(**results.browser.choices).title
            assert not user.window.grab().isNull()
            assert "nan" not in user.text.split()
