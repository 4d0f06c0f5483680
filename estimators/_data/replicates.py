"""Replicates of two habitats: the points of every kind of isodar."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from estimators._data.densities import NO_TRAPPING, Densities, Scale, densities
from estimators._stats.two_way import Clusters
from estimators._study.occupancy import open_share
from estimators._text.words import listed
from estimators.method import Kind, Option
from estimators.result import Level, Note
from estimators.study import Study

HABITATS = Option(
    "habitats",
    Kind.MANY,
    "Habitats",
    "The habitats to compare, two at a time. Of two, the first chosen goes on the vertical axis.",
    choices=lambda study: study.habitats,
    automatic="Every pair",
)
REPLICATE = Option(
    "replicate",
    Kind.ONE,
    "Each point is",
    "How a count in one habitat is matched with a count in the other.",
    choices={
        "site": "A site, or pair of sites, in a session",
        "session": "A session, all sites pooled",
        "random": "Two sites matched at random in a session",
    },
    automatic="A site where that is possible",
)
PAIRINGS = Option(
    "pairings",
    Kind.INTEGER,
    "Random pairings",
    "How often sites are matched afresh, when they are matched at random.",
    default=99,
    limits=(1, 9999),
    advanced=True,
)
TOO_FULL = 1.7
"""The mean saturation, reached when about 70% of the traps are full, above which its correction is unreliable."""
_ENOUGH = 3
_FULLEST = 0.95
_NO_ROWS = np.empty(0, dtype=int)


def missing_habitats(study: Study, options: Mapping[str, Any]) -> str | None:
    if study.units.empty:
        return NO_TRAPPING
    if len(study.habitats) < 2:
        found = f"only one habitat, {study.habitats[0]}" if study.habitats else "no habitats"
        return (
            f"It compares two habitats, and the data have {found}. Assign habitats in the Habitats tab, "
            "or say which column holds them (--map habitat=COLUMN on the command line)."
        )
    if options["habitats"] and len(options["habitats"]) < 2:
        return f"It compares two habitats, and only one is chosen. Choose at least two of {listed(study.habitats)}."
    return None


@dataclass(frozen=True, eq=False)
class Counts:
    """A study's densities in groups of units, as arrays: taking a column from a table costs more than a whole fit."""

    study: Study
    by: Sequence[str]
    table: Densities
    scale: Scale

    @cached_property
    def values(self) -> Mapping[str, np.ndarray]:
        return dict(zip(self.table.values.columns, self.table.values.to_numpy().T, strict=True))

    @cached_property
    def noise(self) -> Mapping[str, np.ndarray]:
        return dict(zip(self.table.noise.columns, self.table.noise.to_numpy().T, strict=True))

    @cached_property
    def labels(self) -> Mapping[str, np.ndarray]:
        """The site is blank where sites are pooled."""
        units = self.table.units
        return {"site": np.full(len(units), "", dtype=object)} | {by: units[by].to_numpy(object) for by in self.by}

    @cached_property
    def codes(self) -> Mapping[str, np.ndarray]:
        """Sessions and sites as numbers, the sessions in order of time and the sites by name."""
        sites = self.table.units["site"] if "site" in self.by else self.labels["site"]
        return {"session": pd.factorize(self.labels["session"])[0], "site": pd.factorize(sites, sort=True)[0]}

    @cached_property
    def rows(self) -> Mapping[str, np.ndarray]:
        """Those of each habitat."""
        return {habitat: np.flatnonzero(self.labels["habitat"] == habitat) for habitat in self.study.habitats}

    @cached_property
    def effort(self) -> np.ndarray:
        return self.table.units["trap_nights"].to_numpy()

    @cached_property
    def saturation(self) -> np.ndarray:
        """−ln(1 − u)/u: the factor by which captures fall short where a share u of single-catch traps is full.

        It is 1 where that is not known, is already allowed for, or cannot apply.
        """
        unknown = self.study.densities or np.isnan(self.effort).any()
        if unknown or self.scale.estimated or not self.study._occupancy.may_fill:
            return np.ones(len(self.effort))
        census = self.study.census(self.by)
        full = self.table.units.merge(census.units[list(self.by)].assign(full=census._full), "left", list(self.by))
        return 1 / open_share(full["full"].to_numpy().clip(max=_FULLEST))

    @cached_property
    def elasticity(self) -> Mapping[str, float]:
        """d ln(count)/d ln(captures) of each species. For individuals it is the share that were caught only once."""
        whole = dict.fromkeys(self.values, 1.0)
        if self.scale.measure != "individuals":
            return whole
        animal = self.study._identity.animal
        tagged = self.study.captures.loc[animal >= 0, ["species", "unit", "count"]]
        session = self.study._session_of_unit[tagged["unit"]]
        once = tagged.groupby(["species", animal[animal >= 0], session], observed=True)["count"].sum() == 1
        return whole | {str(name): share for name, share in once.groupby("species", observed=True).mean().items()}


