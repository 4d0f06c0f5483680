"""Reading the user's files, with their choices, into a study."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from app.sheets._assemble.diets import read_food_table
from app.sheets._assemble.experiment import read_treatments, settle_experiment
from app.sheets._assemble.plausibility import check_plausibility, note_too_large, season_columns
from app.sheets._assemble.stations import station_tables
from app.sheets._assemble.taxa import describe_taxa, merged_codes
from app.sheets._assemble.tidy import Trapping
from app.sheets._assemble.tracks import read_tracks
from app.sheets._assemble.trapping import read_trapping
from app.sheets._assemble.untrapped import settle_coverage
from app.sheets._detect.non_data_rows import exclude_non_data_rows
from app.sheets._detect.schema_inference import infer_schemas
from app.sheets._detect.site_matching import match_sites
from app.sheets._detect.table_constants import fill_constants, stated_constants
from app.sheets._detect.tables import find_tables, gather_unused
from app.sheets._detect.unnamed_places import find_unnamed_places
from app.sheets._detect.validation import validate_tables
from app.sheets._doubts.overlaps import settle_overlaps
from app.sheets._doubts.tables import ask_about_tables
from app.sheets._parse.vocabulary import amount_named
from app.sheets._records.context import ImportContext
from app.sheets._records.details import study_names
from app.sheets._records.species import Species, SpeciesCode
from app.sheets._report import Report
from app.sheets.choices import Choices, Source
from app.sheets.coverage import Coverage
from app.sheets.problems import Place, Problem, Severity
from app.sheets.roles import Kind, Role
from app.sheets.table import Table
from estimators import AnalysisError, Cancelled, Progress, Study
from estimators.text import counted, listed

__all__ = ["Reading", "Session", "SpeciesCode", "read", "season_columns", "settled"]

_SHARE_FOR_FILES = 0.7
_MOST_CELLS = 2_000_000


@dataclass(frozen=True)
class Session:
    label: str
    first: date | None
    last: date | None


@dataclass(frozen=True, eq=False)
class Reading:
    study: Study | None = None
    """None while a problem of severity `stop` stands, or if there are no files."""
    tables: tuple[Table, ...] = ()
    problems: tuple[Problem, ...] = ()
    """The most severe first."""
    species: tuple[SpeciesCode, ...] = ()
    sessions: tuple[Session, ...] = ()
    summary: str = ""
    accounting: str = ""
    """A sentence on how many rows were used, and how many set aside for each reason."""
    coverage: Coverage | None = None
    """What was trapped, once the reading is `settled`."""
    _shown: pd.DataFrame | None = field(default=None, repr=False)

    @property
    def stops(self) -> tuple[Problem, ...]:
        return tuple(problem for problem in self.problems if problem.severity is Severity.STOP)

    @property
    def questions(self) -> tuple[Problem, ...]:
        """Those that are still open. One that may dissolve a stop comes before it."""
        asked = (problem for problem in self.problems if problem.question)
        return tuple(sorted(asked, key=lambda problem: problem.code not in ("table_on_its_side", "not_a_species")))

    @property
    def headings(self) -> Mapping[str, str]:
        """From the heading of each column that has a role to the study's name for it, as from `period` to `session`."""
        return study_names(self.tables)

    def table(self, table_id: str) -> Table | None:
        return next((table for table in self.tables if table.id == table_id), None)


def read(sources: Sequence[Source], choices: Choices, progress: Progress | None = None) -> Reading:
    """Bad input never raises: it comes back as problems. Only `progress` may raise, with `Cancelled`."""
    if not sources:
        return Reading()
    tell = progress or (lambda share, doing: None)
    done = _SHARE_FOR_FILES

    def tick() -> None:
        nonlocal done
        done += (1 - done) / 12
        tell(done, "Putting the study together")

    report = Report(choices, tick)
    tables = tuple(find_tables(sources, report, lambda share, doing: tell(share * _SHARE_FOR_FILES, doing)))
    if not tables and not report.stopped:
        report.stop(
            "no_records", "The sheets are empty. Choose a file that holds your records.", Place(sources[0].name)
        )
    try:
        return _interpreted(tables, report)
    except Cancelled:
        raise
    except Exception:
        # The tables are still shown, so that the user can change a role or leave a table out.
        logging.getLogger(__name__).exception("The sheets could not be interpreted")
        text = (
            "These sheets could not be put together, through a fault in Sympatry; the details are in its log. "
            "Check the kind of each table and the role of each column, or open the sheets one at a time."
        )
        report.stop("unexpected", text)
        return Reading(None, tables, report.problems)


def settled(reading: Reading, unassigned: Study, study: Study, choices: Choices) -> tuple[Reading, Study]:
    """Decide which places were trapped and what was done there, and add the doubts about the study to the problems.

    `study` is `unassigned` with the habitats that the user assigned, on which these depend.
    """
    if reading._shown is None:
        return reading, study
    report = Report(choices, lambda: None)
    if len(study.sessions) * len(study.sites) > _MOST_CELLS:
        note_too_large(study, reading.tables, report)
        return replace(reading, problems=(*report.problems, *reading.problems)), study
    coverage = settle_coverage(study, unassigned, reading._shown, report)
    last_days = {session.label: session.last for session in reading.sessions if session.last}
    check_plausibility(coverage, last_days, reading.tables, report)
    if study.captures["count"].any() and not coverage.study.captures["count"].any():
        report.stop("no_captures", "Every place with captures is marked as not trapped. Take back some of the marks.")
    declared = settle_experiment(coverage.study, report)
    problems = sorted((*reading.problems, *report.problems), key=lambda each: list(Severity).index(each.severity))
    summary = reading.summary if coverage.study is study else _summary(coverage.study)
    return replace(reading, problems=tuple(problems), summary=summary, coverage=coverage), declared


