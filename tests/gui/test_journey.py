"""From a file to a result, and keeping the work safe on the way."""

import json
import re
import threading
import time

import pandas as pd
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent

import estimators
from app.gui.autosave import orphans
from app.gui.tab import Step
from app.gui.widgets.plot import PlotView
from app.project import file
from app.project.model import Project
from resources.examples import EXAMPLES
from tests.sample import trap_sheet, write_sheet


def test_a_sheet_reaches_its_isodar_and_the_saved_project_gives_the_same(launch, sheet, tmp_path):
    user = launch()
    user.click("Open sheets", [sheet])
    user.click("Looks right")
    user.tab("Estimators")
    user.click(user.pane.cards["isodar"].run)
    first, answer = user.workspace.outcomes["isodar"].result.estimates, user.page.page.reading[0]
    assert "about 68% in Wood" in answer  # the sheet puts two thirds there
    assert answer in user.text
    picture = user.all(PlotView)[0].grab().toImage()
    colours = [picture.pixelColor(x, y) for x in range(0, picture.width(), 2) for y in range(0, picture.height(), 2)]
    assert sum(colour.blue() - colour.red() > 90 for colour in colours) > 60

    user.pick("File", "Save project", tmp_path / "my étude")
    assert not user.window.isWindowModified()
    sheet.unlink()
    later = launch()
    later.click("my étude")
    later.click("See the results")
    assert later.workspace.outcomes["isodar"].result.estimates.equals(first)
    assert answer in later.text


def test_dropped_files_are_read(user, sheet):
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(str(sheet))])
    buttons = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    user.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, dropped, *buttons))
    user.wait()
    assert "4 sessions, 4 sites, 2 species" in user.text


def test_real_sheets_never_join_a_simulated_example(user, sheet):
    user.click(EXAMPLES[0].title)
    assert "simulated" in user.text
    user.pick("File", "Add sheets", [sheet])
    assert [source.name for source in user.workspace.project.data.sources] == [sheet.name]


def test_a_result_goes_out_of_date_with_the_data_and_comes_back_with_undo(user, sheet):
    user.open(sheet)
    user.run("isodar")
    user.workspace.edit_assignments("painting", lambda held: held.with_sites(["North"], "Wood"))
    user.wait()
    assert "out of date" in user.text
    user.pick("Export", "Report as PDF")
    assert "Run them again" in user.text
    user.click("Close")
    user.pick("Edit", "Undo painting")
    assert "out of date" not in user.text
    user.pick("Edit", "Redo painting")
    user.click("Run again")
    assert "out of date" not in user.text
    assert set(user.workspace.outcomes["isodar"].result.estimates["n"]) == {12}


def test_the_next_trip_is_added_and_the_analyses_run_again(user, sheet, tmp_path):
    user.open(sheet)
    user.workspace.edit_assignments("renaming", lambda held: held.with_name("Wood", "Forest"))
    user.run("isodar")
    user.pick("File", "Add sheets", [write_sheet(tmp_path / "autumn.csv", trap_sheet([5]))])
    assert "New session: 5" in user.text
    write_sheet(sheet, trap_sheet([0, 1, 2, 3, 4]))
    user.pick("File", "Reload")
    assert "New session: 0" in user.text
    estimates = user.workspace.outcomes["isodar"].result.estimates
    assert (set(estimates["n"]), "Forest vs Heath" in set(estimates["habitat"])) == ({24}, True)


@pytest.mark.parametrize("name", ["notes.xlsx", "notes.csv", "notes.sympatry"])
def test_a_bad_file_is_explained_and_the_window_goes_on(user, tmp_path, sheet, name):
    (tmp_path / name).write_bytes(b"PK\x03\x04 cut off" * (name != "notes.csv"))
    user.open(tmp_path / name)
    assert name in user.text
    user.answers = [[sheet], "Discard"]
    user.pick("File", "Open sheets")
    assert user.study.species


def test_cancel_stops_an_analysis_which_runs_off_the_gui_thread(user, sheet, monkeypatch):
    stopped = threading.Event()

    def endless(*arguments, progress, **options):
        assert threading.current_thread() is not threading.main_thread()
        try:
            while not stopped.wait(0.01):
                progress(0.5, "Thinking")
        finally:
            stopped.set()

    user.open(sheet)
    user.click("Looks right")
    user.tab("Estimators")
    monkeypatch.setattr(estimators, "run", endless)
    user.pane.cards["isodar"].run.click()
    user.bot.waitUntil(lambda: "Thinking" in user.text, timeout=30_000)
    user.click(user.window.activity.cancel)
    assert stopped.wait(30)
    assert "There is no result" in user.text


