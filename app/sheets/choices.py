"""What the user gave and decided: the files, and every choice about how to read them.

These values are saved in projects, so a field is never renamed or removed, and a new one has a default. They are
keyed by names and contents, never by list positions, so that they carry over when a file is reloaded. Field types are
limited to what JSON holds: str, int, float, bool, None, tuple, Mapping[str, …] and dataclasses of these.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Source:
    """A file as it was when it was opened. `name` is unique in a project; `path` is only a hint for reloading."""

    name: str
    content: bytes = field(repr=False)
    path: str = ""


@dataclass(frozen=True)
class TableChoice:
    """How to read one table. Whatever is None or absent is left to the reader."""

    kind: str | None = None
    """A `roles.Kind`."""
    header_row: int | None = None
    """The row of the headings as the spreadsheet numbers it, or 0 if the table has none."""
    roles: Mapping[str, str] = field(default_factory=dict)
    """Heading to `roles.Role`. Columns that share a role are joined, as a year and a season are into a session."""
    headings: tuple[str, ...] = ()
    """The table's headings when it was chosen for: a new table with the same ones takes its kind and roles."""
    name_role: str | None = None
    """The role that the table's name (its title, sheet or file) fills, or `ignore`."""
    constants: Mapping[str, str] = field(default_factory=dict)
    """Role to the value that it has in every row, where no column gives it."""
    fill_down: Mapping[str, bool] = field(default_factory=dict)
    """Heading to whether a blank cell repeats the value above it."""
    count_repeats: bool | None = None
    """Whether to count the records that an earlier table also holds."""
    amounts: str | None = None
    """What the cells hold: `number` or `mass` in a diet matrix, and `density` for counts that need not be whole."""
    swap_dates: bool = False
    """Exchange day and month in the real dates, where Excel took them the wrong way round as they were typed."""
    turned: bool = False
    """Its headings are down the left side, and each column is a record."""
    overlap: str | None = None
    """How it follows on from an earlier table with the same columns: a `roles.Overlap`."""
    count_twice: bool | None = None
    """Whether to count a block of rows that repeats an earlier one."""
    species_by_tag: bool = False
    """A row with a tag and no species is of the species that the tag has elsewhere."""


@dataclass(frozen=True)
class RowMark:
    """A row known by what it held, so that it is found again after rows have moved. See `Table.mark`."""

    table: str
    row: int
    held: Mapping[str, str]
    twin: int = 0
    twins: int = 1
    """Of `twins` identical rows, this was number `twin`, counting from 0."""


@dataclass(frozen=True)
class Correction:
    mark: RowMark
    column: str
    text: str


@dataclass(frozen=True)
class RowFilter:
    """Keep only, or leave out, the rows that have one of `values` in a column; in every table with it, or in one."""

    column: str
    values: tuple[str, ...]
    keep: bool = False
    table: str = ""


@dataclass(frozen=True)
class TypedEffort:
    """Traps × nights at a site in a session where the sheets give none. A blank site or session means each one."""

    traps: float
    nights: float
    site: str = ""
    session: str = ""


@dataclass(frozen=True)
class Visit:
    """A site in a session or, with a habitat, only that part of it."""

    session: str
    site: str
    habitat: str = ""

    def __str__(self) -> str:
        return f"{f'{self.habitat} at ' if self.habitat else ''}site {self.site} in session {self.session}"


@dataclass(frozen=True)
class TreatmentLine:
    """One thing that a treatment did, as in a row of the Treatments table. Several species are joined by +."""

    treatment: str
    action: str
    species: str = ""
    dose: float | None = None
    first: str = ""
    last: str = ""

    def __str__(self) -> str:
        if self.action == "control":
            return f"On the “{self.treatment}” sites, nothing was done"
        ends = {"from": self.first, "until": self.last}
        parts = [
            f"On the “{self.treatment}” sites, you {'applied' if self.action == 'other' else self.action}",
            self.species or self.treatment,
            "" if self.dose is None else f"(dose {self.dose:g})",
            *(f"{word} {'session ' * end.isdecimal()}{end}" for word, end in ends.items() if end),
        ]
        return " ".join(filter(None, parts))


@dataclass(frozen=True)
class Choices:
    """Every decision about how the files are read. The functions in `edits` return changed copies."""

    mapped: Mapping[str, str] = field(default_factory=dict)
    """Role to column name, in whichever tables have such a column (--map). `year+season` joins two columns."""
    sheets: tuple[str, ...] = ()
    """Only these sheets, if any are named (--sheet)."""
    dates: str | None = None
    """`day-first` or `month-first` (--dates)."""
    decimal_mark: str | None = None
    """`.` or `,`, for numbers such as 1,234 that are written as text."""
    encodings: Mapping[str, str] = field(default_factory=dict)
    """File name to the encoding of its text."""
    tables: Mapping[str, TableChoice] = field(default_factory=dict)
    """By `Table.id`."""
    sessions_by: str | None = None
    """Make sessions from dates, even if there is a session column: a key of `roles.SESSIONS_BY`."""
    session_gap: int | None = None
    """Dates more than so many days apart belong to different sessions."""
    session_starts: tuple[str, ...] = ()
    """Days (2024-05-17) on which a session that is made from gaps starts, whatever the gap."""
    labels: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """By role, a label to its new name. Labels with one name are merged; a blank name means unknown.

    Under `count`, a cell to the number that it stands for.
    """
    codes: Mapping[str, str] = field(default_factory=dict)
    """What a code in the species column stands for: a `roles.Meaning`."""
    sprung_weight: float = 0.5
    """The share of a trap-night that a sprung trap counts for."""
    effort_is_net: bool = False
    """The effort given already allows for sprung and unset traps."""
    keep_all_effort: bool = False
    """Sessions with effort before the first record or after the last were trapped and caught nothing."""
    effort: tuple[TypedEffort, ...] = ()
    untrapped: tuple[Visit, ...] = ()
    trapped: tuple[Visit, ...] = ()
    """Trapped, although the sheets do not show it."""
    filters: tuple[RowFilter, ...] = ()
    corrections: tuple[Correction, ...] = ()
    set_aside: tuple[RowMark, ...] = ()
    track_scale: float = 4.0
    """The score of a station that is covered in tracks."""
    answers: Mapping[str, str] = field(default_factory=dict)
    """By its id, each question whose answer changes nothing else here, in words. It is not asked again."""
    experiment: tuple[TreatmentLine, ...] = ()
    """What the user said was done. It takes the place of any Treatments table."""