def _interpreted(tables: tuple[Table, ...], report: Report) -> Reading:
    for table in tables:
        report.tick()
        exclude_non_data_rows(table)
    infer_schemas(tables, report)
    tables = gather_unused(tables)
    match_sites(tables, report)
    for table in tables:
        table.constants = stated_constants(table)
    settle_overlaps(tables, report)
    fill_constants(tables, report)
    find_unnamed_places(tables, report)
    validate_tables(tables, report)
    ask_about_tables(tables, report)
    for table in tables:
        if table.kind is Kind.IGNORE:
            table.put_aside(table.used, "the table is not used")
    if report.stopped:
        return Reading(None, tables, report.problems, accounting=_accounting(tables))

    context = ImportContext(tables, report)
    species, stations = Species(context), station_tables(context)
    trapping = read_trapping(context, species, stations)
    study = _study(trapping, read_tracks(context, species, stations), context, species)
    species.report()
    _note_spellings(context)
    sessions = _sessions(study, trapping) if study and trapping else ()
    shown = trapping.shown if trapping else None
    return Reading(
        study, tables, report.problems, species.listing(), sessions, _summary(study), _accounting(tables), None, shown
    )


def _study(
    trapping: Trapping | None, tracks: pd.DataFrame | None, context: ImportContext, species: Species
) -> Study | None:
    parts: dict[str, Any] = {
        str(k): read_food_table(k, context, species) for k in (Kind.DIET, Kind.CONSUMERS, Kind.RESOURCES)
    }
    parts["treatments"] = read_treatments(context)
    if context.report.stopped:
        return None
    if trapping:
        parts |= {"captures": trapping.captures, "effort": trapping.effort, "stations": trapping.stations}
        parts |= {"dates": trapping.first_days, "densities": trapping.densities, "amount": _amount(context)}
        parts |= {"sessions": trapping.sessions, "left_out": trapping.left_out}
    context.report.tick()
    names, unidentified = describe_taxa(species.listing(), context)
    try:
        study = Study.from_tables(tracks=tracks, names=names, unidentified=unidentified, **parts)
    except AnalysisError as error:
        context.report.stop("tables_disagree", str(error))
        return None
    if trapping:
        study = _without_uncounted_units(_without_places(replace(study, order=trapping.order), trapping.unwanted))
    if study.captures.empty and study.tracks.empty and study.diet.empty:
        context.report.stop(
            "no_records", "No records are left. Look at the rows that were set aside, and at any filters."
        )
        return None
    return replace(study, merged=merged_codes(species.listing()))


def _amount(context: ImportContext) -> str:
    tables = (rows.table for rows in context.of_kind(Kind.CAPTURES))
    names = {amount_named(table.headings[at]) for table in tables for at in table.having(Role.COUNT, Role.DENSITY)}
    return names.pop() if len(names) == 1 else "density"


def _without_places(study: Study, unwanted: list[pd.DataFrame]) -> Study:
    for places in unwanted:
        units = pd.MultiIndex.from_frame(study.units[list(places)])
        study = study._subset(~units.isin(pd.MultiIndex.from_frame(places)))
    return study


def _without_uncounted_units(study: Study) -> Study:
    """Where no count at all is known, a place is as good as untrapped."""
    if study.uncounted.empty:
        return study
    unknown = np.setdiff1d(study.uncounted["unit"], study.captures["unit"])
    return study._subset(~np.isin(np.arange(len(study.units)), unknown))


def _note_spellings(context: ImportContext) -> None:
    roles = (Role.SPECIES, Role.SITE, Role.HABITAT, Role.STATION, Role.TREATMENT, Role.RESOURCE)
    if respelt := [name for role in roles for name in context.labels[role].respelt()]:
        context.report.info(
            "case_folded", f"Spellings that differ only in capitals were read as one: {listed(respelt)}."
        )


def _sessions(study: Study, trapping: Trapping) -> tuple[Session, ...]:
    return tuple(Session(name, trapping.first_days.get(name), trapping.last_days.get(name)) for name in study.sessions)


def _summary(study: Study | None) -> str:
    if study is None:
        return ""
    parts = []
    if len(study.units):
        effort = study.units["trap_nights"]
        known = counted(effort.sum(), "trap-night") + (" (some effort unknown)" if effort.isna().any() else "")
        amount = counted(study.captures["count"].sum(), "capture")
        if study.densities and study.amount == "density":
            amount = counted(len(study.captures), "density", "densities")
        elif study.densities:
            amount = f"{counted(len(study.captures), 'value')} of {study.amount}"
        figures = [
            counted(len(study.sessions), "session"),
            counted(len(study.sites), "site"),
            counted(len(study.species), "species", "species"),
        ]
        parts.append(", ".join([*figures, amount, known if effort.sum() else "effort unknown"]))
    if len(tracks := study.tracks):
        parts.append(
            f"{counted(tracks['score'].count(), 'track reading')} of "
            f"{counted(tracks['species'].nunique(), 'species', 'species')} in "
            f"{counted(tracks['plot'].nunique(), 'plot')}"
        )
    if len(diet := study.diet):
        parts.append(
            f"{counted(diet['species'].nunique(), 'consumer')} of {counted(diet['resource'].nunique(), 'resource')}"
        )
    return "; ".join(parts)


def _accounting(tables: Sequence[Table]) -> str:
    reasons = sum((Counter(table.set_aside) for table in tables), Counter[str]())
    total = sum(table.row_count for table in tables)
    used = f"{total - reasons.total():,} of {counted(total, 'row')} used"
    why = "; ".join(f"{reason} ({count:,})" for reason, count in reasons.most_common())
    return f"{used}. Set aside: {why}." if reasons else f"{used}."
