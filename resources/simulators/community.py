"""Simulated communities at trapping stations, with habitat variables, dynamics and removals.

A station can hold K animals of a species on average, by its habitat and the conditions. From one session to the next
a share s of them stay and (1 − s)K arrive, so that ΔN = (1 − s)(K − N) on average. A competitor M turns K into K − αM.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimators._simulation.world import Design, World
from resources.simulators.conditions import Conditions, good_years, lasting, multiplier, passing
from resources.simulators.trapping import trap

_WARM_UP = 3  # sessions before the first, so that delayed effects are already at work
_SWINGS = 0.2  # the spread of a species' own good and bad sessions
# How each habitat variable follows the two gradients, and its median.
_VARIABLES = {
    "Shrub cover": ((0.5, 0.0), 20),
    "Litter depth": ((0.4, 0.15), 12),
    "Grass cover": ((-0.35, 0.2), 18),
    "Sand": ((0.0, 0.35), 30),
    "Stones": ((0.1, -0.5), 9),
}


@dataclass(frozen=True, kw_only=True)
class Resident:
    """A simulated species.

    animals: its mean number at a station.
    tastes: the change in the logarithm of K along each of two measured gradients, cover and soil.
    hidden_taste: 1 or −1, as it likes or shuns the patches that nobody measured.
    """

    name: str
    animals: float = 2.0
    tastes: tuple[float, float] = (0.0, 0.0)
    hidden_taste: int = 1


@dataclass(frozen=True)
class Effect:
    """A competitor that drives the focal species off at once or, if `delayed`, keeps out next session's arrivals."""

    focal: str
    competitor: str
    alpha: float
    delayed: bool = False


@dataclass(frozen=True)
class Removal:
    """A share of one species is kept off every second site, after so many sessions."""

    species: str
    after: int
    share: float = 0.9


def simulate_community(
    residents: Sequence[Resident],
    design: Design,
    conditions: Conditions,
    *,
    seed: int,
    effects: Sequence[Effect] = (),
    removal: Removal | None = None,
) -> World:
    """The truth gives each α as it was felt: a station cannot lose more animals than it holds."""
    generator = np.random.default_rng(seed)
    names = [resident.name for resident in residents]
    gradients = generator.normal(0, 0.5, (design.sites, 1, 2)) + generator.normal(
        0, 0.85, (design.sites, design.stations, 2)
    )
    capacity = _capacity(residents, gradients, design, conditions, generator)
    stations = design.station_table().assign(**_measured(gradients, generator))
    spared = np.ones_like(capacity)
    if removal:
        spared[removal.after :, 1::2, :, names.index(removal.species)] = 1 - removal.share
        stations["treatment"] = np.repeat(np.resize(["Control", "Removal"], design.sites), design.stations)
    animals = _live(capacity, spared, names, effects, conditions.survival, generator)
    rows = []
    for effect in effects:
        room, other = capacity[..., names.index(effect.focal)], animals[..., names.index(effect.competitor)]
        felt = _felt(effect.alpha, room, other, all_at_once=removal is not None)
        rows.append(("competition", effect.focal, effect.competitor, None, felt))
    truth = pd.DataFrame(rows, columns=["quantity", "focal", "competitor", "habitat", "value"])
    return trap(animals, names, design, conditions, generator, stations=stations, truth=truth)


def _capacity(
    residents: Sequence[Resident],
    gradients: np.ndarray,
    design: Design,
    conditions: Conditions,
    generator: np.random.Generator,
) -> np.ndarray:
    """K by session, site, station and species."""
    hidden = np.array([resident.hidden_taste for resident in residents])
    usual = np.exp(gradients @ np.array([resident.tastes for resident in residents]).T)
    usual *= lasting((design.sites, 1), hidden, conditions.patchiness / 2, generator)
    usual *= lasting((design.sites, design.stations), hidden, conditions.patchiness, generator)
    usual *= conditions.abundance * np.array([resident.animals for resident in residents]) / usual.mean(axis=(0, 1))
    capacity = usual * multiplier(generator, _SWINGS, (design.sessions, 1, 1, len(residents)))
    capacity *= good_years(design, conditions, generator)[..., None, None]
    return capacity * passing(capacity.shape, conditions, generator)


def _measured(gradients: np.ndarray, generator: np.random.Generator) -> dict[str, np.ndarray]:
    places = gradients.reshape(-1, 2)
    return {
        name: np.minimum(np.round(median * np.exp(places @ loadings + generator.normal(0, 0.15, len(places)))), 100)
        for name, (loadings, median) in _VARIABLES.items()
    }


def _live(
    capacity: np.ndarray,
    spared: np.ndarray,
    names: Sequence[str],
    effects: Sequence[Effect],
    survival: float,
    generator: np.random.Generator,
) -> np.ndarray:
    """The animals present, by session, site, station and species."""
    at_once, delayed = np.zeros((2, len(names), len(names)))
    for effect in effects:
        (delayed if effect.delayed else at_once)[names.index(effect.competitor), names.index(effect.focal)] = (
            effect.alpha
        )
    animals = np.empty(capacity.shape, dtype=int)
    settled = present = generator.poisson(capacity[0])
    for session in [0] * _WARM_UP + list(range(len(capacity))):
        room = capacity[session]
        arrivals = generator.poisson((1 - survival) * np.maximum(room - present @ delayed, 0))
        settled = generator.binomial(settled, survival) + arrivals
        left = generator.binomial(settled, spared[session])
        present = animals[session] = generator.binomial(left, np.clip(1 - left @ at_once / room, 0, 1))
    return animals


def _felt(alpha: float, room: np.ndarray, competitors: np.ndarray, *, all_at_once: bool) -> float:
    """The mean loss of K to one competitor: to the last one at its station, or to any if all are to be removed."""
    loss = np.minimum(alpha * competitors, room)
    if not all_at_once:
        loss = competitors * (loss - np.minimum(alpha * (competitors - 1), room))
    return float(loss.sum() / max(competitors.sum(), 1))
