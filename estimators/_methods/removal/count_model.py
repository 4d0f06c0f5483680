"""A Poisson mixed model for a treatment that is given to whole sites. Numbers only."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from estimators._stats.groups import group_sums
from estimators._stats.rank import independent_columns

_TOLERANCE = 1e-6
_MOST_STEPS = 200
_LONGEST_STEP = 2.0  # on the log scale
_HALF_AN_ANIMAL = 0.5
_EXTRA_VARIANCE = 0.02
_SEPARATED = 20  # a log ratio beyond this is running off to infinity
_MOST_AT_ONCE = 1_000_000  # numbers in the design matrices of the species that are fitted together


@dataclass(frozen=True, eq=False)
class Cells:
    """Each site in each period, during which no site changed its treatment."""

    site: np.ndarray
    period: np.ndarray
    treated: np.ndarray
    duration: np.ndarray
    """Of the cell's period, in any unit."""


@dataclass(frozen=True, eq=False)
class Totals:
    """One species' catch in each of the cells."""

    count: np.ndarray
    exposure: np.ndarray


@dataclass(frozen=True)
class RateRatio:
    log: float
    se: float
    df: float
    """Zero if the sites are too few for a test."""
    counting_se: float
    """What Poisson noise alone would give."""
    expected: float
    """The catch of the treated cells, had they been left alone."""
    sites: int


