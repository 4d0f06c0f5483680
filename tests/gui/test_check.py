"""Check your study, by mouse."""

import pandas as pd
import pytest
from PySide6.QtCore import Qt

from app.gui.data.check import CheckPane
from app.gui.data.sheets import SheetsPane
from app.gui.tab import Step
from app.project.checking import awaits_check
from tests.sample import trap_sheet, write_sheet


@pytest.fixture
def opened(user, tmp_path):
    def open_frame(frame, name="t.csv"):
        user.open(write_sheet(tmp_path / name, frame))
        (check,) = user.all(CheckPane)
        return check

    return open_frame


def click_cell(user, check, row, column):
    """-1 is the row or column of headings."""
    grid = check.trapping.grid
    point = grid.cell_rect(max(row, 0), max(column, 0)).center().toPoint()
    if row < 0:
        point.setY(4)
    if column < 0:
        point.setX(4)
    user.click(grid.viewport(), at=point)


def pick(user, check, entry):
    menu = check.trapping.menu
    next(action for action in menu.actions() if action.text().startswith(entry)).trigger()
    menu.close()
    user.wait()


def lines(view):
    return [view.model().index(row, 0).data() for row in range(view.model().rowCount())]


def test_one_click_passes_the_check_until_the_files_change(user, opened, tmp_path):
    opened(trap_sheet())
    assert awaits_check(user.workspace.project)
    prepared = user.workspace.prepared
    user.click("Looks right")
    assert user.window.tabs.currentIndex() == Step.ESTIMATORS
    assert not awaits_check(user.workspace.project)
    assert user.workspace.prepared is prepared
    user.tab("Data")
    user.tab("Sheets")
    user.click("Add sheets", [write_sheet(tmp_path / "next.csv", trap_sheet([5]))])
    assert awaits_check(user.workspace.project)
    assert user.all(CheckPane)


def test_a_study_that_needs_habitats_goes_to_them(user, opened):
    opened(trap_sheet([1], habitats=False, species=("Vole",)))
    user.click("Looks right")
    assert user.window.tabs.currentIndex() == Step.HABITATS


def test_a_click_overrules_an_inference_and_another_takes_that_back(user, opened):
    check = opened(trap_sheet().query("not (Session == 2 and Habitat == 'Heath')"))
    assert "Taken as not trapped" in user.text
    units = len(user.study.units)
    click_cell(user, check, 0, 1)
    assert len(user.study.units) > units
    user.bot.keyClick(check.trapping.grid, Qt.Key.Key_Space)
    user.wait()
    assert len(user.study.units) == units


def test_captures_are_set_aside_only_through_a_menu_and_effort_is_typed_in(user, opened):
    check = opened(trap_sheet())
    user.pick("Effort", "Type in effort")
    user.dialog.fields["Traps at a site"].setValue(16)
    user.click("OK")
    click_cell(user, check, 0, 0)
    assert user.study.units["trap_nights"].sum() == 16 * 16 * 3
    pick(user, check, "Mark as not trapped")
    assert user.study.units["trap_nights"].sum() == 16 * 16 * 3 - 8 * 3
    user.pick("Edit", "Undo marking")
    assert user.study.units["trap_nights"].sum() == 16 * 16 * 3


def test_sessions_are_joined_and_sites_merged(user, opened):
    check = opened(trap_sheet())
    click_cell(user, check, -1, 1)
    pick(user, check, "Join 1 and 2")
    user.pick("Sessions", "Join sessions")
    user.tick(user.dialog.fields[""], "4", "3")
    user.click("OK")
    assert user.study.sessions == ("1", "3")
    click_cell(user, check, 0, -1)
    pick(user, check, "Rename or merge site East")
    user.name_it("West")
    assert user.study.sites == ("North", "South", "West")


