"""A study counted once for all its isodars, and which of them to fit."""

import heapq
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import pandas as pd

from estimators._data.densities import settle_scale
from estimators._data.replicates import REPLICATE, Matcher, Replicates, missing_habitats
from estimators._methods.habitat_selection.shared.adjusted import Adjustment
from estimators._methods.habitat_selection.shared.separation import Separation, separation
from estimators._stats.attempts import attempt
from estimators._stats.inference import NotEstimable
from estimators._study.proposal import undisturbed
from estimators._text.words import listed
from estimators._verdicts.names import Names
from estimators.method import Progress
from estimators.result import Action, Level, Note, Page
from estimators.study import Study

_FEWEST_OCCUPIED = 3
_LEAST_SHARE = 0.2
_PAIRINGS_A_FIT = 10
"""So many random pairings of sites cost about as much as one whole fit."""


class Case(NamedTuple):
    """The species of one fit, and the name of its pair of habitats."""

    species: tuple[str, ...]
    pair: str


def missing_species(study: Study, options: Mapping[str, Any]) -> str | None:
    """What keeps a study from giving any isodar of two species."""
    if obstacle := missing_habitats(study, options):
        return obstacle
    if len(study.species) < 2:
        found = f"only {study.species[0]}" if study.species else "none"
        return f"It needs captures of at least two species, and the data have {found}."
    if len(_wanted(study, options)) < 2:
        return "The species and its competitor are the same. Choose another competitor."
    return None


def first_failure(checks: Iterable[tuple[str, Callable[[], object]]]) -> str | None:
    """None as soon as one check passes; otherwise why the first, which is about the commonest species, failed."""
    reason = None
    for subject, check in checks:
        if not isinstance(found := attempt(check), NotEstimable):
            return None
        reason = reason or f"Nothing can be fitted. {found.note(subject).text}"
    return reason or "No two species were caught often enough in the same two habitats. Trap more sites or sessions."


