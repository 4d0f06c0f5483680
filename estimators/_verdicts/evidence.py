"""Each method's evidence on one pair: a line, a small figure on its own axis, and the numbers."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from estimators._output.limits import VAGUE_PERCENT, WIDEST_PERCENT, is_vague, up_to_edge
from estimators._text.words import number, p_value
from estimators._verdicts.pair import Coefficient, Finding, Verdict
from estimators._verdicts.weighing import MethodVerdict, Source, Weighing
from estimators.figure import MUTED, Axis, Figure, Rule
from estimators.result import Evidence, Table

_LONGEST_ROW_NAME = 30


def evidence(weighing: Weighing, verdicts: Sequence[MethodVerdict], focal: str, competitor: str) -> list[Evidence]:
    """`verdicts` are on both directions, and the first of them decides."""
    found, distinct = [], _distinct(verdicts)
    for source in weighing.sources:
        if own := [each.verdict for each in verdicts if each.source is source]:
            shown = [each.verdict for each in distinct if each.source is source]
            choices = {"focal": own[0].focal, "competitor": own[0].competitor}
            found.append(Evidence(source.name, _line(own), source.result, choices, figure=_strip(source, shown)))
    found.sort(key=lambda each: each.result is not verdicts[0].source.result)
    return [*found, *_asides(weighing, focal, competitor)]


def numbers(verdicts: Sequence[MethodVerdict]) -> list[Table]:
    rows = [
        {
            "Method": ", ".join(filter(None, [each.source.name, found.habitat])),
            "Effect": "Either way" if _is_symmetric(each.verdict) else _direction(each.verdict),
            "Estimate": found.value,
            "Lower limit": found.low,
            "Upper limit": found.high,
            "Change without it (%)": _percent(each.verdict),
            "p": found.p,
            "p corrected": found.q,
        }
        for each in sorted(_distinct(verdicts), key=lambda each: each.verdict.basis.rank)
        for found in each.verdict.trusted
        if each.verdict.basis.quantity != each.verdict.basis.percent or not is_vague(found.value, found.high)
    ]
    scales = dict.fromkeys(
        f"{each.source.name}: {each.verdict.basis.unit}." for each in verdicts if each.verdict.trusted
    )
    caption = " ".join(["Above zero is harm, or keeping apart. Each method has its own scale.", *scales])
    return (
        [
            Table(
                "Each method's estimate of the effect, with its limits",
                pd.DataFrame(rows).dropna(axis=1, how="all"),
                caption,
            )
        ]
        if rows
        else []
    )


def _percent(verdict: Verdict) -> float:
    if not (verdict.size or verdict.is_unreplicated) or is_vague(verdict.percent[0].value, verdict.percent[0].high):
        return np.nan
    return round(verdict.percent[0].value)


def _distinct(verdicts: Sequence[MethodVerdict]) -> list[MethodVerdict]:
    """Without the second report of a test that has no direction."""

    def identity(each: MethodVerdict) -> object:
        return each.source if _is_symmetric(each.verdict) else each

    return list({identity(each): each for each in reversed(verdicts)}.values())[::-1]


def _is_symmetric(verdict: Verdict) -> bool:
    own, reverse = ([f"{found.p:.9g}" for found in side] for side in (verdict.trusted, verdict.reverse))
    return verdict.tested and not verdict.basis.directed and own == reverse


def _direction(verdict: Verdict) -> str:
    return f"{verdict.names.brief(verdict.competitor)} on {verdict.names(verdict.focal)}"


def _row_name(verdict: Verdict) -> str:
    """Codes stand in for full names that would not fit."""
    if _is_symmetric(verdict):
        return "Either way"
    full = _direction(verdict)
    return full if len(full) <= _LONGEST_ROW_NAME else f"{verdict.competitor} on {verdict.focal}"


def _line(verdicts: Sequence[Verdict]) -> str:
    basis, tested = verdicts[0].basis, [verdict for verdict in verdicts if verdict.tested]
    if effects := dict.fromkeys(verdict.claim for verdict in verdicts if verdict.finding.is_effect):
        said = f"Finds that {', and that '.join(effects)}."
    elif small := [verdict for verdict in verdicts if verdict.finding is Finding.SMALL]:
        said = small[0].headline
    elif not tested:
        said = verdicts[0].figures
    else:
        said = " ".join(["Sees no clear sign.", *dict.fromkeys(filter(None, (each.hint for each in tested)))])
    return f"{said} It measures {basis.measures}."


def _strip(source: Source, verdicts: Sequence[Verdict]) -> Figure | None:
    """The clearest estimate in each direction."""
    directed, tested = verdicts[0].directed, [verdict for verdict in verdicts if verdict.tested]
    if not (tested := tested[:3]):
        return None
    in_percent = all(verdict.percent for verdict in tested)
    shown: list[Coefficient] = [(verdict.percent if in_percent else verdict.trusted)[0] for verdict in tested]
    estimates = np.array([(found.value, found.low, found.high) for found in shown])
    reach = np.nanmax(np.abs(estimates)) or 1.0
    reach = min(reach, WIDEST_PERCENT) if in_percent and reach > VAGUE_PERCENT else reach
    faded = [not verdict.finding.is_effect for verdict in tested]
    colour = MUTED if all(faded) else 0
    labels = [f"{number(found.value, 2)} ({found.limits()}, {p_value(found.p)})" for found in shown]
    sides = "← benefit · harm →" if directed else "← together · apart →"
    return Figure(
        source.name,
        Axis(
            f"{sides}{f' (% of its {tested[0].basis.counted})' if in_percent else ''}",
            limits=(max(-1.1 * reach, -110) if in_percent else -1.1 * reach, 1.1 * reach),
        ),
        Axis("", categories=list(map(_row_name, tested)), reversed=True),
        [
            Rule(slope=None),
            *up_to_edge(estimates, reach, labels=labels, colour=colour, faded=False if all(faded) else faded),
        ],
        compact=True,
    )


def _asides(weighing: Weighing, focal: str, competitor: str) -> Iterator[Evidence]:
    for result in weighing.results:
        if (method := weighing.methods.get(result.method)) and (aside := method.aside):
            table = result.estimates[result.estimates["quantity"] == aside.quantity]
            table = table[(table["focal"] == focal) & (table["competitor"] == competitor) & table["session"].isna()]
            if len(table) == 1:
                text = f"Gives {number(table['value'].iloc[0], 2)}, and no verdict. It measures {aside.measures}."
                yield Evidence(method.title, text, result, {"focal": focal, "competitor": competitor})
