"""Each species' response to each factor as a multiple of its numbers, on which the verdict rests.

β is the log of the ratio of its numbers on treated sites to those expected untreated, at the mean dose (see
`rate_ratios`). With F its untreated density, ΔC the fall in the competitor's density and s the share of it removed,

    response_percent = 100(e^β − 1),   removal_percent = 100(e^β − 1)/s,   competition_adjusted = F(e^β − 1)/ΔC.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from estimators._methods.removal.layout import Catch, Layout
from estimators._methods.removal.published import variance_floor
from estimators._stats.inference import Inference
from estimators._stats.rate_ratios import RateRatio, rate_ratios
from estimators._study.experiment import Act, Contrast, Factor

LEAST_SHARE = 0.2
"""Of the competitor that must be gone. Below it the removal has failed, and gives no verdict."""
_NARROWEST = 2 / 3


@dataclass(frozen=True)
class Response:
    log_ratio: Inference
    """Of the numbers on treated sites to what they would have been untreated."""
    dose: float
    """The mean on those sites, to which that ratio belongs."""
    expected: float
    """That untreated density."""
    observed: float
    sites: int
    within_sites: bool
    """Whether each site was compared with itself untreated."""
    freed_traps: float
    """The part of the plain log ratio that was put down to freed traps."""
    rare: bool

    @property
    def percent(self) -> Inference:
        return _transformed(self.log_ratio, lambda log: 100 * math.expm1(log))

    @property
    def per_dose(self) -> Inference:
        return _transformed(self.log_ratio, lambda log: 100 * math.expm1(log / self.dose))


@dataclass(frozen=True, eq=False)
class Responses:
    """By species, a counted competitor among them. One that the model cannot compare between the arms is absent."""

    by_species: Mapping[str, Response]
    factor: Factor
    contrast: Contrast

    @property
    def _sign(self) -> int:
        """Turns a log ratio into that of the arm with fewer competitors to the arm with more."""
        return -1 if self.factor.act is Act.ADDED else 1

    @cached_property
    def share_removed(self) -> float:
        """How much lower the competitor's density is in the arm that should have fewer, as a share of the higher.

        One that was not counted is taken at the user's word.
        """
        if not self.contrast.counted:
            return 1.0
        if (found := self.by_species.get(self.contrast.name)) is None:
            return 0.0
        fewer, more = (found.observed, found.expected)[:: self._sign]
        return 1 - fewer / more if more > 0 else 0.0

    @property
    def worked(self) -> bool:
        return self.share_removed >= LEAST_SHARE

    @cached_property
    def judged(self) -> list[str]:
        """The species for which this experiment is a test of competition."""
        return [name for name in self.by_species if self.worked and name in self.contrast.responders]

    def competition(self, focal: str) -> Inference:
        """α = F(e^β − 1)/ΔC: animals gained for each competitor removed.

        F is the focal species' untreated density, β its log ratio and ΔC the fall in the competitor's density. The
        limits are those of β, with the geometric mean of the treated and untreated densities held fixed.
        """
        own, other = self.by_species[focal], self.by_species[self.contrast.name]
        middle = own.expected * math.exp(own.log_ratio.value / 2) / abs(other.expected - other.observed)
        return _transformed(own.log_ratio, lambda log: 2 * middle * math.sinh(self._sign * log / 2))

    def complete_removal(self, focal: str) -> Inference:
        """100(e^β − 1)/s, the percentage change if all the competitor were gone and not just the share s."""
        ratio = self.by_species[focal].log_ratio
        return _transformed(ratio, lambda log: max(100 * math.expm1(self._sign * log) / self.share_removed, -100))


def estimate_responses(
    layout: Layout, catches: Mapping[str, Catch], followed: Sequence[bool], confidence: float
) -> dict[tuple[str, int], Response]:
    """By species and factor. Sites have levels of their own for the factors that are `followed` within them.

    Whether freed traps raised the catch, and by how much, depends on behaviour that is not recorded. So the estimate is
    corrected for them, but its limits also take in those of the uncorrected fit, and its p is the larger of the two.
    """
    found: dict[tuple[str, int], Response] = {}
    for within in (True, False):
        wanted = {
            (name, factor)
            for name, catch in catches.items()
            for factor, is_followed in enumerate(followed)
            if within == (is_followed and catch.was_there_untreated(factor))
        }
        own = {name: catch for name, catch in catches.items() if any(name == each for each, _ in wanted)}
        cells = layout.cells(within_sites=within)
        plain = rate_ratios(cells, {name: catch.totals for name, catch in own.items()})
        freed = {name: catch.in_open_traps for name, catch in own.items() if catch.openness is not None}
        corrected = rate_ratios(cells, {name: catch.totals for name, catch in freed.items()})
        for name, factor in (key for key in plain if key in wanted):
            ratios = plain[name, factor], corrected.get((name, factor))
            found[name, factor] = _response(freed.get(name, own[name]), factor, *ratios, within, confidence)
    return found


def inference(ratio: RateRatio, confidence: float, *, counts: bool = True) -> Inference:
    """A t interval. A few sites can agree by chance, so it is at least two thirds as wide as that of counting noise."""
    if not ratio.df:
        return Inference(ratio.log)
    floor = _NARROWEST * ratio.counting_se * math.sqrt(variance_floor(ratio.df, confidence)) if counts else 0.0
    se = max(ratio.se, floor)
    return Inference.from_t(ratio.log, se, ratio.df, confidence) if se > 1e-9 else Inference(ratio.log)


def _response(
    catch: Catch, factor: int, plain: RateRatio, corrected: RateRatio | None, within: bool, confidence: float
) -> Response:
    """`corrected` allows for freed traps, where that is called for."""
    ratio, limits = corrected or plain, inference(plain, confidence, counts=catch.is_counted)
    if corrected:
        limits = _widened(inference(corrected, confidence), limits)
    level = catch.layout.levels[:, factor]
    treated = (level > 0) & (catch.effort > 0)
    density, dose = catch.per_animal / catch.effort[treated].sum(), float(np.mean(level[treated]))
    return Response(
        log_ratio=_transformed(Inference(ratio.log) if catch.rare else limits, lambda log: dose * log),
        dose=dose,
        expected=ratio.expected * density,
        observed=catch.count[treated].sum() * density,
        sites=ratio.sites,
        within_sites=within,
        freed_traps=dose * (plain.log - ratio.log),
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
