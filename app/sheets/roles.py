"""The kinds of table, the roles of their columns and the meanings of species codes. Projects save the values."""

from enum import StrEnum
from typing import Self


class _Labelled(StrEnum):
    label: str

    def __new__(cls, value: str, label: str = "") -> Self:
        member = str.__new__(cls, value)
        member._value_, member.label = value, label
        return member


class Kind(_Labelled):
    CAPTURES = "captures", "Captures"
    EFFORT = "effort", "Effort"
    STATIONS = "stations", "Stations"
    SESSIONS = "sessions", "Sessions"
    TREATMENTS = "treatments", "Treatments"
    TRACKS = "tracks", "Tracks"
    DIET = "diet", "Diet"
    CONSUMERS = "consumers", "Consumers"
    RESOURCES = "resources", "Resources"
    SPECIES_LIST = "species_list", "Species list"
    IGNORE = "ignore", "Not used"


class Role(_Labelled):
    IGNORE = "ignore", "Not used"
    SESSION = "session", "Session"
    DATE = "date", "Date"
    END_DATE = "end_date", "End date"
    YEAR = "year", "Year"
    MONTH = "month", "Month"
    DAY = "day", "Day (of month or year)"
    NIGHT = "night", "Night"
    KEY = "key", "Visit or event key"
    SITE = "site", "Site"
    STATION = "station", "Station"
    SPECIES = "species", "Species"
    COUNT = "count", "Count"
    DENSITY = "density", "Density"
    TAG = "tag", "Tag"
    SECOND_TAG = "second_tag", "Second or earlier tag"
    RECAPTURE = "recapture", "Recapture"
    HISTORY = "history", "Capture history"
    AGE = "age", "Age"
    SEX = "sex", "Sex"
    BREEDING = "breeding", "Breeding state"
    BAG = "bag", "Mass of the bag"
    FATE = "fate", "Fate (died or removed)"
    STATUS = "status", "Trap state"
    HABITAT = "habitat", "Habitat"
    TREATMENT = "treatment", "Treatment"
    ACTION = "action", "Action"
    DOSE = "dose", "Dose"
    FROM = "from", "First session or date"
    TO = "to", "Last session or date"
    PAIR = "pair", "Pair or block"
    TRAP_NIGHTS = "trap_nights", "Trap-nights"
    TRAPS = "traps", "Number of traps"
    NIGHTS = "nights", "Number of nights"
    SPRUNG = "sprung", "Number of sprung traps"
    TRAPPED = "trapped", "Trapped (yes or no)"
    X = "x", "X (east)"
    Y = "y", "Y (north)"
    VARIABLE = "variable", "Variable of the place or session"
    SET = "set", "Experimental set"
    TEST = "test", "Test"
    PLOT = "plot", "Plot"
    SCORE = "score", "Track score or activity"
    SEASON = "season", "Season"
    RESOURCE = "resource", "Resource"
    NUMBER = "number", "Number"
    MASS = "mass", "Mass"
    POPULATION = "population", "Population"
    INTAKE = "intake", "Daily intake"
    ABUNDANCE = "abundance", "Abundance"
    SPECIES_COLUMN = "species_column", "One species"
    NIGHT_COLUMN = "night_column", "One night"
    HABITAT_COLUMN = "habitat_column", "One habitat"
    SESSION_COLUMN = "session_column", "One session"
    SITE_COLUMN = "site_column", "One site"
    STATION_COLUMN = "station_column", "One station"
    RESOURCE_COLUMN = "resource_column", "One resource"

    @property
    def heading_role(self) -> "Role | None":
        """For a column that stands for one species, night, habitat…, the role that its heading fills."""
        return Role(self.removesuffix("_column")) if self.endswith("_column") else None


class Meaning(_Labelled):
    SPECIES = "species", "A species"
    LEFT_OUT = "left_out", "Left out"
    EMPTY = "empty", "Empty trap"
    SPRUNG = "sprung", "Sprung or disturbed trap"
    UNSET = "unset", "Trap not set"


class Overlap(_Labelled):
    """What a table is to an earlier one, in the visits that both cover."""

    REPLACES = "replaces", "Replaces: it is the newer copy, and is followed"
    REPEATS = "repeats", "Repeats: rows that both hold count once"
    CONTINUES = "continues", "Continues: all its rows are further records"
    OLDER = "older", "Older: the earlier table is the better copy"


def _roles(names: str) -> tuple[Role, ...]:
    return (Role.IGNORE, *map(Role, names.split()))


ROLES = {
    Kind.CAPTURES: _roles(
        "session date end_date year month day night key site station species count density tag second_tag recapture "
        "history age sex breeding mass bag fate status habitat treatment pair trap_nights traps nights x y variable "
        "species_column night_column habitat_column session_column site_column station_column"
    ),
    Kind.EFFORT: _roles(
        "session date end_date year month day night key site station habitat treatment pair trap_nights traps nights "
        "sprung trapped session_column site_column night_column"
    ),
    Kind.STATIONS: _roles("site station habitat pair treatment x y variable session date year month day key"),
    Kind.SESSIONS: _roles("session date year month day variable"),
    Kind.TREATMENTS: _roles("treatment action species dose from to"),
    Kind.TRACKS: _roles(
        "set test night date pair plot station habitat species score number species_column station_column night_column"
    ),
    Kind.DIET: _roles("season species resource number mass resource_column species_column"),
    Kind.CONSUMERS: _roles("season species population intake"),
    Kind.RESOURCES: _roles("season resource mass abundance"),
    Kind.SPECIES_LIST: _roles("species"),
    Kind.IGNORE: _roles(""),
}
"""The roles that each kind of table offers, in the order of a menu."""

NAME_ROLES = _roles("session year night site habitat treatment species season plot set test")
"""The roles that a table's name or a constant can fill, where its kind offers them."""

SESSIONS_BY = {
    "gaps": "Gaps between dates",
    "date": "Each date",
    "month": "Each calendar month",
    "year": "Each year",
}
DATE_ORDERS = {"day-first": "Day first (31/12)", "month-first": "Month first (12/31)"}
