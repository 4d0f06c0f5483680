"""A study: what was trapped, what was caught, and the track and diet tables."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from estimators._study import assembly, columns
from estimators._study.animals import COUNTED_BEFORE, Identity, identify, table_of_animals
from estimators._study.joins import label_positions, run_starts
from estimators._study.occupancy import Occupancy
from estimators._text.labels import natural_order
from estimators._text.words import counted


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Study:
    """Everything that a method may use. Build one with `from_tables`, and never change its tables in place.

    Labels are text, and a blank label means unknown or unassigned. A missing number is NaN.

    units: a row for each station trapped in each session, whether or not it caught anything, with categorical
        `session`, `site`, `station`, `habitat`, `treatment` and `pair`, and `trap_nights`, `x` and `y`. A blank
        station is the site as a whole or, beside named stations, holds the captures whose station is unknown.
    variables: the habitat variables (numbers or categories), row for row with `units`.
    captures: `unit` (a row of `units`), categorical `species` and `tag`, `count`, and `recapture` (1, 0 or NaN).
        Where known, also `night` (1 for the first of that visit to the site), `age` (juvenile, subadult or adult),
        `sex` (female or male), `breeding` (non-breeding, breeding, scrotal, oestrous, pregnant or lactating), `mass`
        (grams), `second_tag` (another that it wore, or the one that `tag` replaced), `fate` (released, died or removed)
        and `removed` (1 for either of the last two). Any further column is a trait, of numbers or of labels.
    left_out: like `captures`, for the animals that are not counted. They still filled their traps.
    session_variables: numbers or labels such as season, era or rainfall, indexed by session.
    experiment: what the user says was done, as `treatment`, `action`, `species`, `dose`, `from` and `to`.
    uncounted: `unit` and categorical `species`, for each count that is not known although the unit was trapped.
    checks: the effort by night, as `unit`, `night` and `trap_nights`, for the units whose effort was recorded so. A
        night that such a unit lacks was not trapped there.
    names: the full name of each species code that has one.
    merged: for each species that was made by merging, the codes that it holds.
    unidentified: the codes of unidentified or doubtful taxa, such as *Dipodomys* sp.
    order: the sessions in the order of time, for when they do not all have dates.
    densities: the counts are densities worked out elsewhere, so their counting noise is unknown.
    amount: what those are called, such as cover or biomass.
    tracks: `set`, `test`, `night`, `pair`, `plot`, `station`, `habitat`, `species`, `score` (NaN if unread) and
        `number` (animals known to be in the plot). With a blank station the score is the plot's total activity.
    diet: `season`, `species`, `resource`, `number` and `mass` eaten; one of the last two may be all NaN.
    consumers: `season`, `species`, `population`, `intake`. A blank season holds for every season.
    resources: `season`, `resource`, `mass` of one item, `abundance`. A blank season holds for every season.
    """

    units: pd.DataFrame = field(default_factory=lambda: columns.blank("units"))
    variables: pd.DataFrame = field(default_factory=pd.DataFrame)
    captures: pd.DataFrame = field(default_factory=lambda: columns.blank("captures"))
    left_out: pd.DataFrame = field(default_factory=lambda: columns.blank("captures"))
    session_variables: pd.DataFrame = field(default_factory=pd.DataFrame)
    uncounted: pd.DataFrame = field(default_factory=lambda: columns.blank("uncounted"))
    checks: pd.DataFrame = field(default_factory=lambda: columns.blank("checks"))
    names: Mapping[str, str] = field(default_factory=dict)
    merged: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    unidentified: frozenset[str] = frozenset()
    dates: Mapping[str, date] = field(default_factory=dict)
    order: tuple[str, ...] = ()
    densities: bool = False
    amount: str = "density"
    experiment: pd.DataFrame = field(default_factory=lambda: columns.blank("experiment"))
    tracks: pd.DataFrame = field(default_factory=lambda: columns.blank("tracks"))
    diet: pd.DataFrame = field(default_factory=lambda: columns.blank("diet"))
    consumers: pd.DataFrame = field(default_factory=lambda: columns.blank("consumers"))
    resources: pd.DataFrame = field(default_factory=lambda: columns.blank("resources"))

    def __post_init__(self) -> None:
        if lacking := [name for name in columns.CAPTURE_COLUMNS if name not in self.captures]:
            blank = columns.tidy("captures", self.captures[[]])
            object.__setattr__(self, "captures", self.captures.assign(**{name: blank[name].array for name in lacking}))

    def __repr__(self) -> str:
        sizes = {"session": self.sessions, "site": self.sites, "track reading": self.tracks, "diet record": self.diet}
        parts = [counted(len(held), name) for name, held in sizes.items() if len(held)]
        if self.species:
            parts += [f"{len(self.species):,} species", counted(len(self.captures), "record")]
        return f"<Study: {', '.join(parts) or 'empty'}>"

    @classmethod
    def from_tables(
        cls,
        captures: pd.DataFrame | None = None,
        *,
        effort: pd.DataFrame | None = None,
        stations: pd.DataFrame | None = None,
        sessions: pd.DataFrame | None = None,
        treatments: pd.DataFrame | None = None,
        left_out: ArrayLike = False,
        dates: Mapping[str, date] | None = None,
        densities: bool = False,
        amount: str = "density",
        names: Mapping[str, str] | None = None,
        unidentified: Iterable[str] = (),
        tracks: pd.DataFrame | None = None,
        diet: pd.DataFrame | None = None,
        consumers: pd.DataFrame | None = None,
        resources: pd.DataFrame | None = None,
    ) -> Study:
        """Build a study from tidy tables, rebuilding the zeros from the design.

        captures: session, species, [site, station, count, tag, second_tag, recapture, night, age, sex, breeding, mass,
            fate, removed, habitat, treatment]; any other column is a trait. A blank species only says that the place
            was trapped, and a count of NaN that the species was not counted there. A detail of an animal that is not
            understood is unknown.
        effort: session, site, trap_nights, [station, night]. It decides what was trapped; a capture outside it is an
            error.
        stations: site, [station, session, habitat, pair, treatment, x, y]; any other column is a habitat variable.
        sessions: session; any other column is a variable of that session.
        treatments: treatment, action, [species, dose, from, to], with a row for each thing that a treatment did. The
            action is control, removed, added or other. The species need not have been counted; for `other` it names
            the factor. The ends are sessions or dates.
        left_out: true for each row of `captures` whose animals filled a trap, but are not to be counted.
        dates: the first day of each session, by which sessions are ordered.
        """
        others = {"tracks": tracks, "diet": diet, "consumers": consumers, "resources": resources}
        parts: dict[str, Any] = {name: columns.tidy(name, table) for name, table in others.items() if table is not None}
        if captures is not None:
            parts |= assembly.trapping(captures, effort, stations, np.asarray(left_out, dtype=bool))
        if treatments is not None:
            parts["experiment"] = assembly.experiment_table(treatments)
        if sessions is not None:
            parts["session_variables"] = assembly.session_variables(sessions)
        parts |= {"dates": dict(dates or {}), "names": dict(names or {}), "unidentified": frozenset(unidentified)}
        return cls(densities=densities, amount=amount, **parts)

    def _subset(self, rows: np.ndarray) -> Study:
        """The study with these units, in this order, as if the others had not been trapped. A mask will do too.

        Of a unit that is taken several times, the first has the records.
        """
        taken = np.arange(len(self.units))[rows]
        row_now = np.full(len(self.units), -1)
        row_now[taken[::-1]] = np.arange(len(taken))[::-1]

        def renumbered(table: pd.DataFrame) -> pd.DataFrame:
            unit = row_now[table["unit"].to_numpy(int)]
            return table.assign(unit=unit)[unit >= 0].reset_index(drop=True)

        return replace(
            self,
            units=self.units.iloc[taken].reset_index(drop=True),
            variables=self.variables if self.variables.empty else self.variables.iloc[taken].reset_index(drop=True),
            captures=renumbered(self.captures),
            left_out=renumbered(self.left_out),
            uncounted=renumbered(self.uncounted),
            checks=renumbered(self.checks),
        )

    def _part(self, kept: np.ndarray) -> Study:
        """A subset that lists the species of the whole in the same order, so that their positions agree."""
        part = replace(self, captures=self._numbered_captures)._subset(kept)
        vars(part)["species"] = self.species
        return part

    @cached_property
    def sessions(self) -> tuple[str, ...]:
        """The sessions trapped: by date if every one has a date, else by `order` if all are in it, else by name."""
        return self._in_order(self.units["session"].unique())

    def _in_order(self, sessions: Iterable[str]) -> tuple[str, ...]:
        labels = natural_order(sessions)
        if all(label in self.dates for label in labels):
            return tuple(sorted(labels, key=self.dates.__getitem__))
        return tuple(sorted(labels, key=self.order.index)) if set(labels) <= set(self.order) else labels

    @cached_property
    def sites(self) -> tuple[str, ...]:
        return natural_order(self.units["site"].unique())

    @cached_property
    def habitats(self) -> tuple[str, ...]:
        return natural_order(self.units["habitat"].unique())

    @cached_property
    def treatments(self) -> tuple[str, ...]:
        return natural_order(self.units["treatment"].unique())

    @cached_property
    def species(self) -> tuple[str, ...]:
        """The species of the trapping records, the most often caught first."""
        totals = self.captures.groupby("species", observed=True)["count"].sum()
        return tuple(totals.sort_values(ascending=False, kind="stable").index)

    @cached_property
    def traits(self) -> tuple[str, ...]:
        """The columns of `captures` beyond those that every study has."""
        return tuple(name for name in self.captures if name not in columns.RESERVED)

    @cached_property
    def has_stations(self) -> bool:
        return bool((self.units["station"] != "").any())

    @cached_property
    def knows_individuals(self) -> bool:
        """Whether tags or a recapture column tell individuals from captures."""
        return self.has_tags or bool(self.captures["recapture"].notna().any())

    @cached_property
    def has_tags(self) -> bool:
        if columns.ANIMAL in self.captures:
            return bool((self._identity.animal >= 0).any())
        return any((self.captures[name] != "").any() for name in columns.TAGS)

    @cached_property
    def animals(self) -> pd.DataFrame:
        """A row for each tagged animal, allowing for second tags, and for tags that were replaced or used again.

        It has `species`, `tag` (its last), `tags` (all that it wore), `sex` (as most often recorded), `captures`,
        `first_session`, `last_session`, `last_site` and `removed` (it died or was taken away).
        """
        return table_of_animals(self)

    @cached_property
    def _identity(self) -> Identity:
        if columns.ANIMAL in self.captures:
            return Identity(self.captures[columns.ANIMAL].to_numpy())
        return identify(self)

    @property
    def _numbered_captures(self) -> pd.DataFrame:
        """A study that is made from these keeps the animals of this one."""
        return self.captures.assign(**{columns.ANIMAL: self._identity.animal})

    @cached_property
    def _occupancy(self) -> Occupancy:
        return Occupancy(self.units, self._with_left_out(["unit", "night", "count"]))

    @cached_property
    def _by_treatment(self) -> Census:
        return self.census(("session", "site", "treatment"))

    @cached_property
    def _session_of_unit(self) -> np.ndarray:
        """As a position in `sessions`."""
        return label_positions(self.units["session"], self.sessions)

    @property
    def _everyone(self) -> Study:
        """The study in which the animals that are left out count too, if their species is known."""
        return self if self.left_out.empty else self._with_everyone

    @cached_property
    def _with_everyone(self) -> Study:
        captures = self._with_left_out(list(columns.CAPTURE_COLUMNS))
        captures = columns.tidy("captures", captures[captures["species"] != ""]).astype({"unit": int})
        return replace(self, captures=captures, left_out=self.left_out[:0])

    def _with_left_out(self, names: list[str]) -> pd.DataFrame:
        """Some columns of `captures`, followed by the same of `left_out`."""
        if self.left_out.empty:
            return self.captures[names]
        return pd.concat([self.captures[names], self.left_out[names]], ignore_index=True)

    def _counting(self, kept: np.ndarray) -> Study:
        """The study in which only these captures are counted. The others still fill their traps."""
        captures = self._numbered_captures
        others = [self.left_out, captures[~kept]] if len(self.left_out) else [captures[~kept]]
        left_out = pd.concat(others, ignore_index=True)
        return replace(self, captures=captures[kept].reset_index(drop=True), left_out=left_out)

    def census(
        self,
        by: Sequence[str] = ("session", "site", "habitat"),
        *,
        measure: str = "captures",
        species: Sequence[str] | None = None,
        sessions: Sequence[str] | None = None,
    ) -> Census:
        """Count each species in each group of trapped units, zeros included.

        by: label columns of `units`. With `station` among them, captures at an unknown station are left out.
        measure: `captures`, or `individuals`: the distinct `animals` of the group, an untagged capture being one
            animal unless it is marked as a recapture in a study without tags.
        """
        if measure not in ("captures", "individuals"):
            raise ValueError(f"The measure is 'captures' or 'individuals', not {measure!r}.")
        # Neighbouring units mostly share their labels, so each run of them is looked at once.
        labels = {name: self.units[name].array for name in ("session", "site", *by)}
        starts = np.flatnonzero(run_starts([each.codes for each in labels.values()]))
        labels = {name: each[starts] for name, each in labels.items()}
        labels["session"] = labels["session"].set_categories(self.sessions or [""], ordered=True)
        kept = np.ones(len(starts), dtype=bool) if sessions is None else labels["session"].isin(sessions)
        if "station" in by:
            named, site = labels["station"] != "", labels["site"].codes
            kept &= named | ~np.isin(site, np.unique(site[named]))
        key = np.zeros(kept.sum(), dtype=np.int64)
        for name in by:
            key = key * (len(labels[name].categories) + 1) + labels[name].codes[kept] + 1
        group = np.full(len(kept), -1)
        _, first, group[kept] = np.unique(key, return_index=True, return_inverse=True)
        group_of_unit = group.repeat(np.diff(starts, append=len(self.units)))
        grouped = {name: labels[name][np.flatnonzero(kept)[first]] for name in by}
        grouped["trap_nights"] = np.bincount(group_of_unit + 1, self.units["trap_nights"], len(first) + 1)[1:]
        species = tuple(self.species if species is None else species)
        return Census(pd.DataFrame(grouped), species, measure, self, group_of_unit)


@dataclass(frozen=True, eq=False)
class Census:
    """Counts of species in groups of units. Every table here has the rows of `units`."""

    units: pd.DataFrame
    """The labels that were grouped by, and `trap_nights` (NaN if any part of it is unknown)."""
    species: tuple[str, ...]
    measure: str
    _study: Study = field(repr=False)
    _group_of_unit: np.ndarray = field(repr=False)

    @cached_property
    def counts(self) -> pd.DataFrame:
        """A column for each species; NaN where its count is not known in some unit of the group."""
        return self._summed(self._animals.count)

    @cached_property
    def noise(self) -> pd.DataFrame:
        """The counting variance of `counts`: Poisson in animals, so an animal caught k times adds k²."""
        return self._summed(self._animals.variance)

    @cached_property
    def variables(self) -> pd.DataFrame:
        """The habitat variables: the mean of a number, and the first value of a category."""
        kept = self._group_of_unit >= 0
        values = self._study.variables
        if values.empty:
            return pd.DataFrame(index=self.units.index)
        rules = {name: "mean" if pd.api.types.is_numeric_dtype(values[name]) else "first" for name in values}
        return values[kept].groupby(self._group_of_unit[kept]).agg(rules)

    @cached_property
    def _full(self) -> np.ndarray:
        """The share of each group's traps that held an animal of any kind, if a trap holds one."""
        return self._study._occupancy.full(self._group_of_unit, self.units["trap_nights"].to_numpy())

    @cached_property
    def _animals(self) -> _Animals:
        captures = self._study.captures
        animal, count = self._study._identity.animal, captures["count"].to_numpy()
        group = self._group_of_unit[captures["unit"].to_numpy()]
        column = label_positions(captures["species"], self.species)
        cell, tagged = group * len(self.species) + column, animal >= 0
        if self.measure == "individuals":
            count = np.where(animal == COUNTED_BEFORE, 0.0, count)
        wanted = (group >= 0) & (column >= 0) & (count > 0)
        known, unknown, size = wanted & tagged, wanted & ~tagged, animal.max(initial=0) + 1
        animals, which = np.unique(cell[known] * size + animal[known], return_inverse=True)
        times = np.bincount(which, count[known]) if self.measure == "captures" else np.ones(len(animals))
        return _Animals(
            np.append(animals // size, cell[unknown]),
            np.append(times, count[unknown]),
            np.append(times**2, count[unknown]),
        )

    def _summed(self, weights: np.ndarray) -> pd.DataFrame:
        shape = len(self.units), len(self.species)
        totals = np.bincount(self._animals.cell, weights, shape[0] * shape[1]).astype(float, copy=False)
        totals = totals.reshape(shape)
        if len(gaps := self._study.uncounted):
            group, column = self._group_of_unit[gaps["unit"]], pd.Index(self.species).get_indexer(gaps["species"])
            wanted = (group >= 0) & (column >= 0)
            totals[group[wanted], column[wanted]] = np.nan
        return pd.DataFrame(totals, columns=list(self.species), copy=False)


@dataclass(frozen=True, eq=False)
class _Animals:
    """What each tagged animal, and each record of untagged ones, adds to a cell of a census."""

    cell: np.ndarray
    count: np.ndarray
    variance: np.ndarray
