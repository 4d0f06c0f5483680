"""The notes that both regressions give, each gathering all the species or sessions that it concerns."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from estimators._methods.census_regression.shared.results import Results
from estimators._methods.census_regression.shared.wording import neighbourhood_described
from estimators._study.notes import manipulated_notes
from estimators._text.words import counted, listed
from estimators._verdicts.basis import ADJUSTED, PUBLISHED
from estimators.result import Level, Note


def shared_notes(results: Results, fewest_places: int) -> Iterator[Note]:
    """`fewest_places` are needed for one regression."""
    panel = results.request.panel
    yield from panel.scale.notes
    request, species = results.request, panel.study.species
    if not (request.options["focal"] or request.options["competitors"]) and len(request.species) < len(species):
        yield Note(
            "commonest_species_only",
            f"With so many species and sessions, only the {len(request.species)} commonest species were paired. For "
            f"{listed(map(results.name, species[len(request.species) :]), 4)}, choose them by name.",
        )
    if thin := [s.session for s in panel.snapshots if len(s.places) < fewest_places and s.session in results.sessions]:
        yield Note(
            "too_few_units",
            f"Fewer than {fewest_places} {panel.unit}s were sampled in {sessions_named(thin)}, too few for a "
            f"regression across {panel.unit}s.",
        )
    if len(thin) < len(results.sessions):
        yield from _rare_species(results)
    if results.request.adjusted and len(results.estimates):
        yield from manipulated_notes(panel.study)
        yield from _adjustment(results)


def sessions_named(sessions: list[str]) -> str:
    return f"{'session' if len(sessions) == 1 else 'sessions'} {listed(sessions)}"


def _rare_species(results: Results) -> Iterator[Note]:
    """Among the sessions in which anything could be fitted, those in which a species has no estimate."""
    request, columns = results.request, results.columns
    rows = (columns["quantity"] == PUBLISHED) & pd.notna(columns["session"])
    sessions = len(set(columns["session"][rows]))
    fitted: dict[str, int] = {}
    for role, species in (("competitor", request.competitors), ("focal", request.focal)):
        fitted |= dict.fromkeys(request.names(species), 0)
        fitted |= Counter(name for name, _ in _distinct(columns[role][rows], columns["session"][rows]))
    never = [results.name(name) for name, count in fitted.items() if not count]
    partly = [
        f"{results.name(name)} ({counted(sessions - count, 'session')})"
        for name, count in fitted.items()
        if 0 < count < sessions
    ]
    parts = [
        f"in {when}: {listed(names)}" for when, names in (("any session", never), ("some sessions", partly)) if names
    ]
    if parts:
        yield Note("too_rare", f"Caught too seldom, or too evenly, to be fitted {'; and '.join(parts)}.")


def _adjustment(results: Results) -> Iterator[Note]:
    request, design, quantity = results.request, results.request.design, results.columns["quantity"]
    published, adjusted = (
        _distinct(results.columns["competitor"][rows], results.columns["focal"][rows])
        for rows in (quantity == PUBLISHED, quantity == ADJUSTED)
    )
    if lacking := [" on ".join(map(results.name, pair)) for pair in published if pair not in adjusted]:
        yield Note(
            "adjustment_not_possible",
            f"No adjusted test is possible of the effect of {listed(lacking, 3)}: too few independent places hold both "
            "species.",
        )
    if design.adjusted_unit != design.unit:
        yield Note(
            "one_trap_a_station",
            "A station had one trap for one night, so two species could never be caught there together, and unadjusted "
            "estimates across stations lean towards keeping apart. The adjusted estimates compare sites.",
        )
    if design.adjusted_unit == "site" and adjusted:
        yield Note(
            "sites_compared",
            "Across sites, a good spell at one site for both species makes them keep together, and can hide harm.",
        )
    if design.by_home_range and adjusted:
        yield Note(
            "home_range_scale",
            f"The adjusted estimates average the competitor over {neighbourhood_described(request)}. Animals are "
            "missed and only roughly placed, so a real effect is often several times larger, and beyond the limits.",
            Level.INFO,
        )


def _distinct(first: np.ndarray, second: np.ndarray) -> dict[tuple[str, str], None]:
    """The different pairs of labels, in the order in which they appear."""
    return dict.fromkeys(zip(first.tolist(), second.tolist(), strict=True))
