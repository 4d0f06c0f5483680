"""Weighing what several analyses say about one pair. Their coefficients differ in scale, so none is ever averaged."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from estimators._text.words import counted
from estimators._verdicts.names import members
from estimators._verdicts.pair import Finding, Verdict
from estimators._verdicts.verdict import HypothesisTest, Pair, Verdicts, corrected, n_tests
from estimators.method import Method
from estimators.result import Note, Result

CENSUS_SHARE = 0.2
"""Beside an experiment, which keeps its whole error rate, the censuses get this share of one."""


@dataclass(frozen=True, eq=False)
class Source:
    """One analysis, with its verdicts corrected for the tests of all the analyses."""

    name: str
    result: Result
    verdicts: Verdicts

    @property
    def assumed(self) -> list[Note]:
        """What it took the experiment to be, if nobody said."""
        return [note for note in self.result.notes if note.code == self.verdicts.basis.assumption]

    @property
    def is_declared(self) -> bool:
        return bool(self.verdicts.basis.assumption) and not self.assumed

    @property
    def called(self) -> str:
        """Its name within a sentence."""
        return f"the {self.name[0].lower()}{self.name[1:]}"


@dataclass(frozen=True, eq=False)
class MethodVerdict:
    source: Source
    verdict: Verdict


@dataclass(frozen=True, eq=False)
class Weighed:
    """What each analysis says about one ordered pair, the most believable first."""

    methods: Sequence[MethodVerdict]

    @cached_property
    def deciding(self) -> MethodVerdict:
        """An experiment that made a test, whatever it found; else the census that says most.

        The census methods look at different things, so that one which finds nothing does not refute another. Where
        they all find nothing, an experiment with no replicates still has its difference to show.
        """
        experiments = [each for each in self.methods if each.verdict.basis.experimental and each.verdict.tested]
        return min(
            experiments or self.methods,
            key=lambda each: (
                _informativeness(each.verdict.finding),
                not each.verdict.is_unreplicated,
                not each.verdict.tested,
            ),
        )

    @property
    def verdict(self) -> Verdict:
        return self.deciding.verdict

    @property
    def dissenting(self) -> list[MethodVerdict]:
        """Those that find an effect which the verdict does not, or one of the other sign."""
        decided = self.verdict.finding
        effects = (each for each in self.methods if each.verdict.finding.is_effect)
        return [e for e in effects if not decided.is_effect or e.verdict.finding.is_adverse != decided.is_adverse]


def _informativeness(finding: Finding) -> int:
    return 3 if finding is Finding.UNKNOWN else 2 if finding is Finding.SMALL else int(finding.is_association)


@dataclass(frozen=True)
class Tried:
    """How many different pairs, and selections, the user has asked about."""

    pairs: int | None
    """None after a scan of them all."""
    selections: int

    def __str__(self) -> str:
        pairs = "all pairs" if self.pairs is None else counted(self.pairs, "pair")
        return f"{pairs} of species and {counted(self.selections, 'selection')}"


@dataclass(frozen=True, eq=False)
class Weighing:
    """question: the pair that was asked about, whose tests are corrected among themselves alone.

    tried: None for the first question put to the data, which alone was named beforehand.
    """

    results: Sequence[Result]
    methods: Mapping[str, Method]
    alpha: float
    question: Pair | None = None
    tried: Tried | None = None

    @cached_property
    def sources(self) -> list[Source]:
        """The analyses that give verdicts, the most believable first. Repeats of a method are numbered."""
        q = self._corrected(named=False) | self._corrected(named=True)
        runs, seen, sources = Counter(result.method for result in self._alone), Counter[str](), []
        for result, verdicts in self._alone.items():
            seen[result.method] += 1
            run = f" (run {seen[result.method]})" if runs[result.method] > 1 else ""
            own = replace(verdicts, corrected=[q[test.identity] for test in verdicts.tests])
            sources.append(Source(verdicts.basis.name + run, result, own))
        return sources

    @cached_property
    def judged(self) -> dict[Pair, Weighed]:
        """Every pair with a verdict of its own, the most telling and best founded first.

        A species that was removed only as one of a group has none: the group's experiment speaks for it.
        """
        weighed = {pair: Weighed(own) for pair, own in self._own.items()}
        spoken_for = {pair for pair, joint in self._joint.items() if any(each.verdict.tested for each in joint)}
        kept = {
            pair: each
            for pair, each in weighed.items()
            if pair not in spoken_for or (each.verdict.basis.experimental and each.verdict.tested)
        }

        def rank(pair: Pair) -> tuple[int, int, float]:
            verdict = kept[pair].verdict
            clearest = min((found.p for found in verdict.discoveries), default=1)
            return list(Finding).index(verdict.finding), verdict.basis.rank, clearest

        return {pair: kept[pair] for pair in sorted(kept, key=rank)}

    def of(self, focal: str, competitor: str) -> Weighed | None:
        """With the experiments that removed the competitor among others, the smallest group first."""
        found = [*self._own.get((focal, competitor), ()), *self._joint.get((focal, competitor), ())]
        found.sort(key=lambda each: (each.verdict.basis.rank, len(members(each.verdict.competitor))))
        return Weighed(found) if found else None

    def was_named(self, focal: str, competitor: str) -> bool:
        return self.question is not None and concerns(self.question, focal, competitor)

    def tests_allowed_for(self, focal: str, competitor: str, experimental: bool) -> int:
        return n_tests(self._family(experimental, named=self.was_named(focal, competitor)))

    @property
    def is_scan(self) -> bool:
        """Whether more than one pair of species was tested."""
        return len({frozenset(pair) for pair in self._own}) > 1

    @cached_property
    def _alone(self) -> dict[Result, Verdicts]:
        declared = {id: method.basis for id, method in self.methods.items() if method.basis}
        bases = {r: declared[r.method](r.options, r.study) for r in self.results if r.method in declared}
        ranked = sorted(bases, key=lambda result: bases[result].rank)
        return {result: Verdicts(result.estimates, bases[result], self.alpha, result.study) for result in ranked}

    def _family(self, experimental: bool, *, named: bool) -> list[HypothesisTest]:
        """The tests of one kind of evidence: all of them, or only those on the pair that was `named`."""
        tests = (
            test for each in self._alone.values() if each.basis.experimental == experimental for test in each.tests
        )
        return [test for test in tests if not named or self.was_named(*test.row.pair)]

    def _corrected(self, *, named: bool) -> dict[Hashable, float]:
        experiments, censuses = (self._family(kind, named=named) for kind in (True, False))
        share = CENSUS_SHARE if n_tests(experiments) else 1
        q = [*corrected(experiments, True), *np.minimum(np.divide(corrected(censuses, False), share), 1).tolist()]
        return {test.identity: own for test, own in zip((*experiments, *censuses), q, strict=True)}

    @cached_property
    def _own(self) -> dict[Pair, list[MethodVerdict]]:
        found = defaultdict(list)
        for source in self.sources:
            for pair, verdict in source.verdicts.by_pair.items():
                found[pair].append(MethodVerdict(source, verdict))
        return dict(found)

    @cached_property
    def _joint(self) -> dict[Pair, list[MethodVerdict]]:
        found: dict[Pair, list[MethodVerdict]] = defaultdict(list)
        for (focal, competitor), own in self._own.items():
            if len(group := members(competitor)) > 1:
                for member in group:
                    found[focal, member] += [each for each in own if each.verdict.basis.experimental]
        return dict(found)


def concerns(question: Pair, focal: str, competitor: str) -> bool:
    """Whether an effect is one of those that the question asks about, in either direction."""
    first, second = (set(members(label)) for label in question)
    acting = set(members(competitor))
    return bool((focal in first and acting & second) or (focal in second and acting & first))
