"""The methods side by side: the answer for one pair, and the verdicts on all."""

from collections.abc import Mapping, Sequence
from functools import partial

import pandas as pd

from estimators._output.estimates import estimate_table
from estimators._text.labels import natural_order
from estimators._text.words import listed
from estimators._verdicts.answer_page import answer_page, answer_reading
from estimators._verdicts.community_page import community_page, community_reading, verdict_rows
from estimators._verdicts.eligibility import animals_of
from estimators._verdicts.names import members
from estimators._verdicts.verdict import Pair
from estimators._verdicts.weighing import CENSUS_SHARE, Tried, Weighing
from estimators.method import Method
from estimators.result import Result, Selector, View

_MOST_PRINTED = 4
_REFERENCES = {
    True: "Benjamini, Y. and Hochberg, Y. 1995. Controlling the false discovery rate: a practical and powerful "
    "approach to multiple testing. Journal of the Royal Statistical Society B 57: 289–300.",
    False: "Holm, S. 1979. A simple sequentially rejective multiple test procedure. Scandinavian Journal of "
    "Statistics 6: 65–70.",
}
"""The correction of an experiment, and that of a census."""


def weighing_of(
    results: Sequence[Result], methods: Mapping[str, Method], pair: Pair | None = None, tried: Tried | None = None
) -> Weighing:
    """At the strictest confidence level of those that give verdicts."""
    judging = [result for result in results if result.method in methods and methods[result.method].basis]
    confidence = max((result.options.get("confidence", 0.95) for result in judging), default=0.95)
    return Weighing(results, methods, 1 - confidence, pair, tried)


def overview(
    results: Sequence[Result], methods: Mapping[str, Method], pair: Pair | None = None, tried: Tried | None = None
) -> Result | None:
    """It makes no estimates of its own; its `data` is the table of verdicts."""
    weighing = weighing_of(results, methods, pair, tried)
    if not (species := _species(weighing)):
        return None
    leading = [{"focal": focal, "competitor": competitor} for focal, competitor in _leading(weighing, species)]
    selectors = [
        Selector(role, label, natural_order([*species, *leading[0].values()]), leading[0][role])
        for role, label in (("focal", "Species"), ("competitor", "and"))
    ]
    views = [View("pair", "The answer", partial(answer_page, weighing), selectors, highlights=leading[:_MOST_PRINTED])]
    if weighing.is_scan:
        views.append(View("verdicts", "All species", partial(community_page, weighing)))
    by_pair = pair is not None or not weighing.is_scan
    return Result(
        method="overview",
        estimates=estimate_table("overview", []),
        reading=answer_reading(weighing, **leading[0]) if by_pair else community_reading(weighing),
        description=_description(weighing),
        views=views,
        data=partial(verdict_rows, weighing),
        study=next((result.study for result in results if result.study), None),
        about=_about(weighing),
        references=sorted({_REFERENCES[source.verdicts.basis.experimental] for source in weighing.sources}),
        verdicts=_for_programs(weighing),
    )


def _about(weighing: Weighing) -> str:
    alike: dict[str, list[str]] = {}
    for source in weighing.sources:
        alike.setdefault(source.result.about, []).append(source.name)
    if len(alike) == 1:
        return next(iter(alike))
    return " ".join(f"{listed(names)}: {about[:1].lower()}{about[1:]}" for about, names in alike.items() if about)


def _for_programs(weighing: Weighing) -> pd.DataFrame:
    rows = []
    for pair, each in weighing.judged.items():
        verdict, source = each.verdict, each.deciding.source
        grounds = source.result.method, verdict.basis.experimental, source.is_declared
        rows.append((*pair, verdict.finding.name.lower(), *grounds))
    return pd.DataFrame(rows, columns=["focal", "competitor", "verdict", "rests_on", "experimental", "declared"])


def _species(weighing: Weighing) -> list[str]:
    """Those with a verdict or, if there are none, those that were too scarce for one and their partners."""
    if weighing.judged:
        groups = {label for pair in weighing.judged for label in pair}
        return [*groups, *(member for label in groups for member in members(label))]
    tables = (source.result.estimates[["focal", "competitor"]].dropna() for source in weighing.sources)
    return list({label for table in tables for column in table for label in table[column].unique()})


def _leading(weighing: Weighing, species: Sequence[str]) -> list[Pair]:
    """The pair that was asked about, those with an effect, and the two commonest; each once, whichever way round."""
    study = weighing.sources[0].result.study
    common = [name for name in animals_of(study).index if name in species] if study else []
    pairs = [pair for pair, each in weighing.judged.items() if each.verdict.finding.is_effect]
    pairs += [pair for pair, each in weighing.judged.items() if each.verdict.basis.experimental][:1]
    if len(common) > 1 and (weighing.of(common[0], common[1]) or not weighing.judged):
        pairs.append((common[0], common[1]))
    pairs = [*filter(None, [weighing.question]), *pairs, *list(weighing.judged)[:1]] or [(min(species), max(species))]
    distinct: dict[frozenset[str], Pair] = {}
    for pair in pairs:
        distinct.setdefault(frozenset(pair), pair)
    return list(distinct.values())


def _description(weighing: Weighing) -> str:
    kinds = {source.verdicts.basis.experimental for source in weighing.sources}
    level, scope = 100 * weighing.alpha, "all pairs of species"
    if weighing.question:
        scope = "this pair" if weighing.tried else "the pair named beforehand"
    parts = ["Verdicts rested on each method's estimate over all sessions; coefficients were not combined."]
    if True in kinds:
        parts.append(
            f"For experiments, the false discovery rate was held at {level:.3g}% over the tests of {scope} (Benjamini "
            "and Hochberg 1995), and an effect was called small if its whole interval "
            "lay within 20% of the species' density."
        )
    if False in kinds:
        parts.append(
            f"For censuses, the family-wise error rate was held at {level * (CENSUS_SHARE if True in kinds else 1):.3g}"
            f"% over the tests of {scope} (Holm 1979)."
        )
    if len(kinds) == 2:
        parts.append("Where an experiment tested a pair, it alone decided.")
    if weighing.tried:
        parts.append(f"In all, {weighing.tried} were tried, for which no correction was made.")
    return " ".join(parts)
