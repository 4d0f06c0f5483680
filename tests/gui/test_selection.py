"""Choosing animals, sites and sessions beside the question, by mouse."""

from dataclasses import replace
from datetime import timedelta

import pytest
from PySide6.QtCore import QPoint

from app.project import file
from estimators._simulation.individuals import GRIDS, Species, simulate
from tests.gui.user import LEFT
from tests.sample import write_sheet

DESIGN = replace(GRIDS, sites=4, sessions=12, gap=timedelta(days=30))


@pytest.fixture
def records():
    world = simulate([Species("Mouse", 30), Species("Vole", 20), Species("Shrew", 15)], design=DESIGN, seed=5)
    captures = world.captures
    days = [world.dates[str(s)] + timedelta(days=n - 1) for s, n in zip(captures.session, captures.night, strict=True)]
    ages = captures["tag"].mod(5).map({0: "juvenile", 1: ""}).fillna("adult")
    return captures.drop(columns="night").assign(date=days, age=ages, weight=10 + captures["tag"] % 30)


@pytest.fixture
def asking(user, records, tmp_path):
    user.open(write_sheet(tmp_path / "traps.csv", records))
    user.click("Looks right")
    return user


def test_adults_in_summer_take_five_clicks_and_the_answer_and_report_say_so(asking, records, tmp_path):
    asking.pick("all animals", "Adults")
    asking.pick("all sessions", "June to August")
    asking.click("Find out")
    summer = records[records.groupby("session")["date"].transform("min").map(lambda day: 6 <= day.month <= 8)]
    unknown = summer.loc[summer["age"] == "", "tag"].nunique()
    about = f"Among adults, at all sites, in June to August. {unknown} animals of unknown age are left out."
    assert about in asking.text
    assert f"{(summer.loc[summer['age'] == 'adult', 'species'] == 'Mouse').sum():,} captures of Mouse" in asking.text
    asking.click("Save report", tmp_path / "report.html")
    assert about in (tmp_path / "report.html").read_text(encoding="utf-8")
    asking.pick("File", "Save project", tmp_path / "study.sympatry")
    assert file.load(tmp_path / "study.sympatry").project.data.selection == ("age=adult", "month=June..August")


def test_sessions_are_picked_by_a_drag_and_animals_by_a_range(asking):
    asking.pick("all sessions", "A run of sessions")
    line = asking.dialog.fields[""].line
    asking.bot.mousePress(line, LEFT, pos=QPoint(round(line.x_of(8)), 50))
    asking.bot.mouseMove(line, QPoint(round(line.x_of(2)), 50))
    asking.bot.mouseRelease(line, LEFT)
    assert "7 of 12 sessions" in asking.text
    asking.click("OK")
    asking.pick("all animals", "By mass")
    field = asking.dialog.fields[""]
    asking.choose(field.name, "mass")
    asking.type(field.limits[0], "500")
    asking.click("OK")
    assert "would leave nothing" in asking.text
    asking.type(field.limits[0], "25,5")
    asking.click("OK")
    selected = asking.workspace.prepared.selected
    assert selected.sessions == tuple(map(str, range(3, 10))) and selected.captures["mass"].min() == 26
    asking.pick("animals (mass from 25.5 g)", "All animals")
    assert asking.workspace.prepared.selected.captures["mass"].min() == 10


def test_only_the_first_question_is_named_beforehand_even_after_an_undo(asking):
    asking.click("Find out")
    assert "named beforehand" in asking.text
    asking.pick("Edit", "Undo")
    asking.tab("Estimators")
    asking.choose(asking.pane.question.second, "Shrew")
    asking.pick("all animals", "Adults")
    assert asking.pane.question.second.value == "Shrew"
    asking.click("Find out")
    assert "named beforehand" not in asking.text and "2 pairs of species and 2 selections" in asking.text
    asking.tab("Estimators")
    asking.pick("adults", "Juveniles")
    asking.tab("Results")
    asking.click("Run again")
    assert "Among juveniles" in asking.text and "2 pairs of species and 3 selections" in asking.text


def test_a_kept_copy_keeps_its_selection_and_feeds_no_verdict(asking):
    asking.pick("all animals", "Adults")
    asking.run("static")
    asking.workspace.keep_copy("static", "Adults")
    asking.tab("Estimators")
    asking.pick("adults", "All animals")
    asking.run("static")
    workspace = asking.workspace
    assert workspace.outcomes["static-2"].is_current(workspace.project)
    assert workspace.outcomes["static-2"].result.about.startswith("Among adults")
    assert [each.result for each in workspace.overview.views[0].page().evidence] == [
        workspace.outcomes["static"].result
    ]


def test_a_selection_that_the_data_no_longer_fit_is_said_and_can_be_taken_back(asking):
    asking.workspace.edit_data("selecting", replace(asking.workspace.project.data, selection=("coat=dark",)))
    asking.wait()
    assert "There is no column “coat”" in asking.text
    asking.pick("animals (coat dark)", "All animals")
    assert "There is no column" not in asking.text
