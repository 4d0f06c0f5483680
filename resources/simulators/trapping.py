"""From the animals that live at each station to the records of a trapper."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from estimators._simulation.world import Design, World
from resources.simulators.conditions import Conditions


def trap(
    animals: np.ndarray,
    species: Sequence[str],
    design: Design,
    conditions: Conditions,
    generator: np.random.Generator,
    *,
    stations: pd.DataFrame,
    truth: pd.DataFrame,
) -> World:
    """`animals` holds whole numbers by session, site, station and species."""
    nights = generator.integers(1 if design.unequal_effort else design.nights, design.nights + 1, animals.shape[:2])
    caught = _captures(_individuals(animals, conditions.survival, generator), design, conditions, generator)
    caught = caught[caught["night"] <= nights[caught["session"], caught["site"]]]
    caught = caught.assign(station=_roamed(caught["station"].to_numpy(), design, conditions.roaming, generator))
    check = ["session", "site", "night", "station"]
    if design.traps:
        caught = caught.sample(frac=1, random_state=generator).groupby(check).head(design.traps)
    caught = caught.sort_values(check, ignore_index=True)

    captures = caught[["session", "night"]].assign(
        session=caught["session"] + 1,
        site=design.site_names[caught["site"]],
        station=design.station_names[caught["station"]],
        species=np.array(species)[caught["species"]],
    )
    if conditions.catchability is not None:
        captures["tag"] = pd.factorize(caught["animal"])[0] + 1001
    session, site = np.indices(nights.shape).reshape(2, -1)
    trap_nights = nights.ravel() * design.stations * (design.traps or 1)
    return World(
        captures=captures,
        effort=pd.DataFrame({"session": session + 1, "site": design.site_names[site], "trap_nights": trap_nights}),
        stations=stations,
        dates={str(index + 1): design.start + index * design.gap for index in range(design.sessions)},
        truth=truth,
    )


def _individuals(animals: np.ndarray, survival: float, generator: np.random.Generator) -> pd.DataFrame:
    """A row for each animal in each session. One that has stayed at its station keeps its number."""
    cell, rank = np.nonzero(animals.reshape(-1, 1) > np.arange(animals.max(initial=0)))
    session, site, station, species = np.unravel_index(cell, animals.shape)
    home = rank * animals[0].size + cell % animals[0].size
    order = np.lexsort((session, home))
    stayed = (np.diff(home[order], prepend=-1) == 0) & (np.diff(session[order], prepend=-1) == 1)
    animal = np.empty(len(cell), dtype=int)
    animal[order] = np.cumsum(~(stayed & (generator.random(len(cell)) < survival)))
    return pd.DataFrame({"session": session, "site": site, "station": station, "species": species, "animal": animal})


def _captures(
    individuals: pd.DataFrame, design: Design, conditions: Conditions, generator: np.random.Generator
) -> pd.DataFrame:
    """Each animal with the nights on which it would enter a trap, if every visit were of full length."""
    if conditions.catchability is None:
        return individuals.assign(night=generator.integers(1, design.nights + 1, len(individuals)))
    row, night = np.nonzero(generator.random((len(individuals), design.nights)) < conditions.catchability)
    return individuals.iloc[row].assign(night=night + 1)


def _roamed(station: np.ndarray, design: Design, roaming: float, generator: np.random.Generator) -> np.ndarray:
    steps = np.array([(0, 1), (0, -1), (1, 0), (-1, 0)])[generator.integers(4, size=len(station))]
    moved = np.column_stack(np.divmod(station, design.columns)) + steps * (
        generator.random((len(station), 1)) < roaming
    )
    return np.ravel_multi_index(tuple(moved.T), (design.rows, design.columns), mode="clip")
