"""What holds for a whole table: from its titles, from its name, or typed in."""

import re
from collections.abc import Callable, Sequence
from itertools import product, takewhile
from operator import attrgetter
from pathlib import PurePath

from app.sheets import edits
from app.sheets._detect.columns import NAME_WORDS, role_called
from app.sheets._detect.occasions import Cells, cells_under
from app.sheets._parse import forms, keywords
from app.sheets._parse.titles import parse_title
from app.sheets._parse.vocabulary import kind_named, normalised, word_set, words
from app.sheets._report import Report, fix, quoted
from app.sheets.choices import Choices
from app.sheets.problems import Fix
from app.sheets.roles import ROLES, Kind, Role
from app.sheets.table import Table
from estimators.text import listed

WHEN = (Role.SESSION, Role.DATE, Role.YEAR, Role.MONTH)

_SUMMARIES = word_set("summary pivot totals overview results zusammenfassung ubersicht resume resumen resumo")
_STANDS_FOR = {Role.PLOT: Role.SITE, Role.SITE: Role.PLOT, Role.SEASON: Role.SESSION, Role.SESSION: Role.SEASON}


def _file_name(table: Table) -> str:
    return PurePath(table.file).stem


_LEVELS: tuple[Callable[[Table], str], ...] = (attrgetter("title"), attrgetter("sheet"), _file_name)


def fill_constants(tables: Sequence[Table], report: Report) -> None:
    """Beyond the `stated_constants`."""
    _drop_named_summaries([table for table in tables if table.kind is Kind.CAPTURES], report)
    # Captures and their trap checks are two halves of one record, so their names tell nothing apart.
    for kind, checks in product(Kind, (False, True)):
        same = [t for t in tables if t.kind is kind and t.used.any() and is_table_of_checks(t, tables) == checks]
        names = [_distinct_names(same, level) for level in _LEVELS]
        for table in same:
            _use_chosen_name(table, [level[table] for level in names if table in level], report)
        for level in names:
            _use_names({t: name for t, name in level.items() if t.choice.name_role is None}, checks, report)
    captures = [table for table in tables if table.kind is Kind.CAPTURES and table.used.any()]
    _drop_coarser_tables(captures, report)
    lone = [table for table in captures if _is_of_one_species(table, captures)]
    for table in lone:
        alike = (other for other in lone if other.headings == table.headings and table.choice.name_role == Role.IGNORE)
        _name_species(table, name_of(next(alike, table)), report)


def name_of(table: Table) -> str:
    """What to call the species of a table that does not say."""
    table = table.first_part or table
    levels = _LEVELS if table.header_row else _LEVELS[1:]
    return next(
        (name for level in levels if not keywords.is_generic(name := level(table)) and len(name) < 40), "Species"
    )


def is_table_of_checks(table: Table, tables: Sequence[Table]) -> bool:
    """Whether a table gives only the state of each trap, beside another that says what was caught."""
    named = any(other.kind is Kind.CAPTURES and other.having(Role.SPECIES) for other in tables)
    return named and bool(table.having(Role.STATUS)) and not table.gives(Role.SPECIES)


def _is_of_one_species(table: Table, captures: Sequence[Table]) -> bool:
    """Whether a table has a layout that is usual for one species, and no column that might name several."""
    if table.kind is not Kind.CAPTURES or table.gives(Role.SPECIES) or is_table_of_checks(table, captures):
        return False
    if table.having(Role.HABITAT_COLUMN):
        return not any(table.groups)
    if table.having(Role.NIGHT_COLUMN) and cells_under(table) is Cells.SPECIES:
        return False
    usual = table.having(
        Role.HISTORY, Role.STATUS, Role.NIGHT_COLUMN, Role.SESSION_COLUMN, Role.COUNT, Role.DENSITY
    ) or (table.having(Role.TAG) and table.gives(Role.NIGHT))
    has_rivals = any(other.having(Role.SPECIES, Role.SPECIES_COLUMN) for other in captures)
    return bool(usual) and not has_rivals and not any(_may_name_species(table, c) for c in table.having(Role.IGNORE))


