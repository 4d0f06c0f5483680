"""Simulated sand-track scores from paired enclosures, with isoclines that are known.

In each experiment one species is penned at a different density in the two plots of a pair. The other passes through
gates, and divides itself so that both plots lie on one of its isoclines.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

HABITATS = ("Dune", "Stable sand")
_STATIONS = 20  # in each habitat of a plot
_TOP_SCORE = 4


@dataclass(frozen=True, kw_only=True)
class Forager:
    """A simulated species, with activity F in a plot where the other has activity C.

    curve: k₀ to k₃ of its isoclines, dF/dC = k₀ + k₁F + k₂ exp(k₃C).
    activities: the range of F over which experiments are spread.
    preference: s₀ to s₂ of the share of its activity on the dune, s₀ + s₁F + s₂C.
    """

    name: str
    curve: tuple[float, float, float, float]
    activities: tuple[float, float]
    preference: tuple[float, float, float]
    activity_per_animal: float

    def slope(self, own: float, other: float) -> float:
        constant, focal, scale, rate = self.curve
        return constant + focal * own + scale * float(np.exp(rate * other))


LARGE = Forager(
    name="Large gerbil",
    curve=(0.1, -0.012, -0.9, -0.05),
    activities=(12, 56),
    preference=(0.9, -0.007, 0.0),
    activity_per_animal=5.0,
)
SMALL = Forager(
    name="Small gerbil",
    curve=(-0.15, -0.006, -1.0, -0.06),
    activities=(14, 80),
    preference=(0.85, -0.003, -0.007),
    activity_per_animal=3.0,
)


def simulate_tracks(
    seed: int = 1,
    *,
    experiments: Sequence[tuple[Forager, Forager]] = ((LARGE, SMALL), (SMALL, LARGE)),
    pairs: int = 3,
    tests: int = 4,
    nights: int = 3,
    noise: float = 1.0,
    unread: float = 0.0,
) -> pd.DataFrame:
    """A row for each station, night and species, with the columns of `Study.tracks`.

    experiments: the free species and the penned one. Each experiment has two sets of so many `tests`; a test has one
        night with the free species alone, then so many `nights` with both.
    noise: the standard deviation of a plot's activity from night to night.
    unread: the chance that a station cannot be read on a night.
    """
    generator = np.random.default_rng(seed)
    tables = []
    for index, (free, penned) in enumerate(experiments):
        for test, pair in product(range(2 * tests * index, 2 * tests * (index + 1)), range(1, pairs + 1)):
            for night, plot, usual in _trial(free, penned, nights, generator):
                scores = _scores((free, penned), usual, noise, unread, generator)
                labels = {"set": test // tests + 1, "test": test + 1, "night": night, "pair": pair}
                tables.append(scores.assign(**labels, plot=f"{pair}{plot}"))
    columns = ["set", "test", "night", "pair", "plot", "station", "habitat", "species", "score", "number"]
    return pd.concat(tables, ignore_index=True)[columns]


def _trial(
    free: Forager, penned: Forager, nights: int, generator: np.random.Generator
) -> Iterator[tuple[int, str, np.ndarray]]:
    """The night, the plot and the expected activity of both species, through one test in one pair."""
    own, other = generator.uniform(*free.activities), generator.uniform(*penned.activities)
    gap = generator.choice([-1, 1]) * generator.uniform(12, 20)
    for night, (plot, side) in product(range(1, nights + 2), {"a": 0.5, "b": -0.5}.items()):
        together = [own + free.slope(own, other) * gap * side, other + gap * side]
        yield night, plot, np.maximum([own, 0.0] if night == 1 else together, 0)


def _scores(
    species: tuple[Forager, Forager], usual: np.ndarray, noise: float, unread: float, generator: np.random.Generator
) -> pd.DataFrame:
    """One plot on one night: each species' activity is scattered over the stations of each habitat."""
    activity = np.round(np.maximum(usual + generator.normal(0, noise, 2) * (usual > 0), 0)).astype(int)
    capacity = np.full(_STATIONS, _TOP_SCORE)
    scores = []
    for forager, own, other in zip(species, activity, activity[::-1], strict=True):
        share = np.clip(np.dot(forager.preference, [1, own, other]), 0, 1)
        on_dune = np.clip(generator.binomial(own, share), own - capacity.sum(), capacity.sum())
        scores += [generator.multivariate_hypergeometric(capacity, total) for total in (on_dune, own - on_dune)]
    stations = 2 * _STATIONS
    return pd.DataFrame(
        {
            "station": np.tile(np.arange(1, stations + 1), 2),
            "habitat": np.tile(np.repeat(HABITATS, _STATIONS), 2),
            "species": np.repeat([forager.name for forager in species], stations),
            "score": np.where(np.tile(generator.random(stations) < unread, 2), np.nan, np.concatenate(scores)),
            # Only the penned animals can be counted in a plot.
            "number": np.repeat([np.nan, np.round(usual[1] / species[1].activity_per_animal)], stations),
        }
    )
