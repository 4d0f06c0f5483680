import numpy as np
import pandas as pd

from estimators import Study
from estimators._data.recaptures.histories import Marking
from estimators._study.visits import visits_of
from tests.estimators.methods.abundance.studies import captures_of


def marked(*tables, **others):
    study = Study.from_tables(pd.concat(tables), **others)
    marking = Marking(study, visits_of(study))
    return marking.of("Vole"), {note.code for note in marking.notes}


def test_histories_and_the_number_known_alive():
    visits = ["11 10 01", "10 00 00", "01 11 00"]
    histories, notes = marked(*(captures_of(each, session=at) for at, each in enumerate(visits)))
    assert histories.as_text() == ["11", "10", "01", "10", "01", "11"]
    assert histories.individuals.tolist() == [3, 1, 2]
    assert histories.known_alive.tolist() == [3, 2, 2]
    assert not notes


def test_a_tag_is_one_animal_only_within_its_site_and_species():
    others = captures_of("01", site="South"), captures_of("01", species="Mouse")
    assert marked(captures_of("10"), *others)[0].recaptures.sum() == 0


def test_the_tag_of_a_dead_animal_is_a_new_animal_afterwards():
    histories, notes = marked(captures_of("x1 11"), captures_of("00 10", session=2), captures_of("10 10", session=3))
    assert histories.as_text()[:3] == ["10", "01", "11"]
    assert notes == {"tags_reused"}


def test_a_tag_recorded_twice_in_a_night_counts_once():
    histories, notes = marked(captures_of("11"), captures_of("01"))
    assert (histories.as_text(), len(histories.visit), notes) == (["11"], 2, {"caught_twice_in_a_night"})


def test_an_animal_retagged_on_the_first_visit_is_joined_to_the_one_that_went_missing():
    captures = captures_of("100 111 011").assign(recapture=[0, 0, 1, 1, 1, 1])
    histories, notes = marked(captures)
    assert (histories.as_text(), notes) == (["111", "111"], {"tags_lost"})
    later = marked(captures_of("111", first_tag=50), captures.assign(session=2))[0]
    assert later.animals.tolist() == [1, 3]


def test_untagged_animals_are_counted_but_have_no_history_unless_they_died():
    captures = captures_of("11 10 0x").assign(tag=["A", "A", "", ""])
    histories, _ = marked(captures)
    assert sorted(histories.as_text()) == ["01", "11"]
    assert (histories.individuals[0], histories.unusable[0]) == (3, 1)


def test_nights_that_caught_nothing_are_found_from_the_effort():
    effort = pd.DataFrame({"session": [1, 2, 3, 4], "site": "North", "trap_nights": [200, 200, 100, 200]})
    tables = captures_of("1111 " * 8), captures_of("0100", session=2), captures_of("10", session=3)
    assert marked(*tables, effort=effort)[0].visits.nights.tolist() == [4, 4, 2, 4]


def test_a_pause_in_a_rich_session_is_not_a_night_of_trapping():
    visits = marked(captures_of("110011 " * 8))[0].visits
    assert (visits.night_numbers.tolist(), visits.span.tolist()) == ([[1, 2, 5, 6]], [6])


def test_an_unknown_count_is_not_a_zero():
    unknown = pd.DataFrame({"session": [2], "site": "North", "species": "Vole", "count": np.nan})
    assert np.isnan(marked(captures_of("11").assign(count=1), unknown)[0].individuals).tolist() == [False, True]
