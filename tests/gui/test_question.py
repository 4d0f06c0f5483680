"""From the user's question to its answer and a report, by mouse."""

import threading

import pytest
from PySide6.QtWidgets import QLineEdit

import estimators
from app.gui.tab import Step
from resources.examples import EXAMPLES
from tests.benchmarks.processes import DATA

EXAMPLE = {example.id: example for example in EXAMPLES}
PORTAL = [DATA / "portal" / f"Portal_{name}.csv" for name in ("rodent", "rodent_trapping", "plots")]


def answer_and_report(user, files, tmp_path, *answers):
    user.click("Open sheets", files)
    for answer in answers:
        user.click(answer)
    user.click("Looks right")
    user.click("Find out")
    page = user.page.page
    assert user.clicks <= 5 and page.evidence
    user.click("Save report", tmp_path / "report.html")
    assert page.reading[0] in (tmp_path / "report.html").read_text(encoding="utf-8")
    return page


def open_example(user, name):
    """As a plain sheet, without the scan that an example starts with."""
    user.open(EXAMPLE[name].path)
    user.tab("Estimators")
    return user.pane.question


def test_a_plain_sheet_reaches_its_answer_in_three_clicks_and_a_report_in_one_more(user, sheet, tmp_path):
    page = answer_and_report(user, [sheet], tmp_path)
    assert set(user.workspace.project.question) == set(user.study.species)
    assert {"Through time", "By habitat"} <= {figure.title for figure in page.figures}
    user.click("Full pages")
    assert user.pane.place.analysis == page.evidence[0].result.method
    user.click("← Back")
    assert user.page.page.reading == page.reading


@pytest.mark.skipif(not PORTAL[0].exists(), reason="the Portal Project's data are not beside this checkout")
def test_portal_lands_on_its_kangaroo_rats(user, tmp_path):
    answer = answer_and_report(user, PORTAL, tmp_path, "Yes").reading[0]
    assert answer.startswith("There is evidence that DM, DO and DS together harm")
    assert all(species in answer for species in ("PB", "RM", "PF"))


def test_the_first_run_waits_for_the_check_and_then_goes_on(user, sheet):
    user.open(sheet)
    user.tab("Estimators")
    user.click("Find out")
    assert user.window.tabs.currentIndex() == Step.DATA and not user.workspace.outcomes
    user.click("Looks right")
    assert user.page.page.evidence


def test_a_pair_picked_out_of_a_scan_keeps_the_scans_correction(user):
    question = open_example(user, "desert")
    user.click("Find out")
    named = user.workspace.project.question
    assert "named beforehand" in user.text
    user.tab("Estimators")
    user.click("Scan all species")
    assert user.page.page.title == "Which species affect which?"
    user.tab("Estimators")
    user.choose(question.second, next(name for name in user.study.species if name not in named))
    user.click("Find out")
    assert "comes from a scan" in user.text
    assert user.workspace.project.question == named


def test_a_result_follows_the_options_beside_it(user, sheet):
    user.open(sheet)
    before = user.run("isodar")
    user.click("Options")
    user.choose(user.pane.options.form.fields["fit"].menu, "Bartlett")
    after = user.workspace.outcomes["isodar"].result
    assert (before.options["fit"], after.options["fit"]) == ("sma", "bartlett")
    assert user.window.tabs.currentIndex() == Step.RESULTS and "out of date" not in user.text


def test_a_new_project_does_not_open_on_the_last_ones_view(user, sheet):
    user.open(sheet)
    user.run("isodar")
    results = user.pane
    user.pick("File", "New project", "Discard")
    assert results.place == type(results.place)()


def test_a_study_is_planned_from_nothing_and_stopped_when_the_answer_will_do(user, tmp_path, monkeypatch):
    real_run, shown = estimators.run, threading.Event()

    def held_at_the_first_answer(*arguments, interim, **options):
        return real_run(*arguments, interim=lambda result: (interim(result), shown.wait(60)), **options)

    monkeypatch.setattr(estimators, "run", held_at_the_first_answer)
    user.click("Plan a study")
    for name, value in (("n_sites", "6"), ("n_stations", "16"), ("n_sessions", "3")):
        user.type(user.pane.form.fields[name], value)
        user.pane.form.fields[name].findChild(QLineEdit).editingFinished.emit()
    user.wait()
    user.button("Run with").click()
    user.bot.waitUntil(lambda: "still sharpening" in user.text, timeout=120_000)
    user.button("That will do").click()
    shown.set()
    user.wait()
    outcome = user.workspace.outcomes["plan"]
    assert outcome.is_current(user.workspace.project) and outcome.analysis.options["studies"] == 5
    assert "An effect of 0.5 would show in" in user.text
    user.click("Save a workbook for this design", tmp_path / "planned")
    assert (tmp_path / "planned.xlsx").exists()
