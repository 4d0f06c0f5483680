"""Ratios of mean rates for treatments that are given to whole sites, by quasi-likelihood. Numbers only."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from estimators._stats.groups import group_sums

_TOLERANCE = 1e-8
_MOST_STEPS = 100
_LONGEST_STEP = 2.0  # on the log scale
_HALF_AN_ANIMAL = 0.5
_SEPARATED = 15  # a log ratio beyond this is running off to infinity
_LARGEST_SHARE = 0.95
_SINGULAR = 1e-9
_MOST_AT_ONCE = 1_000_000  # numbers in the design matrices of the species that are fitted together


@dataclass(frozen=True, eq=False)
class Cells:
    """Each site in each period, during which no site changed its treatment. Labels are numbers from 0."""

    period: np.ndarray
    levels: np.ndarray
    """A column for each factor: 1 or the dose where it is in force, else 0."""
    place: np.ndarray
    """What has a level of its own: the site, its block, or all the cells together."""
    replicate: np.ndarray
    """What is independent of the rest: the site, or a block that was treated whole."""
    visits: np.ndarray


@dataclass(frozen=True, eq=False)
class Totals:
    """One species' catch in each of the cells."""

    count: np.ndarray
    exposure: np.ndarray


@dataclass(frozen=True)
class RateRatio:
    """For one unit of a factor."""

    log: float
    se: float
    df: float
    """Zero if the sites are too few for a test."""
    counting_se: float
    """What Poisson noise alone would give."""
    expected: float
    """The catch of the cells in which the factor is in force, had it not been."""
    sites: int


