"""Simulated populations that settle in two habitats by the ideal free distribution (Morris 1989)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimators._simulation.world import Design, World
from resources.simulators.conditions import Conditions, good_years, lasting, multiplier, passing
from resources.simulators.trapping import trap

_ROUNDS = 60  # of taking turns to settle; the distribution stops changing long before


@dataclass(frozen=True, kw_only=True)
class Settler:
    """A simulated species with the isodar N_A = C + b N_B − α M_A + bβ M_B, in animals per habitat of a site.

    prefers: which of the two habitats is its A.
    competitor: the species M, if any affects it.
    animals: its mean number at a site. swings: the spread of the logarithm of that number from visit to visit.
    whim: the standard deviation of C from visit to visit. Unless a competitor has some, its two densities are fixed by
        its total, and no census can tell α from β.
    """

    name: str
    prefers: int = 0
    intercept: float = 0.0
    slope: float = 1.0
    competitor: str | None = None
    alpha: float = 0.0
    beta: float = 0.0
    animals: float = 30.0
    swings: float = 0.35
    whim: float = 0.0


def simulate_habitats(
    settlers: Sequence[Settler],
    design: Design,
    conditions: Conditions,
    *,
    seed: int,
    habitats: tuple[str, str] = ("Forest", "Field"),
) -> World:
    """The first half of each site's columns is the first habitat. All species find the same sites good."""
    generator = np.random.default_rng(seed)
    visits, count = (design.sessions, design.sites), len(settlers)
    totals = np.stack([s.animals * multiplier(generator, s.swings, visits) for s in settlers], axis=-1)
    totals *= multiplier(generator, conditions.patchiness, (design.sites, 1))
    totals *= multiplier(generator, conditions.patchiness / 2, (design.sites, count))
    totals *= good_years(design, conditions, generator)[..., None]
    intercepts = np.stack([generator.normal(s.intercept, s.whim, visits) for s in settlers], axis=-1)
    density = conditions.abundance * _settled(settlers, totals, intercepts)
    density *= passing(density.shape, conditions, generator)

    habitat = (np.arange(design.stations) % design.columns >= design.columns // 2).astype(int)
    appeal = lasting((design.sites, design.stations), np.ones(count), conditions.patchiness, generator)
    for side in (0, 1):
        appeal[:, habitat == side] /= appeal[:, habitat == side].sum(axis=1, keepdims=True)
    return trap(
        generator.poisson(density[:, :, habitat] * appeal),
        [settler.name for settler in settlers],
        design,
        conditions,
        generator,
        stations=design.station_table().assign(habitat=np.tile(np.array(habitats)[habitat], design.sites)),
        truth=_truth(settlers, habitats, conditions.abundance),
    )


def _settled(settlers: Sequence[Settler], totals: np.ndarray, intercepts: np.ndarray) -> np.ndarray:
    """Densities by session, site, habitat and species, at which no animal would gain by moving."""
    names = [settler.name for settler in settlers]
    density = np.repeat(totals[:, :, None] / 2, 2, axis=2)
    for _ in range(_ROUNDS):
        for index, settler in enumerate(settlers):
            a, b, total, pull = settler.prefers, 1 - settler.prefers, totals[..., index], intercepts[..., index]
            if settler.competitor:
                other = density[..., names.index(settler.competitor)]
                pull = pull - settler.alpha * other[..., a] + settler.slope * settler.beta * other[..., b]
            density[..., a, index] = np.clip((pull + settler.slope * total) / (1 + settler.slope), 0, total)
            density[..., b, index] = total - density[..., a, index]
    return density


def _truth(settlers: Sequence[Settler], habitats: tuple[str, str], abundance: float) -> pd.DataFrame:
    rows: list[tuple[str, str, str | None, str | None, float]] = []
    for s in settlers:
        rows += [("intercept", s.name, None, None, s.intercept * abundance), ("slope", s.name, None, None, s.slope)]
        if s.competitor:
            rows.append(("competition", s.name, s.competitor, habitats[s.prefers], s.alpha))
            rows.append(("competition", s.name, s.competitor, habitats[1 - s.prefers], s.beta))
    return pd.DataFrame(rows, columns=["quantity", "focal", "competitor", "habitat", "value"])
