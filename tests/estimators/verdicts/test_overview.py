import pandas as pd
import pytest

from estimators import Note, Result, Study, catalogue, compare, run
from estimators._output.estimates import estimate_table
from estimators.figure import Points
from tests.estimators.verdicts.tables import TOYS, compared, nothing, percent, result, reverse, row, toy


def answer(*results, focal="Mouse", competitor="Vole", pair=None):
    return compared(*results, pair=pair).views[0].page(focal=focal, competitor=competitor)


def codes(page):
    return [note.code for note in page.notes]


def listed(overview):
    return {(each.focal, each.competitor): each.verdict for each in overview.verdicts.itertuples()}


@pytest.fixture(scope="module")
def segregated():
    rows = [
        (session, "North", f"{line}{post}", habitat, species, count)
        for session in (1, 2)
        for post in (1, 2, 3)
        for line, habitat, counts in (("A", "Grass", (99, 1)), ("B", "Scrub", (1, 332)))
        for species, count in zip(("Mouse", "Vole"), counts, strict=True)
    ]
    return Study.from_tables(pd.DataFrame(rows, columns=["session", "site", "station", "habitat", "species", "count"]))


def test_a_new_method_needs_only_its_line_in_the_catalogue(monkeypatch, segregated):
    def function(study, progress):
        return Result(method="toy", estimates=estimate_table("toy", [row(0.5, 1e-4)]))

    method = toy("toy", function=function, missing=lambda *_: None, basis=TOYS["growth"].basis)
    monkeypatch.setattr(catalogue, "METHODS", {**catalogue.METHODS, "toy": method})
    expected = {"focal": "Mouse", "competitor": "Vole", "verdict": "harm", "rests_on": "toy", "experimental": False}
    assert compare([run("toy", segregated)]).verdicts.to_dict("records") == [expected | {"declared": False}]


def test_there_is_no_overview_unless_a_result_speaks_of_a_pair():
    assert compare([]) is None
    assert compare([result("isodar", row(1, 0.01, quantity="slope", competitor=None)), result("static")]) is None


@pytest.mark.parametrize(("margin", "said"), [(10, "Any effect of Vole on Mouse is small"), (90, "These data cannot")])
def test_a_census_never_overrules_an_experiment(margin, said):
    page = answer(result("growth", row(0.5, 1e-6)), result("experiment", row(0.0, 0.9), percent(0, margin)))
    assert page.reading[0].startswith(said)
    assert codes(page) == ["methods_disagree"]


def test_an_experiment_with_no_test_leaves_it_to_the_census():
    page = answer(result("growth", row(0.5, 1e-6)), result("experiment", row(0.0, float("nan"))))
    assert page.reading[0] == "There is evidence that Vole harms Mouse."


def test_a_joint_removal_speaks_for_each_of_its_species():
    group = {"competitor": "Rat + Vole"}
    results = result("experiment", row(0.6, 1e-4, **group), percent(80, 30, **group)), result("growth", row(-1, 1e-9))
    for page in (answer(*results), answer(*results, focal="Vole", competitor="Mouse")):
        assert page.reading[0] == "There is evidence that Rat and Vole together harm Mouse."
        assert "would be about 80% higher (limits 50% to 110%)" in page.reading[1]
        assert codes(page) == ["methods_disagree", "removed_together"]
    assert ("Mouse", "Vole") not in listed(compared(*results))


def test_a_direction_is_preferred_to_an_association_and_is_not_claimed_in_reverse():
    results = result("association", row(0.3, 1e-9)), result("growth", row(0.5, 1e-4), reverse(0, 0.8))
    assert listed(compared(*results)) == {("Mouse", "Vole"): "harm", ("Vole", "Mouse"): "apart"}
    page = answer(*results, focal="Vole", competitor="Mouse")
    assert page.reading[0] == "There is evidence that Vole harms Mouse."
    assert "Whether Mouse affects Vole is not known." in page.reading[1]


