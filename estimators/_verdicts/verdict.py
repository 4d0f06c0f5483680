"""From a table of estimates to a verdict for each ordered pair.

A verdict rests on the estimates over all sessions. Those of an experiment are corrected by Benjamini and Hochberg's
method. Those of a census are corrected by Holm's, so that one real effect does not make a false claim about another
pair any easier.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from estimators._text.words import counted, listed
from estimators._verdicts.basis import PUBLISHED, Basis, Rank
from estimators._verdicts.discovery import holm, q_values
from estimators._verdicts.eligibility import unjudged
from estimators._verdicts.names import Names
from estimators._verdicts.pair import NO_EVIDENCE_OF_ABSENCE, Coefficient, Finding, Tally, Verdict
from estimators._verdicts.rows import Pair, Row, Rows, by_pair
from estimators.result import Table
from estimators.study import Study

_MOST_CLAIMS = 3


@dataclass(frozen=True, slots=True)
class HypothesisTest:
    """Two with the same `identity` are one test, reported both ways round."""

    row: Row
    identity: Hashable


@dataclass(frozen=True, eq=False)
class Verdicts:
    """Made by `judge`. Nothing is worked out until it is asked for."""

    estimates: pd.DataFrame
    basis: Basis
    alpha: float
    study: Study | None = None
    corrected: Sequence[float] | None = None
    """The q of each of the `tests`, where other analyses are allowed for too."""

    def of(self, focal: str, competitor: str) -> Verdict:
        """The verdict on any pair; one with no estimate cannot be told."""
        return self.by_pair.get((focal, competitor)) or self._verdict(focal, competitor)

    @cached_property
    def by_pair(self) -> Mapping[Pair, Verdict]:
        """The pairs that were judged: effects first, and the clearest of them first."""
        pairs = dict.fromkeys([*self._trusted, *self._others[self.basis.suggestion]])
        if self.basis.rank is not Rank.REMOVAL:  # a removal says nothing of a species that it also kept out
            pairs |= dict.fromkeys([*self._others[PUBLISHED], *self._published_sessions])
        verdicts = [self._verdict(*pair) for pair in pairs if self.unjudged.isdisjoint(pair)]
        associated = (verdict for verdict in verdicts if verdict.finding.is_association)
        verdicts += [self._verdict(v.competitor, v.focal) for v in associated if (v.competitor, v.focal) not in pairs]
        verdicts.sort(key=lambda verdict: list(Finding).index(verdict.finding))
        return {(verdict.focal, verdict.competitor): verdict for verdict in verdicts}

    @cached_property
    def unjudged(self) -> frozenset[str]:
        if self.basis.rank is Rank.ENCLOSURE:  # its evidence is tracks, however few animals were trapped
            return frozenset()
        return unjudged(self.study, self._rows.species)

    @cached_property
    def tests(self) -> list[HypothesisTest]:
        """The estimates on which the verdicts rest."""

        def identity(row: Row) -> Hashable:
            pair = row.pair if self.basis.directed else frozenset(row.pair)
            return id(self), pair, row.coefficient.habitat, f"{row.coefficient.p:.9g}"

        return [HypothesisTest(row, identity(row)) for row in self._candidates if self.unjudged.isdisjoint(row.pair)]

    @property
    def headline(self) -> str:
        return headline(list(self.by_pair.values()))

    @property
    def reading(self) -> list[str]:
        """For a method's first page and for `Result.reading`."""
        verdicts = list(self.by_pair.values())
        if len(verdicts) == 1:
            return verdicts[0].reading
        suggested = [verdict for verdict in verdicts if verdict.suggested and not verdict.tested][:1]
        detail = [f"For {v.names(v.competitor)} on {v.names(v.focal)}, t{v.figures[1:]}" for v in suggested]
        detail += [*footing(verdicts), left_out(self.unjudged, self._names)]
        if not any(verdict.finding.is_effect for verdict in verdicts):
            detail.append(self.basis.remedy)
        reading = [self.headline, " ".join(filter(None, detail))]
        if differing := len({frozenset((v.focal, v.competitor)) for v in verdicts if v.differs}):
            reading.append(
                f"For {counted(differing, 'pair')} the unadjusted method of {self.basis.source} says otherwise. It can "
                f"mislead because {self.basis.bias}."
            )
        return list(filter(None, reading))

    def table(self) -> Table:
        """A row for each pair, with the habitat in which its evidence is clearest."""
        rows = pd.DataFrame([_row(verdict) for verdict in self.by_pair.values()]).dropna(axis=1, how="all")
        above = "harm" if self.basis.directed else "keeping apart"
        scale = f"The effect of the competitor on the species, in {self.basis.unit}; above zero is {above}."
        return Table("Verdicts", rows, f"{scale} Each corrected p allows for {counted(n_tests(self.tests), 'test')}.")

    def _verdict(self, focal: str, competitor: str) -> Verdict:
        pair, basis = (focal, competitor), self.basis
        if pair in self._others[basis.uncounted]:
            unit = f"percent of its {basis.counted}"
            basis = replace(basis, quantity=basis.uncounted, percent=basis.uncounted, unit=unit)
        return Verdict(
            focal=focal,
            competitor=competitor,
            basis=basis,
            alpha=self.alpha,
            names=self._names,
            trusted=self._trusted.get(pair, ()),
            reverse=self._trusted.get((competitor, focal), ()),
            percent=self._others[basis.percent].get(pair, ()),
            suggested=self._others[basis.suggestion].get(pair, ()),
            published=self._others[PUBLISHED].get(pair, ()) if basis.quantity != PUBLISHED else (),
            published_sessions=self._published_sessions.get(pair, Tally()),
            unjudged=[name for name in pair if name in self.unjudged],
        )

    @cached_property
    def _names(self) -> Names:
        return Names(self.study.names if self.study else {})

    @cached_property
    def _rows(self) -> Rows:
        return Rows(self.estimates)

    @cached_property
    def _candidates(self) -> list[Row]:
        return [*self._rows.overall(self.basis.quantity), *self._rows.overall(self.basis.uncounted)]

    @cached_property
    def _trusted(self) -> dict[Pair, list[Coefficient]]:
        """Those of unjudged pairs have no q."""
        q = corrected(self.tests, self.basis.experimental) if self.corrected is None else self.corrected
        rows = (Row(t.row.pair, replace(t.row.coefficient, q=own)) for t, own in zip(self.tests, q, strict=True))
        return by_pair(self._candidates) | by_pair(rows)

    @cached_property
    def _others(self) -> dict[str, dict[Pair, list[Coefficient]]]:
        quantities = (PUBLISHED, self.basis.percent, self.basis.uncounted, self.basis.suggestion)
        return {quantity: by_pair(self._rows.overall(quantity)) for quantity in quantities}

    @cached_property
    def _published_sessions(self) -> dict[Pair, Tally]:
        return self._rows.tallies(PUBLISHED, self.alpha)


