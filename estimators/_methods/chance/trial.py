"""Running one method on the real study and on many simulated ones."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from estimators._methods.chance.cells import Cells, Resolution
from estimators._methods.chance.null_model import NullModel
from estimators._methods.chance.outcomes import Outcome, takes_competitor
from estimators._methods.chance.time_shift import TimeShift
from estimators._study.animals import UNTAGGED
from estimators._study.columns import ANIMAL, tidy
from estimators._verdicts.chance_button import CARRIED
from estimators.method import Method, Progress
from estimators.result import Result
from estimators.study import Study

Sampler = NullModel | TimeShift

# Many simulated studies go through a method at once, as so many species. This bounds the memory that they take.
_MOST_CELLS, _MOST_AT_ONCE = 3_000_000, 100
# What a method could spend long on, and does not bear on its tests.
_QUICK = {"curve": "none", "draws": 99, "pairings": 5}


@dataclass(frozen=True, eq=False)
class Trial:
    """`options` are those of `chance`, with the species and the habitats settled."""

    method: Method
    study: Study
    options: Mapping[str, Any]

    @property
    def competitor(self) -> str | None:
        return self.options["competitor"] if takes_competitor(self.method) else None

    @property
    def obstacle(self) -> str | None:
        if takes_competitor(self.method) and not self.competitor:
            return "It needs at least two species, and the data have one."
        return self.method.obstacle(self.study, self._asked)

    @property
    def shifted(self) -> bool:
        """Whether capture histories are shifted in time, and animals not placed afresh."""
        return bool(self.competitor) and "station" in self._resolution().place and TimeShift.suits(self._cells)

    def outcomes(self, progress: Progress) -> list[Outcome]:
        """One for each estimate that the real study gives, and that some simulated studies give too."""
        real, outcomes = self._wanted(self._real.estimates), []
        if real.empty:
            return []
        for quantities, rows in self._simulations(progress):
            for quantity in quantities:
                own, simulated = _overall(real[real["quantity"] == quantity]), rows[rows["quantity"] == quantity]
                simulated = simulated[simulated["session"].isna() == own["session"].isna().all()]
                for habitat, found in own.groupby(own["habitat"].fillna(""), sort=False):
                    if len(alike := simulated[simulated["habitat"].fillna("") == habitat]):
                        alpha = 1 - self.options["confidence"]
                        outcomes.append(Outcome(self.method, quantity, habitat or None, found, alike, alpha))
        return outcomes

    @cached_property
    def _asked(self) -> dict[str, Any]:
        given = {name: self.options.get(name) for name in (*CARRIED, "seed")}
        return self._own(given | {"focal": [self.options["focal"]], "competitors": [self.competitor]})

    @cached_property
    def _real(self) -> Result:
        return self._run(self.study, self._asked, lambda share, doing: None)

    @cached_property
    def _settled(self) -> dict[str, Any]:
        """The real study's automatic choices, which a study of a hundred simulated species would make otherwise."""
        return self._own({**self._asked, **self._real.options, **_QUICK})

    @cached_property
    def _cells(self) -> Cells:
        return Cells.of(self.study, self._resolution(), self.options["focal"], self.competitor)

    def _own(self, options: Mapping[str, Any]) -> dict[str, Any]:
        return {option.name: options[option.name] for option in self.method.options if option.name in options}

    def _run(self, study: Study, options: Mapping[str, Any], progress: Progress) -> Result:
        return self.method.function(study, progress=progress, **self.method.parse(options, study))

    def _wanted(self, estimates: pd.DataFrame) -> pd.DataFrame:
        return estimates[estimates["quantity"].isin(self.method.tested_against_chance)]

    def _resolution(self) -> Resolution:
        settled = self._settled
        if "unit" in settled:
            within = settled["unit"] == "station"
            place = ("site", "station") if within else ("site",)
        else:
            within, place = settled.get("replicate", "site") == "site", ("site", "habitat")
        return Resolution(
            place=place,
            within_sites=within,
            measure=settled.get("measure") or "captures",
            sessions=settled.get("sessions"),
            single_catch=settled.get("single_catch", False),
        )

    def _simulations(self, progress: Progress) -> Iterator[tuple[Sequence[str], pd.DataFrame]]:
        """The simulated estimates of each world, with the quantities for which nothing is going on in it."""
        cells = self._cells
        quantities: Sequence[str] = self.method.tested_against_chance
        worlds: dict[Sequence[str], Sampler]
        if self.competitor:
            worlds = {quantities: TimeShift.of(cells) if self.shifted else NullModel.fitted(cells)}
        else:
            # A fixed ratio between habitats is the null model of an intercept; indifference, that of a slope.
            intercepts = tuple(name for name in quantities if name.startswith("intercept"))
            others = tuple(name for name in quantities if name not in intercepts)
            worlds = {intercepts: NullModel.proportional(cells), others: NullModel.indifferent(cells)}
        for index, (tested, null_model) in enumerate(worlds.items()):
            if tested:
                yield tested, self._simulated(null_model, part_of(progress, index, len(worlds)))

    def _simulated(self, null_model: Sampler, progress: Progress) -> pd.DataFrame:
        generator, count = np.random.default_rng(self.options["seed"]), self.options["studies"]
        cells, captures = null_model.cells, self.study._numbered_captures
        # Species that fill each other's traps, or give the scale of a range together, cannot share a study with copies.
        if self._resolution().single_catch or isinstance(null_model, TimeShift):
            size, kept = 1, captures[captures["species"] != self.options["focal"]]
        else:
            size = int(np.clip(_MOST_CELLS // (len(cells.unit) + 10 * len(cells.home)), 1, _MOST_AT_ONCE))
            kept = captures[captures["species"] == self.competitor]
        starts, tables = range(0, count, size), []
        for done, start in enumerate(starts):
            step = part_of(progress, done, len(starts))
            step(0.0, "")
            names = [f"{self.competitor} as rival {number}" for number in range(start, min(start + size, count))]
            study = replace(self.study, captures=simulated_captures(null_model, kept, names, generator))
            tables.append(self._wanted(self._run(study, self._settled | {"focal": names}, step).estimates))
        return pd.concat(tables)


def simulated_captures(
    null_model: Sampler, kept: pd.DataFrame, names: Sequence[str], generator: np.random.Generator
) -> pd.DataFrame:
    """The real records that are `kept`, and a new sample of the focal species under each of these names."""
    cells, species = null_model.cells, kept["species"].array
    # Animals that are placed one by one need a number only if they were counted more than once.
    placed = np.where(cells.captures > 1, np.arange(len(cells.home)), UNTAGGED)
    own = cells.animal if isinstance(null_model, TimeShift) else placed
    firsts = kept[ANIMAL].to_numpy().max(initial=0) + 1 + (own.max(initial=0) + 1) * np.arange(len(names))
    animals = np.where(own >= 0, own + firsts[:, None], UNTAGGED).ravel()
    units = np.concatenate([cells.unit[null_model.sample(generator)] for _ in names])
    new_species = np.repeat(len(species.categories) + np.arange(len(names)), len(own))
    columns = {
        "species": pd.Categorical.from_codes(np.append(species.codes, new_species), [*species.categories, *names]),
        "count": np.append(kept["count"], np.tile(cells.captures, len(names))),
        "recapture": np.append(kept["recapture"], np.full(len(units), np.nan)),
    }
    numbers = {"unit": np.append(kept["unit"], units), ANIMAL: np.append(kept[ANIMAL], animals)}
    return tidy("captures", pd.DataFrame(columns)).assign(**numbers)


def part_of(progress: Progress, index: int, parts: int, doing: str | None = None) -> Progress:
    """The progress of one of so many equal parts of the work."""
    return lambda share, said: progress((index + share) / parts, doing or said)


def _overall(rows: pd.DataFrame) -> pd.DataFrame:
    """The estimates over all sessions, or if there are none those of each."""
    return rows[rows["session"].isna()] if rows["session"].isna().any() else rows