def test_a_named_pair_is_corrected_for_its_own_tests_and_one_from_a_scan_for_all():
    results = result("growth", row(0.6, 0.02), reverse(0, 0.9)), result("association", *nothing(10))
    named, picked = answer(*results, pair=("Vole", "Mouse")), answer(*results)
    assert named.reading[0].startswith("There is evidence") and "its own 2 tests" in named.reading[-1]
    assert picked.reading[0] == "These data cannot tell whether Mouse and Vole compete."
    assert "all 12 tests" in picked.reading[-1]
    assert "all 12 tests" in answer(*results, focal="S1", pair=("Vole", "Mouse")).reading[-1]


def test_hundreds_of_census_tests_do_not_bury_an_experiment_beside_which_they_count_for_less():
    experiment = result("experiment", row(0.6, 0.04))
    assert listed(compared(experiment, result("association", *nothing(300))))["Mouse", "Vole"] == "harm"
    assert listed(compared(experiment, result("growth", reverse(0.3, 0.011))))["Vole", "Mouse"] == "unknown"
    assert listed(compared(experiment, result("growth", reverse(0.3, 0.009))))["Vole", "Mouse"] == "harm"


def test_each_method_has_a_line_and_an_axis_of_its_own():
    page = answer(
        result("association", row(0.01, 0.001, margin=0.005)),
        result("association", row(300, 0.5, margin=900)),
        result("growth", row(0.7, 0.001), reverse(0.1, 0.5)),
        result("sharing", row(0.8, float("nan"), quantity="shared")),
    )
    assert [each.title for each in page.evidence] == ["Growth", "Association (run 1)", "Association (run 2)", "Sharing"]
    for each, values in zip(page.evidence, ([0.7, 0.1], [0.01], [300]), strict=False):
        (points,) = (layer for layer in each.figure.layers if isinstance(layer, Points))
        assert list(points.x) == values
        assert max(values) < each.figure.x.limits[1] < 5 * max(values)


def test_the_page_says_what_the_catches_plainly_show(segregated):
    page = answer(result("association", row(0.1, 0.5), study=segregated))
    assert "99% of Mouse were caught in Grass, and 99.7% of Vole in Scrub." in page.reading[2]
    assert [figure.title for figure in page.figures] == ["Through time", "By habitat", "On the grid at site North"]
    assert codes(page) == ["species_hardly_meet"]


def test_at_most_three_cautions_are_shown_and_only_those_on_this_pair(segregated):
    notes = [Note("trifle", "A trifle."), Note("grave", "Few sites.")]
    association = result("association", row(0.3, 1e-9), study=segregated, notes=notes)
    page = answer(association, result("association", row(-0.3, 1e-4), study=segregated))
    assert codes(page) == ["methods_disagree", "grave", "species_hardly_meet"]


def test_the_button_carries_the_options_on_which_the_methods_agree():
    overview = compare(
        [
            result("static", row(0.1, 1e-5), sessions=("1", "2"), measure="captures", variant="pca"),
            result("dynamic", row(0.1, 0.5), sessions=("1", "2"), measure="individuals"),
        ]
    )
    options = overview.views[0].page(focal="Mouse", competitor="Vole").actions[0].options
    expected = {"methods": ["static", "dynamic"], "sessions": ["1", "2"], "variant": "pca"}
    assert options == expected | {"focal": "Mouse", "competitor": "Vole"}


def test_every_choice_of_species_gives_a_page():
    pairs, community = compared(result("growth", row(0.5, 1e-6), row(0, 0.9, competitor="Rat"), *nothing(20))).views
    links = [link for layer in community.page().figures[0].layers for link in layer.links]
    assert len(links) == 9 and all(pairs.page(**link.choices).evidence for link in links)
    assert pairs.page(focal="Vole", competitor="Vole").reading == ["Choose two different species."]
    assert pairs.page(focal="S1", competitor="Rat").reading[0].startswith("No analysis")
