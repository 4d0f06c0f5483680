from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from estimators import METHODS, AnalysisError, Selection, Study, compare, run
from estimators._simulation.individuals import GRIDS, Removal, Species, simulate
from estimators._study.conditions import Condition
from estimators._study.visits import visits_of
from tests.benchmarks.verdicts import EXPERIMENT, MOSTLY_VOLES, with_ages

MONTHS = (1, 4, 7, 12)


def tables(seed=0):
    """Four sessions of three nights at two sites, with 30 trap-nights at each visit."""
    generator, size = np.random.default_rng(seed), 300
    session, night = generator.integers(1, 5, size), generator.integers(1, 4, size)
    captures = pd.DataFrame(
        {
            "session": session,
            "night": night,
            "site": generator.choice(["North", "South, lower"], size),
            "species": generator.choice(["Vole", "Mouse"], size),
            "age": generator.choice(["adult", "juvenile", ""], size),
            "sex": generator.choice(["F", "M"], size),
            "mass": generator.uniform(10, 40, size),
            "Coat": generator.choice(["dark", "pale"], size),
            "Season": np.where(session < 3, "wet", "dry"),
            "Moon": np.where((session + night) % 2, "bright", "dim"),
        }
    )
    effort = captures[["session", "site"]].drop_duplicates().assign(trap_nights=300)
    sessions = pd.DataFrame({"session": [1, 2, 3, 4], "rain": [5.0, 80, 12, np.nan]})
    dates = {str(at): date(2024, month, 3) for at, month in enumerate(MONTHS, 1)}
    return captures, {"effort": effort, "sessions": sessions, "dates": dates}


CAPTURES, OTHERS = tables()
STUDY = Study.from_tables(CAPTURES, **OTHERS)


@pytest.mark.parametrize(
    ("conditions", "query", "trap_nights", "words"),
    [
        (["AGE=Adult", "sex=f"], "age == 'adult' and sex == 'F'", 2400, "adult females, at all sites, in all sessions"),
        (["age!=juvenile"], "age != 'juvenile'", 2400, "non-juveniles"),
        (["mass=20.."], "mass >= 20", 2400, "animals (mass from 20 g)"),
        (["coat=dark"], "Coat == 'dark'", 2400, "animals (Coat dark)"),
        (["species!=Vole"], "species != 'Vole'", 2400, "any species but Vole"),
        (["site=South, lower"], "site != 'North'", 1200, "at site South, lower"),
        (["session=2..3"], "session in (2, 3)", 1200, "in sessions 2 to 3"),
        (["month=12..2"], "session in (1, 4)", 1200, "in December to February"),
        (["date=2024-04..2024-07"], "session in (2, 3)", 1200, "dated 2024-04 to 2024-07"),
        (["year=2024", "rain=10..100"], "session in (2, 3)", 1200, "1 session of unknown rain is left out"),
        (["season=dry"], "session > 2", 1200, "in Season dry"),
        (["night=1"], "night == 1", 800, "in night 1"),
        (["moon=bright"], "Moon == 'bright'", 1200, "in Moon bright"),
    ],
)
def test_animals_leave_the_effort_and_places_and_times_take_it(conditions, query, trap_nights, words):
    selection = Selection(*conditions)
    part = selection.apply(STUDY)
    assert (
        part.census(["habitat"]).counts.iloc[0].to_dict() == CAPTURES.query(query)["species"].value_counts().to_dict()
    )
    assert part.units["trap_nights"].sum() == pytest.approx(trap_nights)
    assert words in selection.describe(STUDY)


def test_animals_of_unknown_age_are_counted_in_words():
    assert f"{(CAPTURES['age'] == '').sum()} animals of unknown age" in Selection("age=adult").describe(STUDY)
    assert "unknown" not in Selection("age!=juvenile").describe(STUDY)


def test_an_animal_described_at_its_first_capture_is_selected_with_its_recaptures():
    rows = {"session": [1, 1, 2, 2], "tag": "7", "sex": ["F", "", "", ""], "age": ["juvenile", "", "adult", ""]}
    study = Study.from_tables(pd.DataFrame(rows).assign(species="Vole"))
    assert len(Selection("sex=female").apply(study).captures) == 4
    assert Selection("age=adult").apply(study).census(["session"]).counts["Vole"].tolist() == [0, 2]


