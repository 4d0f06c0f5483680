"""What the name of a treatment says of it, in the languages in which sheets are commonly kept."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence

from estimators._text.labels import folded


def plain(name: str) -> str:
    """In lower case and without accents, with spaces between its words."""
    letters = unicodedata.normalize("NFKD", folded(name))
    return " ".join(re.split(r"[\s_.,;:/()]+", "".join(c for c in letters if not unicodedata.combining(c)))).strip()


_CONTROL = re.compile(
    r"\b([ck]ontro+l\w*|c[nt]+r?l|reference|referen[zc]\w*|un(treated|manipulated|fenced|disturbed)|intact|sham|ambient"
    r"|temoins?|testigos?|testemunhas?|unbehandelt|verrokki|контрол\w*|μαρτυρ\w*)\b|对照|對照|対照"
    r"|^(c|k|con|cont|no|none|false|0|open|both|both species|mixed)$|^(c|con) ?\d+$"
)
_NEGATION = re.compile(r"\b(no|non|not|without|sin|sem|sans|senza|ohne|keine?|без)\b")
_REMOVAL = re.compile(
    r"\b(remov|exclo|exclu|esclu|experiment|treat|fenc|cull|reduc|deplet|eradic|erradic|trapped out|elimin|extrac"
    r"|remoc|rimoz|retir|retrait|enlev|suppr|entfern|entnahm|ausschl|verwijder|poisto|usun|удал|изъят|вылов|опыт)"
    r"|去除|移除|除去|^(r|rem|e|ex|t|yes|true|1)$"
)
_BARRIER = re.compile(r"\b(excl|esclu|fenc|ausschl|zaun|cerca|clotur)")
_ADDITION = re.compile(r"\b(add(ed|ition\w*)?\b|introd|releas|stock|augment|adic|anad|ajout|aggiun|zugabe|добав)|^\+")
_BASELINE = re.compile(
    r"\b(before|pre|baseline|set ?up|antes|avant|prima|vorher|vor|до)\b|^pre(treat|remov|manip|trat)|^(处理前|処理前)"
)
_MONOCULTURE = re.compile(r"\b(mono ?(cult|kult)\w*|reinkultur|pure (stand|culture)s?|single species)\b")
_FILLERS = re.compile(
    r"(plot|site|grid|area|group|type|species|competitor|animal|dominant|total|complete|full|partial|long|short|term"
    r"|new|old|high|low|medium|all|of|the|and|with|de|du|des|der|la|le|el|parcel\w*|flache|.|.?\d.*)s?"
)
_REMAINING = re.compile(r"\b(only|alone|solo|seule?s?|nur)\b")
_ENVIRONMENT = re.compile(
    r"\b(burn|fire|graz|mow|logg|thinn|clear-?cut|food|fed\b|feed|seeds?\b|fertili|water|irrigat|shrubs?\b|vegetation"
    r"|litter|cover\b|predator|cattle|livestock|quema|fuego|pastore|aliment|brul|futter|beweid)"
)


def is_baseline(name: str) -> bool:
    """Whether a treatment or a session is called the time before the experiment."""
    return bool(_BASELINE.search(plain(name)))


def is_monoculture(name: str) -> bool:
    return bool(_MONOCULTURE.search(plain(name)))


def subject_of(name: str) -> str:
    """What a name says was removed or added, such as the rats of “Rats removed”; blank if it names nothing."""
    if not (says_removal(name) or says_addition(name)):
        return ""
    words = re.findall(r"[^\s_,;:/()+-]+", re.sub("(?i)trapped out", "", name))
    return " ".join(w for w in words if not (says_removal(w) or says_addition(w) or _FILLERS.fullmatch(plain(w))))


def dose_in(name: str) -> float:
    numbers = re.findall(r"(?<![\w.])\d+(?:\.\d+)?", name)
    return float(numbers[0]) if len(numbers) == 1 else math.nan


def says_removal(name: str) -> bool:
    return bool(_REMOVAL.search(plain(name))) and not _NEGATION.search(plain(name))


def says_barrier(name: str) -> bool:
    return bool(_BARRIER.search(plain(name)))


def says_addition(name: str) -> bool:
    return bool(_ADDITION.search(plain(name))) and not _NEGATION.search(plain(name))


def changes_environment(name: str) -> bool:
    """Whether it is a change of food, cover or predators, which may act on every species directly."""
    return bool(_ENVIRONMENT.search(plain(name)))


def species_named(name: str, species: Sequence[str], full_names: Mapping[str, str]) -> list[str]:
    """The species that a treatment is named after. “Mice only” names those that stay, and so gives none."""
    title = plain(name)
    if _REMAINING.search(title):
        return []

    def mentions(word: str) -> bool:
        forms = {word, word.replace("mouse", "mice")}
        plural = "(e?s)?" if len(word) > 2 else ""
        return any(re.search(rf"(?<!\w){re.escape(form)}{plural}(?!\w)", title) for form in forms if form)

    return [code for code in species if mentions(plain(code)) or mentions(plain(full_names.get(code, "")))]


def evident_controls(treatments: Sequence[str], treated: Sequence[str], species: Sequence[str]) -> list[str]:
    """Those called a control; failing that, the other of two when one is a removal. Empty if the names do not tell."""
    others = [name for name in treatments if name not in treated and not is_baseline(name)]
    controls = [name for name in others if _is_control(name)]
    # Beside a plain control, “Rat control” is pest control.
    if unnamed := [name for name in controls if not species_named(name, species, {})]:
        return unnamed
    if controls:
        return controls
    left = [name for name in others if not _manipulates(name, species)]
    return left if len(left) == 1 and len(others) + len(treated) > 1 else []


def _is_control(name: str) -> bool:
    title = plain(name)
    if _REMOVAL.search(title) and _NEGATION.search(title):
        return True
    return bool(_CONTROL.search(title)) and (not says_removal(name) or bool(re.search(r"\b(fenc|sham)", title)))


def _manipulates(name: str, species: Sequence[str]) -> bool:
    lacking = _NEGATION.search(plain(name)) and species_named(name, species, {})
    return bool(says_removal(name) or says_addition(name) or lacking or _REMAINING.search(plain(name)))