def test_a_long_run_says_how_long_it_will_take_and_what_follows(user, sheet, monkeypatch):
    def slow(*arguments, progress, **options):
        progress(0, "Preparing")
        while True:
            progress(0.25, "Thinking")
            time.sleep(0.01)

    user.open(sheet)
    user.click("Looks right")
    monkeypatch.setattr(estimators, "run", slow)
    monkeypatch.setattr("app.gui.activity.monotonic", lambda: time.monotonic() + 600)
    user.workspace.run([user.workspace.project.analysis(name) for name in ("isodar", "overlap", "static")], None)
    user.bot.waitUntil(lambda: re.search(r"Thinking… about 3\d min left, then 2 more methods", user.text) is not None)
    user.click(user.window.activity.cancel)
    assert not user.workspace.waiting


def test_a_fault_is_logged_and_explained_and_the_work_stays_open(user, sheet, monkeypatch, private_home):
    user.open(sheet)
    with monkeypatch.context() as patch:
        patch.setattr(estimators, "run", lambda *arguments, **options: 1 / 0)
        assert user.run("isodar") is None
    assert "a fault of its own" in user.text
    assert "ZeroDivisionError" not in user.text
    log = private_home / "sympatry.log"
    assert "ZeroDivisionError" in log.read_text()
    log.unlink()
    assert user.run("isodar") is not None


def test_unsaved_work_is_not_discarded_unasked(user, sheet, tmp_path):
    user.open(sheet)
    user.pick("File", "New project", "Cancel")
    user.pick("File", "Quit", "Cancel")
    user.pick("File", "Quit", "Save", tmp_path / "no such folder" / "p")
    assert user.window.isVisible()
    assert "was not saved" in user.text
    user.click("Save under another name", tmp_path / "p")
    assert not user.window.isVisible()
    assert file.load(tmp_path / "p.sympatry").project.data.sources[0].content == sheet.read_bytes()
    assert not orphans()


def test_work_is_recovered_after_a_crash(launch, sheet):
    user = launch()
    user.open(sheet)
    user.run("isodar")
    user.window.autosave.flush()
    user.wait()
    assert "did not close properly" not in launch().text
    user.window.autosave._lock.unlock()  # as when its process dies
    later = launch()
    later.click("Recover it")
    assert later.workspace.project == user.workspace.project
    assert later.window.isWindowModified()


def test_a_second_window_does_not_overwrite_the_first_unasked(user, sheet, tmp_path):
    path = tmp_path / "p.sympatry"
    user.open(sheet)
    user.pick("File", "Save project", path)
    file.save(Project(), path, {})
    user.pick("File", "Save project")
    assert "another window" in user.text
    assert file.load(path).project == Project()
    user.click("Replace it")
    assert file.load(path).project == user.workspace.project


def test_every_export_is_written_by_mouse(user, sheet, tmp_path):
    user.click("Save a blank workbook", tmp_path / "blank")
    user.open(sheet)
    user.run("isodar")
    for entry in ("Report as a web page", "Report as PDF", "Excel workbook", "Census", "Estimates"):
        user.pick("Export", entry, tmp_path / "out")
    assert "Captures" in pd.ExcelFile(tmp_path / "blank.xlsx", engine="openpyxl").sheet_names
    assert user.page.page.reading[0] in (tmp_path / "out.html").read_text(encoding="utf-8")
    assert (tmp_path / "out.pdf").read_bytes().startswith(b"%PDF")
    assert "Isodar" in pd.ExcelFile(tmp_path / "out.xlsx", engine="openpyxl").sheet_names
    assert pd.read_csv(tmp_path / "out.csv")["captures"].sum() == trap_sheet()["Count"].sum()
    assert json.loads((tmp_path / "out.json").read_bytes())["estimates"][0]["method"] == "isodar"
    user.pick("Export", "Census", sheet)
    assert "never changes" in user.text


def test_help_opens_at_the_page_for_the_tab(user, sheet):
    user.open(sheet)
    for step, page in zip(Step, ("data.md", "habitats.md", "methods/isodar.md", "results.md"), strict=True):
        user.tab(step.name.capitalize())
        user.pick("Help", "Help for this tab")
        assert user.window._manual.browser.source().path().endswith(page)
        user.window._manual.hide()
