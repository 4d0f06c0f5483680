"""Where the numbers came from: the files, what became of their rows, and what the user decided."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pandas as pd

from app.project import listing
from app.project.assignments import Assignments, Spacing
from app.project.outcomes import Outcome
from app.project.prepared import Prepared
from app.sheets.decisions import decisions
from app.sheets.roles import Kind as TableKind
from app.sheets.roles import Role
from app.sheets.table import Table as SheetTable
from estimators import METHODS, Kind, Note, Option, Study, Table
from estimators.text import counted, listed, natural_order

_MOST_NAMES = 12


def data_tables(prepared: Prepared) -> list[Table]:
    """Those that have anything to say."""
    tables = [_files(prepared), _sheets(prepared), _set_aside(prepared), _species(prepared)]
    return [table for table in tables if not table.rows.empty]


def data_notes(prepared: Prepared) -> list[Note]:
    return [note for _, note in listing.data_notes(prepared)]


def user_decisions(prepared: Prepared) -> list[str]:
    """The assignments come first: there are few, and corrections to cells can run into hundreds."""
    texts = [*_assigned(prepared.data.assignments), *(each.text for each in decisions(prepared.data.choices))]
    return [f"{text}." for text in texts]


def settings(outcome: Outcome, study: Study) -> Table:
    """The options as really used."""
    used = outcome.result.options if outcome.result else outcome.analysis.options
    options = METHODS[outcome.analysis.method].options
    rows = [(option.label, _setting(option, used.get(option.name), study)) for option in options]
    return Table(f"{outcome.title}: options used", pd.DataFrame(rows, columns=["Option", "Setting"]))


def seeds(outcomes: Iterable[Outcome]) -> str:
    users = defaultdict(list)
    for outcome in outcomes:
        if outcome.result and (seed := outcome.result.options.get("seed")) is not None:
            users[seed].append(outcome.title)
    if not users:
        return "No analysis used random draws, so there is no seed."
    return " ".join(f"Random seed {seed}: {listed(titles, _MOST_NAMES)}." for seed, titles in users.items())


def _files(prepared: Prepared) -> Table:
    rows = [(s.name, len(s.content), hashlib.sha256(s.content).hexdigest()[:16]) for s in prepared.data.sources]
    caption = "The fingerprint is the start of the file's SHA-256 sum. It changes whenever the file does."
    return Table("Files", pd.DataFrame(rows, columns=["File", "Bytes", "Fingerprint"]), caption)


def _sheets(prepared: Prepared) -> Table:
    rows = []
    for table in prepared.reading.tables:
        read = table.kind is not TableKind.IGNORE
        used = int(table.used.sum()) if read else 0
        roles = (
            heading if heading.casefold() == role.label.casefold() else f"{heading} ({role.label.lower()})"
            for heading, role in zip(table.headings, table.roles, strict=False)
            if read and role is not Role.IGNORE
        )
        rows.append((_name(table), table.kind.label, used, table.row_count - used, listed(roles, _MOST_NAMES)))
    headings = ["Table", "Read as", "Rows used", "Rows set aside", "Columns used"]
    merged = pd.DataFrame(rows, columns=headings).groupby(["Table", "Read as", "Columns used"], sort=False).sum()
    return Table("How the tables were read", merged.reset_index()[headings])


def _set_aside(prepared: Prepared) -> Table:
    rows = [(_name(table), *reason) for table in prepared.reading.tables for reason in table.set_aside.items()]
    merged = pd.DataFrame(rows, columns=["Table", "Reason", "Rows"]).groupby(["Table", "Reason"], sort=False).sum()
    return Table("Rows set aside", merged.reset_index())


def _name(table: SheetTable) -> str:
    """What is not used goes by the name of its sheet, since a sheet of remarks can look like many tables."""
    return " / ".join(filter(None, [table.file, table.sheet])) if table.kind is TableKind.IGNORE else table.id


def _species(prepared: Prepared) -> Table:
    study = prepared.study
    caught = study.captures[study.captures["count"] > 0]
    places = study.units[["session", "site"]].iloc[caught["unit"].to_numpy()].set_axis(caught.index)
    groups = caught.join(places).groupby("species", observed=True)
    table = pd.DataFrame(
        {
            "Sum of densities" if study.densities else "Captures": groups["count"].sum(),
            "Sites": groups["site"].nunique(),
            "Sessions": groups["session"].nunique(),
        }
    )
    table = table.sort_values(table.columns[0], ascending=False, kind="stable").rename_axis("Species").reset_index()
    caption = f"Out of {counted(len(study.sites), 'site')} and {counted(len(study.sessions), 'session')} trapped."
    return Table("Species, and the sites and sessions in which each was caught", table, caption)


def _assigned(assignments: Assignments) -> Iterator[str]:
    for old, new in assignments.renamed.items():
        if old != new:
            yield f"The habitat “{old}” is renamed “{new}”"
    for habitat, sites in _sharing(assignments.site_habitats).items():
        yield f"{_assignment('habitat', habitat)} {_named('site', sites)}"
    painted: dict[str, list[str]] = defaultdict(list)
    for site, habitats in assignments.station_habitats.items():
        for habitat, stations in _sharing(habitats).items():
            painted[habitat].append(f"{counted(len(stations), 'station')} of site {site}")
    for habitat, places in painted.items():
        yield f"{_assignment('habitat', habitat)} {listed(places, _MOST_NAMES)}"
    for site, left_out in assignments.left_out.items():
        yield f"Left out of site {site}: {_named('station', left_out)}"
    for pair, sites in _sharing(assignments.pairs).items():
        yield f"{_assignment('pair', pair)} {_named('site', sites)}"
    spells = defaultdict(list)
    for spell in assignments.treatments:
        spells[spell.treatment, spell.first, spell.last].append(spell.site)
    for (treatment, first, last), sites in spells.items():
        when = (f" from session {first}" if first else "") + (f" up to session {last}" if last else "")
        yield f"{_assignment('treatment', treatment)} {_named('site', sites)}{when}"
    for layout, sites in _sharing(assignments.layouts).items():
        yield f"The stations of {_named('site', sites)} are laid out in {layout.rows} rows of {layout.columns}"
    yield from _spacings(assignments)


def _spacings(assignments: Assignments) -> Iterator[str]:
    for spacing, sites in _sharing(assignments.site_spacings).items():
        yield f"At {_named('site', sites)}, traps are {_apart(spacing)}"
    if assignments.spacing:
        yield f"{'Elsewhere, traps' if assignments.site_spacings else 'Traps'} are {_apart(assignments.spacing)}"
    if assignments.whole_grids:
        yield "Stations that a grid implies, but that caught nothing, count as trapped"


def _apart(spacing: Spacing) -> str:
    lines = f", in lines {spacing.lines:g} m apart" if spacing.lines else ""
    return f"{spacing.traps:g} m apart{lines}"


def _sharing(values: Mapping[str, Any]) -> dict[Any, list[str]]:
    """The names that have each value."""
    groups = defaultdict(list)
    for name, value in values.items():
        groups[value].append(name)
    return groups


def _assignment(kind: str, name: str) -> str:
    return f"The {kind} “{name}” is assigned to" if name else f"No {kind} is assigned to"


def _named(noun: str, names: Iterable[str]) -> str:
    ordered = natural_order(names)
    return f"{noun}{'' if len(ordered) == 1 else 's'} {listed(ordered, 4 * _MOST_NAMES)}"


def _setting(option: Option, value: Any, study: Study) -> str:
    if value is None:
        return option.automatic
    match option.kind:
        case Kind.FLAG:
            return "Yes" if value else "No"
        case Kind.INTEGER | Kind.NUMBER:
            return f"{value:.10g}"
        case Kind.NUMBERS:
            names = option.parts or [""] * len(value)
            return "; ".join(f"{name} {number:.10g}".strip() for name, number in zip(names, value, strict=True))
        case Kind.ONE:
            return option.offered(study).get(value, str(value))
        case Kind.MANY:
            return _runs(value, option.offered(study)) or "None"
        case Kind.EACH:
            return "; ".join(f"{part}: {', '.join(keys)}" for part, keys in _sharing(value).items()) or "None"


def _runs(values: Iterable[str], offered: Mapping[str, str]) -> str:
    """Every choice, with a long unbroken run of numbered ones, such as sessions, given by its ends."""
    places = {value: place for place, value in enumerate(offered) if any(map(str.isdigit, value))}
    runs: list[list[str]] = []
    for value in values:
        if runs and runs[-1][-1] in places and places.get(value) == places[runs[-1][-1]] + 1:
            runs[-1].append(value)
        else:
            runs.append([value])
    named = ([offered.get(value, value) for value in run] for run in runs)
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > _MOST_NAMES else ", ".join(run) for run in named)
