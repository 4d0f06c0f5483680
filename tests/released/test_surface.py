from tests.released.surface import present, recorded

PRESENT = present()


def test_nothing_that_was_released_has_gone():
    assert sorted(recorded() - PRESENT) == []


def test_what_is_public_was_made_so_on_purpose():
    assert sorted(PRESENT - recorded()) == [], "Make it private, or run `python -m tests.released.surface`."
