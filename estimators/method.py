"""How a method declares itself. Forms, help, command-line options and saved settings all come from this."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from enum import StrEnum
from typing import Any

from estimators._text.labels import folded, items_of, matching, run_of
from estimators._verdicts.basis import Aside, Basis
from estimators.errors import AnalysisError
from estimators.result import Action, Result
from estimators.study import Study

Progress = Callable[[float, str], None]
"""Told the share done (0 to 1) and what is being done. It may raise `Cancelled`."""

_FLAGS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}


class Kind(StrEnum):
    """What an option holds once it is parsed. Any option may also be None, which means automatic."""

    FLAG = "flag"
    INTEGER = "integer"
    NUMBER = "number"
    NUMBERS = "numbers"
    """A tuple with a number for each of the option's `parts`."""
    ONE = "one"
    """One of the option's choices."""
    MANY = "many"
    """A tuple of the option's choices, in the order given. `FIRST..LAST` stands for a run of them."""
    EACH = "each"
    """A mapping from some of the option's choices to one of its `parts`, written `choice:part,choice:part`."""


@dataclass(frozen=True)
class Option:
    """One setting of a method.

    choices: for ONE, MANY and EACH, either values with their readable names, or a function giving a study's labels.
    automatic: what leaving the option out means, in a few words, where the default is None.
    parts: for NUMBERS the name of each number; for MANY the name of each place, if a fixed number is needed; for
        EACH the values that can be given.
    advanced: rarely needed, so folded away in forms.
    """

    name: str
    kind: Kind
    label: str
    help: str
    _: KW_ONLY
    default: Any = None
    choices: Mapping[str, str] | Callable[[Study], Sequence[str]] = field(default_factory=dict)
    automatic: str = "Automatic"
    parts: Sequence[str] = ()
    limits: tuple[float, float] = (-math.inf, math.inf)
    advanced: bool = False

    def offered(self, study: Study) -> Mapping[str, str]:
        """The values that can be chosen in this study, with their readable names."""
        return {label: label for label in self.choices(study)} if callable(self.choices) else self.choices

    def parse(self, value: Any, study: Study) -> Any:
        """Check a value, given as Python or as command-line text, and return it in the form of its kind."""
        if value is None:
            return self.default
        match self.kind:
            case Kind.FLAG:
                if folded(str(value)) not in _FLAGS:
                    raise self._refusal(value, "true or false")
                return _FLAGS[folded(str(value))]
            case Kind.INTEGER | Kind.NUMBER:
                return self._number(value)
            case Kind.NUMBERS:
                return self._sized(tuple(self._number(item) for item in items_of(value)))
            case Kind.ONE:
                return self._chosen(value, list(self.offered(study)))
            case Kind.MANY:
                return self._sized(self._several(value, list(self.offered(study)))) or self.default
            case Kind.EACH:
                given = (
                    value.items() if isinstance(value, Mapping) else (i.rpartition(":")[::2] for i in items_of(value))
                )
                offered = list(self.offered(study))
                return {self._chosen(key, offered): self._chosen(part, self.parts) for key, part in given} or None

    def _number(self, value: Any) -> float:
        whole = self.kind is Kind.INTEGER
        try:
            number = float(value)
        except (TypeError, ValueError):
            number = math.nan
        low, high = self.limits
        if not (math.isfinite(number) and low <= number <= high) or (whole and not number.is_integer()):
            span = "".join(
                f" {word} {end:.10g}" for word, end in (("from", low), ("up to", high)) if math.isfinite(end)
            )
            raise self._refusal(value, ("a whole number" if whole else "a number") + span)
        return int(number) if whole else number

    def _chosen(self, value: Any, offered: Sequence[str]) -> str:
        if (label := matching(str(value), offered)) is not None:
            return label
        if not offered:
            raise AnalysisError(f"{self.label} ({self.name}) cannot be “{value}”: the data have none. Leave it out.")
        shown = offered if len(offered) <= 20 else [*offered[:15], "…", offered[-1]]
        raise self._refusal(value, "one of: " + ", ".join(shown))

    def _several(self, value: Any, offered: list[str]) -> tuple[str, ...]:
        chosen: list[str] = []
        for item in items_of(value, offered):
            first, dots, last = str(item).partition("..")
            if not dots or matching(str(item), offered):
                chosen.append(self._chosen(item, offered))
            elif run := run_of(first, last, offered):
                chosen += run
            else:
                raise self._refusal(
                    item, f"a run FIRST..LAST within {offered[0]}..{offered[-1]}" if offered else "none"
                )
        return tuple(dict.fromkeys(chosen))

    def _sized(self, values: tuple[Any, ...]) -> tuple[Any, ...]:
        if self.parts and len(values) != len(self.parts):
            different = " different" if self.kind is Kind.MANY else ""
            wanted = f"{len(self.parts)}{different} values: {', '.join(self.parts)}"
            raise self._refusal(", ".join(map(str, values)), wanted)
        return values

    def _refusal(self, value: Any, wanted: str) -> AnalysisError:
        return AnalysisError(f"{self.label} ({self.name}) cannot be “{value}”. Give {wanted}.")


@dataclass(frozen=True, kw_only=True)
class Method:
    """A plain function and what a user needs to know about it.

    function: takes the study, then `progress` and every option by keyword, already parsed.
    missing: given a study and the parsed options, what still stands in the way and how to supply it; None if ready.
    too_thin: likewise, why data of the right kind would give no estimate at all. Such a run gives only notes.
    quantities: the readable name of each quantity that it reports.
    routine: whether it is run when no method is named.
    progressive: whether the function also takes `interim`, which it calls with rougher results as it goes.
    basis: for a method that gives verdicts, what they rest on, given the options as used and the study.
    aside: for one that gives none, the quantity to show beside the verdicts.
    tested_against_chance: the quantities that “Could chance do this?” can try on simulated studies.
    follow_up: the button that it offers beside a “cannot tell”, given the study, focal species and competitor.
    """

    id: str
    title: str
    question: str
    needs: str
    function: Callable[..., Result]
    missing: Callable[[Study, Mapping[str, Any]], str | None]
    options: Sequence[Option]
    quantities: Mapping[str, str]
    assumptions: Sequence[str]
    references: Sequence[str]
    routine: bool = True
    too_thin: Callable[[Study, Mapping[str, Any]], str | None] | None = None
    progressive: bool = False
    basis: Callable[[Mapping[str, Any], Study | None], Basis] | None = None
    aside: Aside | None = None
    tested_against_chance: Sequence[str] = ()
    follow_up: Callable[[Study, str, str], Action | None] | None = None

    def parse(self, options: Mapping[str, Any], study: Study) -> dict[str, Any]:
        """Every option of the method, checked against the study, with defaults for those not given."""
        names = [option.name for option in self.options]
        if unknown := [name for name in options if name not in names]:
            raise AnalysisError(f"{self.title} has no option “{unknown[0]}”. Its options are: {', '.join(names)}.")
        return {option.name: option.parse(options.get(option.name), study) for option in self.options}

    def obstacle(self, study: Study, options: Mapping[str, Any] | None = None, *, strict: bool = False) -> str | None:
        """Why the method cannot run on this study with these options or, if `strict`, would estimate nothing."""
        try:
            parsed = self.parse(options or {}, study)
            return self.missing(study, parsed) or (self.too_thin(study, parsed) if strict and self.too_thin else None)
        except AnalysisError as error:
            return str(error)
