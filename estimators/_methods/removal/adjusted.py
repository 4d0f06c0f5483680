"""Each species' response to a removal as a multiple of its numbers, on which the verdict rests.

β is the log of the ratio of its numbers on treated sites to those expected untreated, from a Poisson mixed model fitted
by penalised quasi-likelihood (Breslow and Clayton 1993; see `count_model`). With F its untreated density, ΔC the fall
in the competitor's density and s the share of the competitor removed,

    response_percent = 100(e^β − 1),   removal_percent = 100(e^β − 1)/s,   competition_adjusted = F(e^β − 1)/ΔC.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from estimators._data.removals import Removal
from estimators._methods.removal.count_model import Cells, RateRatio, Totals, rate_ratios
from estimators._methods.removal.experiment import Experiment
from estimators._methods.removal.published import FEWEST_ANIMALS, variance_floor
from estimators._methods.removal.traps import Traps
from estimators._stats.inference import Inference

LEAST_SHARE = 0.2
"""Of the competitor that must be gone. Below it the removal has failed, and gives no verdict."""
_FEWEST_BEFORE = 3  # animals in the baseline; with fewer, the species arrived later
_NARROWEST = 2 / 3
_SMOOTH = 20  # ready-made densities count as at least so many animals a visit, on average


@dataclass(frozen=True)
class Response:
    log_ratio: Inference
    """Of the numbers on treated sites to what they would have been untreated."""
    expected: float
    """That untreated density."""
    observed: float
    sites: int
    within_sites: bool
    """Whether each site was compared with its own past."""
    freed_traps: float
    """The part of the plain log ratio that was put down to freed traps."""
    rare: bool

    @property
    def percent(self) -> Inference:
        return _transformed(self.log_ratio, lambda log: 100 * math.expm1(log))


@dataclass(frozen=True, eq=False)
class Responses:
    """By species, the removed among them. One that the model cannot compare between the arms is absent."""

    by_species: dict[str, Response]
    removal: Removal

    @property
    def _sign(self) -> int:
        """Turns a log ratio into that of the arm with fewer competitors to the arm with more."""
        return -1 if self.removal.added else 1

    @cached_property
    def share_removed(self) -> float:
        """How much lower the competitor's density is in the arm that should have fewer, as a share of the higher."""
        if (found := self.by_species.get(self.removal.name)) is None:
            return 0.0
        fewer, more = (found.observed, found.expected)[:: self._sign]
        return 1 - fewer / more if more > 0 else 0.0

    @property
    def worked(self) -> bool:
        return self.share_removed >= LEAST_SHARE

    @cached_property
    def judged(self) -> list[str]:
        """The species for which this experiment is a test of competition."""
        return [name for name in self.by_species if self.worked and name in self.removal.responders]

    def competition(self, focal: str) -> Inference:
        """α = F(e^β − 1)/ΔC: animals gained for each competitor removed.

        F is the focal species' untreated density, β its log ratio and ΔC the fall in the competitor's density. The
        limits are those of β, with the geometric mean of the treated and untreated densities held fixed.
        """
        own, other = self.by_species[focal], self.by_species[self.removal.name]
        middle = own.expected * math.exp(own.log_ratio.value / 2) / abs(other.expected - other.observed)
        return _transformed(own.log_ratio, lambda log: 2 * middle * math.sinh(self._sign * log / 2))

    def complete_removal(self, focal: str) -> Inference:
        """100(e^β − 1)/s, the percentage change if all the competitor were gone and not just the share s."""
        ratio = self.by_species[focal].log_ratio
        return _transformed(ratio, lambda log: max(100 * math.expm1(self._sign * log) / self.share_removed, -100))


