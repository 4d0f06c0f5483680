"""Describing an experiment by mouse, and getting its answer."""

import numpy as np
import pandas as pd
import pytest

from app.gui.widgets.basic import Choice
from app.sheets.choices import TreatmentLine
from app.sheets.treatments import stated
from resources.examples import EXAMPLES
from tests.sample import write_sheet

CONTROLS, FENCED = "ABCD", "EFGH"


@pytest.fixture
def records():
    """Simulated: from session 5, voles are kept off four sites, where mice then double."""
    generator, rows = np.random.default_rng(4), []
    for site in CONTROLS + FENCED:
        level = generator.uniform(15, 30)
        for session in range(1, 11):
            free = site in FENCED and session >= 5
            counts = generator.poisson([level * (1 + free), 0 if free else 20])
            rows.append((session, site, "Fenced" if site in FENCED else "Control", *counts))
    return pd.DataFrame(rows, columns=["Session", "Site", "Treatment", "Mouse", "Vole"])


def menu(user, name):
    return next(choice for choice in user.all(Choice) if choice.accessibleName() == name)


def add_treatment(user, name, sites):
    user.click("Add a treatment")
    user.tick(user.dialog.fields["Sites"], *sites)
    user.name_it(name)


def test_an_experiment_that_the_sheets_do_not_mention_is_described_and_answered(user, records, tmp_path):
    user.open(write_sheet(tmp_path / "traps.csv", records.drop(columns="Treatment")))
    user.click("Looks right")
    user.tab("Habitats")
    user.tab("Your experiment")
    add_treatment(user, "North", CONTROLS)
    add_treatment(user, "South", FENCED)
    user.choose(menu(user, "What was done: North"), "nothing")
    user.choose(menu(user, "What was done: South"), "was removed")
    user.tick(user.dialog.fields["Species"], "Vole")
    user.click("OK")
    user.choose(menu(user, "First session: South"), "5")
    assert stated(user.study) == (
        TreatmentLine("North", "control"),
        TreatmentLine("South", "removed", "Vole", first="5"),
    )
    assert [layer.name for layer in user.pane.experiment.design.chart().layers] == [
        "North",
        "South",
        "South, not in force",
    ]
    estimates = user.run("removal").estimates.query("quantity == 'response_percent' and focal == 'Mouse'")
    assert estimates["low"].item() < 100 < estimates["high"].item() < 150


def test_the_guess_is_confirmed_in_one_click_and_can_then_be_added_to(user, records, tmp_path):
    user.open(write_sheet(tmp_path / "traps.csv", records))
    assert "On the “Fenced” sites, you removed Vole from session 5." in user.text
    user.click("Yes")
    user.tab("Habitats")
    user.tab("Your experiment")
    assert "analysed as it is described here" in user.text
    user.click("and…")
    user.type(user.dialog.fields["Or something not counted"], "Food")
    user.choose(user.dialog.fields["It"], "was applied")
    user.click("OK")
    assert stated(user.study)[-1] == TreatmentLine("Fenced", "other", "Food")
    user.pick("Blocks", "Make a block")
    user.tick(user.dialog.fields[""], "A", "E")
    user.click("OK")
    assert user.pane.experiment.design.blocks == {"A": "B1", "E": "B1"}
    user.click("Fenced (4 sites)")
    user.tick(user.dialog.fields["Sites"], "H", "D")
    user.click("OK")
    assert user.pane.experiment.design.sites_of("Fenced") == ("D", "E", "F", "G")
    user.pick("Edit", "Undo")
    assert user.pane.experiment.design.sites_of("Fenced") == tuple(FENCED)


def test_a_cancelled_dialog_leaves_the_menu_as_it_was(user, records, tmp_path):
    user.open(write_sheet(tmp_path / "traps.csv", records))
    user.tab("Habitats")
    user.tab("Your experiment")
    user.choose(menu(user, "What was done: Control"), "was added")
    user.click("Cancel")
    assert menu(user, "What was done: Control").currentText() == "nothing was done"
    assert stated(user.study) == ()


def test_a_study_of_diets_has_no_experiment_to_describe(user):
    user.open(next(example.path for example in EXAMPLES if example.id == "diets"))
    user.tab("Habitats")
    user.tab("Your experiment")
    assert "the study has none" in user.text
