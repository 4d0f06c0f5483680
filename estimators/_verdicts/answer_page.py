"""The page that answers "Do these two species compete?": the verdict, the catches, the evidence, and what next."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from estimators._study.selection import within_sessions
from estimators._text.words import listed
from estimators._verdicts.chance_button import joint_chance_action
from estimators._verdicts.description import Catches
from estimators._verdicts.evidence import evidence, numbers
from estimators._verdicts.names import Names, members
from estimators._verdicts.pair import NO_REPLICATES, Finding, Verdict
from estimators._verdicts.verdict import Pair, claims, joined
from estimators._verdicts.weighing import MethodVerdict, Weighed, Weighing, concerns
from estimators.figure import Figure
from estimators.result import Action, Note, Page, Result, View

_MOST_CAUTIONS = 3


def answer_page(weighing: Weighing, focal: str, competitor: str) -> Page:
    answer = _Answer(weighing, (focal, competitor))
    if not answer.directions:
        figures = answer.catches.figures() if answer.catches else []
        return Page(title=answer.title, reading=answer.reading(with_densities=True), figures=figures)
    return Page(
        title=answer.title,
        reading=answer.reading(with_densities=True),
        figures=answer.figures,
        evidence=evidence(weighing, answer.all_verdicts, focal, competitor),
        tables=numbers(answer.all_verdicts),
        notes=list(dict.fromkeys(answer.cautions))[:_MOST_CAUTIONS],
        advice=list(dict.fromkeys(filter(None, answer.advice))),
        actions=list(answer.actions),
    )


def answer_reading(weighing: Weighing, focal: str, competitor: str) -> list[str]:
    return _Answer(weighing, (focal, competitor)).reading()


def view_of_pair(result: Result) -> View | None:
    """The view of a method that best shows one pair."""

    def fit(view: View) -> int:
        return len({"focal", "competitor"} & {selector.name for selector in view.selectors})

    return max(result.views, key=fit, default=None)


@dataclass(frozen=True, eq=False)
class _Answer:
    weighing: Weighing
    pair: Pair

    @cached_property
    def names(self) -> Names:
        study = self.weighing.sources[0].result.study
        return Names(study.names if study else {})

    @property
    def title(self) -> str:
        first, second = sorted(self.pair, key=lambda label: -len(members(label)))
        if len(members(first)) > 1:
            return f"Do {self.names(first)} compete with {self.names(second)}?"
        return f"Do {self.names(first)} and {self.names(second)} compete?"

    @cached_property
    def directions(self) -> list[Weighed]:
        """Those with an estimate, the more telling first."""
        found = [] if self._same else [self.weighing.of(*self.pair), self.weighing.of(*self.pair[::-1])]

        def rank(each: Weighed) -> tuple[bool, int, bool]:
            verdict = each.verdict
            is_test = verdict.basis.experimental and verdict.tested
            return not is_test, list(Finding).index(verdict.finding), not verdict.is_unreplicated

        return sorted(filter(None, found), key=rank)

    @property
    def verdict(self) -> Verdict:
        return self.directions[0].verdict

    @property
    def all_verdicts(self) -> list[MethodVerdict]:
        others = (each for direction in self.directions for each in direction.methods)
        return list(dict.fromkeys([self.directions[0].deciding, *others]))

    @cached_property
    def catches(self) -> Catches | None:
        """In the sessions that the verdict rests on."""
        result = (self.directions[0].deciding.source if self.directions else self.weighing.sources[0]).result
        if not result.study or self._same:
            return None
        catches = Catches(within_sessions(result.study, result.options.get("sessions")), self.pair)
        return catches if catches.exist else None

    def reading(self, *, with_densities: bool = False) -> list[str]:
        facts = " ".join(self.catches.sentences) if self.catches else ""
        if self.catches and with_densities:
            facts = f"{facts} {self.catches.densities(1 - self.weighing.alpha)}".strip()
        if not self.directions:
            return list(filter(None, [self._no_verdict, facts]))
        grounds = " ".join(filter(None, [*self._grounds(), self._other_direction]))
        assumed = [note.text for note in self.directions[0].deciding.source.assumed if self._is_about(note)]
        return list(filter(None, [self._headline, grounds, *assumed, self._elsewhere, facts, self._correction]))

    @property
    def figures(self) -> list[Figure]:
        """One grid says nothing of an experiment between sites, whose own figure takes its place."""
        lead = self._experiment_figures
        return [*lead, *self.catches.figures(with_grid=not lead)] if self.catches else lead

    @property
    def _experiment_figures(self) -> list[Figure]:
        """An experiment's own first figure is the plainest picture of its verdict."""
        result = self.directions[0].deciding.source.result
        if not (self.verdict.basis.experimental and (view := view_of_pair(result))):
            return []
        wanted = {"focal": self.verdict.focal, "competitor": self.verdict.competitor}
        choices = {s.name: wanted[s.name] for s in view.selectors if wanted.get(s.name) in s.values}
        return list(view.page(**choices).figures[:1]) if "focal" in choices else []

    @property
    def cautions(self) -> Iterator[Note]:
        """Those that could change the answer, the gravest first."""
        verdict, deciding = self.verdict, self.directions[0].deciding.source
        for each in self.directions[0].dissenting[:1]:
            weight = "An experiment outranks a census." if verdict.basis.experimental else "Hold the answer lightly."
            said = f"{each.source.name} finds that {each.verdict.claim}."
            yield Note("methods_disagree", f"The methods disagree. The {said[0].lower()}{said[1:]} {weight}")
        for code in verdict.basis.cautions:
            yield from [note for note in deciding.result.notes if note.code == code and self._is_ours(note)][:1]
        if len(members(verdict.competitor)) > 1 and verdict.finding.is_effect:
            text = "Several species were removed together, so which of them matters is not known."
            yield Note("removed_together", text)
        if verdict.basis.experimental:
            return
        if self.catches and self.catches.hardly_meet:
            text = (
                "The two hardly share a habitat, so a census has few meetings to go on. They may have different "
                "tastes, or one may be keeping the other out."
            )
            yield Note("species_hardly_meet", text)
        if verdict.finding.is_effect:
            text = "A census cannot rule out a hidden cause, such as a shared predator or a passing patch of food."
            yield Note("hidden_cause", text)

    @property
    def advice(self) -> Iterator[str]:
        verdict = self.verdict
        yield verdict.advice
        if verdict.basis.experimental:
            if verdict.finding is not Finding.UNKNOWN:
                yield "Report the effect with its limits. It holds for these sites and years."
        elif verdict.finding is Finding.HARM:
            yield f"To be sure, remove {self.names(verdict.competitor)} from some sites and leave it at others."
        elif "experiment" not in verdict.advice:
            yield "An experiment would tell more: remove one of the two from some sites, and leave it at others."

    @property
    def actions(self) -> Iterator[Action]:
        verdict, methods = self.verdict, self.weighing.methods
        results = [each.source.result for each in reversed(self.directions[0].methods)]
        options = {result.method: result.options for result in results if methods[result.method].tested_against_chance}
        if options and not verdict.basis.experimental and verdict.finding.is_effect:
            yield joint_chance_action(options, verdict.focal, verdict.competitor)
        unknown = [each.verdict for each in self.directions if each.verdict.finding is Finding.UNKNOWN]
        for method in methods.values():
            if unknown and method.follow_up and (study := results[0].study):
                yield from filter(None, [method.follow_up(study, unknown[0].focal, unknown[0].competitor)])

    @property
    def _same(self) -> bool:
        return bool(set(members(self.pair[0])) & set(members(self.pair[1])))

    @property
    def _no_verdict(self) -> str:
        if self._same:
            return "Choose two different species."
        for source in self.weighing.sources:
            if not source.verdicts.unjudged.isdisjoint(self.pair):
                return source.verdicts.of(*self.pair).headline
        return f"No analysis has an estimate for {listed(map(self.names, self.pair))}."

    @property
    def _mutual(self) -> Finding | None:
        """The finding, if it is the same both ways and about the same two species."""
        verdicts = [each.verdict for each in self.directions]
        alike = len(verdicts) == 2 and len({(each.finding, each.basis.experimental) for each in verdicts}) == 1
        return self.verdict.finding if alike and all(each.competitor in self.pair for each in verdicts) else None

    @property
    def _headline(self) -> str:
        both = listed(map(self.names, self.pair))
        if self._mutual is Finding.HARM:
            return f"There is evidence that {both} harm each other."
        if self._mutual is Finding.UNKNOWN:
            return f"These data cannot tell whether {both} compete."
        if also := listed((self.names(each.focal) for each in self._likewise), 4):
            return f"{self.verdict.headline.removesuffix('.')}, and also {also}."
        return self.verdict.headline

    @cached_property
    def _other_effects(self) -> list[Verdict]:
        others = (each.verdict for pair, each in self.weighing.judged.items() if not concerns(self.pair, *pair))
        return [verdict for verdict in others if verdict.finding.is_effect]

    @cached_property
    def _likewise(self) -> list[Verdict]:
        """The other species on which the same experiment shows the same effect."""
        own = self.verdict
        same = (each for each in self._other_effects if (each.competitor, each.label) == (own.competitor, own.label))
        return [each for each in same if each.basis.experimental and own.basis.experimental]

    def _grounds(self) -> Iterator[str]:
        verdict, source = self.verdict, self.directions[0].deciding.source
        if verdict.is_unreplicated:
            yield from (each.verdict.plain_difference for each in self.directions if each.verdict.is_unreplicated)
            yield NO_REPLICATES
        elif not verdict.tested and verdict.finding is Finding.UNKNOWN:
            yield verdict.figures
        elif verdict.basis.experimental:
            yield from (verdict.size, verdict.hint, f"This rests on {source.called}.")
        else:
            hinting = [] if verdict.finding.is_effect else [each for each in self.all_verdicts if each.verdict.hint]
            yield (
                f"There is a hint in {hinting[0].source.called}. {hinting[0].verdict.hint}"
                if hinting
                else verdict.meaning
            )
            if verdict.finding.is_effect:
                yield f"This rests on {source.called}, not on an experiment."

    @property
    def _other_direction(self) -> str:
        first, other = self.verdict, self.directions[-1].verdict
        if self._mutual or first.finding.is_association:
            return other.size if self._mutual and first.basis.experimental else ""
        reverse = f"{self.names.doing(first.focal, 'affect')} {self.names.again(first.competitor)}"
        if other is first:
            return f"Whether {reverse} was not tested."
        if other.finding is Finding.UNKNOWN or other.finding.is_association:
            return f"Whether {reverse} is not known."
        return f"{other.headline}" if other.basis.experimental else f"A census suggests that {other.claim}."

    @property
    def _elsewhere(self) -> str:
        """What the same scan found of other pairs."""
        effects = [verdict for verdict in self._other_effects if verdict not in self._likewise]
        found = claims([verdict for verdict in effects if verdict.basis.experimental] or effects)
        return f"The scan also gives evidence that {joined(found)}." if found else ""

    @property
    def _correction(self) -> str:
        verdict = self.verdict
        count = self.weighing.tests_allowed_for(verdict.focal, verdict.competitor, verdict.basis.experimental)
        if not count:
            return ""
        tests = "test" if count == 1 else f"{count:,} tests"
        named = self.weighing.was_named(verdict.focal, verdict.competitor)
        scanned = self.weighing.is_scan and count > 1 and not named
        if tried := self.weighing.tried:
            allowed = f"the {tests} of this scan" if scanned else f"the {tests} of this question"
            return (
                f"So far {tried} have been tried. The verdict allows only for {allowed}, and the more that are tried, "
                "the likelier it is that one stands out by chance."
            )
        if named:
            return f"This pair was named beforehand, so the verdict allows only for its own {tests}."
        if scanned:
            return f"This pair comes from a scan of the community, so the verdict allows for all {tests}."
        return f"Only this pair was tested, and the verdict allows for its {tests}."

    def _is_about(self, note: Note) -> bool:
        return note.competitor in ("", self.verdict.competitor)

    def _is_ours(self, note: Note) -> bool:
        """Whether it concerns this competitor, and names one of the two or no species at all."""
        if not self._is_about(note):
            return False
        study = self.weighing.sources[0].result.study
        named = {n for n in (study.species if study else ()) if re.search(rf"(?<!\w){re.escape(n)}(?!\w)", note.text)}
        return not named or self.verdict.focal in named or named <= set(members(self.verdict.competitor))
