"""From a pilot study or typed guesses, through simulated studies, to a result."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from estimators._methods.plan import pages, wording
from estimators._methods.plan.community import COMPETITOR, FOCAL, MECHANISMS, OTHERS, Community
from estimators._methods.plan.design import CENSUS, REMOVAL, Plan, grid_of
from estimators._methods.plan.forecast import Forecast, forecasts
from estimators._methods.plan.pilot import fitted, plan_of, unmanipulated
from estimators._methods.plan.summaries import Summary
from estimators._methods.plan.wording import Subject
from estimators._output.estimates import Estimate, estimate_table
from estimators._simulation.individuals import Landscape, Species
from estimators._text.labels import GROUP_SEPARATOR
from estimators._verdicts.names import Names, members
from estimators._verdicts.question import THE_OTHERS, proposed
from estimators.method import Method, Progress
from estimators.result import Result, View
from estimators.study import Study

USUAL_PLAN = Plan(kind=CENSUS, sites=10, rows=7, columns=7, nights=3, sessions=12)
USUAL_SPECIES = Species(FOCAL, density=20, between_sites=0.4, between_sessions=0.3, within_site=0.3)
_PATCHINESS = 0.3
_LEAST_OTHERS = 0.1  # of the catch, below which other species hardly fill a trap
_STUDIES, _FEWEST_STUDIES, _USUAL_VISITS = 100, 20, 240
_SLOW_VISITS = 1000  # a study so large takes seconds, and each one is worth showing
_FIRST_ANSWER, _ANSWER_EVERY = 5, 10  # studies


def plan(
    methods: Mapping[str, Method],
    study: Study,
    *,
    progress: Progress,
    interim: Callable[[Result], object] | None = None,
    **options: Any,
) -> Result:
    fitting = partial(progress, 0, "Fitting the simulator")
    fitting()
    focal, competitors = _species(study, methods, options["focal"], options["competitors"])
    piloted = bool(focal and competitors) and not study.densities
    pilot = plan_of(study, replace(USUAL_PLAN, spacing=options["spacing"] or USUAL_PLAN.spacing)) if piloted else None
    chosen = _chosen(pilot or USUAL_PLAN, options)
    community = _guessed(study if pilot else None, options)
    summaries: list[Summary] = []
    if pilot:
        natural, groups = _with_bystanders(unmanipulated(study)), [list(focal), list(competitors)]
        rest = ~natural.captures["species"].isin([*focal, *competitors])
        if natural.captures["count"][rest].sum() > _LEAST_OTHERS * natural.captures["count"].sum():
            groups.append(list(natural.captures["species"][rest].unique()))
            community = replace(community, species=(*community.species, replace(USUAL_SPECIES, name=OTHERS)))
        community, summaries = fitted(natural, groups, replace(pilot, effect=chosen.effect), community, fitting)
        community = replace(community, species=_typed(community.species, options))
    subject = Subject(
        GROUP_SEPARATOR.join(focal), GROUP_SEPARATOR.join(competitors), Names(study.names), pilot, summaries[:2]
    )
    visits = chosen.sites * chosen.design.sessions
    studies = options["studies"] or int(np.clip(_STUDIES * _USUAL_VISITS // visits, _FEWEST_STUDIES, _STUDIES))
    settled = {**options, "focal": focal or None, "competitors": competitors or None}

    def simulating(done: float) -> None:
        progress(done / studies, f"Simulating study {int(done) + 1} of {studies}")

    for forecast in islice(forecasts(chosen, community, methods, options["seed"], simulating), studies):
        done = len(forecast.own)
        if interim and done < studies and (done == _FIRST_ANSWER or done % _ANSWER_EVERY == 0 or visits > _SLOW_VISITS):
            interim(_result(forecast, subject, settled))
    return _result(forecast, subject, settled)


def _with_bystanders(study: Study) -> Study:
    """The animals that are left out would fill the planned traps too, so they join the other species."""
    if study.left_out.empty:
        return study
    return replace(study, left_out=study.left_out.assign(species=OTHERS))._everyone


def missing(study: Study, options: Mapping[str, Any]) -> str | None:
    if len(options["focal"] or ()) > 1:
        return "A plan is for one affected species at a time. Choose one."
    if set(options["focal"] or ()) & set(options["competitors"] or ()):
        return "A species cannot be its own competitor. Choose two different ones."
    if options["design"] == REMOVAL and (options["n_sites"] or 2) < 2:
        return "A removal needs at least two sites, one of them a control. Ask for more sites."
    return None


def _species(
    study: Study, methods: Mapping[str, Method], focal: tuple[str, ...] | None, competitors: tuple[str, ...] | None
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Left out, they are those of the study's own question; empty if it has no two trapped species."""
    if len(study.species) < 2:
        return (), ()
    first, second = proposed(study, methods.values()) or (THE_OTHERS, THE_OTHERS)
    acting = members(first) if study.treatments else [second]
    if not competitors:
        competitors = tuple(name for name in acting if name in study.species and name not in (focal or ()))
        competitors = competitors or (next(name for name in study.species if name not in (focal or study.species[:1])),)
    free = [name for name in study.species if name not in competitors]
    return (focal or (free[0],), competitors) if free else ((), ())


