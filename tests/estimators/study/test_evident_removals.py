from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from estimators import Study, run
from estimators._study.evident_removals import each_treatment
from estimators._study.proposal import competitors
from estimators._study.treatment_names import evident_controls, species_named

SPECIES = ("Rat", "Vole", "Mouse", "Shrew", "Gerbil", "Jird")


def study(treatments, *, start=1, earlier=None, richer=1.0, **columns):
    """Simulated counts at four sites a treatment. From session `start`, each multiplies the species that it lists."""
    rows = []
    for index, (name, factors) in enumerate({"Control": {}, **treatments}.items()):
        for session, site, rank in np.ndindex(6, 4, len(SPECIES)):
            begun = session + 1 >= start
            mean = (40 - 5 * rank) * (factors.get(SPECIES[rank], 1) if begun else 1) * (richer if index else 1)
            rows.append((session + 1, f"{index}{site}", name if begun else earlier or name, SPECIES[rank], mean))
    table = pd.DataFrame(rows, columns=["session", "site", "treatment", "species", "count"])
    return Study.from_tables(table.assign(count=np.random.default_rng(1).poisson(table["count"]), **columns))


def removals(study):
    return [each for each in each_treatment(study, ["Control"]) if each.responders]


@pytest.mark.parametrize(
    ("names", "controls"),
    [
        (["Kontrolle", "Entnahme"], ["Kontrolle"]),
        (["Témoin", "Retrait"], ["Témoin"]),
        (["testigo", "remoción"], ["testigo"]),
        (["контроль", "изъятие"], ["контроль"]),
        (["对照", "去除"], ["对照"]),
        (["C", "R"], ["C"]),
        (["No voles", "With voles"], ["With voles"]),
        (["Mice only", "Together"], ["Together"]),
        (["Not removed", "Removed", "Before"], ["Not removed"]),
        (["Control", "Fence control", "Exclosure"], ["Control", "Fence control"]),
        (["Control", "Rat control"], ["Control"]),
        (["A", "B"], []),
    ],
)
def test_the_control_is_known_by_its_name(names, controls):
    assert evident_controls(names, (), SPECIES) == controls


def test_a_treatment_names_species_by_code_plural_or_full_name():
    full = {"DM": "Dipodomys merriami"}
    found = [species_named(name, [*SPECIES, "DM"], full) for name in ("mice_out", "−Dipodomys merriami", "Voles only")]
    assert found == [["Mouse"], ["DM"], []]


def test_each_treatment_has_its_own_species_and_those_alike_are_pooled():
    found = removals(
        study({"Fence A": {"Rat": 0.05, "Vole": 0.1}, "Fence B": {"Rat": 0.1, "Vole": 0}, "Trapped": {"Jird": 0.01}})
    )
    assert {each.treatments: " + ".join(each.species) for each in found} == {
        ("Fence A", "Fence B"): "Rat + Vole",
        ("Trapped",): "Jird",
    }


@pytest.mark.parametrize("earlier", [None, "Before", "Control"])
def test_the_baseline_is_read_from_the_labels_or_the_catches(earlier):
    (found,) = removals(study({"Removal": {"Vole": 0.1}}, start=4, earlier=earlier, richer=1.6))
    assert (found.species, found.baseline) == (("Vole",), ("1", "2", "3"))


def test_a_species_that_a_fence_thins_too_is_no_responder():
    (found,) = removals(study({"Exclosure": {"Rat": 0.02, "Shrew": 0.4}}))
    assert (found.species, found.shut_out, "Shrew" in found.responders) == (("Rat",), ("Shrew",), False)
    assert "Shrew" in removals(study({"Rat removal": {"Rat": 0.02, "Shrew": 0.4}}))[0].responders


def test_a_fence_against_nearly_everything_tests_nothing():
    fenced = study({"Fence": {"Rat": 0, "Vole": 0, "Mouse": 0.4, "Shrew": 0.4}})
    assert each_treatment(fenced, ["Control"])[0].indiscriminate
    assert not competitors(fenced)


@pytest.mark.parametrize(
    ("name", "factor"),
    [
        ("Burned", 0.1),
        ("Shrub removal", 0.1),
        ("Food added", 2),
        ("Plot type B", 0.5),
        ("Removal", 1),
        ("Removal", 0.4),
        ("Ants removed", 0.01),
    ],
)
def test_other_treatments_are_not_taken_for_removals(name, factor):
    assert not competitors(study({name: {"Vole": factor}}))


def test_an_addition_is_known_by_its_name():
    (found,) = removals(study({"Voles added": {"Vole": 3, "Mouse": 0.2}}, start=3))
    assert (found.species, found.added, found.baseline, found.shut_out) == (("Vole",), True, ("1", "2"), ())


def test_animals_marked_as_removed_name_the_species():
    marked = study({"Treated": {}}, removed=lambda t: (t["species"] == "Mouse") & (t["treatment"] == "Treated"))
    assert removals(marked)[0].species == ("Mouse",)


def test_an_overwhelming_fall_is_a_removal_whatever_the_treatment_is_called():
    result = run("removal", study({"Group B": {"Rat": 0.05}}), draws=99)
    assert result.options["competitors"] == ("Rat",)
    assert "removal_unnamed" in {note.code for note in result.notes}


def test_an_odd_baseline_does_not_make_another_species_look_removed():
    usual = study({"Removal": {"Rat": 0.05}}, start=2)
    units = usual.units.iloc[usual.captures["unit"]]
    odd = ((units["session"] == "1") & (units["treatment"] == "Removal")).to_numpy()
    captures = usual.captures.assign(count=usual.captures["count"] * np.where(odd, 5, 1))
    (found,) = removals(replace(usual, captures=captures))
    assert (found.species, found.shut_out) == (("Rat",), ())


def test_records_with_no_session_leave_the_removal_as_it_is():
    dated = study({"Removal": {"Rat": 0.05}})
    sessions = dated.units["session"].where(dated.units["session"] != "6", "")
    (found,) = removals(replace(dated, units=dated.units.assign(session=sessions)))
    assert (found.species, found.baseline) == (("Rat",), ())
