"""`sympatry check`, `sympatry census` and `sympatry analyse`."""

import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from app.cli import printing, questions
from app.cli.arguments import Refusal
from app.cli.planning import parsed_pair, planned, planned_for_pair
from app.cli.progress import shown_progress
from app.export.census import write_census
from app.export.histories import history_archive
from app.export.report import Contents, report_bytes
from app.project import file
from app.project.asking import with_attempts
from app.project.assignments import Spacing
from app.project.exports import check_export, write_export
from app.project.listing import as_json, data_notes, result_notes
from app.project.model import Analysis, Project
from app.project.outcomes import Outcome, compute, overview, records, title_of
from app.project.prepared import Prepared, prepare
from app.project.selecting import settled_selection
from app.project.writing import protect_sources
from app.sheets.sources import load_source
from estimators import AnalysisError, Note
from resources.examples import EXAMPLES, Example


def check(options: Namespace) -> None:
    questions.print_questions(_opened(options)[0].data, as_json=options.json)


def census(options: Namespace) -> None:
    prepared = _prepared(_opened(options)[0], options.only)
    if prepared.study.units.empty:
        raise Refusal("A census needs trapping records. Name a sheet of captures: sympatry census FILE.")
    printing.print_notes(data_notes(prepared), prepared.reading.questions)
    if options.histories:
        _write_histories(options.histories, prepared)
    else:
        write_census(prepared.selected, sys.stdout)


def _write_histories(path: Path, prepared: Prepared) -> None:
    if path.suffix.lower() != ".zip":
        raise Refusal(f"The capture histories go into one ZIP archive. Try: --histories {path.stem}.zip")
    try:
        write_export(path, history_archive(prepared.selected), prepared.data.sources)
    except AnalysisError as error:
        raise Refusal(str(error)) from None


def analyse(options: Namespace) -> None:
    if options.list_methods:
        printing.print_methods()
        return
    _check_outputs(options)
    project, saved = _opened(options)
    if not (project.data.sources or project.chosen or options.method):
        raise Refusal("Name the sheets to analyse (sympatry analyse FILE), or try: sympatry analyse --example")
    _protect_files(options, project)
    prepared = _prepared(project, options.only)
    project, study = replace(project, data=prepared.data), prepared.selected
    suited = {} if options.example is None else _example(options.example).options
    pair = None if options.pair is None else parsed_pair(options.pair, study)
    skipped: list[Note] = []
    if pair:
        project, analyses = planned_for_pair(project, study, pair, options.method, dict(options.set), suited)
    else:
        analyses, skipped = planned(project, study, options.method, dict(options.set), suited)
    outcomes = list(_computed(analyses, prepared, saved))
    if refusals := [outcome.refusal for outcome in outcomes if outcome.refusal]:
        if options.method or len(refusals) == len(outcomes):
            raise Refusal("\n".join(dict.fromkeys(refusals)))
        skipped += [Note("not_run", refusal) for refusal in refusals]
    project = with_attempts(project, analyses)
    comparison = overview(outcomes, project)
    picked = {"focal": pair[0], "competitor": pair[1]} if pair else {}
    contents = Contents(prepared, outcomes, comparison, picked)
    notes = [*data_notes(prepared), *((None, note) for note in skipped), *result_notes(outcomes)]
    try:
        printing.print_notes(notes, prepared.reading.questions)
        if options.json:
            print(as_json(outcomes, comparison, notes))
        else:
            printing.print_summary(contents)
    finally:  # the files are still wanted if the output goes to `head`, or to a full disk
        if options.save:
            _save(options.save, project, outcomes, saved)
        for path in options.report:
            _write_report(path, project, contents, full=options.full)


def _computed(analyses: Sequence[Analysis], prepared: Prepared, saved: file.Saved) -> Iterator[Outcome]:
    for number, analysis in enumerate(analyses, 1):
        with shown_progress(f"{title_of(analysis)} ({number} of {len(analyses)})") as progress:
            outcome = compute(analysis, prepared, progress, saved.recorded_for(prepared.data, analysis))
        yield outcome


def _save(path: Path, project: Project, outcomes: Sequence[Outcome], saved: file.Saved) -> None:
    for outcome in outcomes:
        project = project.with_analysis(outcome.analysis)
    backup = file.back_up(path, project, saved)
    file.save(project, path, records(project, outcomes, saved), over=saved)
    if backup:
        print(f"Note: {path.name} held other work, which has been kept as {backup.name}.", file=sys.stderr)


def _write_report(path: Path, project: Project, contents: Contents, *, full: bool) -> None:
    with shown_progress(f"Writing {path.name}") as progress:
        content = report_bytes(path.suffix.lower(), contents, project.outline, full=full, progress=progress)
    write_export(path, content, project.data.sources)


def _check_outputs(options: Namespace) -> None:
    if options.save and not file.is_project(options.save):
        raise Refusal(f"A project's name ends in {file.SUFFIX}. Try: --save {options.save.stem}{file.SUFFIX}")
    for path in options.report:
        if path.suffix.lower() not in (".pdf", ".docx", ".html", ".xlsx"):
            raise Refusal(f"A report's name ends in .pdf, .docx, .html or .xlsx, which {path.name} does not.")
    if options.full and not options.report:
        raise Refusal("--full chooses the long report, so name its file too: --full --report results.pdf")


def _protect_files(options: Namespace, project: Project) -> None:
    """Before the analyses, so that nobody waits for a refusal."""
    if options.save:
        protect_sources(options.save, project.data.sources)
    for path in options.report:
        check_export(path, project.data.sources)


def _opened(options: Namespace) -> tuple[Project, file.Saved]:
    """The project that the files and flags make, and what was saved if one of the files is a project."""
    paths = [Path(name) for name in options.files]
    if options.example is not None:
        paths.insert(0, _example(options.example).path)
    projects = [path for path in paths if file.is_project(path)]
    if len(projects) > 1:
        raise Refusal("Name one project at a time.")
    saved = file.load(projects[0]) if projects else file.Saved()
    data = saved.project.data.with_sources(load_source(path) for path in paths if path not in projects)
    choices = replace(
        data.choices,
        mapped={**data.choices.mapped, **dict(options.map)},
        sheets=tuple(options.sheet) or data.choices.sheets,
        dates=options.dates or data.choices.dates,
    )
    assignments = data.assignments.with_spacing(Spacing(options.spacing)) if options.spacing else data.assignments
    data = questions.answered(replace(data, choices=choices, assignments=assignments), options.answer)
    return replace(saved.project, data=data), saved


def _example(name: str) -> Example:
    for example in EXAMPLES:
        if name in ("", example.id):
            return example
    raise Refusal(f"There is no example “{name}”. The examples are: {', '.join(e.id for e in EXAMPLES)}.")


def _prepared(project: Project, only: Sequence[str]) -> Prepared:
    """Conditions that are given take the place of a project's own."""
    with shown_progress("Reading the sheets") as progress:
        prepared = prepare(project.data, progress)
    if stops := prepared.reading.stops:
        raise Refusal("\n".join(map(questions.with_flags, dict.fromkeys([*prepared.reading.questions, *stops]))))
    if only:
        try:
            selection = settled_selection(only, prepared.study, prepared.reading.headings)
        except AnalysisError as error:
            raise Refusal(f"--only: {error}") from None
        prepared = prepare(replace(project.data, selection=selection), earlier=prepared)
    if prepared.selection_fault:
        raise Refusal(
            f"The project's selection does not fit its data. {prepared.selection_fault} Give another (--only)."
        )
    return prepared