def judge(estimates: pd.DataFrame, basis: Basis, confidence: float = 0.95, study: Study | None = None) -> Verdicts:
    """The verdicts of a `Result.estimates`. With the study, scarce and unidentified taxa get none."""
    return Verdicts(estimates, basis, 1 - confidence, study)


def corrected(tests: Sequence[HypothesisTest], experimental: bool) -> list[float]:
    """The p of each, allowing for them all."""
    p = {test.identity: test.row.coefficient.p for test in tests}
    q = dict(zip(p, (q_values if experimental else holm)(list(p.values())).tolist(), strict=True))
    return [q[test.identity] for test in tests]


def n_tests(tests: Iterable[HypothesisTest]) -> int:
    return len({test.identity for test in tests if math.isfinite(test.row.coefficient.p)})


def headline(verdicts: Sequence[Verdict]) -> str:
    """The answer over all pairs, given the clearest first. What an experiment showed stands alone."""
    if len(verdicts) <= 1:
        return verdicts[0].headline if verdicts else "No pair of species could be tested."
    effects = [verdict for verdict in verdicts if verdict.finding.is_effect]
    if found := claims([verdict for verdict in effects if verdict.basis.experimental] or effects):
        return f"There is evidence that {joined(found)}."
    small = [verdict for verdict in verdicts if verdict.finding is Finding.SMALL]
    if len(small) == len(verdicts):
        return "Any effect that the experiment tested is small: less than a fifth of the species' numbers."
    return "No clear effect was seen." if small else "These data cannot tell whether the species compete."


def claims(effects: Sequence[Verdict]) -> list[str]:
    """One claim for all the species that a competitor harms, and none for an association whose direction is known."""
    directed: dict[object, list[Verdict]] = defaultdict(list)
    for verdict in (each for each in effects if not each.finding.is_association):
        directed[verdict.competitor, verdict.label].append(verdict)
    known = {frozenset((verdict.focal, verdict.competitor)) for group in directed.values() for verdict in group}
    associations = (verdict for verdict in effects if frozenset((verdict.focal, verdict.competitor)) not in known)
    grouped = [group[0].claim_on([verdict.focal for verdict in group]) for group in directed.values()]
    return [*grouped, *dict.fromkeys(verdict.claim for verdict in associations)]


def joined(found: Sequence[str]) -> str:
    """Claims as they follow "There is evidence that"."""
    if len(found) > _MOST_CLAIMS:
        return f"{'; that '.join(found[: _MOST_CLAIMS - 1])}; and of {len(found) - _MOST_CLAIMS + 1:,} more effects"
    return "; and that ".join(filter(None, ["; that ".join(found[:-1]), found[-1]]))


def footing(verdicts: Sequence[Verdict]) -> Iterator[str]:
    """What the headline leaves unsaid of the other pairs."""
    yield from dict.fromkeys(verdict.meaning for verdict in verdicts[:1] if verdict.finding.is_association)
    small = [verdict for verdict in verdicts if verdict.finding is Finding.SMALL]
    unknown = [verdict for verdict in verdicts if verdict.finding is Finding.UNKNOWN]
    if small and len(small) < len(verdicts):
        which = listed((f"of {each.names(each.competitor)} on {each.names(each.focal)}" for each in small), 3)
        yield f"Any effect {which} is small: less than a fifth of the species' numbers."
    if unknown and len(unknown) < len(verdicts):
        yield f"For {len(unknown):,} of the {len(verdicts):,} possible effects, the data cannot tell."
    elif any(verdict.tested and not verdict.basis.experimental for verdict in unknown):
        yield f"No clear sign was seen. {NO_EVIDENCE_OF_ABSENCE}"


def left_out(taxa: Iterable[str], names: Names) -> str:
    named = sorted(map(names, taxa))
    return f"Scarce and unidentified taxa get estimates but no verdict: {listed(named, 4)}." if named else ""


def _row(verdict: Verdict) -> dict[str, object]:
    first = verdict.trusted[0] if verdict.trusted else Coefficient(None, *[np.nan] * 5)
    return {
        "Species": verdict.names(verdict.focal),
        "Competitor": verdict.names(verdict.competitor),
        "Verdict": verdict.label,
        "Habitat": first.habitat,
        "Estimate": first.value,
        "Lower limit": first.low,
        "Upper limit": first.high,
        "p corrected": first.q,
        f"Unadjusted, as in {verdict.basis.source}": verdict.published_label if verdict.basis.bias else None,
    }