@dataclass(frozen=True, eq=False)
class Replicates:
    """Matched densities in two habitats. `kind` is a value of the `replicate` option."""

    habitats: tuple[str, str]
    kind: str
    source: Counts
    rows: Mapping[str, np.ndarray]
    """For each habitat, the row of `source` that each replicate takes."""

    def __len__(self) -> int:
        return len(self.rows[self.habitats[0]])

    def density(self, species: str, habitat: str) -> np.ndarray:
        return self.source.values[species][self.rows[habitat]]

    def noise(self, species: str, habitat: str) -> np.ndarray:
        return self.source.noise[species][self.rows[habitat]]

    def label(self, column: str, habitat: str | None = None) -> np.ndarray:
        """The `session` or `site` of each replicate; the site is blank where sites are pooled."""
        return self.source.labels[column][self.rows[habitat or self.habitats[0]]]

    def effort(self, habitat: str) -> np.ndarray:
        """Trap-nights, NaN where unknown."""
        return self.source.effort[self.rows[habitat]]

    def saturation(self, habitat: str) -> np.ndarray:
        return self.source.saturation[self.rows[habitat]]

    def subset(self, kept: np.ndarray) -> "Replicates":
        return replace(self, rows={habitat: rows[kept] for habitat, rows in self.rows.items()})

    def known(self, *species: str) -> "Replicates":
        """Without the replicates in which a density of one of these species is not known."""
        total = sum(self.density(name, habitat) for name in species for habitat in self.habitats)
        return self.subset(~unknown) if (unknown := np.isnan(total)).any() else self

    def scarcer(self, species: str) -> float:
        """The summed density in the habitat that has less of the species: how much an isodar has to go on."""
        return min(float(np.nansum(self.density(species, habitat))) for habitat in self.habitats)

    def occupied(self, species: str) -> int:
        """In how many replicates the species was caught."""
        first, second = (self.density(species, habitat) for habitat in self.habitats)
        return int(np.count_nonzero(first + second > 0))

    @cached_property
    def site_numbers(self) -> Mapping[str, np.ndarray]:
        """For each habitat, the site of each replicate, numbered from 0."""
        return {habitat: self._numbered("site", habitat) for habitat in self.habitats}

    @property
    def sites(self) -> np.ndarray:
        """One site number for each replicate. Of two sites matched at random, it is always the same habitat's."""
        return self.site_numbers[min(self.habitats)]

    @cached_property
    def session_numbers(self) -> np.ndarray:
        """The session of each replicate, numbered from 0 in order of time."""
        return self._numbered("session", self.habitats[0])

    @cached_property
    def clusters(self) -> Clusters:
        return Clusters.of(self.sites, self.session_numbers)

    @cached_property
    def names(self) -> list[str]:
        sites = zip(*(self.label("site", habitat) for habitat in self.habitats), strict=True)
        places = (listed(site for site in dict.fromkeys(both) if site) for both in sites)
        sessions = self.label("session")
        return [f"{place}, session {s}" if place else f"Session {s}" for place, s in zip(places, sessions, strict=True)]

    def preferred_first(self, species: str) -> tuple[str, str]:
        """The two habitats, that with the higher mean density first."""
        first, second = self.habitats
        known = self.known(species)
        richer = known.density(species, first).sum() >= known.density(species, second).sum()
        return (first, second) if richer else (second, first)

    def _numbered(self, column: str, habitat: str) -> np.ndarray:
        return np.unique(self.source.codes[column][self.rows[habitat]], return_inverse=True)[1]


