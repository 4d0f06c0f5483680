"""What a word in a heading, a title or a cell is likely to stand for."""

import itertools
import re
from difflib import get_close_matches
from functools import lru_cache

from app.sheets._parse.dates import MONTHS, read_date
from app.sheets._parse.vocabulary import kind_named, match_heading, normalised, word_set, words
from app.sheets.roles import Kind, Meaning, Role

TOTALS = word_set("total totals subtotal subtotals grandtotal gesamt insgesamt zwischensumme totaux soustotal totales")
STATISTICS = word_set("sum summe somme suma soma mean average avg mittelwert moyenne promedio media median sd se all")
OF_AN_ANIMAL = word_set(
    "sex sexe sexo geschlecht age alter edad idade weight wgt wt mass gewicht poids peso hfl hindfoot foot tail ear "
    "length lange longueur reprod reproductive repro testes pregnant lactating"
)
OF_A_HABITAT = word_set(
    "cover coverage height depth slope aspect elevation altitude litter canopy shrub shrubs herb herbs soil moisture "
    "gravel rock rocks stones dbh ndvi distance dist ph debris cwd logs stems trees bare understory annuals "
    "deckung hohe couvert couverture hauteur cobertura altura pente pendiente"
)
OF_TRACKS = word_set("activity score scores tracks agan")
REMARKS = word_set(
    "note notes comment comments remark remarks description observer recorder photo bemerkung bemerkungen remarques "
    "commentaire commentaires observaciones comentarios observacoes obs"
)
NOT_COUNTS = (
    TOTALS
    | REMARKS
    | STATISTICS
    | OF_AN_ANIMAL
    | OF_A_HABITAT
    | word_set(
        "tot richness diversity shannon simpson evenness index rate ratio per success cpue percent pct prop temp "
        "temperature temperatur temperatura tmin tmax rain rainfall precip precipitation humidity wind moon cloud "
        "weather time hour hours flag qcflag qc record "
        "row column col page utm gps size ha pc recaptures recaps males females juveniles adults tested bait"
    )
)
SEXES = word_set("m f male female males females juv juvenile adult ad")
_HABITATS = word_set(
    "forest forests wood woods woodland field fields grass grassland meadow pasture prairie savanna savannah scrub "
    "shrub shrubland bush open edge interior dune dunes sand sandy rocky marsh wetland bog heath hedge hedgerow crop "
    "cropland plantation clearcut burnt burned unburnt unburned grazed ungrazed riparian desert steppe tundra xeric "
    "mesic upland lowland stabilized semistabilized alpine conifer deciduous urban habitat wald wiese feld acker "
    "hecke foret bois champ haie lisiere bosque pradera pastizal matorral campo floresta mata cerrado pastagem"
)
# These may head a column of sites, but as well one of counts or of distances, so they are not usual names.
_KINDS_OF_PLACE = word_set(
    "zone watershed catchment stream river creek reach lake pond pool stand compartment sector region reserve ranch "
    "paddock array colony zona secteur"
)
_ANIMALS = word_set(
    "mouse mice vole voles shrew shrews rat rats gerbil jird jerboa lemming squirrel chipmunk dormouse hamster woodrat "
    "deermouse opossum possum weasel stoat rabbit hare mole gopher antechinus dunnart lizard skink frog toad beetle "
    "fox cat owl buzzard warbler mulot campagnol souris musaraigne raton rata topillo musarana rato apodemus myodes "
    "microtus sorex peromyscus rattus mus gerbillus dipodomys mastomys unidentified unknown"
)
_SEASONS = word_set(
    "spring summer autumn fall winter wet dry rainy fruhling fruhjahr sommer herbst printemps ete automne hiver "
    "primavera verano otono invierno verao outono inverno seca chuvosa lluvias before after pre post"
)
_GENERIC = word_set(
    "sheet tabelle feuil feuille hoja planilha folha data daten donnees datos dados raw table records captures capture "
    "counts densities density trapping copy final new old export entry part page book v csv more all diet tracks"
)
_OF_A_SAMPLE = word_set(
    "n no number size sample samples scats pellets stomachs droppings faeces items prey examined analysed analyzed"
)
_MISSING = word_set("na n/a n.a. n.a #n/a nan null nd n.d. n/d k.a. s/d missing ? ?? ??? . .. -99 -999 -9999")
_UNKNOWN = word_set("unknown unk unid unidentified indet unbekannt inconnu desconocido desconhecido escaped escape")
_NOT_RECORDED = word_set(
    "unknown unk unrecorded notrecorded notknown notcounted notnoted nodata lost unbekannt nichterfasst inconnu "
    "nonreleve desconocido sindatos desconhecido semdados"
)
NEGATIONS = word_set("no not non sin sem nicht kein keine ohne pas aucune aucun nao without")
_NO_TAG = word_set(
    "0 0.0 00 000 0000 -1 -1.0 x none no notag untagged unmarked nottagged notmarked new nt ohne keine sin sem"
)
DITTO = word_set("\" '' ” “ 〃 ditto Ditto idem Idem dito Dito -\"- same ^")
DASHES = word_set("- -- --- – — − /")
_UNTAGGED = _NO_TAG | _MISSING | _UNKNOWN | DASHES | {""}
_CODE = re.compile(r"[A-Z]{2,6}\d?|([A-Z][a-z]{1,2}){1,2}|(?i:sp(ecies|p)?[ ._]*\w{1,2})")
_LATIN = re.compile(r"[A-Z](\.|[a-z]+(us|ys|a|x|is|on|es|um))?[ ._]+[a-z]{3,}(us|is|i|a|um|ae|x|ns|or|es|er)")

