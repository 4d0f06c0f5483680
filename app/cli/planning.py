"""From `--pair`, `--method` and `--set` to the analyses to run."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from app.cli.arguments import Refusal
from app.project.asking import asked
from app.project.model import Analysis, Project
from app.project.outcomes import title_of
from estimators import METHODS, AnalysisError, Kind, Level, Note, Option, Study
from estimators._verdicts.question import options_for, removed_in, species_of

Pair = tuple[str, str]
Suited = Mapping[str, Mapping[str, Any]]
"""The options, by method, that an example starts from."""


def planned(
    project: Project, study: Study, methods: Sequence[str], settings: Mapping[str, str], suited: Suited
) -> tuple[list[Analysis], list[Note]]:
    """The analyses to run, and a note for each routine method that the data do not allow."""
    if chosen := _known(_fresh(methods, suited) or project.chosen):
        return list(_with_settings(chosen, settings)), []
    routine = list(_with_settings(_fresh([m.id for m in METHODS.values() if m.routine], suited), settings))
    obstacles = {a.id: METHODS[a.method].obstacle(study, a.options) for a in routine}
    skipped = [
        Note("not_run", f"{title_of(a)} was not run. {obstacles[a.id]}", Level.INFO) for a in routine if obstacles[a.id]
    ]
    if len(skipped) == len(routine):
        raise Refusal("\n".join(["No method can run on these data.", *(note.text for note in skipped)]))
    return [analysis for analysis in routine if not obstacles[analysis.id]], skipped


def planned_for_pair(
    project: Project, study: Study, pair: Pair, methods: Sequence[str], settings: Mapping[str, str], suited: Suited
) -> tuple[Project, list[Analysis]]:
    """The project with its question, and the named methods or else all that suit the pair, as in the window."""
    start = project
    for analysis in _fresh(list(suited), suited):
        start = start.with_analysis(replace(analysis, chosen=False))
    questioned, analyses = asked(start, study, pair)
    if methods:
        analyses = _known(_fresh(methods, suited))
        if questioned.question == pair:
            analyses = [_confined(analysis, study, pair) for analysis in analyses]
    if not analyses:
        raise Refusal(f"No method can compare {pair[0]} and {pair[1]} in these data. Leave out --pair to see why.")
    return replace(project, question=questioned.question), list(_with_settings(analyses, settings))


def parsed_pair(text: str, study: Study) -> Pair:
    """By their codes or their full names, in any case."""
    species = [*species_of(study, METHODS.values()), *removed_in(study)]
    codes = {name: code for code, name in study.names.items() if code in species} | {code: code for code in species}
    option = Option("--pair", Kind.MANY, "The pair", "", choices=lambda _: list(codes))
    try:
        named = tuple(dict.fromkeys(codes[name] for name in option.parse(text, study) or ()))
    except AnalysisError as error:
        raise Refusal(str(error)) from None
    if len(named) != 2:
        raise Refusal(f"--pair takes two different species with a comma between them, not “{text}”.")
    return named[0], named[1]


def _fresh(methods: Sequence[str], suited: Suited) -> list[Analysis]:
    return [Analysis(method, method, suited.get(method, {})) for method in dict.fromkeys(methods)]


def _known(analyses: Sequence[Analysis]) -> list[Analysis]:
    if unknown := [analysis.method for analysis in analyses if analysis.method not in METHODS]:
        raise Refusal(f"There is no method “{unknown[0]}”. The methods are: {', '.join(METHODS)}.")
    return list(analyses)


def _confined(analysis: Analysis, study: Study, pair: Pair) -> Analysis:
    own = options_for(METHODS[analysis.method], study, pair) or {}
    return replace(analysis, options={**analysis.options, **{k: v for k, v in own.items() if v is not None}})


def _with_settings(analyses: Sequence[Analysis], settings: Mapping[str, str]) -> Iterator[Analysis]:
    """A setting goes to every method that has the option, or as `method.option` to one."""
    names = {a.id: [option.name for option in METHODS[a.method].options] for a in analyses}
    known = {key for a in analyses for name in names[a.id] for key in (name, f"{a.method}.{name}")}
    if unknown := [name for name in settings if name not in known]:
        offered = ", ".join(dict.fromkeys(name for each in names.values() for name in each))
        raise Refusal(f"There is no option “{unknown[0]}” here. The options are: {offered}.")
    for analysis in analyses:
        given = {name: settings.get(f"{analysis.method}.{name}", settings.get(name)) for name in names[analysis.id]}
        yield replace(analysis, options={**analysis.options, **{k: v for k, v in given.items() if v is not None}})
