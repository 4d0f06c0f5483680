"""What could not be estimated, what was left out, and why an estimate may mislead."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from estimators._data.recaptures.assessment import NO_POSITIONS
from estimators._data.recaptures.closed import ENOUGH_RECAPTURES, Abundances
from estimators._data.recaptures.spatial import ENOUGH_MOVES, SpatialDensities
from estimators._methods.abundance import checks
from estimators._methods.abundance.survey import Population, Survey
from estimators._stats.spatial_capture import natural
from estimators._study.visits import Visits
from estimators._text.words import counted, listed, number
from estimators.result import Level, Note

_LONGEST_SESSION = 10  # days
_CROWDED = 0.85  # the occupancy at which few traps are left for animals that come late
_LONG_MOVE = 7  # in σ; a resident moves further once in 200,000 recaptures
_NARROWEST_GRID = 3  # in σ
_UNSETTLED = 0.01
_CLEAR_AIC = 10
_MOST_ALIKE = 3
_MOST_CHECKED = 30  # visits, the richest; each costs as much as a step of its fit


def study_notes(survey: Survey) -> list[Note]:
    """The notes of the whole result. Of many species with the same kind of note, one stands for the rest."""
    alike: dict[str, dict[str, Note]] = {}
    for name, population in survey.populations.items():
        for note in species_notes(population, survey):
            alike.setdefault(note.code, {}).setdefault(name, note)
    notes = list(_of_design(survey))
    for by_species in alike.values():
        (_, first), *others = by_species.items()
        if len(others) < _MOST_ALIKE:
            notes += by_species.values()
        else:
            likewise = f"Likewise for {listed(name for name, _ in others)}."
            notes.append(replace(first, text=f"{first.text} {likewise}"))
    return [*notes, *survey.assessment.marking.notes]


def species_notes(population: Population, survey: Survey) -> list[Note]:
    return [replace(note, text=f"{population.name}: {note.text}") for note in _of_species(population, survey)]


def _of_species(population: Population, survey: Survey) -> Iterator[Note]:
    """Each is worded to follow the species' name."""
    histories, series = population.histories, population.series
    if failure := population.failure:
        yield Note(
            failure.code, f"there is no estimate, as {failure}", Level.INFO if survey.estimated else Level.CAUTION
        )
    if not series:
        return
    if reason := population.no_density:
        yield Note(reason.code, f"numbers are given in place of a density, as {reason}", Level.INFO)
    for note, mask in series.gaps.items():
        if mask.any():
            what = "density" if series.is_density else "estimate"
            yield replace(note, text=f"there is no {what} for {_named(survey.visits, mask)}, as {note.text}")
    if untagged := histories.unusable[series.known].sum():
        text = (
            f"{counted(untagged, 'capture')} with no tag or no night could not be used. That does no harm if it "
            "happened by chance; a kind of animal that is never tagged, such as the young, may be missed."
        )
        yield Note("captures_untagged", text, Level.INFO)
    if removed := histories.removed.sum():
        text = (
            f"{counted(removed, 'animal')} died or left with the trapper. Each counts in its session, and in no other."
        )
        yield Note("animals_removed", text, Level.INFO)
    if population.density:
        yield from _of_density(population.density, population)
    elif population.abundance:
        yield from _of_abundance(population.abundance, population, survey.confidence)


def _of_design(survey: Survey) -> Iterator[Note]:
    visits = survey.visits
    if not survey.estimated:
        return
    if (long := visits.span > _LONGEST_SESSION).any():
        text = (
            f"Trapping went on for up to {visits.span.max()} days within one session ({_named(visits, long)}). Over "
            f"more than {_LONGEST_SESSION}, small mammals arrive, leave and die, and the estimates come out too high. "
            "Divide such sessions in the Data tab."
        )
        yield Note("session_too_long", text)
    if (crowded := visits.occupancy > _CROWDED).any():
        text = (
            f"Over {_CROWDED:.0%} of the traps were full at {_named(visits, crowded)}. The estimates allow for that, "
            "but a second trap at each station would make them surer."
        )
        yield Note("traps_crowded", text, Level.INFO)
    if survey.model == "auto" and not survey.assessment.has_positions:
        text = f"These are the animals within reach of the traps, over an unknown area. {NO_POSITIONS}"
        yield Note("no_positions", text, Level.INFO)
    grids = survey.assessment.spatial_models.grids if any(s.is_density for s in survey.estimated.values()) else {}
    if grids and _spacing(next(iter(grids.values())).positions) < 1.01:
        text = (
            "The stations are no more than 1 m apart. If x and y are really column and row numbers, every density is "
            "far too high: type the spacing in the Habitats tab."
        )
        yield Note("stations_a_metre_apart", text)


