"""All that is computed for one period, and its estimates."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from estimators._methods.overlap import indices
from estimators._methods.overlap.capacities import Capacities
from estimators._methods.overlap.indices import INDICES, Index
from estimators._methods.overlap.null_models import MODELS, NullTest, null_test
from estimators._methods.overlap.use import Use

BREADTHS = {"breadth_levins": indices.levins_breadth, "breadth_shannon": indices.shannon_breadth}
COMBINED = {f"combined_{index.code}": index for index in INDICES[:3]}
QUANTITIES = {
    **{index.quantity: f"Overlap: {index.title}" for index in INDICES},
    "morisita_horn": "Overlap: Morisita–Horn",
    "breadth_levins": "Levins' breadth",
    "breadth_shannon": "Shannon's breadth",
    "mean_overlap": "Mean overlap of all pairs",
    **{f"null_{model}": f"Mean overlap by chance, {name}" for model, name in MODELS.items()},
    "capacity_maximum": "Carrying capacity from food, maximum",
    "capacity_minimum": "Carrying capacity from food, minimum",
    **{f"capacity_{index.code}": f"Carrying capacity implied by {index.title}" for index in INDICES},
    "times_excluded": "Times predicted to be excluded",
    "times_excluding": "Times predicted to exclude another",
    **{quantity: f"Overlap on two dimensions: {index.name}" for quantity, index in COMBINED.items()},
}


@dataclass(frozen=True)
class Settings:
    focal: Sequence[str] | None
    competitors: Sequence[str] | None
    null_index: str
    confidence: float
    draws: int
    seed: int

    def pairs(self, species: Sequence[str]) -> np.ndarray:
        """Whether each ordered pair is to be reported."""
        rows, columns = (np.isin(species, chosen or species) for chosen in (self.focal, self.competitors))
        return np.outer(rows, columns) & ~np.eye(len(species), dtype=bool)


@dataclass(frozen=True, eq=False)
class Measured:
    """A value for each species or ordered pair, with bootstrap errors that are NaN where items were not counted."""

    value: np.ndarray
    se: np.ndarray
    low: np.ndarray
    high: np.ndarray


@dataclass(frozen=True, eq=False)
class Period:
    """A season or session, or with no `label` all of them together."""

    label: str | None
    use: Use
    settings: Settings
    measured: Mapping[str, Measured]
    """By quantity."""
    null_tests: Mapping[str, NullTest]

    @cached_property
    def indices(self) -> list[Index]:
        return [index for index in INDICES if index.quantity in self.measured]

    @cached_property
    def capacities(self) -> Capacities:
        return Capacities(self.use, {index: self.measured[index.quantity].value for index in self.indices})

    @property
    def pianka(self) -> Index:
        """The index that the readings go by."""
        return next(index for index in self.indices if index.form is indices.pianka and _on_basis(index, self.use))

    def estimates(self) -> pd.DataFrame:
        return pd.concat([*self._of_measures(), *self._of_capacities(), self._of_guild()]).assign(session=self.label)

    def _of_measures(self) -> Iterator[pd.DataFrame]:
        species = np.array(self.use.species)
        items = self.use.numbers.sum(axis=1) if self.use.counted else np.full(len(species), np.nan)
        rows, columns = np.nonzero(self.settings.pairs(self.use.species))
        for quantity, found in self.measured.items():
            if quantity in BREADTHS:
                yield self._of_species(quantity, n=items, **vars(found))
            else:
                numbers = {name: values[rows, columns] for name, values in vars(found).items()}
                labels = {"quantity": quantity, "focal": species[rows], "competitor": species[columns]}
                yield pd.DataFrame({**labels, **numbers, "n": items[rows] + items[columns]})

    def _of_capacities(self) -> Iterator[pd.DataFrame]:
        capacities = self.capacities
        if np.isnan(self.use.population).all():
            return
        for index, implied in capacities.implied.items():
            yield self._of_species(f"capacity_{index.code}", value=implied)
        yield self._of_species("capacity_maximum", value=capacities.maximum)
        yield self._of_species("capacity_minimum", value=capacities.minimum)
        for quantity, axis in (("times_excluded", 1), ("times_excluding", 0)):
            times = np.where(capacities.tested, capacities.exclusions.sum(axis=axis), np.nan)
            yield self._of_species(quantity, value=times, n=capacities.comparisons)

    def _of_species(self, quantity: str, **numbers: np.ndarray) -> pd.DataFrame:
        table = pd.DataFrame({"quantity": quantity, "focal": self.use.species, **numbers})
        return table[table["focal"].isin(self.settings.focal or self.use.species)]

    def _of_guild(self) -> pd.DataFrame:
        tails = [(1 - self.settings.confidence) / 2, (1 + self.settings.confidence) / 2]
        rows = [
            (f"null_{model}", test.simulated.mean(), test.simulated.std(), *np.quantile(test.simulated, tails), test.p)
            for model, test in self.null_tests.items()
        ]
        rows += [("mean_overlap", test.observed, *[np.nan] * 4) for test in list(self.null_tests.values())[:1]]
        return pd.DataFrame(rows, columns=["quantity", "value", "se", "low", "high", "p"])


def analyse_period(label: str | None, use: Use, settings: Settings, tick: Callable[[], None]) -> Period:
    """`tick` is called often, so that the work can be cancelled."""
    resampled = use.resampled(settings.draws, np.random.default_rng(settings.seed)) if use.counted else None

    def measure(function: Callable[[Use], np.ndarray], floor: float = 0, ceiling: float = np.inf) -> Measured:
        tick()
        value = function(use)
        if resampled is None:
            return Measured(value, *np.full((3, *value.shape), np.nan))
        return _with_limits(value, function(resampled), settings.confidence, (floor, ceiling))

    possible = [index for index in INDICES if not index.lacking(use)]
    measured = {index.quantity: measure(index, ceiling=1 if index.symmetric else np.inf) for index in possible}
    measured["morisita_horn"] = measure(lambda drawn: indices.morisita_horn(drawn.shares), ceiling=1)
    kinds = len(use.resources)
    measured["breadth_levins"] = measure(lambda drawn: indices.levins_breadth(drawn.shares), 1, kinds)
    measured["breadth_shannon"] = measure(lambda drawn: indices.shannon_breadth(drawn.shares), 0, np.log(kinds))
    known = use.shares[~np.isnan(use.shares).any(axis=1)]
    null_tests = {
        model: null_test(known, model, settings.null_index, settings.draws, settings.seed, tick) for model in MODELS
    }
    return Period(label, use, settings, measured, null_tests)


def _with_limits(value: np.ndarray, draws: np.ndarray, confidence: float, bounds: tuple[float, float]) -> Measured:
    """Percentile limits, moved so that the draws' median falls on the estimate.

    Sampling noise makes two diets look less alike than they are. Resampling adds that bias a second time, so plain
    percentiles of similar diets often miss even the estimate.
    """
    ordered = np.sort(draws, axis=0)
    low, median, high = ordered[np.round((len(draws) - 1) * (0.5 + np.array([-0.5, 0, 0.5]) * confidence)).astype(int)]
    se = draws.std(axis=0, ddof=1)
    limits = (np.where(np.isnan(se), np.nan, np.clip(value + end - median, *bounds)) for end in (low, high))
    return Measured(value, se, *limits)


def _on_basis(index: Index, use: Use) -> bool:
    return index.mass == (use.basis == "mass")


@dataclass(frozen=True, eq=False)
class TwoDimensions:
    """The overlaps of the species that two dimensions of the niche have in common."""

    names: Sequence[str]
    uses: Sequence[Use]

    @cached_property
    def species(self) -> tuple[str, ...]:
        return tuple(name for name in self.uses[0].species if name in self.uses[1].species)

    def each(self, index: Index) -> list[np.ndarray]:
        return [index.form(use.shares[[use.species.index(name) for name in self.species]]) for use in self.uses]

    def combined(self, index: Index) -> np.ndarray:
        """√(a′a″). Loman's eq. 17."""
        return np.sqrt(np.prod(self.each(index), axis=0))

    def estimates(self, settings: Settings) -> pd.DataFrame:
        rows, columns = np.nonzero(settings.pairs(self.species))
        labels = {"focal": np.array(self.species)[rows], "competitor": np.array(self.species)[columns]}
        return pd.concat(
            pd.DataFrame({"quantity": quantity, **labels, "value": self.combined(index)[rows, columns]})
            for quantity, index in COMBINED.items()
        )
