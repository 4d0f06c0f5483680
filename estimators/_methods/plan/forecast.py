"""Simulated studies of a plan and of its neighbours, in rounds, so that an answer can be given after any of them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import betaincinv

from estimators._methods.plan.community import Community
from estimators._methods.plan.design import REMOVAL, Plan
from estimators._methods.plan.surface import Surface
from estimators._methods.plan.trials import Trial, trial
from estimators.method import Method

_REFIT_EVERY = 10


@dataclass(frozen=True)
class Share:
    hits: int
    studies: int

    @property
    def value(self) -> float:
        return self.hits / self.studies

    @property
    def limits(self) -> tuple[float, float]:
        """Jeffreys's 95% interval."""
        low, high = betaincinv(self.hits + 0.5, self.studies - self.hits + 0.5, [0.025, 0.975])
        return float(low) if self.hits else 0.0, float(high) if self.hits < self.studies else 1.0


@dataclass(frozen=True, eq=False)
class Forecast:
    """own: the studies of the plan itself. null: those with no effect. others: those of other designs."""

    plan: Plan
    community: Community
    own: Sequence[Trial] = ()
    null: Sequence[Trial] = ()
    others: Sequence[Trial] = ()

    @property
    def power(self) -> Share:
        return Share(sum(each.finding.is_adverse for each in self.own), len(self.own))

    @property
    def false_alarms(self) -> Share:
        return Share(sum(each.finding.is_effect for each in self.null), len(self.null))

    @cached_property
    def surfaces(self) -> dict[str, Surface]:
        """By kind of study, the plan's own first."""
        trials = [*self.own, *self.null, *self.others]
        return {plan.kind: Surface.fit(plan, trials) for plan in (self.plan, self.plan.counterpart)}


def forecasts(
    plan: Plan, community: Community, methods: Mapping[str, Method], seed: int, tick: Callable[[float], None]
) -> Iterator[Forecast]:
    """Each has one more study of the plan than the last. Other designs are tried where the answers seem to lie.

    `tick` is told how many rounds are done, with a fraction, before each simulated study.
    """
    forecast, generator = Forecast(plan, community), np.random.default_rng(seed)
    queue: list[Plan] = []
    while True:
        done = len(forecast.own)
        if done % _REFIT_EVERY == 0:
            queue = [each for surface in forecast.surfaces.values() for each in _worth_trying(surface, generator)]
        turn = done % _REFIT_EVERY
        planned = [plan], [] if done % 2 else [replace(plan, effect=0)], queue[turn::_REFIT_EVERY]
        tried = [list(trials) for trials in (forecast.own, forecast.null, forecast.others)]
        tasks = [(group, at, each) for group, plans in enumerate(planned) for at, each in enumerate(plans)]
        for before, (group, at, each) in enumerate(tasks):
            tick(done + before / len(tasks))
            tried[group].append(trial(community, each, methods, (seed, group, at, done + at)))
        forecast = Forecast(plan, community, *tried)
        yield forecast


def _worth_trying(surface: Surface, generator: np.random.Generator) -> list[Plan]:
    """Removals are quick to analyse, and are what is usually advised, so they get more."""
    aims = [surface.cheapest, surface.detectable]
    if surface.centre.kind == REMOVAL:
        aims += [surface.first_to_reach(surface.by_sites)] * 3 + [surface.cheapest, surface.centre]
    return [surface.centre, *(aim or surface.scattered(generator) for aim in [None, None, None, *aims])]
