"""One rule for who is one animal, seen through the census, the table of animals and the capture histories."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from estimators import Selection, Study
from estimators._data.recaptures.assessment import assess


def study_of(*rows, columns="session tag", **others):
    captures = pd.DataFrame(rows, columns=columns.split())
    defaults = {name: value for name, value in (("site", "North"), ("species", "Vole")) if name not in captures}
    return Study.from_tables(captures.assign(**defaults), **others)


def individuals(study, by=("habitat",)):
    return study.census(by, measure="individuals").counts.sum(axis=1).tolist()


def test_a_tag_reused_after_a_death_is_two_animals_everywhere():
    rows = (1, 1, "7", "released"), (1, 2, "7", "died"), (1, 3, "7", "released"), (2, 1, "7", "released")
    study = study_of(*rows, columns="session night tag fate")
    assert individuals(study, ["session"]) == [2, 1] and individuals(study) == [2]
    assert assess(study).marking.of("Vole").individuals.tolist() == [2, 1]
    assert study.animals[["captures", "last_session", "removed"]].to_numpy().tolist() == [
        [2, "1", True],
        [2, "2", False],
    ]


def test_a_death_that_was_entered_twice_is_one_animal():
    assert individuals(study_of((1, 2, "7", "died"), (1, 2, "7", "died"), columns="session night tag fate")) == [1]


def test_a_tag_that_was_gone_for_years_is_on_another_animal():
    dates = {"1": date(2001, 5, 1), "2": date(2002, 5, 1), "3": date(2009, 5, 1)}
    assert study_of((1, "7"), (2, "7"), (3, "7"), dates=dates).animals["captures"].tolist() == [2, 1]


def test_either_ear_names_the_animal_through_losses_and_replacements():
    rows = (1, "10", "11"), (2, "", "11"), (3, "12", "11"), (4, "12", ""), (5, "11", "12"), (5, "20", "21")
    animals = study_of(*rows, columns="session tag second_tag").animals
    assert animals[["tags", "captures"]].to_numpy().tolist() == [[("10", "12", "11"), 5], [("20", "21"), 1]]


def test_a_replaced_tag_joins_the_captures_before_and_after():
    rows = (1, "A", ""), (2, "B", "A"), (3, "B", ""), (3, "C", "")
    assert individuals(study_of(*rows, columns="session tag second_tag")) == [2]


def test_two_series_that_were_each_numbered_from_one_are_kept_apart():
    rows = [(session, str(n), str(n % 10 + 1)) for session in (1, 2) for n in range(1, 11)]
    assert individuals(study_of(*rows, columns="session tag second_tag")) == [10]


def test_an_animal_may_move_but_sites_that_each_number_from_one_share_none():
    mover = study_of((1, 1, "North", "7"), (1, 2, "South", "7"), (1, 1, "South", "8"), columns="session night site tag")
    clipped = [(1, 1, site, str(n)) for site in ("North", "South") for n in range(1, 6)]
    assert individuals(mover) == [2] and individuals(study_of(*clipped, columns="session night site tag")) == [10]


def test_a_selection_remembers_a_death_that_it_leaves_out():
    study = study_of((1, "7", "released"), (2, "7", "died"), (3, "7", "released"), columns="session tag fate")
    assert individuals(Selection("session!=2").apply(study)) == [2]
    assert individuals(Selection("fate!=died").apply(study)) == [2]


@pytest.mark.parametrize("seed", range(5))
def test_simulated_animals_are_recovered_whatever_the_order_of_the_rows(seed):
    """Each loses and is given tags, one ear at a time, and the tags of the dead are used again."""
    generator, rows, spare, fresh = np.random.default_rng(seed), [], [], iter(range(100, 10_000))
    living, born = {}, 0
    for session in range(1, 13):
        freed = []
        for _ in range(6):
            living[born], born = [spare.pop() if spare else next(fresh), next(fresh)], born + 1
        for animal, ears in list(living.items()):
            if generator.random() < 0.2:
                ears[generator.integers(2)] = next(fresh)
            dies = generator.random() < 0.25
            rows.append((session, *map(str, ears), dies, animal))
            if dies:
                freed.append(living.pop(animal)[0])
        spare += freed
    shuffled = [rows[at] for at in generator.permutation(len(rows))]
    study = study_of(*shuffled, columns="session tag second_tag removed truth")
    assert len(study.animals) == born
    assert (study.captures["truth"].groupby(study._identity.animal).nunique() == 1).all()