@pytest.mark.parametrize(
    ("condition", "said"),
    [
        ("age", "COLUMN=A,B"),
        ("colour=red", "no column “colour”.*Coat"),
        ("site=West", "no site “West”.*North"),
        ("mass=heavy", "holds numbers"),
        ("date=June", "no date"),
        ("fate=died", "record no fate"),
        ("mass=90..", "No captures are left"),
    ],
)
def test_a_condition_that_does_not_fit_says_what_would(condition, said):
    with pytest.raises(AnalysisError, match=said):
        run("abundance", STUDY, selection=Selection(condition))


def test_where_only_the_young_are_marked_adults_lead_to_not_juvenile():
    study = Study.from_tables(CAPTURES.replace({"age": {"adult": ""}}))
    with pytest.raises(AnalysisError, match="age!=juvenile"):
        Selection("age=adult").apply(study)


@pytest.mark.parametrize("seed", range(20))
def test_a_condition_survives_being_written_down(seed):
    generator = np.random.default_rng(seed)
    column, *values = ("a" + "".join(generator.choice(list('b ,="!é'), 5)) + "z" for _ in range(3))
    condition = Condition(column, tuple(values), bool(seed % 2))
    assert Condition.parse(str(condition)) == condition


@pytest.mark.parametrize("seed", range(3))
def test_a_selection_and_its_opposite_add_up_to_the_study(seed):
    captures, others = tables(seed)
    study = Study.from_tables(captures, **others)
    for column, value in (("age", "adult"), ("site", "North"), ("Moon", "dim"), ("rain", "..20")):
        parts = [Selection(f"{column}{sign}{value}").apply(study) for sign in ("=", "!=")]
        assert sum(part.captures["count"].sum() for part in parts) == len(captures)
        effort = sum(part.units["trap_nights"].sum() for part in parts)
        assert effort == pytest.approx(4800 if column == "age" else 2400)


def crowded_removal(seed):
    return with_ages(
        simulate(MOSTLY_VOLES[:2], design=EXPERIMENT, removal=Removal("Vole", 3), seed=seed).study, 0.6, seed
    )


def test_animals_that_are_left_out_still_fill_their_traps():
    study = crowded_removal(1)
    adults = Selection("age=adult").apply(study)
    assert len(adults.captures) < len(study.captures) / 2
    assert visits_of(adults).occupancy == pytest.approx(visits_of(study).occupancy)


def test_traps_freed_by_a_removal_are_not_harm_to_the_adults():
    def harmed(study):
        return "harm" in compare([run("removal", study)]).verdicts["verdict"].tolist()

    adults = [Selection("age=adult").apply(crowded_removal(seed)) for seed in range(8)]
    assert sum(map(harmed, adults)) <= 1
    assert sum(harmed(replace(each, left_out=each.left_out[:0])) for each in adults) >= 3


def test_no_bystander_is_named_as_removed_when_the_removed_species_is_left_out():
    species = [Species("Mouse", 30), Species("Vole", 20), Species("Shrew", 15)]
    study = simulate(species, design=EXPERIMENT, removal=Removal("Vole", 3), seed=2).study
    assert "not known which species" in METHODS["removal"].obstacle(Selection("species!=Vole").apply(study))


@pytest.mark.parametrize("how", [{"selection": Selection("session=3..6")}, {"sessions": "3..6"}])
def test_an_answer_counts_and_names_only_its_own_sessions(how):
    world = simulate([Species("Mouse", 30), Species("Vole", 20)], design=replace(GRIDS, sessions=8), seed=3)
    answer = compare([run("static", world.study, **how)], pair=("Mouse", "Vole"))
    caught = world.captures.query("3 <= session <= 6")["species"].value_counts()
    assert f"{caught['Mouse']:,} captures of Mouse and {caught['Vole']:,} of Vole" in " ".join(answer.reading)
    assert answer.about == "Among all animals, at all sites, in sessions 3 to 6."


def test_only_a_first_question_was_named_beforehand():
    results = [run("static", simulate([Species("Mouse", 30), Species("Vole", 20)], seed=3).study)]
    first, later = (compare(results, pair=("Mouse", "Vole"), tried=tried) for tried in (None, (3, 2)))
    assert "named beforehand" in " ".join(first.reading) and "named beforehand" in first.description
    assert "3 pairs of species and 2 selections" in " ".join(later.reading)
    assert "named beforehand" not in " ".join([*later.reading, later.description])


def test_merged_codes_are_named():
    assert "Vole is MA and MP together." in Selection().describe(replace(STUDY, merged={"Vole": ("MA", "MP")}))


def test_a_study_and_a_result_print_in_a_line():
    assert repr(STUDY) == "<Study: 4 sessions, 2 sites, 2 species, 300 records>"
    assert repr(run("abundance", STUDY)).startswith("<Result of abundance: ") and repr(Study()) == "<Study: empty>"
