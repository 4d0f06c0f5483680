"""What a cell says of an animal's condition: its body mass and its breeding state."""

import re
from dataclasses import dataclass

from app.sheets._parse import animals
from app.sheets._parse.numbers import plain_number
from app.sheets._parse.vocabulary import normalised, word_set, words

_GRAMS = dict.fromkeys(("g", "gr", "gm", "gram", "grams", "gramm"), 1.0) | {"mg": 0.001}
_GRAMS |= dict.fromkeys(("kg", "kilograms"), 1000.0) | dict.fromkeys(("oz", "ounces"), 28.349523125)
_GRAMS |= dict.fromkeys(("lb", "lbs", "pounds"), 453.59237)

NOT_BREEDING = "non-breeding"
_STATES = {
    NOT_BREEDING: word_set("nr nb ns np nl z inactive abdominal abd imperforate closed nulliparous regressed"),
    "scrotal": word_set("scrotal scr scrot descended td escrotal skrotal"),
    "oestrous": word_set("oestrous oestrus estrous estrus perforate perf swollen plugged"),
    "pregnant": word_set("pregnant preg pg gravid trachtig gestante prenada gravida"),
    "lactating": word_set("lactating lactation lact lac nursing saugend laktierend allaitante lactante"),
    "breeding": word_set("breeding reproductive repro active enlarged"),
}
_DENIALS = word_set("non not no un nicht nao")


@dataclass(frozen=True)
class Sign:
    """A column about breeding: the state that a tick in it gives, the sex that it is about, and its own short codes."""

    headings: frozenset[str]
    ticked: str
    sex: str
    codes: dict[str, str]


_ANY_SIGN = Sign(
    word_set("repro reprod reproductive reproduction breeding reproductivo reprodutivo reproducteur fortpflanzung"),
    "breeding",
    "",
    {"s": "scrotal", "p": "pregnant", "l": "lactating", "a": NOT_BREEDING},
)
_SIGNS = (
    Sign(
        word_set("testes testis scrotal hoden testicules testiculos"),
        "scrotal",
        "male",
        {"s": "scrotal", "d": "scrotal", "a": NOT_BREEDING} | dict.fromkeys(("m", "minor", "r", "recent"), "breeding"),
    ),
    Sign(
        word_set("vagina perforate"),
        "oestrous",
        "female",
        dict.fromkeys(("s", "p", "b", "o", "open"), "oestrous") | dict.fromkeys(("c", "i"), NOT_BREEDING),
    ),
    Sign(word_set("pregnant pregnancy preg gravid"), "pregnant", "female", {"p": "pregnant"}),
    Sign(word_set("lactation lactating lact"), "lactating", "female", {"l": "lactating"}),
    Sign(
        word_set("nipples teats zitzen"),
        "breeding",
        "female",
        dict.fromkeys(("e", "r", "b", "large"), "breeding") | {"small": NOT_BREEDING},
    ),
    _ANY_SIGN,
)


def unit_in(heading: str) -> float:
    """The grams in the unit that a heading names; 1 if it names none."""
    return next((_GRAMS[word] for word in words(heading) if word in _GRAMS), 1.0)


def is_unit(word: str) -> bool:
    return word in _GRAMS


def grams(text: str, unit: float) -> float | None:
    """A cell's own unit outweighs that of its heading. None if it is not a mass."""
    match = re.fullmatch(r"([\d.,]+) ?([a-z]*)\.?", text.casefold())
    if not match or (match[2] and match[2] not in _GRAMS) or (number := plain_number(match[1])) is None:
        return None
    return number * _GRAMS.get(match[2], unit)


def sign_named(heading: str) -> Sign | None:
    return next((sign for sign in _SIGNS if not sign.headings.isdisjoint(words(heading))), None)


def breeding_of(text: str, heading: str = "") -> str:
    """One of the study's breeding states, or blank."""
    sign, parts = sign_named(heading) or _ANY_SIGN, words(text)
    if "?" in text or not text:
        return ""
    if animals.says_yes(text):
        return sign.ticked
    if animals.says_no(text):
        return NOT_BREEDING
    if normalised(text) in sign.codes:
        return sign.codes[normalised(text)]
    denied = not _DENIALS.isdisjoint(parts) or normalised(text).startswith("non")
    said = {*parts, normalised(text).removeprefix("non")}
    state = next((state for state, spellings in _STATES.items() if said & spellings), "")
    return NOT_BREEDING if state and denied else state