@dataclass(frozen=True, eq=False)
class Survey:
    """`options` are those of the method, as given."""

    matcher: Matcher
    options: Mapping[str, Any]

    @classmethod
    def of(cls, study: Study, options: Mapping[str, Any], progress: Progress = lambda share, doing: None) -> "Survey":
        scale = settle_scale(study, options["measure"], options["per_effort"], options["sessions"], progress=progress)
        return cls(Matcher(study, scale, _wanted(study, options), options["sessions"]), dict(options))

    @classmethod
    def outline(cls, study: Study, options: Mapping[str, Any]) -> "Survey":
        """By the cheapest measure: enough to tell whether there is anything to fit."""
        return cls.of(study, {**options, "measure": "captures", "per_effort": False, "pairings": 1})

    @cached_property
    def matched(self) -> Mapping[str, Sequence[Replicates]]:
        """By pair of habitats, the replicates of each pairing of sites."""
        options = self.options
        return {
            " and ".join(pair): self.matcher.matched(
                pair, options["replicate"], pairings=options["pairings"], seed=options["seed"]
            )
            for pair in self.matcher.habitat_pairs(options["habitats"])
        }

    @cached_property
    def _undisturbed(self) -> "Survey":
        """Of the places where nothing was done, with the same pairs of habitats."""
        study = self.matcher.study
        if undisturbed(study) is study:
            return self
        options = {**self.options, "habitats": self.options["habitats"] or study.habitats}
        return Survey(replace(self.matcher, study=undisturbed(study)), options)

    @property
    def unit(self) -> str:
        return self.matcher.scale.unit

    @property
    def names(self) -> Names:
        return Names(self.matcher.study.names)

    @property
    def adjustment(self) -> Adjustment:
        scale = self.matcher.scale
        return Adjustment(scale.per_effort or scale.estimated, self.options["within_sites"], self.options["confidence"])

    @property
    def kinds(self) -> list[str]:
        return sorted({sets[0].kind for sets in self.matched.values()})

    @property
    def replicate(self) -> str:
        """What one point is, for a sentence."""
        return " or ".join(REPLICATE.offered(Study())[kind].lower() for kind in self.kinds)

    @cached_property
    def settled(self) -> dict[str, Any]:
        """The options, with the automatic choices as they were made."""
        scale = self.matcher.scale
        kind = {"replicate": self.kinds[0]} if len(self.kinds) == 1 else {}
        return {**self.options, "measure": scale.measure, "per_effort": scale.per_effort, **kind}

    def same_censuses(self, *habitats: str) -> dict[str, Any]:
        """The options with which any kind of isodar uses the same censuses of these habitats."""
        names = ("sessions", "replicate", "measure", "per_effort", "confidence", "pairings", "seed")
        same = {name: self.settled[name] for name in names if self.settled[name] is not None} | {"habitats": habitats}
        return {name: list(value) if isinstance(value, tuple) else value for name, value in same.items()}

    def habitats(self, species: str, pair: str) -> tuple[str, str]:
        """A and B: in the order chosen, or else the richer first."""
        replicates = self.matched[pair][0]
        return replicates.habitats if len(self.options["habitats"] or ()) == 2 else replicates.preferred_first(species)

    def subject(self, species: str, pair: str) -> str:
        return f"{species} in {pair}" if len(self.matched) > 1 else species

    @cached_property
    def notes(self) -> list[Note]:
        return self.matcher.notes(self.options["replicate"], [sets[0] for sets in self.matched.values()])

    @cached_property
    def rare(self) -> Mapping[str, frozenset[str]]:
        """By pair of habitats, the species that are left out of equations with a competitor, unless they are named."""
        named = {*(self.options["focal"] or ()), *(self.options["competitors"] or ())}
        unnamed = [species for species in self.matcher.species if species not in named]
        return {
            pair: frozenset(name for name in unnamed if _too_rare(sets[0], name)) for pair, sets in self.matched.items()
        }

    def rare_notes(self) -> Iterator[Note]:
        if left_out := [name for name in self.matcher.species if any(name in rare for rare in self.rare.values())]:
            text = (
                f"Left out wherever they were caught in fewer than {_FEWEST_OCCUPIED} replicates, or in under "
                f"{_LEAST_SHARE:.0%} of them: {listed(map(self.names, left_out), 10)}. "
                "One that is chosen by name is tried anyway."
            )
            yield Note("too_rare", text, Level.INFO)

    def couples(self) -> Iterator[Case]:
        """Each two species once, in each pair of habitats in which neither is too rare."""
        every = self.matcher.study.species
        couples: dict[frozenset[str], tuple[str, str]] = {}
        for couple in product(self.options["focal"] or every, self.options["competitors"] or every):
            if couple[0] != couple[1]:
                couples.setdefault(frozenset(couple), couple)
        for couple, pair in product(couples.values(), self.matched):
            if self.rare[pair].isdisjoint(couple):
                yield Case(couple, pair)

    def richest(self, cases: Sequence[Case], most: int) -> tuple[Sequence[Case], list[Note]]:
        """All the cases or, if there are over `most` and nothing is named, those with the most animals, and a note.

        A case is as rich as its scarcest species in its scarcer habitat.
        """
        if "random" in self.kinds:
            most = max(most // (1 + self.options["pairings"] // _PAIRINGS_A_FIT), 1)
        if len(cases) <= most or any(self.options.get(name) for name in ("focal", "competitors", "habitats")):
            return cases, []
        animals = {
            pair: {name: sets[0].scarcer(name) for name in self.matcher.species} for pair, sets in self.matched.items()
        }
        kept = set(heapq.nlargest(most, cases, key=lambda case: min(map(animals[case.pair].__getitem__, case.species))))
        text = (
            f"Of {len(cases):,} combinations of species and habitats, the {most:,} with the most animals were "
            "analysed. Any other is analysed when its species or its habitats are named."
        )
        return [case for case in cases if case in kept], [Note("richest_only", text)]

    def separation(self, case: Case) -> Separation | NotEstimable:
        """With sites matched at random, it is that of the first pairing, so that neither species chooses it."""
        first, second = sorted(case.species)
        replicates, options = self._undisturbed.matched[case.pair][0], self.options
        return attempt(separation, replicates, (first, second), options["within_sites"], options["confidence"])

    def unfitted_page(self, method: str, title: str, case: Case) -> Page:
        """For a case that was left out, with the button that fits it."""
        species = list(case.species)
        options = {name: value for name, value in self.options.items() if value is not None}
        options |= self.same_censuses(*self.matched[case.pair][0].habitats) | {"focal": species}
        if len(species) > 1:
            options["competitors"] = species
        reading = ["This combination has not been analysed, because it has few animals or others have more."]
        return Page(title=title, reading=reading, actions=[Action("Analyse it now", method, options)])

    def table(self) -> pd.DataFrame:
        """Every density, with a row for each replicate and habitat. Of random pairings, the first is given."""
        tables = [
            pd.DataFrame(
                {"Habitats compared": pair, "Replicate": sets[0].names, "Habitat": habitat}
                | {f"{species} ({self.unit})": sets[0].density(species, habitat) for species in self.matcher.species}
            )
            for pair, sets in self.matched.items()
            for habitat in sets[0].habitats
        ]
        return pd.concat(tables, ignore_index=True)


def _wanted(study: Study, options: Mapping[str, Any]) -> list[str]:
    competitors = options["competitors"] or study.species if "competitors" in options else ()
    return list(dict.fromkeys([*(options["focal"] or study.species), *competitors]))


def _too_rare(replicates: Replicates, species: str) -> bool:
    """With very few replicates the fault is the design's, and each equation says so."""
    needed = max(_FEWEST_OCCUPIED, _LEAST_SHARE * len(replicates))
    return len(replicates) > needed > replicates.occupied(species)