_STATES = {
    Meaning.EMPTY: word_set(
        "empty emptytrap trapempty none nothing nil nocapture nocaptures nocatch noanimal noanimals nothingcaught "
        "norodents open ok blank setandempty trapsetandempty openempty leer keinfang keinefange nichts vide rien "
        "aucune aucunecapture vacia vacio nada sincaptura sincapturas vazia vazio semcaptura semcapturas "
        "vuota"
    ),
    Meaning.SPRUNG: word_set(
        "sprung sprungtrap trapsprung sprungempty emptysprung sprungbutempty snapped fired tripped triggered closed "
        "closedempty closedbutempty shut disturbed trapdisturbed disturbance malfunction malfunctioned misfire "
        "falsetrigger broken damaged knockedover overturned flipped baitgone baitmissing baitstolen baittaken nobait "
        "zugefallen ausgelost fehlauslosung gestort defekt declenche ferme perturbe disparada cerrada activada "
        "desarmada fechada spoor robbed baitrobbed baiteaten fermee declenchee cerrado disparado fechado geschlossen "
        "chiusa scattata"
    ),
    Meaning.UNSET: word_set(
        "notset unset trapnotset notrap nottrapped untrapped notsampled notchecked notopened notrapping trapmissing "
        "nodata missingtrap stolen traplost nichtgestellt nichtgesetzt nonpose nonposee nontendu nocolocada nopuesta "
        "noinstalada naoarmada naoinstalada"
    ),
}
_STATE_OF = {word: meaning for meaning, names in _STATES.items() for word in names}
_LONG_STATES = [word for word in _STATE_OF if len(word) > 4]


def is_missing(text: str) -> bool:
    """Whether a cell says that its value is not known."""
    return text.casefold() in _MISSING


def is_nothing(text: str) -> bool:
    return not text or text in DASHES or is_missing(text)


def is_unknown(text: str) -> bool:
    return text.casefold() in _UNKNOWN


def is_not_recorded(text: str) -> bool:
    """Whether a cell says nothing, or says in words that it is not known."""
    return is_nothing(text) or normalised(text) in _NOT_RECORDED


def is_not_counted(text: str) -> bool:
    """Whether a cell among numbers says that there is none: NA, “not surveyed”, “sin contar”, NC."""
    parts = words(text)
    denies = len(parts) > 1 and parts[0] in NEGATIONS and not any(map(str.isdigit, parts)) and not trap_state(text)
    return denies or is_not_recorded(text) or normalised(text) in ("nc", "ns", "nr")


def is_unidentified(code: str) -> bool:
    return "?" in code or bool({*words(code)} & _UNKNOWN) or words(code)[1:][-1:] in (("sp",), ("spp",))


def is_no_tag(text: str) -> bool:
    return text.casefold().replace(" ", "") in _UNTAGGED