def test_a_season_column_becomes_the_sessions(user, opened):
    sheet = trap_sheet().assign(Date=lambda t: "2023-0" + (2 * t["Session"]).astype(str) + "-15")
    opened(sheet.assign(Season=sheet["Session"].map({1: "wet", 2: "wet", 3: "dry", 4: "dry"})).drop(columns="Session"))
    user.pick("Sessions", "Use the column “Season”")
    assert user.study.sessions == ("wet", "dry")


def test_the_first_click_on_a_long_study_only_zooms_in(user, opened):
    check = opened(pd.DataFrame({"Session": range(1, 401), "Site": "A", "Species": "Vole"}))
    click_cell(user, check, 0, 300)
    grid = check.trapping.grid
    assert not check.trapping.menu.isVisible()
    assert grid.viewport().rect().contains(grid.cell_rect(0, 300).toRect())
    assert grid.cell_rect(0, 300).width() > 20


def test_doubtful_species_come_first_and_are_merged_or_left_out(user, opened):
    sheet = pd.concat([trap_sheet(), trap_sheet([1], species=("Bank vole", "Sorex sp."))])
    view = opened(sheet).species.list
    assert lines(view)[0] == "Sorex sp."
    assert view.header().length() <= view.viewport().width()

    def select(*codes):
        user.select_rows(view, *map(lines(view).index, codes))

    select("Bank vole", "Vole")
    user.click("Rename or merge")
    user.name_it("Bank vole")
    select("Sorex sp.")
    user.click("Leave out")
    assert sorted(user.study.species) == ["Bank vole", "Mouse"]
    assert user.study.captures["count"].sum() == sheet["Count"][sheet["Species"] != "Sorex sp."].sum()


def test_a_study_of_one_species_with_no_column_for_it_is_given_a_name(user, tmp_path):
    sheet = pd.DataFrame({"Session": [1, 1, 2], "Site": "A", "Tag": ["a1", "a2", "a1"], "Sex": list("FMF")})
    user.open(write_sheet(tmp_path / "t.csv", sheet))
    user.click("Name the species")
    user.name_it("Hare")
    assert user.study.species == ("Hare",)
    assert user.all(CheckPane)


def test_each_column_has_a_sentence_that_leads_to_it(user, opened):
    view = opened(trap_sheet().assign(Observer="JB")).columns.list
    said = lines(view)
    assert "“Habitat” gives the habitat: Heath and Wood." in said
    user.select_rows(view, said.index("Not counted, but kept to select by: Observer."))
    assert user.all(SheetsPane)[0].preview.currentIndex().column() == 6


def test_the_doubtful_codes_are_left_out_together(user, tmp_path):
    user.open(write_sheet(tmp_path / "traps.csv", _with_unidentified(trap_sheet())))
    user.click("Choose the doubtful")
    user.click("Leave out")
    assert sorted(user.study.species) == ["Mouse", "Vole"]


def _with_unidentified(sheet):
    return pd.concat([sheet, sheet[:2].assign(Species=["Sorex sp.", "Microtus sp."], Count=1)])


def test_questions_come_one_at_a_time_and_looks_right_waits_for_them(user, tmp_path):
    sheet = trap_sheet().rename(columns={"Count": "Osobniki", "Site": "Koeala"})
    user.open(write_sheet(tmp_path / "t.csv", sheet))
    total = sheet["Osobniki"].sum()
    assert "Question 1 of 2" in user.text
    assert f"→ {total:,} captures" in user.text
    assert not user.button("Looks right").isEnabled()
    user.click("Yes")
    assert "Which column names the sites?" in user.text
    user.pick("Another column", "Koeala")
    assert (user.study.captures["count"].sum(), len(user.study.sites)) == (total, 4)
    assert user.button("Looks right").isEnabled()
    user.pick("Edit", "Undo answering")
    assert "One question" in user.text


def test_notes_are_folded_away(user, opened):
    opened(trap_sheet())
    assert "The effort is not known" not in user.text
    user.click("Show 1 note")
    assert "The effort is not known" in user.text
