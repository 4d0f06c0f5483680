"""Every species against its competitors in every pair of habitats, gathered into a result."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import permutations
from typing import Any

from estimators._methods.habitat_selection.multispecies_isodar.comparison import Grouper
from estimators._methods.habitat_selection.multispecies_isodar.fit import ID, Fit, Settings, fit_isodar
from estimators._methods.habitat_selection.multispecies_isodar.notes import GENERAL, cautions, separation_cautions
from estimators._methods.habitat_selection.multispecies_isodar.verdict import SEPARATION, basis
from estimators._methods.habitat_selection.multispecies_isodar.views import Choice, Views
from estimators._methods.habitat_selection.multispecies_isodar.wording import description, unadjusted_summary
from estimators._methods.habitat_selection.shared.censuses import Censuses
from estimators._methods.habitat_selection.shared.published import check
from estimators._methods.habitat_selection.shared.separation import Separation
from estimators._methods.habitat_selection.shared.survey import Case, Survey, first_failure, missing_species
from estimators._output.estimates import Estimate, estimate_table
from estimators._stats.attempts import attempt, gathered
from estimators._stats.inference import NotEstimable
from estimators._study.notes import manipulated_notes
from estimators._text.words import listed
from estimators._verdicts.verdict import judge
from estimators.method import Progress
from estimators.result import Note, Result
from estimators.study import Study

MOST_CASES = 500
"""Each is two species in two habitats, and so two equations."""


def missing(study: Study, options: Mapping[str, Any]) -> str | None:
    if obstacle := missing_species(study, options):
        return obstacle
    if options["compare"] == "treatment" and len(study.treatments) < 2:
        return "Comparing treatments needs at least two. Assign them in the Habitats tab, or compare other groups."
    return None


def too_thin(study: Study, options: Mapping[str, Any]) -> str | None:
    survey = Survey.outline(study, options)
    return first_failure(
        (_subject(survey, pair, censuses), partial(check, censuses))
        for case in survey.couples()
        for pair, censuses in _equations(survey, [case])
    )


def multispecies_isodar(study: Study, *, progress: Progress, **options: Any) -> Result:
    options["compare"] = options["compare"] or ("sessions" if options["before"] else None)
    survey = Survey.of(study, options, progress)
    settings = Settings(
        confidence=options["confidence"],
        interference=options["interference"],
        curve=options["curve"],
        adjustment=survey.adjustment if options["adjusted"] else None,
        predict=options["predict"],
        compare=options["compare"],
        grouper=Grouper(survey.matcher, options["before"], options["seed"]),
        several_pairs=len(survey.matched) > 1,
    )
    cases, cut = survey.richest(list(survey.couples()), MOST_CASES)
    equations = list(_equations(survey, cases))
    outcomes: dict[Choice, Fit | NotEstimable] = {}
    notes: list[tuple[str, Note]] = []
    rows: list[Estimate] = []
    for done, (pair, censuses) in enumerate(equations):
        progress(0.9 * done / len(equations), f"Fitting the isodar of {censuses.focal}")
        found = attempt(fit_isodar, censuses, survey.matched[pair], settings)
        outcomes |= {Choice(censuses.focal, competitor, pair): found for competitor in censuses.competitors}
        said = [Note(found.code, str(found))] if isinstance(found, NotEstimable) else cautions(found)
        notes += [(_subject(survey, pair, censuses), note) for note in said]
        rows += found.estimates() if isinstance(found, Fit) else []

    separations: dict[Choice, Separation | NotEstimable] = {}
    for done, case in enumerate(cases if options["adjusted"] else ()):
        progress(0.9 + 0.1 * done / len(cases), "Testing whether the species keep apart")
        choices = [Choice(one, other, case.pair) for one, other in permutations(case.species)]
        if any(isinstance(outcomes.get(choice), Fit) for choice in choices):
            apart = survey.separation(case)
            separations |= {choice: apart for choice in choices if choice in outcomes}
            notes += [(survey.subject(listed(case.species), case.pair), note) for note in separation_cautions(apart)]
    rows += _separation_estimates(separations, settings.several_pairs)

    fits = [found for found in dict.fromkeys(outcomes.values()) if isinstance(found, Fit)]
    estimates = estimate_table(ID, rows)
    verdicts = judge(estimates, basis(survey.settled, study), settings.confidence, study)
    return Result(
        method=ID,
        estimates=estimates,
        options=survey.settled,
        reading=verdicts.reading if fits and options["adjusted"] else unadjusted_summary(fits, verdicts),
        description=description(survey),
        views=Views(survey, outcomes, separations, verdicts).listed(),
        notes=[*cut, *survey.notes, *survey.rare_notes(), *manipulated_notes(study), *gathered(notes, GENERAL)],
        data=survey.table,
    )


def _equations(survey: Survey, cases: Sequence[Case]) -> Iterator[tuple[str, Censuses]]:
    """Each equation, with the name of its pair of habitats. Competitors that are named enter together."""
    focals, named = survey.options["focal"], survey.options["competitors"]
    wanted: dict[tuple[str, tuple[str, ...], str], None] = {}
    for (first, second), pair in cases:
        for focal, other in ((first, second), (second, first)):
            if focal in (focals or [focal]) and other in (named or [other]):
                wanted[focal, tuple(name for name in named or [other] if name != focal), pair] = None
    order = survey.matcher.species
    for focal, rivals, pair in sorted(wanted, key=lambda key: order.index(key[0])):
        replicates = survey.matched[pair][0]
        yield pair, Censuses(replicates, focal, rivals, *survey.habitats(focal, pair)).among(replicates)


def _subject(survey: Survey, pair: str, censuses: Censuses) -> str:
    return survey.subject(f"{censuses.focal} with {listed(censuses.competitors)}", pair)


def _separation_estimates(
    separations: Mapping[Choice, Separation | NotEstimable], several_pairs: bool
) -> Iterator[Estimate]:
    for (focal, competitor, pair), found in separations.items():
        if isinstance(found, Separation):
            labels = {"focal": focal, "competitor": competitor, "habitat": pair if several_pairs else None}
            yield found.correlation.estimate(SEPARATION, n=len(found.replicates), **labels)