@lru_cache(maxsize=4096)
def trap_state(text: str) -> Meaning | None:
    """What a cell says about the trap, allowing for slips of spelling; None if it may be an animal."""
    if text.casefold() != "na" and "?" not in text and (is_nothing(text) or text in ("0", "0.0")):
        return Meaning.EMPTY
    parts = [word for word in words(text) if not word.isdigit()]
    word = "".join(parts)
    if word in _STATE_OF:
        return _STATE_OF[word]
    if len(parts) > 1 and not {*parts} & _ANIMALS:
        pieces = {*parts, *map("".join, itertools.pairwise(parts))} - {"open", "ok", "none"}
        for meaning in (Meaning.UNSET, Meaning.SPRUNG, Meaning.EMPTY):
            if pieces & _STATES[meaning]:
                return meaning
    if len(word) < 4 or (len(word) == 4 and text.isupper()) or word in _ANIMALS:
        return None
    close = [c for c in get_close_matches(word, _LONG_STATES, 3, 0.8) if c[0] == word[0]]
    return _STATE_OF[close[0]] if close else None


def abbreviated_state(code: str) -> Meaning | None:
    """The trap state that a code may be short for: its start, as SPRU, or its consonants, as DSTB."""
    short = normalised(code)
    for word, meaning in (_STATE_OF | {"missing": Meaning.UNSET, "gone": Meaning.UNSET}).items():
        is_skeleton = len(short) > 2 and not re.search("[aeiou]", short[1:]) and re.match(".*?".join(short), word)
        if len(short) > 2 and (word.startswith(short) or (is_skeleton and len(word) < 12)):
            return meaning
    return None


def mentions(text: str, vocabulary: frozenset[str]) -> bool:
    return not vocabulary.isdisjoint(words(text))


def like_species(text: str) -> bool:
    """A code such as DM, PeLe or n_Mna, a Latin name, or the name of an animal."""
    text = re.sub(r"^(n|no|num|count)[_. ]+(?=[A-Z])", "", text)
    if len(text) > 2 and text.casefold() in NOT_COUNTS:
        return False
    return bool(_CODE.fullmatch(text) or _LATIN.fullmatch(text)) or is_animal(text)


def is_animal(text: str) -> bool:
    return mentions(text, _ANIMALS) or normalised(text).endswith(("maus", "ratte"))


def is_binomial(text: str) -> bool:
    return _LATIN.fullmatch(text) is not None


def is_habitat(text: str) -> bool:
    """Whether a cell names a habitat. A heading such as “Shrub” or “Grass cover” is rather a measurement."""
    return mentions(text, _HABITATS) and not mentions(text, _ANIMALS)


def like_habitat(text: str) -> bool:
    return is_habitat(text) and not mentions(text, NOT_COUNTS - {"per", "ha"})


def names_a_kind_of_place(heading: str) -> bool:
    parts = [word for word in words(heading) if word not in ("id", "name", "code", "no", "number", "study")]
    return len(parts) == 1 and parts[0] in _KINDS_OF_PLACE


def like_time(text: str) -> bool:
    """A date, a month, a season, a year or a numbered session."""
    parts = words(text)
    in_calendar = any(word in MONTHS or word in _SEASONS or re.fullmatch(r"(19|20)\d\d", word) for word in parts)
    return in_calendar or numbered(text) is Role.SESSION or (not text.isdigit() and read_date(text) is not None)


def is_generic(name: str) -> bool:
    """A name such as Sheet1 or Data, which says nothing of what is in it."""
    parts = [word for word in words(name) if not word.isdigit()]
    return not name or (bool(parts) and all(word in _GENERIC for word in parts))


def numbered(text: str) -> Role | None:
    """The role of a heading such as Night 1, N1, 2nd night, Station 12 or Grid B."""
    if re.fullmatch(r"(?i)[nd][ _.]?\d{1,2}", text):
        return Role.NIGHT
    match = re.fullmatch(r"(\D+?)[ _.#-]*\d+[a-z]?|(\D+?)[ _.-]+[A-Z]|\d+(?:st|nd|rd|th|re|e|\.|ª|º)? ?(\D+)", text)
    name = match and match_heading(match[1] or match[2] or match[3])
    return {Role.DAY: Role.NIGHT, Role.TRAP_NIGHTS: Role.NIGHT}.get(name.role, name.role) if name else None


def describes_a_diet(label: str) -> bool:
    """A sample size or an index of breadth, which published tables list among the foods."""
    parts = set(words(label)) - {"of", "the", "total"}
    is_size = bool(parts & {"n", "no", "number", "size"}) and parts <= _OF_A_SAMPLE
    return is_size or not parts.isdisjoint({"breadth", "diversity", "levins", "shannon", "richness", "evenness"})


def is_read_me(name: str) -> bool:
    return kind_named(name) is Kind.IGNORE