def _of_density(density: SpatialDensities, population: Population) -> Iterator[Note]:
    sigma, moves = natural(density.pooled.theta)[1], density.moves
    if (moved := (moves > 0).sum()) < ENOUGH_MOVES:
        text = f"the density rests on only {moved} movements between stations, so even its limits are rough."
        yield Note("density_rough", text)
    if (far := moves > _LONG_MOVE * sigma).any():
        text = (
            f"tag {listed(dict.fromkeys(density.histories.tag[far]), 4)} moved up to {number(moves[far].max())} m "
            "within a session, far more than the rest. Check for a misread tag or station, which lowers the density."
        )
        yield Note("long_moves", text)
    if max(sample.layout.width for sample in density.samples.values()) < _NARROWEST_GRID * sigma:
        text = "its ranges are about as wide as the grid, so the density leans on their assumed shape. Widen the grid."
        yield Note("grid_too_small", text)
    if density.mask_error > _UNSETTLED:
        text = f"the density changes by {density.mask_error:.0%} with the ground taken in around the traps."
        yield Note("mask_unsettled", text)
    checked = np.zeros(len(density.known), dtype=bool)
    checked[np.argsort(-density.caught, kind="stable")[:_MOST_CHECKED]] = True
    table = checks.capture_frequencies(density, checked)
    if table is not None and (found := checks.misfit(table)) and found.suggests_wary_animals:
        text = "some animals seem harder to catch than others, so the density may be too low. See “Night by night”."
        yield Note("unequal_catchability", text)
    response = population.closed.best
    if isinstance(response, Abundances) and response.model == "mb" and response.fit:
        aic, known = population.closed.aic, response.known
        if aic["m0"] - aic["mb"] > _CLEAR_AIC:
            eager = response.fit.again[known].mean() > response.fit.first[known].mean()
            text = (
                f"animals were caught {'more' if eager else 'less'} readily after their first capture. The spatial "
                f"model does not allow for that, so the density may be too {'low' if eager else 'high'}."
            )
            yield Note("trap_response", text)


def _of_abundance(found: Abundances, population: Population, confidence: float) -> Iterator[Note]:
    if (recaptures := found.histories.recaptures[found.known].sum()) < ENOUGH_RECAPTURES:
        text = f"the estimate rests on {counted(recaptures, 'recapture')}, so even its limits are rough."
        yield Note("abundance_rough", text)
    if (short := found.histories.known_alive > found.limits(confidence)[1] + 0.5).any():
        text = (
            f"more animals are known to have been alive than the estimate allows, from captures before and after "
            f"({_named(found.histories.visits, short)}). Some were out of reach of the traps, or avoiding them."
        )
        yield Note("fewer_than_known_alive", text, Level.INFO)
    chao = population.closed.of("chao")
    if isinstance(chao, Abundances) and found.model != "chao":
        both = chao.known & found.known & ~found.shared
        own, other = found.mean(confidence, both), chao.mean(confidence, both)
        if other.low > own.value and other.value > own.high:
            text = (
                "some animals seem harder to catch than others, so the estimate may be too low. Chao's estimate, "
                f"which allows for that, is {other.value / own.value - 1:.0%} higher."
            )
            yield Note("unequal_catchability", text)


def _named(visits: Visits, chosen: np.ndarray) -> str:
    first = visits.name(int(chosen.argmax()))
    return first if chosen.sum() == 1 else f"{counted(chosen.sum(), 'site visit')}, such as {first}"


def _spacing(positions: np.ndarray) -> float:
    """The median distance to the nearest other trap."""
    places = positions[:, 0] + 1j * positions[:, 1]
    return float(np.median(np.sort(np.abs(places[:200, None] - places), axis=1)[:, 1]))
