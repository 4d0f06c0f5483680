"""The troubles of field data, as multipliers of density."""

from dataclasses import dataclass

import numpy as np

from estimators._simulation.world import Design


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """What makes field data hard. Each spread is the standard deviation of the logarithm of a multiplier of density.

    abundance: multiplies every density, so that a small value gives low counts.
    patchiness: lasting differences between sites and between stations, half of them felt by several species.
    good_years: differences between sessions, and half as large between visits to a site, that all species share.
    overdispersion: passing differences between places, each species' own.
    passing_patches: passing differences between places that all species share, as a fall of seed makes.
    survival: the chance that an animal is at its station again in the next session.
    catchability: the chance that a tagged animal is caught in a night. With None there are no tags, and a visit of
        full length counts every animal once.
    roaming: the chance that a capture is made at a station next to the animal's own.
    """

    abundance: float = 1.0
    patchiness: float = 0.4
    good_years: float = 0.0
    overdispersion: float = 0.0
    passing_patches: float = 0.0
    survival: float = 0.3
    catchability: float | None = None
    roaming: float = 0.0


def multiplier(generator: np.random.Generator, spread: float, shape: tuple[int, ...]) -> np.ndarray:
    """Lognormal, with mean 1."""
    return generator.lognormal(-(spread**2) / 2, spread, shape)


def good_years(design: Design, conditions: Conditions, generator: np.random.Generator) -> np.ndarray:
    """The multiplier that all species share, by session and site."""
    everywhere = multiplier(generator, conditions.good_years, (design.sessions, 1))
    return everywhere * multiplier(generator, conditions.good_years / 2, (design.sessions, design.sites))


def passing(shape: tuple[int, ...], conditions: Conditions, generator: np.random.Generator) -> np.ndarray:
    """The multiplier that lasts for one session. The last axis is the species."""
    shared = multiplier(generator, conditions.passing_patches, (*shape[:-1], 1))
    return shared * multiplier(generator, conditions.overdispersion, shape)


def lasting(shape: tuple[int, ...], tastes: np.ndarray, spread: float, generator: np.random.Generator) -> np.ndarray:
    """The multiplier that stays with a place, for each species: half its own, half by its taste (±1) for the place."""
    shared, own = generator.normal(size=(*shape, 1)), generator.normal(size=(*shape, len(tastes)))
    return np.exp(spread * (shared * tastes + own) / np.sqrt(2) - spread**2 / 2)