def _may_name_species(table: Table, column: int) -> bool:
    heading, cells = table.headings[column], table.sample(column)
    if (
        heading in table.choice.roles
        or keywords.mentions(heading, keywords.NOT_COUNTS)
        or len(cells.values) == len(cells.codes) > 3
    ):
        return False
    is_bookkeeping = column in forms.bookkeeping_columns(table.headings)
    return not is_bookkeeping and len(cells.values) > 1 and cells.share(lambda text: text[:1].isalpha()) > 0.5


def _name_species(table: Table, name: str, report: Report) -> None:
    table.constants = {**table.constants, Role.SPECIES: name}
    (report.info if table.having(Role.HABITAT_COLUMN) else report.caution)(
        "one_species",
        f"No column gives the species, so all these records were taken as one, called {quoted(name)}. "
        "Name it or, if there are several, give their column the role Species (--map species=COLUMN).",
        table.place(),
    )


def stated_constants(table: Table) -> dict[Role, str]:
    # A form's export is called survey_0 whatever it holds.
    names = [] if forms.is_form(table.headings) else [[_file_name(table)], [table.sheet]]
    found: dict[Role, str] = {}
    for line in [*(names if table.choice.name_role is None else []), *table.preamble]:
        found |= parse_title(line)
    offered = ROLES[table.kind]
    if Role.PLOT in found and Role.SITE in offered:
        found[Role.SITE] = found.pop(Role.PLOT)
    found = {role if role in offered else _STANDS_FOR.get(role, Role.IGNORE): value for role, value in found.items()}
    found |= {role: value for name, value in table.choice.constants.items() if (role := role_called(name))}
    given = {role.heading_role or role for role in table.roles} | set(filter(table.inherits, Role))
    # A date in a title may be the day of typing; beside a column of sessions or nights it dates nothing for sure.
    given |= {Role.DATE} if given & {Role.DAY, Role.MONTH, Role.SESSION} else set()
    return {role: value for role, value in found.items() if role in offered and role not in given}


def _distinct_names(tables: Sequence[Table], level: Callable[[Table], str]) -> dict[Table, str]:
    """The names that tell tables apart, without the words that pad them all, as in mice_North and mice_South."""
    names = {table: name for table in tables if (name := level(table.first_part or table))}
    if len(set(names.values())) < 2:
        return {}
    pieces = [re.findall(r"[^\W_]+|[\W_]+", name) for name in names.values()]
    shared = ("".join(_shared_start(pieces)), "".join(reversed(_shared_start([each[::-1] for each in pieces]))))
    start, end = (
        part if (level is _file_name or keywords.is_generic(part)) and not re.search(r"\d", part) else ""
        for part in shared
    )
    return {table: name.removeprefix(start).removesuffix(end).strip(" _-") or name for table, name in names.items()}


def _shared_start(lists: list[list[str]]) -> list[str]:
    return [same[0] for same in takewhile(lambda items: len(set(items)) == 1, zip(*lists, strict=False))]


def _use_chosen_name(table: Table, names: list[str], report: Report) -> None:
    name = next(iter(names), table.sheet or _file_name(table))
    wishes = {table.choice.name_role or "": name}
    for mapped, word in report.choices.mapped.items():
        if word.casefold() in NAME_WORDS and normalised(word) not in map(normalised, table.headings):
            wishes[mapped] = table.sheet if word.casefold() == "sheet" and table.sheet else _file_name(table)
    for wish, value in wishes.items():
        role = role_called(wish)
        if role and role is not Role.IGNORE and role in ROLES[table.kind] and role not in table.roles:
            table.constants, table.name_role = {**table.constants, role: value}, role


def _use_names(names: dict[Table, str], of_checks: bool, report: Report) -> None:
    """Let the names of several tables fill a role that they lack."""
    names = {t: name for t, name in names.items() if not parse_title([name]) and name not in t.constants.values()}
    if len(set(names.values())) < 2 or (role := _role_of_names(names)) is None or (of_checks and role is Role.SPECIES):
        return
    named = {table: name for table, name in names.items() if not table.gives(role)}
    if len(set(named.values())) < 2:
        return
    for table, name in named.items():
        table.constants, table.name_role = {**table.constants, role: name}, role
    first = next(iter(named))
    others = [
        other for other in (Role.SESSION, Role.SITE, Role.SPECIES, Role.HABITAT, Role.IGNORE) if other is not role
    ]
    fixes = [_name_fix(list(named), other) for other in others if other in ROLES[first.kind] and not first.gives(other)]
    text = (
        f"Does the name of each table ({listed(dict.fromkeys(named.values()))}) give its {role.label.lower()}? They "
        "have no column for it (--map ROLE=sheet)."
    )
    speaks = {Role.SPECIES: keywords.like_species, Role.HABITAT: keywords.like_habitat}.get(role, keywords.like_time)
    if role is not Role.SITE and all(map(speaks, named.values())):
        report.info("names_used", f"The name of each table gives its {role.label.lower()}.", first.place(), *fixes)
    else:
        report.ask("names_used", role, text, first.place(), *fixes, assumed="Yes")