def rate_ratios(cells: Cells, catches: Mapping[str, Totals], *, site_effects: bool) -> dict[str, RateRatio]:
    """Each β in  y ~ Poisson(μ),  log μ = log exposure + period + [site] + β·treated + u,  u ~ N(0, τ²/duration).

    The fit is by penalised quasi-likelihood (Breslow and Clayton 1993): weighted least squares of the working response
    z = log(μ/exposure) + (y − μ)/μ, with weights w = 1/(τ²/duration + 1/μ). With x the treatment column less its fit on
    the other terms, and r the residuals, site g has the score U = Σwxr, of model variance V = Σwx² and leverage h.
    Sites are the replicates:

        df = Σ(1 − h),   φ = Σ(U²/V)/df,   se² = φ/ΣV,

    which is Hartung and Knapp's test. τ² is the value at which φ = 1, or zero (Paule and Mandel's rule), plus 0.02:
    a few sites often put τ² too low, which would let the richest of them decide. With large counts and two periods
    this is Student's t test of the sites' log ratios; with small counts it gives the thinner sites less weight.

    A species is absent where the treatment cannot be told from the sites and periods.
    """
    names, found = list(catches), dict[str, RateRatio]()
    at_once = max(_MOST_AT_ONCE // (len(cells.site) * (cells.period.max() + 2)), 1)
    for first in range(0, len(names), at_once):
        batch = {name: catches[name] for name in names[first : first + at_once]}
        found.update(_estimated(_Models.of(cells, batch, site_effects)))
    return found


@dataclass(frozen=True, eq=False)
class _Fits:
    log_rate: np.ndarray
    effect: np.ndarray
    information: np.ndarray
    dispersion: np.ndarray
    df: np.ndarray


@dataclass(frozen=True, eq=False)
class _Models:
    """Each array has a row for each species, and the larger a column for each cell."""

    cells: Cells
    site_effects: bool
    species: np.ndarray
    count: np.ndarray
    exposure: np.ndarray
    kept: np.ndarray
    """The other cells have no weight."""
    relative_variance: np.ndarray
    terms: np.ndarray
    """A last axis of the periods and then the treatment. A period that cannot be estimated is all zeros."""
    spare_rows: np.ndarray
    """A row of its own for each such period, which gives the terms full rank and leaves the cells' fit as it is."""
    replicated: np.ndarray
    """Whether each arm has two sites. The peculiarities of a lone site would pass for the effect."""

    @classmethod
    def of(cls, cells: Cells, catches: Mapping[str, Totals], site_effects: bool) -> "_Models":
        """Without the periods in which nothing was caught, nor such sites if they have effects: those say nothing."""
        site, period, treated = cells.site, cells.period, cells.treated
        count = np.array([each.count for each in catches.values()])
        exposure = np.array([each.exposure for each in catches.values()])
        kept = (exposure > 0) & (_sums(period, count)[:, period] > 0)
        if site_effects:
            kept &= _sums(site, count)[:, site] > 0
        terms = np.column_stack([np.eye(period.max() + 1)[period], treated]) * kept[..., None]
        independent = independent_columns(_centred(terms, kept, site) * kept[..., None] if site_effects else terms)
        # A group of sites that caught nothing in a period would put β at infinity.
        ever_treated = _sums(site, kept & treated) > 0
        group = (2 * period + ever_treated[:, site]) * 2 + treated
        caught, exposed = (np.take_along_axis(_sums(group, each * kept), group, 1) for each in (count, exposure))
        count = count + np.divide(_HALF_AN_ANIMAL * exposure, exposed, np.zeros(kept.shape), where=kept & (caught == 0))
        controls = kept & ~treated & (_sums(period, kept & treated)[:, period] > 0)
        replicated = np.minimum(ever_treated.sum(axis=1), (_sums(site, controls) > 0).sum(axis=1)) > 1
        variance = (cells.duration * kept).max(axis=1, keepdims=True) / cells.duration
        terms, spare_rows = terms * independent[:, None], np.eye(terms.shape[2]) * ~independent[:, None]
        arrays = count, np.where(kept, exposure, 1), kept, variance, terms, spare_rows, replicated
        return cls(cells, site_effects, np.array(list(catches), dtype=object), *arrays)[independent[:, -1]]

    def __getitem__(self, wanted: np.ndarray) -> "_Models":
        """Those of the species in a mask."""
        arrays = {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        return self if wanted.all() else replace(self, **{name: value[wanted] for name, value in arrays.items()})

    @property
    def start(self) -> np.ndarray:
        return np.log((self.count + _HALF_AN_ANIMAL) / self.exposure)

    def fit(self, log_rate: np.ndarray, tau_squared: np.ndarray) -> _Fits:
        """Each species stops when it has converged, so that its fit does not depend on the others."""
        log_rate, site = log_rate.copy(), self.cells.site
        q, residual = np.empty(self.terms.shape), np.empty(log_rate.shape)
        effect, information = np.empty(len(q)), np.empty(len(q))
        models, rows = self, np.arange(len(q))
        for _ in range(_MOST_STEPS):
            if not len(rows):
                break
            step, q[rows], residual[rows], effect[rows], information[rows] = models._step(
                log_rate[rows], tau_squared[rows]
            )
            log_rate[rows] += np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)
            moving = np.abs(step).max(axis=1) >= _TOLERANCE
            models, rows = models[moving], rows[moving]
        x = q[..., -1]
        variance = _sums(site, x**2)
        precision = np.divide(1, variance, np.zeros(variance.shape), where=variance > 1e-12)
        leverage = (_sums(site, x[..., None] * q) ** 2).sum(axis=2) * precision
        df = ((precision > 0) - leverage).sum(axis=1)
        df = np.where((df >= 0.5) & self.replicated, df, 0)
        dispersion = (_sums(site, x * residual) ** 2 * precision).sum(axis=1) / np.where(df > 0, df, np.nan)
        return _Fits(log_rate, effect, information, dispersion, df)

    def _step(self, log_rate: np.ndarray, tau_squared: np.ndarray) -> tuple[np.ndarray, ...]:
        """One weighted least squares: the change in the log rates, Q, the weighted residuals, β and its information."""
        mean, cells = self.exposure * np.exp(log_rate), len(self.cells.site)
        working = log_rate + self.count / mean - 1
        weight = self.kept / (tau_squared[:, None] * self.relative_variance + 1 / mean)
        table = np.concatenate([self.terms, working[..., None]], axis=2)
        if self.site_effects:
            table = _centred(table, weight, self.cells.site)
        table *= np.sqrt(weight)[..., None]
        # With the treatment last, the last column of Q is x·√w scaled to length 1.
        q, r = np.linalg.qr(np.concatenate([table[..., :-1], self.spare_rows], axis=1))
        q, length = q[:, :cells], r[:, -1, -1]
        effects = np.einsum("sct,sc->st", q, table[..., -1])
        residual = table[..., -1] - np.einsum("sct,st->sc", q, effects)
        step = (working - residual * np.sqrt(weight) / mean - log_rate) * self.kept
        return step, q, residual, effects[:, -1] / length, length**2


def _estimated(models: _Models) -> Iterator[tuple[str, RateRatio]]:
    tau_squared = np.zeros(len(models.species))
    poisson = models.fit(models.start, tau_squared)
    finite = np.abs(poisson.effect) <= _SEPARATED
    overdispersed = finite & (poisson.dispersion > 1)
    tau_squared[overdispersed] = _moment_estimates(models[overdispersed], poisson.dispersion[overdispersed])
    models = models[finite]
    fits = models.fit(models.start, tau_squared[finite] + _EXTRA_VARIANCE)
    untreated = models.exposure * np.exp(poisson.log_rate[finite] - poisson.effect[finite, None])
    numbers = (
        fits.effect,
        np.sqrt(fits.dispersion / fits.information),
        fits.df,
        poisson.information[finite] ** -0.5,
        (untreated * models.kept)[:, models.cells.treated].sum(axis=1),
        (_sums(models.cells.site, models.kept) > 0).sum(axis=1),
    )
    return zip(models.species, map(RateRatio, *(each.tolist() for each in numbers)), strict=True)


def _moment_estimates(models: _Models, poisson_dispersion: np.ndarray) -> np.ndarray:
    """The τ² that makes φ one. 1/φ is nearly linear in τ², so the secant method needs few steps."""
    rows, log_rate = np.arange(len(models.species)), models.start
    tau_squared, last, last_gap = np.full(len(rows), 0.05), np.zeros(len(rows)), 1 / poisson_dispersion - 1
    for _ in range(30):
        if not len(rows):
            break
        fits = models.fit(log_rate, tau_squared[rows])
        gap = 1 / np.maximum(fits.dispersion, 1e-12) - 1
        moving = (np.abs(gap) >= 1e-4) & (gap != last_gap)
        models, rows, log_rate, gap = models[moving], rows[moving], fits.log_rate[moving], gap[moving]
        now = tau_squared[rows]
        proposed = now - gap * (now - last[moving]) / (gap - last_gap[moving])
        tau_squared[rows], last, last_gap = np.clip(proposed, now / 10, np.minimum(now * 10, 25)), now, gap
    return tau_squared


def _sums(groups: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each species, the sums over each group of cells. The groups may differ between the species."""
    (species, cells, *further), size = values.shape, int(groups.max()) + 1
    own = (groups + size * np.arange(species)[:, None]).ravel()
    sums = group_sums(own, values.reshape(species * cells, *further or [1]), species * size)
    return sums.reshape(species, size, *further)


def _centred(table: np.ndarray, weight: np.ndarray, site: np.ndarray) -> np.ndarray:
    """Each column less its weighted mean in each site, which absorbs the site effects."""
    means = _sums(site, table * weight[..., None]) / np.maximum(_sums(site, weight), 1e-300)[..., None]
    return table - means[:, site]