@dataclass(frozen=True, eq=False)
class Matcher:
    """Makes the replicates of any two habitats of a study, counting the study only once."""

    study: Study
    scale: Scale
    species: Sequence[str]
    sessions: Sequence[str] | None

    def habitat_pairs(self, chosen: Sequence[str] | None) -> list[tuple[str, str]]:
        return list(combinations(chosen or self.study.habitats, 2))

    def matched(self, habitats: tuple[str, str], kind: str | None, *, pairings: int, seed: int) -> list[Replicates]:
        """One set of replicates, or one for each random pairing. With no `kind`, the first that gives enough."""
        if kind == "random":
            return self._at_random(habitats, pairings, np.random.default_rng(seed))
        if kind:
            return [self._joined(habitats, kind)]
        tried = []
        for candidate in ("site", "session", "random"):
            tried.append(self.matched(habitats, candidate, pairings=pairings, seed=seed))
            if len(tried[-1][0]) >= _ENOUGH:
                return tried[-1]
        return max(tried, key=lambda sets: len(sets[0]))

    def notes(self, asked: str | None, used: Sequence[Replicates]) -> list[Note]:
        """What was decided, or left out, in making these replicates."""
        notes = list(self.scale.notes)
        for kind, how in (
            ("session", "a session with all its sites pooled"),
            ("random", "two sites matched at random"),
        ):
            if not asked and (pairs := [" with ".join(r.habitats) for r in used if r.kind == kind]):
                text = (
                    f"Too few sites hold both habitats ({listed(pairs, 3)}), so each point is {how}. "
                    "If the sites were laid out in pairs, pair them in the Habitats tab."
                )
                notes.append(Note(f"replicate_{kind}", text, Level.INFO))
        units = self.study.units
        if (unassigned := units["habitat"].to_numpy() == "").any():
            caught = self.study.captures["count"][unassigned[self.study.captures["unit"]]].sum()
            sites = listed(filter(None, units.loc[unassigned, "site"].unique())) or "the site"
            text = f"Places with no habitat are left out, with {caught:,.0f} captures (at {sites})."
            notes.append(Note("habitat_unassigned", f"{text} Assign them in the Habitats tab."))
        return notes

    @cached_property
    def _by_site(self) -> Counts:
        return self._counts(self.study, ("session", "site", "habitat"))

    @cached_property
    def _by_pair(self) -> Counts:
        units = self.study.units
        if (units["pair"] == "").all():
            return self._by_site
        site = units["site"].astype(str).where(units["pair"] == "", "Pair " + units["pair"].astype(str))
        paired = replace(self.study, units=units.assign(site=site.astype("category")))
        return self._counts(paired, ("session", "site", "habitat"))

    @cached_property
    def _by_session(self) -> Counts:
        return self._counts(self.study, ("session", "habitat"))

    def _counts(self, study: Study, by: Sequence[str]) -> Counts:
        table = densities(study, by, self.scale, species=self.species, sessions=self.sessions)
        return Counts(study, by, table, self.scale)

    def _joined(self, habitats: tuple[str, str], kind: str) -> Replicates:
        source = self._by_pair if kind == "site" else self._by_session
        first, second = (source.rows.get(habitat, _NO_ROWS) for habitat in habitats)
        visit = source.codes["session"] * len(source.effort) + source.codes["site"]
        _, in_first, in_second = np.intersect1d(visit[first], visit[second], return_indices=True)
        rows = dict(zip(habitats, (first[in_first], second[in_second]), strict=True))
        return Replicates(habitats, kind, source, rows)

    def _at_random(self, habitats: tuple[str, str], pairings: int, generator: np.random.Generator) -> list[Replicates]:
        session = self._by_site.codes["session"]
        members = {habitat: self._by_site.rows.get(habitat, _NO_ROWS) for habitat in habitats}
        sizes = [np.bincount(session[rows], minlength=len(self.study.sessions)) for rows in members.values()]
        matches = np.minimum(*sizes)
        drawn = {}
        for habitat, rows in members.items():
            # Rows are in session order, so this shuffles within each session and keeps as many as can be matched.
            shuffled = rows[np.argsort(session[rows] + generator.random((pairings, len(rows))), axis=1)]
            place = np.arange(len(rows)) - np.searchsorted(session[rows], session[rows])
            drawn[habitat] = shuffled[:, place < matches[session[rows]]]
        return [
            Replicates(habitats, "random", self._by_site, {habitat: drawn[habitat][index] for habitat in habitats})
            for index in range(pairings)
        ]