def rate_ratios(cells: Cells, catches: Mapping[str, Totals]) -> dict[tuple[str, int], RateRatio]:
    """By species and factor, each β in  log E(y) = log exposure + period + place + Σ β x,  Var(y) ∝ μ^1.5/√visits.

    That is a variance of φμ^1.5 at each visit (Wedderburn 1974), between that of counting noise and that of a constant
    percentage. So e^β is a ratio of arithmetic means in any unit, and neither the richest nor the emptiest sites
    decide it. With w = √(μ × visits), r = (y − μ)/μ, and a a factor's column less its fit on the other terms, replicate
    g has the score U = Σwar, of model variance V = Σwa² and leverage h. Then

        df = Σ(1 − h),   φ = Σ(U²/V)/df,   se² = φ/ΣV,

    which for sites of one size is Student's t test. A factor is absent where it cannot be told from the other terms.
    """
    names, found = list(catches), dict[tuple[str, int], RateRatio]()
    terms = np.column_stack([np.eye(cells.period.max() + 1)[cells.period], cells.levels])
    at_once = max(_MOST_AT_ONCE // terms.size, 1)
    for first in range(0, len(names), at_once):
        batch = names[first : first + at_once]
        count = np.array([catches[name].count for name in batch], dtype=float)
        exposure = np.array([catches[name].exposure for name in batch], dtype=float)
        for (row, factor), ratio in _Model(cells, terms, count, exposure).ratios():
            found[batch[row], factor] = ratio
    return found


class _Model:
    """Each array has a row for each species, and a column for each cell."""

    def __init__(self, cells: Cells, terms: np.ndarray, count: np.ndarray, exposure: np.ndarray) -> None:
        self.cells, self.terms = cells, terms
        # A period or a place in which nothing was caught says nothing.
        caught = (_sums(labels, count)[:, labels] > 0 for labels in (cells.period, cells.place))
        self.kept = np.logical_and.reduce([exposure > 0, *caught])
        self.exposure = np.where(self.kept, exposure, 1)
        # A group of sites that caught nothing in a period would put β at infinity.
        ever = group_sums(cells.replicate, cells.levels, cells.replicate.max() + 1)[cells.replicate] > 0
        group = np.unique(np.column_stack([cells.period, cells.levels, ever]), axis=0, return_inverse=True)[1].ravel()
        in_group, exposed = (_sums(group, each * self.kept)[:, group] for each in (count, exposure))
        share = np.divide(exposure, exposed, np.zeros(count.shape), where=self.kept & (in_group == 0))
        self.count = count + _HALF_AN_ANIMAL * share

    def ratios(self) -> Iterator[tuple[tuple[int, int], RateRatio]]:
        cells, factors = self.cells, self.cells.levels.shape[1]
        mean, effects = self._fitted()
        weight = self.kept * np.sqrt(mean * cells.visits)
        centred, inverse, estimable = self._solved(weight)
        counting = self._solved(self.kept * mean)[1]
        for factor in range(factors):
            at, level = factor - factors, cells.levels[:, factor]
            se, df, sites = self._scatter(at, centred, inverse, weight, self.count / mean - 1)
            df = np.where(self._is_replicated(level > 0), df, 0)
            usable = estimable[:, at] & (np.abs(effects[:, at]) * level.max() <= _SEPARATED)
            for row in np.flatnonzero(usable).tolist():
                untreated = mean[row] * np.exp(-effects[row, at] * level) @ (self.kept[row] & (level > 0))
                numbers = effects[row, at], se[row], df[row], np.sqrt(counting[row, at, at]), untreated
                log, error, degrees, noise, expected = map(float, numbers)
                yield (row, factor), RateRatio(log, error, degrees, noise, expected, int(sites[row]))

    def _fitted(self) -> tuple[np.ndarray, np.ndarray]:
        """The means and the coefficients, by Newton's method: this quasi-likelihood is concave in the log means."""
        count, exposure, place = self.count, self.exposure, self.cells.place
        rate = (count * self.kept).sum(axis=1) / np.maximum((exposure * self.kept).sum(axis=1), 1e-300)
        log_rate = np.log(np.where(rate > 0, rate, 1))[:, None] + np.zeros(count.shape)
        effects = np.zeros((len(count), self.terms.shape[1]))
        for _ in range(_MOST_STEPS):
            mean = exposure * np.exp(log_rate)
            curvature = self.kept * np.sqrt(self.cells.visits / mean) * (count + mean) / 2
            working = 2 * (count - mean) / (count + mean)
            centred, inverse, _ = self._solved(curvature)
            change = np.einsum("stu,su->st", inverse, np.einsum("sct,sc->st", centred, curvature * working))
            level = working - _centred(working[..., None], curvature, place)[..., 0]
            step = (level + np.einsum("sct,st->sc", centred, change)) * self.kept
            length = np.abs(step).max(axis=1, keepdims=True)
            shortened = _LONGEST_STEP / np.maximum(length, _LONGEST_STEP)
            # A cell that is running off to zero has lost its weight long before its mean underflows.
            log_rate, effects = np.maximum(log_rate + shortened * step, -200), effects + shortened * change
            if (np.abs(step) * curvature).max() < _TOLERANCE * curvature.max(initial=1e-300):
                break
        return exposure * np.exp(log_rate), effects

    def _solved(self, weight: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The terms centred in each place, a generalised inverse of their information, and which can be estimated."""
        centred = _centred(self.terms[None], weight, self.cells.place)
        scale = np.sqrt(np.maximum(weight @ self.terms**2, 1e-300))
        scales = scale[:, :, None] * scale[:, None, :]
        values, vectors = np.linalg.eigh((centred.swapaxes(1, 2) * weight[:, None]) @ centred / scales)
        regular = values > _SINGULAR
        inverse = (
            vectors * np.divide(1, values, np.zeros(values.shape), where=regular)[:, None] @ vectors.swapaxes(1, 2)
        )
        estimable = (vectors**2 * regular[:, None]).sum(axis=2) > 1 - 1e-6
        return centred, inverse / scales, estimable

    def _scatter(
        self, term: int, centred: np.ndarray, inverse: np.ndarray, weight: np.ndarray, residual: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """A term's standard error from the scores of the replicates, its degrees of freedom, and their number."""
        replicate, place = self.cells.replicate, self.cells.place
        column = np.einsum("sct,st->sc", centred, inverse[:, term])
        pull = weight * column
        variance = _sums(replicate, pull * column)
        total = variance.sum(axis=1, keepdims=True)
        precision = np.divide(1, variance, np.zeros(variance.shape), where=variance > _SINGULAR * total)
        on_terms = _sums(replicate, pull[..., None] * centred)
        of_place = np.maximum(_sums(place, weight), 1e-300)[:, place]
        explained = np.einsum("sgt,stu,sgu->sg", on_terms, inverse, on_terms)
        explained += _sums(replicate, pull / np.sqrt(of_place)) ** 2
        df = ((precision > 0) - explained * precision).sum(axis=1)
        df = np.where(df >= 0.5, df, 0)
        scores = _sums(replicate, pull * residual) * self._skew(weight, residual, explained * precision)
        dispersion = (scores**2 * precision).sum(axis=1) / np.where(df > 0, df, np.nan)
        return np.sqrt(dispersion * total[:, 0]), df, (_sums(replicate, self.kept) > 0).sum(axis=1)

    def _skew(self, weight: np.ndarray, residual: np.ndarray, leverage: np.ndarray) -> np.ndarray | float:
        """−ln(1 − t)/t, where leaving a replicate out would lower its arm's mean by the share t, as in a jackknife.

        On the log scale, a site that holds much of its arm's catch sways β more than its score shows.
        """
        if self.cells.place.any():
            return 1.0
        replicate = self.cells.replicate
        excess = _sums(replicate, weight * residual) / np.maximum(_sums(replicate, weight), 1e-300)
        share = np.clip(excess * leverage / np.maximum(1 - leverage, _SINGULAR), 1e-9, _LARGEST_SHARE)
        return -np.log1p(-share) / share

    def _is_replicated(self, on: np.ndarray) -> np.ndarray:
        """Whether two sites have the factor, and two lack it meanwhile. A lone site's quirks would pass for it."""
        period, replicate = self.cells.period, self.cells.replicate
        controls = self.kept & ~on & (_sums(period, self.kept & on)[:, period] > 0)
        return np.minimum(*((_sums(replicate, arm) > 0).sum(axis=1) for arm in (self.kept & on, controls))) > 1


def _sums(groups: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each species, the sums over each group of cells."""
    (species, cells, *further), size = values.shape, int(groups.max()) + 1
    own = (groups + size * np.arange(species)[:, None]).ravel()
    sums = group_sums(own, values.reshape(species * cells, *further or [1]), species * size)
    return sums.reshape(species, size, *further)


def _centred(table: np.ndarray, weight: np.ndarray, place: np.ndarray) -> np.ndarray:
    """Each column less its weighted mean in each place, which absorbs the places' levels."""
    means = _sums(place, table * weight[..., None]) / np.maximum(_sums(place, weight), 1e-300)[..., None]
    return table - means[:, place]