def _chosen(usual: Plan, options: Mapping[str, Any]) -> Plan:
    base = usual if options["design"] in (None, usual.kind) else usual.counterpart
    rows, columns = grid_of(options["n_stations"]) if options["n_stations"] else (base.rows, base.columns)
    before = base.before if options["n_before"] is None else options["n_before"]
    return replace(
        base,
        sites=options["n_sites"] or max(base.sites, 2 if base.kind == REMOVAL else 1),
        rows=rows,
        columns=columns,
        nights=options["n_nights"] or base.nights,
        sessions=options["n_sessions"] or base.sessions,
        before=before if base.kind == REMOVAL else 0,
        spacing=options["spacing"] or base.spacing,
        effect=options["effect"],
    )


def _guessed(pilot: Study | None, options: Mapping[str, Any]) -> Community:
    """With a pilot, the simulated trapper writes down what the real one did."""
    community = Community(
        species=_typed((USUAL_SPECIES, replace(USUAL_SPECIES, name=COMPETITOR)), options),
        landscape=Landscape(patchiness=_PATCHINESS),
        reach=options["reach"] or None,
        mechanisms=(options["acts_on"],) if options["acts_on"] else MECHANISMS,
    )
    if pilot is None:
        return community
    divided = (pilot.units.groupby("site", observed=True)["habitat"].nunique() > 1).any() and len(pilot.habitats) > 1
    return replace(
        community,
        landscape=replace(community.landscape, habitats=("West", "East") if divided else None),
        tags=pilot.knows_individuals,
        stations=pilot.has_stations,
        coordinates=bool(pilot.units["x"].notna().any() or options["spacing"]),
    )


def _typed(species: tuple[Species, ...], options: Mapping[str, Any]) -> tuple[Species, ...]:
    """What the user typed goes before what a pilot shows."""
    shared = ("sigma", "g0", "survival", "between_sites", "between_sessions", "within_site")
    typed = [
        {name: options[key] for name, key in (("density", density), *zip(shared, shared, strict=True))}
        for density in ("focal_density", "competitor_density")
    ]
    given = [{name: value for name, value in each.items() if value is not None} for each in typed]
    return (*(replace(each, **own) for each, own in zip(species, given, strict=False)), *species[2:])


def _result(forecast: Forecast, subject: Subject, options: Mapping[str, Any]) -> Result:
    labels = {"focal": subject.focal or None, "competitor": subject.competitor or None}
    estimates = [
        Estimate(name, share.value, low=share.limits[0], high=share.limits[1], n=share.studies, **labels)  # type: ignore[arg-type]
        for name, share in (("power", forecast.power), ("false_alarms", forecast.false_alarms))
    ]
    if detectable := forecast.surfaces[forecast.plan.kind].detectable:
        estimates.append(Estimate("detectable_effect", detectable.effect, **labels))  # type: ignore[arg-type]
    options = {**options, "studies": len(forecast.own)}
    return Result(
        method="plan",
        estimates=estimate_table("plan", estimates),
        options=options,
        reading=wording.reading(forecast, subject),
        description=wording.description(forecast, subject),
        views=[
            View("power", "What it could see", partial(pages.power_page, forecast, subject, options)),
            View("animals", "The simulated animals", partial(pages.community_page, forecast, subject)),
        ],
        notes=list(wording.notes(forecast, subject)),
        data=partial(pages.trials_table, forecast),
    )
