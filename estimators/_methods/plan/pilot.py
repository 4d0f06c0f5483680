"""Fitting the simulator to a pilot study, by the method of simulated moments (McFadden 1989).

Each parameter is moved until a simulated study of the pilot's design has the pilot's summary: density until the catch
agrees, g₀ the recaptures, σ the moves, survival the returns, and the spreads the variances of the log catch. Edges,
full traps and counting noise then need no correction, since both studies have them.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from estimators._methods.plan.community import Community
from estimators._methods.plan.design import CENSUS, REMOVAL, Plan, grid_of
from estimators._methods.plan.summaries import Summary, positions, summarise
from estimators._simulation.individuals import Species
from estimators._study.experiment import Experiment, treated_visits
from estimators._study.proposal import experiments
from estimators.study import Study

_STEPS = 7
_VISITS, _MOST_SESSIONS = 240, 40  # of the simulated study that is matched
_LEAST_SPREAD = 0.1  # of a site through time: a short pilot can show none, and no real site is constant
_VARIANCE_GAIN = 0.7  # about how much of a variance of log density shows in the log catch
_WIDEST_RANGE = 4  # σ, in spacings


def unmanipulated(study: Study) -> Study:
    """Without the sites from which a species was being removed. Their sessions before that still serve."""
    for experiment in experiments(study)[:1]:
        kept = experiment.includes(study.units) & ~experiment.levels(study.units).any(axis=1)
        return study._subset(kept)
    return study


def _baseline(study: Study, experiment: Experiment) -> tuple[str, ...]:
    visits = treated_visits(study)
    treated = experiment.levels(visits).any(axis=1) & experiment.includes(visits)
    return experiment.sessions[: experiment.time(visits)[treated].min()]


def plan_of(study: Study, guess: Plan) -> Plan:
    """The design of a study, with what it does not record taken from the guess."""
    units = study.units[(study.units["station"] != "") | (not study.has_stations)]
    visits = units.groupby(["session", "site"], observed=True).agg(
        stations=("site", "size"), effort=("trap_nights", "sum")
    )
    effort = visits["effort"][visits["effort"] > 0].median()
    last_nights = study.captures["night"].groupby(study.units["session"].to_numpy()[study.captures["unit"]]).max()
    by_night = last_nights.dropna().median()
    if study.has_stations:
        stations = max(int(visits["stations"].median()), 4)
        nights = next(each for each in (by_night, effort / stations, guess.nights) if each > 0)
    else:
        nights = by_night if by_night > 0 else guess.nights
        stations = max(round(effort / nights), 4) if effort > 0 else guess.stations
    nights = min(max(round(nights), 1), 14)
    rows, columns, spacing = _layout(study, min(stations, 400), guess.spacing)
    plan = replace(
        guess,
        sites=max(round(len(visits) / len(study.sessions)), 1),
        sessions=len(study.sessions),
        rows=rows,
        columns=columns,
        nights=nights,
        spacing=spacing,
        traps=min(max(round(effort / stations / nights), 1), 4) if effort > 0 else 1,
    )
    for experiment in experiments(study)[:1]:
        before = len(_baseline(study, experiment))
        plan = replace(plan, kind=REMOVAL, before=before, sessions=plan.sessions - before)
    return plan


def _layout(study: Study, stations: int, spacing: float) -> tuple[int, int, float]:
    """Rows, columns and spacing, from the site with most stations. A line of traps stays a line."""
    places = study.units[["site"]].assign(**dict(zip("xy", positions(study, spacing).T, strict=True)))
    places = places.dropna().drop_duplicates()
    if len(places) < 4:
        return *grid_of(stations), spacing
    points = places.loc[places["site"] == places["site"].mode()[0], ["x", "y"]].to_numpy()[:400]
    apart = np.hypot(*(points[:, None] - points).T)
    spacing = float(np.median(np.where(apart > 0, apart, np.inf).min(axis=0))) if len(points) > 1 else spacing
    narrow = np.linalg.eigvalsh(np.cov(points.T, bias=True))[0] if len(points) > 3 else np.inf
    rows = round(min(math.sqrt(max(12 * narrow / spacing**2, 0) + 1), math.sqrt(stations)))
    return rows, round(stations / rows), spacing


def fitted(
    study: Study,
    groups: Sequence[Sequence[str]],
    pilot: Plan,
    guess: Community,
    tick: Callable[[], None] = lambda: None,
) -> tuple[Community, list[Summary]]:
    """The community that resembles the study, and the study's summaries. `groups` are those of `guess.species`."""
    observed = [summarise(study, group, pilot.spacing) for group in groups]
    sessions = min(len(study.sessions), _MOST_SESSIONS)
    matched = replace(pilot, kind=CENSUS, before=0, sessions=sessions, sites=max(_VISITS // sessions, 6))
    community = replace(
        guess,
        species=tuple(_with_good_years(*each) for each in zip(guess.species, observed, strict=True)),
        uncertainty=_uncertainty(*observed[:2]),
    )
    for step in range(_STEPS):
        tick()
        # With no good years, so that the one draw of them in this study does not pass for a density.
        steady = tuple(replace(each, between_sessions=0) for each in community.species)
        simulated = replace(community, species=steady, mechanisms=("settlement",)).study(matched, (0, step))
        made = [summarise(simulated, [each.name], pilot.spacing) for each in community.species]
        pace = 1 if step < _STEPS - 3 else 1 / (step - _STEPS + 5)  # the last steps average out the simulation's noise
        moved = (_moved(*each, pilot.spacing, pace) for each in zip(community.species, observed, made, strict=True))
        drift = pace * np.nan_to_num(observed[0].persistence - made[0].persistence)
        landscape = replace(
            community.landscape, persistence=float(np.clip(community.landscape.persistence + drift, 0.2, 0.9))
        )
        community = replace(community, species=tuple(moved), landscape=landscape)
    return community, observed


def _with_good_years(species: Species, observed: Summary) -> Species:
    known = math.isfinite(observed.between_sessions)
    return replace(species, between_sessions=min(math.sqrt(observed.between_sessions), 1)) if known else species


def _moved(species: Species, observed: Summary, made: Summary, spacing: float, pace: float) -> Species:
    def ratio(name: str) -> float:
        wanted, got = getattr(observed, name), getattr(made, name)
        if name == "catch" and not got:
            return 4.0
        return float(np.clip(wanted / got, 1 / 4, 4) ** pace) if math.isfinite(wanted) and got > 0 else 1.0

    def spread(held: float, name: str, least: float) -> float:
        gap = np.nan_to_num(getattr(observed, name) - getattr(made, name))
        return math.sqrt(np.clip(held**2 + pace * gap / _VARIANCE_GAIN, least**2, 1.5**2))

    sigma = float(np.clip(species.sigma * ratio("move"), spacing / 4, _WIDEST_RANGE * spacing))
    # The chance of a capture goes with g₀σ², and the catch with about its square root.
    catchability = ratio("recaptures")
    return replace(
        species,
        density=float(
            np.clip(species.density * ratio("catch") / math.sqrt(catchability * sigma / species.sigma), 0.05, 400)
        ),
        g0=float(np.clip(species.g0 * catchability * (species.sigma / sigma) ** 2, 0.005, 0.9)),
        sigma=sigma,
        survival=float(np.clip(species.survival * ratio("returning") / math.sqrt(catchability), 0.05, 0.95)),
        between_sites=spread(species.between_sites, "between_sites", 0),
        within_site=spread(species.within_site, "residual", _LEAST_SPREAD),
    )


def _uncertainty(focal: Summary, competitor: Summary) -> float:
    """An effect shows as the competitor's catch over the focal species', over the noise of a site through time.

    A standard deviation on ν degrees of freedom has a relative variance of 1/2ν; ν is halved, as sessions are not
    independent. A mean catch has that of its sites.
    """
    noise = 1 / max(focal.degrees_of_freedom, 4)
    catches = (np.nan_to_num(each.between_sites, nan=0.25) / each.sites for each in (focal, competitor))
    return math.sqrt(noise + sum(catches))
