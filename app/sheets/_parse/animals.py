"""What a cell says of an animal: its age, its sex, its fate, or that it was caught at all."""

from collections.abc import Collection

from app.sheets._parse.keywords import NEGATIONS
from app.sheets._parse.vocabulary import normalised, word_set, words
from app.sheets.roles import Meaning

YES = word_set("y yes true t 1 x ja j oui si sim wahr vrai")
NO = word_set("no false f 0 nein non nao falsch faux")
TICKS = word_set("* + ✓ ✔ √")

_AGES = {
    "juvenile": word_set(
        "j jv juv juvs juvenile juveniles juvenil juvenis young jung jungtier jungtiere jeune jeunes joven jovem "
        "cria filhote pup nestling"
    ),
    "subadult": word_set(
        "s sa sad sub subad subadult subadults subadulte subadultes subadulto subadultos imm immature"
    ),
    "adult": word_set("a ad adult adults adulte adultes adulto adultos adulta"),
}
_SEXES = {
    "female": word_set("f w h fem female females weiblich weibchen femelle femelles hembra hembras femea femeas"),
    "male": word_set("m male males mannlich mannchen macho machos"),
}
_DIED = word_set("dead died death killed mortality dit tot totfund gestorben mort morte muerto muerta morto morta")
_REMOVED = _DIED | word_set(
    "removed collected euthanized euthanised sacrificed voucher vouchered entnommen preleve colectado removido "
    "sacrificado coletado"
)
_AROUND_REMOVED = word_set("found in the trap on arrival during handling der falle dans le piege en la trampa na")
_CAUGHT = word_set(
    "capture captures captured caught catch recapture recaptured recap occupied animal full fang gefangen besetzt "
    "wiederfang capturee pris prise occupe captura capturado capturada recaptura ocupada ocupado positive positivo"
    " cattura occupee plein llena cheia"
)
_ABSENT = word_set("absent absence notdetected ausente abwesend")

NEON_STATES = dict(
    zip("0123456", [Meaning.UNSET] * 2 + [Meaning.SPRUNG] * 2 + [Meaning.SPECIES] * 2 + [Meaning.EMPTY], strict=True)
)
"""No data, not set, disturbed, visited without a capture, several captures, one capture, set and empty."""

AGE_HEADINGS = word_set("age ageclass lifestage stage alter altersklasse edad idade etaria")
SEX_HEADINGS = word_set("sex gender sexe sexo sesso geschlecht")
FATE_HEADINGS = word_set("fate disposition destino devenir verbleib schicksal") | (_REMOVED - {"tot", "collected"})


def age_of(text: str) -> str:
    """`juvenile`, `subadult`, `adult`, or blank."""
    return _class_of(text.casefold().replace("sub-", "sub").replace("sub ", "sub"), _AGES)


def sex_of(text: str) -> str:
    """`female`, `male`, or blank."""
    return _class_of(text.replace("♂", " m ").replace("♀", " f "), _SEXES)


def _class_of(text: str, classes: dict[str, frozenset[str]]) -> str:
    found = [name for name, spellings in classes.items() if not spellings.isdisjoint(words(text))]
    return found[0] if len(found) == 1 and "?" not in text and text.casefold() != "n/a" else ""


def says_removed(text: str) -> bool:
    """Whether a cell says that the animal died or was taken away, and nothing else: not “dead leaves”."""
    parts = set(words(text))
    return bool(parts & _REMOVED) and parts <= _REMOVED | _AROUND_REMOVED


def says_died(text: str) -> bool:
    return text.casefold() == "d" or (says_removed(text) and not _DIED.isdisjoint(words(text)))


def says_caught(text: str) -> bool:
    """Whether a trap's state is that it held an animal."""
    parts = set(words(text))
    return bool(parts & _CAUGHT) and not parts & NEGATIONS


def says_yes(text: str) -> bool:
    return text in TICKS or (normalised(text) in YES and text[0] != "-")


def says_no(text: str) -> bool:
    return normalised(text) in NO or text in ("n", "N")


def says_absent(text: str) -> bool:
    return normalised(text) in _ABSENT


def are_neon_states(texts: Collection[str]) -> bool:
    """Whether trap states are the bare numbers of the National Ecological Observatory Network."""
    return set(texts) <= {"", *NEON_STATES} and "6" in texts
