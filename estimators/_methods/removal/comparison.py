"""All that was estimated for one factor of an experiment."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from estimators._methods.removal.adjusted import Responses
from estimators._methods.removal.arms import Arms
from estimators._methods.removal.juveniles import Juveniles
from estimators._methods.removal.published import Effects
from estimators._methods.removal.ranks import RankTest, mann_whitney, mann_whitney_by_column
from estimators._output.estimates import Estimate
from estimators._study.experiment import Contrast, Experiment, Factor

QUANTITIES = {
    "response_percent": "Change on treated sites (%)",
    "response_per_dose": "Change for each unit of the dose (%)",
    "release_percent": "Change without the competitor, which was not counted (%)",
    "removal_percent": "Change if all the competitor were gone (%)",
    "competition_adjusted": "Animals gained for each competitor removed",
    "removal_effect": "Difference of mean densities",
    "competition": "Competition coefficient from the differences of means",
    "mann_whitney_u": "Mann–Whitney U of the treated group",
    "juvenile_share_treated": "Share of juveniles on treated sites",
    "juvenile_share_control": "Share of juveniles on control sites",
    "juvenile_odds_ratio": "Odds of being juvenile, treated to control",
    "juvenile_phi_squared": "φ² of age and treatment",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    experiment: Experiment
    focal: list[str]
    visits: Arms
    """Whole sites."""
    responses: Responses
    units: Arms
    """The chosen units, for the differences of means and the rank tests."""
    effects: Effects
    juveniles: Mapping[str, Juveniles]
    blocked: bool
    unit: str
    """Of `units`: station or site."""
    density: str
    """What a density is, in words."""
    draws: int
    seed: int

    @property
    def removed(self) -> str:
        return self.contrast.name

    @property
    def contrast(self) -> Contrast:
        return self.responses.contrast

    @property
    def factor(self) -> Factor:
        return self.responses.factor

    @property
    def is_replicated(self) -> bool:
        return min(self.visits.site_count(treated=arm) for arm in (True, False)) > 1

    @property
    def confidence(self) -> float:
        return self.effects.confidence

    @cached_property
    def caught(self) -> list[str]:
        seen = self.effects.means.any()
        return [species for species in self.focal if seen[species]]

    @property
    def measured(self) -> list[str]:
        """Those, and the competitor if it was counted."""
        return [*self.caught, self.removed] if self.contrast.counted else self.caught

    def estimates_of(self, species: str, label: str | None = None) -> Iterator[Estimate]:
        """Over all sessions. `label` is the competitor of the estimates that need one only among several removals."""
        pair, sites = {"focal": species, "competitor": self.removed}, self.effects.sites
        own = pair | {"competitor": label}
        if response := self.responses.by_species.get(species):
            yield response.percent.estimate("response_percent", n=response.sites, **own)
            if self.factor.dosed and species != self.removed:
                yield response.per_dose.estimate("response_per_dose", n=response.sites, **own)
            if species in self.responses.judged and not self.contrast.counted:
                yield self.responses.complete_removal(species).estimate("release_percent", n=response.sites, **pair)
            elif species in self.responses.judged:
                yield self.responses.complete_removal(species).estimate("removal_percent", n=response.sites, **pair)
                yield self.responses.competition(species).estimate("competition_adjusted", n=response.sites, **pair)
        yield self.effects.effect(species).estimate("removal_effect", n=sites, **own)
        if self.contrast.counted and species != self.removed:
            yield self.effects.competition(species, self.removed).estimate("competition", n=sites, **pair)
        if young := self.juveniles.get(species):
            for arm, share, aged in zip(("treated", "control"), young.shares, young.aged, strict=True):
                yield Estimate(f"juvenile_share_{arm}", share, n=aged, focal=species, competitor=label)
            yield young.odds_ratio.estimate("juvenile_odds_ratio", n=young.sites, **own)
            yield young.phi_squared.estimate("juvenile_phi_squared", n=sum(young.aged), **own)

    def rank_tests(self, species: str) -> dict[str, RankTest]:
        """By session, with bootstrap limits."""
        column, tests = self.units.values.columns.get_loc(species), {}
        for session in self.units.sessions:
            treated, controls = (arm[:, column] for arm in self.units.by_arm(session))
            tests[session] = mann_whitney(treated, controls, self.draws, self.confidence, self.seed)
        return tests

    def plain_rank_tests(self) -> pd.DataFrame:
        """As estimates with no limits, for the sessions in which a species' densities differed at all."""
        sessions, species = self.units.sessions, self.units.values.columns
        arms = [self.units.by_arm(session) for session in sessions]
        alike: dict[tuple[int, int], list[int]] = {}
        for at, (treated, controls) in enumerate(arms):
            alike.setdefault((len(treated), len(controls)), []).append(at)
        found = np.empty((3, len(sessions), len(species)))
        for rows in alike.values():  # sessions with as many units are ranked side by side
            both = [np.hstack([arms[at][arm] for at in rows]) for arm in (0, 1)]
            counted = np.isfinite(np.vstack(both)).sum(axis=0)
            found[:, rows] = np.reshape([*mann_whitney_by_column(*both), counted], (3, len(rows), -1))
        u, p, n = found.reshape(3, -1)
        labels = {"focal": np.tile(species, len(sessions)), "session": np.repeat(sessions, len(species))}
        table = pd.DataFrame({"quantity": "mann_whitney_u", **labels, "value": u, "p": p, "n": n})
        return table.assign(competitor=self.removed).dropna(subset="p")
