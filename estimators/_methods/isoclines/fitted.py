"""The system of two species, from their censuses."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from estimators._methods.isoclines.picture import Observed, Picture
from estimators._methods.isoclines.system import Isodar, Point, Shares, System
from estimators._multispecies.adjusted import Adjustment, adjust
from estimators._multispecies.censuses import Censuses, Term
from estimators._multispecies.equation import Equation, fit_pairings
from estimators._replicates import Replicates
from estimators._stats.inference import NotEstimable
from estimators._words import listed, number, span
from estimators.result import Level, Note

_MARGIN = 1.15
_NEGLIGIBLE = 0.1
"""An intercept below this share of the mean total, and not clearly above zero, is taken to be zero."""


@dataclass(frozen=True)
class Settings:
    basis: str | None
    grain: str | None
    through: Sequence[float] | None
    adjustment: Adjustment
    unit: str


def fitted_picture(pairings: Sequence[Replicates], focal: str, competitor: str, settings: Settings) -> Picture:
    """With sites matched at random, both isodars come from the pairing with the first one's middle slope."""
    confidence, replicates = settings.adjustment.confidence, pairings[0]
    equations: dict[str, Equation] = {}
    specialists = {}
    for species, rival in ((focal, competitor), (competitor, focal)):
        preferred, other = replicates.preferred_first(species)
        if replicates.density(species, preferred).any() and not replicates.density(species, other).any():
            specialists[species] = Isodar(species, preferred, other, math.inf)
            continue
        censuses = Censuses(replicates, species, (rival,), preferred, other)
        equations[species] = fit_pairings(censuses, pairings, confidence)[0]
        pairings = [replicates := equations[species].censuses.replicates]
    if not equations:
        reason = "each was caught in only one habitat, so neither has an isodar. Censuses at higher densities may help."
        raise NotEstimable("absent_from_habitat", reason)

    notes, basis = [], "published"
    isodars = {species: _published(equation) for species, equation in equations.items()}
    if settings.basis != "published":
        try:
            isodars = {species: _adjusted(equation, settings) for species, equation in equations.items()}
            basis = "adjusted"
        except NotEstimable as reason:
            if settings.basis == "adjusted":
                raise
            text = f"The published coefficients are used, and they can show competition where there is none: {reason}"
            notes.append(Note("published_basis", text))
    isodars |= specialists
    system = System(isodars[focal], isodars[competitor])
    observed = _observed(replicates, system)
    if _is_fine(system, observed.mean, settings):
        system = replace(system, fine_at=observed.mean)
    return Picture(
        system=system,
        basis=basis,
        corner=Point(_MARGIN * float(observed.focal.max()), _MARGIN * float(observed.competitor.max())),
        through=observed.mean,
        unit=settings.unit,
        confidence=confidence,
        observed=observed,
        flaw=_flaw(system, confidence),
        notes=[*notes, *_specialist_notes(system)],
    ).moved(settings.through)


def _signed_terms(censuses: Censuses) -> list[tuple[Term, int]]:
    """The terms behind b, α and δ, with the sign that each has on the right of the equation."""
    return list(zip([censuses.own, *censuses.candidates], (1, -1, 1), strict=True))


def _isodar(censuses: Censuses, values: np.ndarray, covariance: np.ndarray, df: float) -> Isodar:
    intercept, slope, alpha, delta = map(float, values)
    return Isodar(censuses.focal, censuses.upright, censuses.level, intercept, slope, alpha, delta, covariance, df)


def _published(equation: Equation) -> Isodar:
    """A term that was dropped counts as zero."""
    fit = equation.regression
    rows = [
        sign * np.equal(np.array(fit.names, dtype=object), str(term)) for term, sign in _signed_terms(equation.censuses)
    ]
    pick = np.vstack([np.eye(len(fit.names))[0], *rows])
    return _isodar(equation.censuses, pick @ fit.coefficients, pick @ fit.covariance @ pick.T, fit.df)


def _adjusted(equation: Equation, settings: Settings) -> Isodar:
    """The covariance is the jackknife's, over the independent groups."""
    censuses, confidence = equation.censuses, settings.adjustment.confidence
    adjusted = adjust(censuses, settings.adjustment)
    loose = [term.habitat for term, found in adjusted.competition.items() if math.isinf(found.se)]
    if loose and settings.basis is None:
        raise NotEstimable(
            "adjusted_unusable", f"the adjusted effect on {censuses.focal} has no limits in {listed(loose)}."
        )
    groups = len(adjusted.means) - 1
    weights = np.array([adjusted.weights(group) for group in (None, *range(groups))])
    pick = np.array([[-sign * (term == known) for known in adjusted.terms] for term, sign in _signed_terms(censuses)])
    values = np.column_stack([(weights * adjusted.means).sum(axis=1), weights @ pick.T])
    isodar = _isodar(censuses, values[0], (groups - 1) * np.cov(values[1:].T, ddof=0), groups - 1)
    if isodar.combination(confidence, slope=1).low <= 0 and settings.basis is None:
        raise NotEstimable("adjusted_unusable", f"the adjusted slope of {censuses.focal} cannot be told from zero.")
    return isodar


def _observed(replicates: Replicates, system: System) -> Observed:
    own = system.focal
    (n_a, n_b), (m_a, m_b) = (
        [replicates.density(species, habitat) for habitat in (own.preferred, own.other)]
        for species in (own.species, system.competitor.species)
    )
    shares = Shares(n_a.sum() / (n_a + n_b).sum(), m_a.sum() / (m_a + m_b).sum(), np.array(False))
    return Observed(n_a + n_b, m_a + m_b, replicates.names, shares)


def _is_fine(system: System, mean: Point, settings: Settings) -> bool:
    if system.focal.specialist or system.competitor.specialist:
        return False
    if settings.grain:
        return settings.grain == "fine"
    confidence = settings.adjustment.confidence
    return all(
        abs(own.intercept) < _NEGLIGIBLE * total
        and not own.combination(confidence, intercept=1).significant(confidence)
        for own, total in ((system.focal, mean.focal), (system.competitor, mean.competitor))
    )


def _flaw(system: System, confidence: float) -> Note | None:
    """A slope within one standard error of zero leaves β = δ/b meaningless. A somewhat firmer one gives a sketch."""
    for own in (system.focal, system.competitor):
        if not own.specialist and (slope := own.combination(confidence, slope=1)).value <= slope.se + 1e-9:
            code, fault = ("negative_slope", "falls") if slope.high < 0 else ("slope_unclear", "may be flat")
            return Note(
                code,
                f"The isodar of {own.species} {fault} (slope {number(slope.value)}, {span(slope.low, slope.high)}), "
                "so there is no evidence that crowding guides its choice of habitat, on which isolegs and isoclines "
                "rest. More replicates over a wider range of densities would help.",
            )
    return None


def _specialist_notes(system: System) -> Iterator[Note]:
    for own in (system.focal, system.competitor):
        if own.specialist:
            text = (
                f"{own.species} was never caught in {own.other}, so that term is dropped and it is taken to keep to "
                f"{own.preferred}. It has no isoleg, and the effect on it cannot be measured, so it has no isocline."
            )
            yield Note("term_dropped", text, Level.INFO)
