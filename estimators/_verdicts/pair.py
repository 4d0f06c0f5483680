"""What one method's estimates say about one ordered pair of species, and how to put it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

from estimators._output.limits import VAGUE_PERCENT, is_vague
from estimators._text.words import counted, listed, number, p_value
from estimators._verdicts.basis import Basis
from estimators._verdicts.names import Names

SMALL_PERCENT = 20
NO_EVIDENCE_OF_ABSENCE = "That is no evidence that there is no effect: a census often misses a real one."
NO_REPLICATES = (
    "But the experiment has no replicates: with a single site for a treatment, its effect cannot be told from a "
    "difference between the sites."
)


class Finding(StrEnum):
    """In the order in which they are listed. Programs get the names, in lower case."""

    HARM = "Evidence of harm"
    BENEFIT = "Evidence of benefit"
    APART = "Keep apart"
    TOGETHER = "Keep together"
    SMALL = "Small, if any"
    UNKNOWN = "Cannot tell"

    @property
    def is_effect(self) -> bool:
        return self not in (Finding.SMALL, Finding.UNKNOWN)

    @property
    def is_adverse(self) -> bool:
        return self in (Finding.HARM, Finding.APART)

    @property
    def is_association(self) -> bool:
        return self in (Finding.APART, Finding.TOGETHER)


@dataclass(frozen=True, slots=True)
class Coefficient:
    """One estimate. `q` is its p allowing for the number of tests, if it is one of those that the verdicts rest on."""

    habitat: str | None
    value: float
    low: float
    high: float
    p: float
    q: float = math.nan

    @property
    def direction(self) -> Finding:
        return Finding.HARM if self.value > 0 else Finding.BENEFIT

    @property
    def bound(self) -> float:
        """The largest effect, of either sign, that the interval allows."""
        return max(abs(self.low), abs(self.high)) if math.isfinite(self.low + self.high) else math.inf

    def limits(self) -> str:
        finite = math.isfinite(self.bound)
        return f"{number(self.low, 2)} to {number(self.high, 2)}" if finite else "no limits"


@dataclass(frozen=True, slots=True)
class Tally:
    """Of the tests of single sessions, how many found harm and how many benefit."""

    tests: int = 0
    harm: int = 0
    benefit: int = 0

    @property
    def direction(self) -> Finding:
        return Finding.HARM if self.harm >= self.benefit else Finding.BENEFIT

    @property
    def most(self) -> int:
        return max(self.harm, self.benefit)


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """Each sequence holds estimates over all sessions, one for each habitat, the clearest first.

    trusted: those of `Basis.quantity`. reverse: the same, for the effect of the focal species on the competitor.
    unjudged: those of the two that are too scarce for a verdict, or unidentified.
    """

    focal: str
    competitor: str
    basis: Basis
    alpha: float
    names: Names = field(default_factory=Names)
    trusted: Sequence[Coefficient] = ()
    reverse: Sequence[Coefficient] = ()
    percent: Sequence[Coefficient] = ()
    suggested: Sequence[Coefficient] = ()
    published: Sequence[Coefficient] = ()
    published_sessions: Tally = Tally()
    unjudged: Sequence[str] = ()

    @property
    def directed(self) -> bool:
        return self.basis.directed and self.basis.undirected.isdisjoint((self.focal, self.competitor))

    @property
    def tested(self) -> bool:
        return any(math.isfinite(found.p) for found in self.trusted)

    @cached_property
    def discoveries(self) -> list[Coefficient]:
        """The estimates that stand after allowing for the number of tests. An association counts either way round."""
        candidates = (*self.trusted, *self.reverse) if self.finding.is_association else self.trusted
        return sorted(self._standing(candidates), key=lambda found: found.p)

    @cached_property
    def finding(self) -> Finding:
        """Only an experiment shows benefit, or that an effect is small.

        In a census, a passing patch that draws both species looks just like benefit, and missed animals can make a
        one-way effect show both ways. So a census names a direction only for harm that shows one way alone.
        """
        own, reverse = self._standing(self.trusted), self._standing(self.reverse)
        if self.basis.experimental:
            verified = self.tested and self.basis.quantity != self.basis.uncounted
            small = verified and self.percent and all(found.bound <= SMALL_PERCENT for found in self.percent)
            return own[0].direction if own else Finding.SMALL if small else Finding.UNKNOWN
        harmed, harming = (bool(found) and found[0].value > 0 for found in (own, reverse))
        if self.directed and harmed != harming:
            return Finding.HARM if harmed else Finding.UNKNOWN
        if not (own or reverse):
            return Finding.UNKNOWN
        return Finding.APART if min(own + reverse, key=lambda found: found.p).value > 0 else Finding.TOGETHER

    @property
    def label(self) -> str:
        """The verdict in a few words, for a table."""
        return "No verdict" if self.unjudged else f"{self.finding}{self._where}"

    @property
    def claim(self) -> str:
        """Such as `Vole harms Mouse in Forest`, for a pair with an effect."""
        if self.finding.is_association:
            both = listed(sorted(map(self.names, (self.focal, self.competitor))))
            return f"{both} {self.finding.lower()}{self._where}"
        return self.claim_on([self.focal])

    def claim_on(self, affected: Sequence[str]) -> str:
        """The claim of harm or benefit, for several species that share it."""
        acts = self.names.doing(self.competitor, _noun(self.finding))
        return f"{acts} {listed(map(self.names, affected))}{self._where}"

    @property
    def headline(self) -> str:
        focal, competitor = self.names(self.focal), self.names(self.competitor)
        if self.unjudged:
            return f"There are too few identified animals of {listed(map(self.names, self.unjudged))} for a verdict."
        if self.finding.is_effect:
            return f"There is evidence that {self.claim}."
        if self.finding is Finding.SMALL:
            return f"Any effect of {competitor} on {focal} is small: under a fifth of its {self.basis.counted}."
        if not self.directed:
            return f"These data cannot tell whether {listed(sorted([focal, competitor]))} compete."
        return f"These data cannot tell whether {self.names.doing(self.competitor, 'affect')} {focal}."

    @property
    def reading(self) -> list[str]:
        """The headline, the figures behind it, and why the paper's estimate differs if it does."""
        detail = " ".join(filter(None, [self.meaning, self.figures, self.hint, self.advice]))
        return list(filter(None, [self.headline, detail, self.difference]))

    @property
    def meaning(self) -> str:
        """What a verdict from a census leaves open."""
        if self.finding is Finding.APART:
            return (
                "Where one is commoner than usual, the other is scarcer. Competitors would do that, "
                "but it does not show which gives way."
            )
        if self.finding is Finding.TOGETHER:
            return (
                "Where one is commoner than usual, so is the other. Something may draw both, such as a patch "
                "of food, and they could still compete for it."
            )
        unseen = self.finding is Finding.UNKNOWN and self.tested and not (self.basis.experimental or self.unjudged)
        return f"No clear sign was seen. {NO_EVIDENCE_OF_ABSENCE}" if unseen and not self.hint else ""

    @property
    def size(self) -> str:
        """An experiment's effect, as a share of the focal species' own numbers."""
        if not (self.percent and math.isfinite(self.percent[0].bound)):
            return ""
        found = self.percent[0]
        without = f"Without {self.names.again(self.competitor)}, the {self.basis.counted} of {self.names(self.focal)}"
        low, high = (f"{number(round(end))}%" for end in (found.low, found.high))
        if not is_vague(found.value, found.high):
            return f"{without} would be about {_higher_or_lower(found.value)} (limits {low} to {high})."
        if 0 < found.low < VAGUE_PERCENT:
            return f"{without} would be at least {low} higher, and perhaps many times that."
        return f"So little of {self.names(self.focal)} was found at some sites that no size can be given."

    @property
    def is_unreplicated(self) -> bool:
        return bool(self.percent) and not self.tested and self.competitor in self.basis.unreplicated

    @property
    def plain_difference(self) -> str:
        value = self.percent[0].value
        difference = "many times higher" if is_vague(value, value) else _higher_or_lower(value)
        counted = f"the {self.basis.counted} of {self.names(self.focal)}"
        return f"Without {self.names.again(self.competitor)}, {counted} came out {difference}."

    @property
    def figures(self) -> str:
        if self.is_unreplicated:
            return f"{self.plain_difference} {NO_REPLICATES}"
        if not self.tested:
            return self._suggestion or "These data allow no test that could be trusted."
        first = self.trusted[0]
        if self.basis.quantity == self.basis.percent:
            return self.size
        if self.finding.is_association and self.discoveries[0] not in self.trusted:
            return f"It shows in the effect of {self.names(self.focal)} on {self.names(self.competitor)}."
        place = f" in {first.habitat}" if first.habitat else ""
        text = (
            f"The {'adjusted ' if self.basis.bias else ''}estimate{place} is {number(first.value, 2)} "
            f"{self.basis.unit} ({first.limits()}, {p_value(first.p)}); above zero is "
            f"{'harm' if self.directed else 'keeping apart'}."
        )
        if first.p < self.alpha and first.low < 0 < first.high:
            text += " The test is of the sign alone, which is surer than the size, so the limits can include zero."
        return " ".join(filter(None, [self.size, text]))

    @property
    def hint(self) -> str:
        """For an estimate that is significant alone, but not among all the tests."""
        if self.finding.is_effect or not (self.trusted and self.trusted[0].p < self.alpha <= self.trusted[0].q):
            return ""
        return "Alone it would pass as significant, but among so many tests chance could do as much."

    @property
    def advice(self) -> str:
        return self.basis.remedy if self.finding is Finding.UNKNOWN and not self.unjudged else ""

    @cached_property
    def published_finding(self) -> Finding | None:
        """What a reader of the paper's own tests would conclude, if anything."""
        if self.published and self.published[0].p < self.alpha:
            return self.published[0].direction
        sessions = self.published_sessions
        by_chance = self.alpha * sessions.tests
        stands_out = not self.published and sessions.most > by_chance + math.sqrt(by_chance)
        return sessions.direction if stands_out else None

    @property
    def published_label(self) -> str:
        if self.published_finding is None:
            return "Not significant" if self.published or self.published_sessions.tests else "No estimate"
        found, sessions = self.published_finding, self.published_sessions
        what = _noun(found) if self.directed else "keeping apart" if found.is_adverse else "keeping together"
        when = "" if self.published else f" in {sessions.most:,} of {counted(sessions.tests, 'session')}"
        return f"{what.capitalize()}{when}"

    @property
    def differs(self) -> bool:
        """Whether the paper's own tests would lead a reader to another conclusion."""
        if self.unjudged or not (self.basis.bias and (self.published or self.published_sessions.tests)):
            return False
        if self.published_finding is None:
            return self.finding.is_effect
        return not self.finding.is_effect or self.finding.is_adverse != self.published_finding.is_adverse

    @property
    def difference(self) -> str:
        """Why the paper's estimate says something else; empty if it does not."""
        if not self.differs:
            return ""
        said = "misses this" if self.published_finding is None else f"would report {self.published_label.lower()}"
        return f"The unadjusted method of {self.basis.source} {said}. It can mislead because {self.basis.bias}."

    def _standing(self, candidates: Sequence[Coefficient]) -> list[Coefficient]:
        return [found for found in candidates if found.q < self.alpha]

    @property
    def _where(self) -> str:
        """Of harm or benefit alone: where an association shows is as uncertain as which species acts."""
        habitats = {found.habitat for found in self.discoveries if found.habitat and found.direction is self.finding}
        return f" in {listed(sorted(habitats), 3)}" if habitats else ""

    @property
    def _suggestion(self) -> str:
        if not self.suggested:
            return ""
        found = self.suggested[0]
        clear = found.p < self.alpha and not found.low < 0 < found.high
        leaning = f"suggests {'harm' if found.value > 0 else 'that they rise and fall together'}"
        return (
            f"The series through time {leaning if clear else 'shows no clear sign'}: {number(found.value, 2)} "
            f"({found.limits()}). That is only a suggestion, since weather and season can do the same."
        )


def _higher_or_lower(percent: float) -> str:
    return f"{abs(percent):,.0f}% {'higher' if percent > 0 else 'lower'}"


def _noun(direction: Finding) -> str:
    return "harm" if direction is Finding.HARM else "benefit"
