"""What a study offers to be selected by, and how a choice changes the saved selection."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from estimators import Selection, Study
from estimators._study.conditions import Condition
from estimators._study.facets import Facet, Scope, facets
from estimators._study.selection import selected
from estimators.text import folded

Conditions = tuple[str, ...]

_MOST_IN_A_MENU = 8  # values of one column
_SEASONS = {
    "June..August": "northern summer, southern winter",
    "September..November": "northern autumn, southern spring",
    "December..February": "northern winter, southern summer",
    "March..May": "northern spring, southern autumn",
}
_FEWEST_DAYS_FOR_SEASONS = 120


@dataclass(frozen=True)
class SessionMark:
    """A session on a time line."""

    label: str
    day: date | None
    captures: float


@dataclass(frozen=True, eq=False)
class Offer:
    """The facets in which a study varies. It is worked out off the GUI thread."""

    facets: Mapping[str, Facet]
    sessions: Sequence[SessionMark]
    names: Mapping[str, str]

    @classmethod
    def of(cls, study: Study) -> "Offer":
        if study.units.empty:
            return cls({}, (), {})
        made = (facet() for facet in facets(study).values())
        catches = study.census(["session"]).counts.sum(axis=1)
        marks = [SessionMark(s, study.dates.get(s), catch) for s, catch in zip(study.sessions, catches, strict=True)]
        return cls({facet.name: facet for facet in made if facet.varies}, marks, study.names)

    def within(self, scope: Scope) -> dict[str, Facet]:
        return {name: facet for name, facet in self.facets.items() if facet.scope is scope}

    def usual(self, scope: Scope) -> Iterator[tuple[str, Condition]]:
        """The conditions that a menu offers in one click, each with its words."""
        if scope is Scope.ANIMALS:
            yield from self._usual_animals()
            return
        wanted = ("habitat", "treatment") if scope is Scope.PLACES else [*self._seasons_column, "year"]
        if scope is Scope.TIMES and not self._seasons_column:
            yield from self._seasons_by_month()
        for facet in filter(None, map(self.facets.get, wanted)):
            values = facet.labels if not facet.is_number else [f"{n:g}" for n in sorted(set(facet.values.dropna()))]
            if len(values) <= _MOST_IN_A_MENU:
                yield from ((f"{facet.name.capitalize()}: {v}", Condition(facet.name, (v,))) for v in values)

    @property
    def _seasons_column(self) -> list[str]:
        """The user's own seasons or eras."""
        own = self.within(Scope.TIMES)
        return [name for name in own if name not in ("session", "date", "month") and not own[name].is_number][:2]

    def _seasons_by_month(self) -> Iterator[tuple[str, Condition]]:
        days = [mark.day for mark in self.sessions if mark.day]
        if "month" not in self.facets or (max(days) - min(days)).days < _FEWEST_DAYS_FOR_SEASONS:
            return
        for months, called in _SEASONS.items():
            if (condition := Condition("month", (months,))).kept(self.facets["month"]).any():
                yield f"{months.replace('..', ' to ')} ({called})", condition

    def _usual_animals(self) -> Iterator[tuple[str, Condition]]:
        ages = self.facets["age"].labels if "age" in self.facets else ()
        if "juvenile" in ages and ("adult" not in ages or not self.facets["age"].known.all()):
            yield "Not juvenile", Condition("age", ("juvenile",), keep=False)
        for name in ("age", "sex"):
            for value in reversed(self.facets[name].labels) if name in self.facets else ():
                yield f"{value.capitalize()}s", Condition(name, (value,))
        if "breeding" in self.facets and set(self.facets["breeding"].labels) - {"non-breeding"}:
            yield "Breeding", Condition("breeding", ("breeding",))

    def conditions(self, saved: Conditions, scope: Scope) -> list[Condition]:
        """One on a column that the data no longer have is shown among the animals, so that it can be taken back."""
        scopes = {folded(name): facet.scope for name, facet in self.facets.items()}
        parsed = map(Condition.parse, saved)
        return [each for each in parsed if scopes.get(folded(each.column), Scope.ANIMALS) is scope]


def with_condition(saved: Conditions, condition: Condition) -> Conditions:
    """It takes the place of any on the same column."""
    others = (text for text in saved if folded(Condition.parse(text).column) != folded(condition.column))
    return (*others, str(condition))


def without(saved: Conditions, conditions: Sequence[Condition]) -> Conditions:
    return tuple(text for text in saved if Condition.parse(text) not in conditions)


def settled_selection(texts: Sequence[str], study: Study, headings: Mapping[str, str]) -> Conditions:
    """Typed conditions as the study spells them. A column may go by its heading in the sheets.

    Raises `AnalysisError` if they do not fit the study.
    """
    own = set(map(folded, facets(study)))
    roles = {folded(heading): name for heading, name in headings.items() if folded(heading) not in own}
    typed = (Condition(roles.get(folded(c.column), c.column), c.values, c.keep) for c in map(Condition.parse, texts))
    return tuple(str(condition) for _, condition in selected(study, Selection(*map(str, typed))).conditions)