def estimate_responses(
    experiment: Experiment, removal: Removal, traps: Traps | None, *, per_effort: bool, confidence: float
) -> Responses:
    """Fit `rate_ratios` to each species' totals by site and period.

    A visit's exposure is its effort times its session's effect, so that a missed visit counts for what it would have
    caught. Sites have effects of their own where there is a baseline, or where most of them had both treatments.

    Whether freed traps raised the catch, and by how much, depends on behaviour that is not recorded. So the estimate is
    corrected for them, but its limits also take in those of the uncorrected fit, and its p is the larger of the two.
    """
    layout = _Layout.of(experiment.units, per_effort)
    catches = {
        name: catch
        for name in experiment.values
        if (catch := _Catch.of(layout, experiment.values[name].to_numpy(), experiment.noise[name].to_numpy()))
    }
    found: dict[str, Response] = {}
    for within in (True, False):
        left = {name: c for name, c in catches.items() if name not in found and (c.can_be_followed or not within)}
        plain = rate_ratios(layout.cells, {name: catch.totals for name, catch in left.items()}, site_effects=within)
        freed = {
            name: left[name].in_open_traps(
                traps.log_offset(removal.species if name == removal.name else [name], experiment.source_rows)
            )
            for name in plain
            if traps and not left[name].rare
        }
        corrected = rate_ratios(layout.cells, {name: each.totals for name, each in freed.items()}, site_effects=within)
        for name, ratio in plain.items():
            allowed_for = corrected.get(name, ratio) if name in freed else None
            found[name] = _response(freed.get(name, left[name]), ratio, allowed_for, within, confidence)
    return Responses({name: found[name] for name in catches if name in found}, removal)


def inference(ratio: RateRatio, confidence: float, *, counts: bool = True) -> Inference:
    """A t interval. A few sites can agree by chance, so it is at least two thirds as wide as that of counting noise."""
    if not ratio.df:
        return Inference(ratio.log)
    floor = _NARROWEST * ratio.counting_se * math.sqrt(variance_floor(ratio.df, confidence)) if counts else 0.0
    se = max(ratio.se, floor)
    return Inference.from_t(ratio.log, se, ratio.df, confidence) if se > 1e-9 else Inference(ratio.log)


@dataclass(frozen=True, eq=False)
class _Layout:
    """For each visit: its session, effort and cell."""

    session: np.ndarray
    effort: np.ndarray
    after: np.ndarray
    cell: np.ndarray
    cells: Cells
    crossover: bool

    @classmethod
    def of(cls, units: pd.DataFrame, per_effort: bool) -> "_Layout":
        after = units["after"].to_numpy()
        treated, site = units["treated"].to_numpy() & after, pd.factorize(units["site"])[0]
        session = units.groupby(["after", "session"], observed=True).ngroup().to_numpy()
        # The halves of a site that has both treatments at once are followed apart.
        divided = np.isin(site, site[units.duplicated(["session", "site"]).to_numpy()])
        site = np.unique(2 * site + (divided & units["treated"].to_numpy()), return_inverse=True)[1]
        period_of = _periods(session, site, treated, session[after].min())
        period = period_of[session]
        _, first, cell = np.unique(
            (period * (site.max() + 1) + site) * 2 + treated, return_index=True, return_inverse=True
        )
        cells = Cells(site[first], period[first], treated[first], np.bincount(period_of)[period[first]])
        effort = units["trap_nights"].to_numpy() / 100 if per_effort else np.ones(len(units))
        crossover = len(set(site[treated]) & set(site[after & ~treated])) > (site.max() + 1) / 2
        return cls(session, effort, after, cell, cells, crossover)


