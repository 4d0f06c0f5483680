"""Simulated diets of a guild of predators, drawn from shares that are known."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

SEASONS = ("Spring", "Winter")
_PREY = pd.DataFrame(
    {
        "resource": ["Rabbit", "Water vole", "Field vole", "Wood mouse", "Shrew", "Songbird", "Frog", "Lizard"],
        "mass": [850.0, 140.0, 32.0, 21.0, 9.0, 24.0, 27.0, 6.0],
        "abundance": [9_000, 14_000, 120_000, 45_000, 38_000, 16_000, 52_000, 11_000],
    }
)
_PREDATORS = pd.DataFrame(
    {
        "species": ["Fox", "Polecat", "Stoat", "Buzzard", "Kestrel", "Owl"],
        "population": [36, 22, 60, 30, 14, 26],
        "intake": [500.0, 150.0, 65.0, 135.0, 45.0, 60.0],
    }
)
# How readily each predator (row) takes each prey (column) that it meets.
_TASTES = np.array(
    [
        [30, 4, 2, 1, 0, 2, 0, 0],
        [8, 3, 0.3, 0.5, 0, 1, 6, 0],
        [1, 25, 2, 1, 0.2, 2, 0, 0],
        [6, 3, 3, 0.5, 1, 2, 1, 1],
        [0, 0, 4, 0.5, 2, 4, 0, 14],
        [0, 1, 1, 8, 2, 4, 1, 0],
    ]
)


@dataclass(frozen=True, eq=False)
class Diets:
    """Three tables with the columns of a study's, and the true `share` of each resource in each diet."""

    diet: pd.DataFrame
    consumers: pd.DataFrame
    resources: pd.DataFrame
    truth: pd.DataFrame


def simulate_diets(seed: int = 1, *, items: int = 250) -> Diets:
    """Each predator takes prey in proportion to taste × abundance; so many `items` are identified in each season."""
    generator = np.random.default_rng(seed)
    diets, resources = [], []
    for season in SEASONS:
        abundance = np.round(_PREY["abundance"].to_numpy() * generator.lognormal(0, 0.4, len(_PREY)), -2)
        resources.append(_PREY.assign(season=season, abundance=abundance))
        for species, taste in zip(_PREDATORS["species"], _TASTES, strict=True):
            share = taste * abundance / (taste @ abundance)
            eaten = {"resource": _PREY["resource"], "number": generator.multinomial(items, share), "share": share}
            diets.append(pd.DataFrame({"season": season, "species": species, **eaten}))
    table = pd.concat(diets, ignore_index=True)
    return Diets(
        diet=table[table["number"] > 0].drop(columns="share").reset_index(drop=True),
        consumers=_PREDATORS.copy(),
        resources=pd.concat(resources, ignore_index=True)[["season", *_PREY]],
        truth=table.drop(columns="number"),
    )
