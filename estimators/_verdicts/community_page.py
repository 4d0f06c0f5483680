"""The page of the whole community: which species affect which."""

import pandas as pd

from estimators._text.labels import natural_order
from estimators._text.words import counted
from estimators._verdicts.eligibility import animals_of
from estimators._verdicts.pair import Finding
from estimators._verdicts.verdict import Pair, claims, footing, headline, joined, left_out
from estimators._verdicts.weighing import Weighed, Weighing
from estimators.figure import MUTED, Axis, Figure, Link, Points
from estimators.result import Page, Table

_MOST_SPECIES = 10
_COLOURS = {
    Finding.HARM: 1,
    Finding.BENEFIT: 0,
    Finding.APART: 3,
    Finding.TOGETHER: 5,
    Finding.SMALL: 2,
    Finding.UNKNOWN: MUTED,
}


def community_reading(weighing: Weighing) -> list[str]:
    verdicts = [each.verdict for each in weighing.judged.values()]
    effects = [verdict for verdict in verdicts if verdict.finding.is_effect]
    by_census = [verdict for verdict in effects if not verdict.basis.experimental]
    reading = [headline(verdicts)]
    if len(by_census) < len(effects):
        assumed = dict.fromkeys(note.text for source in weighing.sources for note in source.assumed)
        reading.append(" ".join(["That was shown by experiment.", *assumed]))
        if weaker := [claim for claim in claims(effects) if claim in claims(by_census)]:
            reading[-1] += f" Censuses, which are weaker evidence, suggest that {joined(weaker)}."
    elif effects:
        reading.append("That rests on censuses, which cannot rule out a hidden cause such as a shared predator.")
    rest = list(footing(verdicts))
    if weighing.question and verdicts:
        named = " and ".join(map(verdicts[0].names, weighing.question))
        how = "asked about by themselves" if weighing.tried else "named beforehand"
        rest.append(f"{named} were {how}, so their verdicts allow for fewer tests than the others'.")
    if weighing.tried:
        rest.append(f"So far {weighing.tried} have been tried, and the verdicts do not allow for that.")
    if verdicts and not effects:
        rest.append(verdicts[0].basis.remedy)
    if verdicts:
        rest.append(left_out({name for s in weighing.sources for name in s.verdicts.unjudged}, verdicts[0].names))
    return [*reading, *filter(None, [" ".join(filter(None, rest))])]


def community_page(weighing: Weighing) -> Page:
    rows = verdict_rows(weighing)
    for each in list(weighing.judged.values())[:1]:
        rows[["Species", "Competitor"]] = rows[["Species", "Competitor"]].map(each.verdict.names.brief)
    told = rows["Verdict"] != Finding.UNKNOWN
    figure = _verdict_map(weighing) if told.any() else None
    return Page(
        title="Which species affect which?",
        reading=community_reading(weighing),
        figures=[figure] if figure else [],
        tables=[Table("Verdicts", rows[told] if told.any() else rows)],
        diagnostics=[Table("Where the data cannot tell", rows[~told])] if told.any() and not told.all() else [],
    )


def verdict_rows(weighing: Weighing) -> pd.DataFrame:
    rows = [(*pair, each.verdict.label, each.deciding.source.name) for pair, each in weighing.judged.items()]
    return pd.DataFrame(rows, columns=["Species", "Competitor", "Verdict", "Rests on"])


def _shown(weighing: Weighing) -> dict[Pair, Weighed]:
    """The species with a verdict that tells something, then the commonest."""
    study = weighing.sources[0].result.study
    telling = [name for pair, each in weighing.judged.items() if each.verdict.finding.is_effect for name in pair]
    judged = [name for pair in weighing.judged for name in pair]
    common = [name for name in animals_of(study).index if name in judged] if study else []
    kept = set(list(dict.fromkeys([*telling, *common, *judged]))[:_MOST_SPECIES])
    return {pair: each for pair, each in weighing.judged.items() if kept.issuperset(pair)}


def _verdict_map(weighing: Weighing) -> Figure:
    shown = _shown(weighing)
    focal, competitors = (natural_order(names) for names in zip(*shown, strict=True))
    names = next(iter(shown.values())).verdict.names
    layers = [
        Points(
            [competitors.index(competitor) for _, competitor in own],
            [focal.index(species) for species, _ in own],
            name=finding,
            colour=colour,
            large=finding.is_effect,
            hollow=not finding.is_effect,
            labels=[each.verdict.headline for each in own.values()],
            links=[Link("pair", {"focal": pair[0], "competitor": pair[1]}) for pair in own],
        )
        for finding, colour in _COLOURS.items()
        if (own := {pair: each for pair, each in shown.items() if each.verdict.finding is finding})
    ]
    hidden = len(weighing.judged) - len(shown)
    columns = list(map(names.brief, competitors))
    return Figure(
        "Which species affect which",
        Axis("Competitor", categories=columns, limits=(-0.6, len(competitors) - 0.4)),
        Axis("Species affected", categories=list(map(names, focal)), reversed=True, limits=(-0.6, len(focal) - 0.4)),
        layers,
        caption=f"The tables hold {counted(hidden, 'more verdict')} on scarcer species." if hidden else "",
        hint="Click a mark for that pair's answer.",
    )
