"""Putting the user's question to a project: which analyses answer it, and how its tests are corrected."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from app.project.model import Analysis, Attempt, Project
from estimators import METHODS, Study
from estimators._verdicts.names import members
from estimators._verdicts.question import SPECIES_OPTIONS, THE_OTHERS, options_for
from estimators._verdicts.verdict import Pair


def asked(project: Project, study: Study, pair: Pair | None) -> tuple[Project, list[Analysis]]:
    """The project with this question, and the analyses to run. With no pair, every species is scanned.

    A pair that was named before a scan keeps its own correction. One whose result a scan has already shown cannot be
    named beforehand any more, so the scan's analyses stay as they are.
    """
    if pair is None:
        return project, list(_scans(project, study))
    analyses = list(_confined(project, study, pair))
    suited = {analysis.id for analysis in analyses}
    if THE_OTHERS not in pair and any(each.id in suited and _is_scan(each, study) for each in project.chosen):
        return project, [analysis for analysis in _scans(project, study) if analysis.id in suited]
    return replace(project, question=None if THE_OTHERS in pair else pair), analyses


def with_attempts(project: Project, analyses: Iterable[Analysis]) -> Project:
    """The project that remembers what these analyses ask."""
    attempts, selection = list(project.attempts), tuple(sorted(project.data.selection))
    for analysis in analyses:
        if analysis.method not in METHODS or not METHODS[analysis.method].basis or analysis.is_copy:
            continue
        focal, competitors = (_named(analysis.options.get(name)) for name in SPECIES_OPTIONS)
        named = focal | competitors
        if project.question and focal and named <= {name for each in project.question for name in members(each)}:
            named = set(project.question)  # an experiment is asked about its responder alone
        attempts.append(Attempt(tuple(sorted(named)) if focal and len(named) == 2 else (), selection))
    return replace(project, attempts=tuple(dict.fromkeys(attempts)))


def _named(option: str | Iterable[str] | None) -> set[str]:
    return set(map(str.strip, option.split(",")) if isinstance(option, str) else option or ())


def _is_scan(analysis: Analysis, study: Study) -> bool:
    confined = any(analysis.options.get(name) for name in SPECIES_OPTIONS)
    return METHODS[analysis.method].basis is not None and not confined and len(study.species) > 2


def _confined(project: Project, study: Study, pair: Pair) -> Iterator[Analysis]:
    for method in METHODS.values():
        if method.routine and (own := options_for(method, study, pair)) is not None:
            held = project.analysis(method.id)
            options = {name: value for name, value in {**held.options, **own}.items() if value is not None}
            if not method.obstacle(study, options, strict=True):
                yield replace(held, options=options)


def _scans(project: Project, study: Study) -> Iterator[Analysis]:
    """A question sets `competitors` only along with `focal`, and to the same species; the user's own choice stays."""
    for method in METHODS.values():
        held = project.analysis(method.id)
        by_question = held.options.get("competitors") == held.options.get("focal")
        options = {n: v for n, v in held.options.items() if n != "focal" and not (n == "competitors" and by_question)}
        if method.routine and not method.obstacle(study, options, strict=True):
            yield replace(held, options=options)