@dataclass(frozen=True, eq=False)
class _Catch:
    """One species at each visit, in independent animals: one caught three times is no more evidence than one."""

    layout: _Layout
    count: np.ndarray
    effort: np.ndarray
    per_animal: float
    """What one of those adds to the density times the effort."""
    is_counted: bool
    """False for ready-made densities, which have no counting noise."""

    @classmethod
    def of(cls, layout: _Layout, values: np.ndarray, noise: np.ndarray) -> "_Catch | None":
        effort = np.where(np.isnan(values), 0, layout.effort)
        amount, variance = np.nan_to_num(values) * effort, float(np.nansum(noise * effort**2))
        if not amount.any():
            return None
        per_animal = variance / amount.sum() if variance else min(amount[amount > 0].min(), amount.mean() / _SMOOTH)
        return cls(layout, amount / per_animal, effort, per_animal, variance > 0)

    @property
    def rare(self) -> bool:
        return bool(self.count.sum() < FEWEST_ANIMALS * (1 - 1e-9))

    @property
    def can_be_followed(self) -> bool:
        """Whether each site can be compared with its own past."""
        return self.layout.crossover or bool(self.count[~self.layout.after].sum() >= _FEWEST_BEFORE * (1 - 1e-9))

    def in_open_traps(self, log_offset: np.ndarray) -> "_Catch":
        return replace(self, effort=self.effort * np.exp(log_offset))

    @cached_property
    def totals(self) -> Totals:
        """With the session effects of the Poisson model cell + session, by iterative proportional fitting."""
        by_cell, by_session = (np.bincount(labels, self.count) for labels in (self.layout.cell, self.layout.session))
        telling = by_session[self.layout.session] > 0  # the other sessions have an effect of zero
        cell, session, effort = self.layout.cell[telling], self.layout.session[telling], self.effort[telling]
        rate = np.ones(len(by_cell))
        for _ in range(100):
            season = by_session / np.maximum(np.bincount(session, effort * rate[cell], len(by_session)), 1e-300)
            exposure = np.bincount(cell, effort * season[session], len(by_cell))
            rate, last = by_cell / np.maximum(exposure, 1e-300), rate
            if np.abs(rate - last).max() < 1e-7:
                break
        return Totals(by_cell, exposure)


def _periods(session: np.ndarray, site: np.ndarray, treated: np.ndarray, start: int) -> np.ndarray:
    """The period of each session. One begins at `start`, and another whenever a site changes its treatment."""
    order = np.lexsort([session, site])
    session = session[order]
    switches = (np.diff(site[order]) == 0) & np.diff(treated[order])
    starts = [start]
    # A site that missed the first treated session switches late, but begins no period of its own.
    for first, previous in sorted(set(zip(session[1:][switches], session[:-1][switches], strict=True))):
        if not any(previous < begun <= first for begun in starts):
            starts.append(first)
    return np.searchsorted(np.sort(starts), np.arange(session.max() + 1), side="right")


def _response(
    catch: _Catch, plain: RateRatio, corrected: RateRatio | None, within: bool, confidence: float
) -> Response:
    """`corrected` allows for freed traps, where that is called for."""
    ratio, limits = corrected or plain, inference(plain, confidence, counts=catch.is_counted)
    if corrected:
        limits = _widened(inference(corrected, confidence), limits)
    treated = catch.layout.cells.treated[catch.layout.cell]
    density = catch.per_animal / catch.effort[treated].sum()
    return Response(
        log_ratio=Inference(ratio.log) if catch.rare else limits,
        expected=ratio.expected * density,
        observed=catch.count[treated].sum() * density,
        sites=ratio.sites,
        within_sites=within,
        freed_traps=plain.log - ratio.log,
        rare=catch.rare,
    )


def _widened(first: Inference, second: Inference) -> Inference:
    """The first, with limits that hold both intervals, and the p of the intersection–union test that goes with them."""
    if math.isnan(first.p + second.p):
        return Inference(first.value)
    p = max(first.p, second.p) if first.value * second.value > 0 else 1.0
    return replace(first, low=min(first.low, second.low), high=max(first.high, second.high), p=p)


def _transformed(found: Inference, function: Callable[[float], float]) -> Inference:
    """Through a monotone function, with the delta method's standard error."""
    if math.isnan(found.p):
        return Inference(function(found.value))
    low, high = sorted(function(min(max(limit, -50), 50)) for limit in (found.low, found.high))
    slope = abs(function(found.value + 1e-6) - function(found.value - 1e-6)) / 2e-6
    return Inference(function(found.value), slope * found.se, low, high, found.p)