def _name_fix(tables: list[Table], role: Role) -> Fix:
    def apply(choices: Choices) -> Choices:
        for table in tables:
            choices = edits.change_table(choices, table, name_role=str(role))
        return choices

    return Fix("The names mean nothing" if role is Role.IGNORE else f"Each name is a {role.label.lower()}", apply)


def _role_of_names(names: dict[Table, str]) -> Role | None:
    tables, texts = list(names), list(names.values())
    kind = tables[0].kind

    def lack(*roles: Role) -> bool:
        return roles[0] in ROLES[kind] and sum(not table.gives(*roles) for table in tables) > 1

    def mostly(test: Callable[[str], bool]) -> bool:
        return 2 * sum(map(test, texts)) > len(texts)

    if mostly(keywords.like_time):
        are_years = all(re.fullmatch(r"\d{4}", text) for text in texts)
        options = [(Role.SEASON, ()), (Role.SESSION, WHEN), (Role.YEAR, (Role.DATE,)), (Role.TEST, (Role.DATE,))]
        return next((r for r, also in options if lack(r, *also) and (r is not Role.YEAR or are_years)), None)
    if mostly(lambda text: keywords.is_generic(text) or kind_named(text) is not None):
        return Role.SESSION if kind is Kind.CAPTURES and lack(*WHEN) else None
    if lack(Role.SPECIES) and (
        mostly(keywords.like_species)
        or kind is not Kind.CAPTURES
        or all(t.having(Role.HABITAT_COLUMN) for t in tables)
        or (not lack(Role.SITE) and not lack(*WHEN) and all(_is_of_one_species(t, tables) for t in tables))
    ):
        return Role.SPECIES
    if lack(Role.HABITAT) and mostly(keywords.like_habitat) and not lack(Role.SITE):
        return Role.HABITAT
    if kind is Kind.CAPTURES and lack(*WHEN) and (not lack(Role.SITE) or mostly(str.isdigit)):
        return Role.SESSION
    return next((role for role in (Role.SITE, Role.PLOT) if lack(role)), None)


def _drop_named_summaries(captures: list[Table], report: Report) -> None:
    summaries = [
        t for t in captures if not _SUMMARIES.isdisjoint(words(t.sheet) + words(t.title)) and t.choice.kind is None
    ]
    if any(table.used.any() for table in captures if table not in summaries):
        for table in summaries:
            _drop(table, "is called a summary", report)


def _drop_coarser_tables(captures: list[Table], report: Report) -> None:
    """Counts without the sessions or sites that the other tables have are their summary, not further captures."""
    for table in captures:
        is_counts = bool(table.having(Role.COUNT, Role.DENSITY)) or any(role.heading_role for role in table.roles)
        for what, roles in (("sessions or dates", WHEN), ("sites", (Role.SITE,))):
            fuller = any(other.gives(*roles) and other.kind is Kind.CAPTURES for other in captures)
            if (
                fuller
                and is_counts
                and not table.having(Role.HISTORY)
                and not table.gives(*roles)
                and table.choice.kind is None
                and table.kind is Kind.CAPTURES
            ):
                _drop(table, f"has no {what}, as a summary of the other tables would not", report)


def _drop(table: Table, why: str, report: Report) -> None:
    table.kind, table.roles = Kind.IGNORE, (Role.IGNORE,) * len(table.headings)
    report.caution(
        "summary_not_used",
        f"The table that starts with {quoted(table.headings[0])} {why}, and was not used.",
        table.place(column=0),
        fix("Read it as captures", edits.set_kind, table, Kind.CAPTURES),
    )
