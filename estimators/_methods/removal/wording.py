"""What a removal showed, in plain words."""

import math
from collections.abc import Sequence

from estimators._methods.removal.comparison import Comparison
from estimators._methods.removal.juveniles import Juveniles
from estimators._output.limits import VAGUE_PERCENT, is_vague
from estimators._stats.inference import Inference
from estimators._study.experiment import Act
from estimators._text.words import counted, listed, number, p_value
from estimators._verdicts.names import Names
from estimators._verdicts.pair import NO_REPLICATES, Finding
from estimators._verdicts.verdict import Verdicts


def summary(comparisons: Sequence[Comparison], verdicts: Verdicts, names: Names) -> list[str]:
    if len(comparisons) == 1 and len(comparisons[0].caught) == 1:
        return reading(comparisons[0].caught[0], comparisons[0], verdicts, names)
    return [tally(each, verdicts, names) for each in comparisons]


def title(comparison: Comparison, names: Names) -> str:
    if comparison.factor.act is Act.OTHER:
        return f"treatment “{comparison.removed}”"
    return f"{'addition' if _is_addition(comparison) else 'removal'} of {names(comparison.removed)}"


def where(comparison: Comparison, names: Names) -> str:
    if comparison.factor.act is Act.OTHER:
        return f"the {title(comparison, names)} was in force"
    verb = "were" if names.is_plural(comparison.removed) else "was"
    return f"{names(comparison.removed)} {verb} {comparison.factor.act}"


def _is_addition(comparison: Comparison) -> bool:
    return comparison.factor.act is Act.ADDED


def tally(comparison: Comparison, verdicts: Verdicts, names: Names) -> str:
    """The answer for all the species."""
    if not comparison.caught:
        lack = "counted on these sites" if comparison.focal else "chosen"
        return f"No species but {names(comparison.removed)} was {lack}, so no response can be measured."
    if obstacle := _no_test(comparison, names):
        return obstacle
    if not comparison.is_replicated:
        return _differences(comparison, names)
    found = {name: verdicts.of(name, comparison.removed) for name in comparison.responses.judged}
    tested = {name: verdict.finding for name, verdict in found.items() if verdict.tested and not verdict.unjudged}
    if not tested:
        lack = "animals" if comparison.effects.testable else "sites"
        return f"There are too few {lack} to test any response to the {title(comparison, names)}."
    harmed, helped = ("fell", "rose") if _is_addition(comparison) else ("rose", "fell")
    verbs = {Finding.HARM: harmed, Finding.BENEFIT: helped, Finding.SMALL: "changed little, if at all"}
    groups = {verb: [names(name) for name in tested if tested[name] is finding] for finding, verb in verbs.items()}
    changes = [f"{listed(group)} {verb}" for verb, group in groups.items() if group]
    return f"Where {where(comparison, names)}, {'; '.join(changes) or 'no other species changed clearly'}."


def _differences(comparison: Comparison, names: Names) -> str:
    found = {name: comparison.responses.by_species[name].percent for name in comparison.responses.judged}
    changes = listed(f"{names(name)} differed by {_percent(change)}" for name, change in found.items())
    return f"Where {where(comparison, names)}, {changes or 'no species could be compared'}. {NO_REPLICATES}"


def reading(focal: str, comparison: Comparison, verdicts: Verdicts, names: Names) -> list[str]:
    """The answer for one species, then the figures behind it."""
    response = comparison.responses.by_species.get(focal)
    if response is None:
        return [
            f"No response of {names(focal)} to the {title(comparison, names)} can be measured: it was not caught at "
            "both treated and control sites, or not at both times."
        ]
    verdict, detail = verdicts.of(focal, comparison.removed), []
    past = " and with each site's untreated sessions" if response.within_sites else ""
    what = f"the {verdict.basis.counted} of {names(focal)}"
    detail.append(f"Compared with the controls{past}, {what} changed by {_percent(response.percent)}.")
    if comparison.factor.dosed:
        each = f"{number(response.per_dose.value, 2)}%"
        detail.append(f"That is at the mean dose of {number(response.dose)}, and makes {each} for each unit.")
    if focal in comparison.responses.judged and comparison.contrast.counted:
        gain, share = comparison.responses.competition(focal), f"{comparison.responses.share_removed:.0%}"
        limits = "" if math.isnan(gain.p) else f" ({_limits(gain)})"
        if _is_addition(comparison):
            lowered = f"The competitor was {share} scarcer where none were added"
        else:
            lowered = f"The treatment took away {share} of the competitor"
        gained = number(gain.value, 2)
        detail.append(f"{lowered}, so the gain for each one fewer is {gained}{limits}: the competition coefficient.")
        complete = comparison.responses.complete_removal(focal)
        if verdict.finding.is_effect and not (_is_addition(comparison) or is_vague(complete.value, complete.high)):
            scaled = signed_percent(complete.value)
            detail.append(f"Scaled up to a complete removal, as in the answer, the change is {scaled}.")
    if verdict.finding is Finding.UNKNOWN and verdict.tested:
        detail.append(verdict.hint or "Competition is neither shown nor ruled out.")
    if abs(response.freed_traps) >= math.log(1.05):
        detail.append(
            f"A further {signed_percent(100 * math.expm1(response.freed_traps))} in the catch is put down to the "
            "number of traps left open, and is not counted."
        )
    paragraphs = [_headline(focal, comparison, verdicts, names), " ".join(detail)]
    if young := comparison.juveniles.get(focal):
        paragraphs.append(_juveniles(young, comparison.confidence))
    return paragraphs


def _no_test(comparison: Comparison, names: Names) -> str:
    if comparison.factor.act is Act.OTHER:
        return f"The {title(comparison, names)} is no competitor, so its effects are estimated, and given no verdict."
    if not comparison.responses.worked:
        change = "raise" if _is_addition(comparison) else "reduce"
        return f"The treatment did not {change} {names(comparison.removed)} by much, so it says nothing of competition."
    if comparison.contrast.indiscriminate:
        return "The treatment kept out most of the common species, so it cannot show how one affects another."
    return ""


def _headline(focal: str, comparison: Comparison, verdicts: Verdicts, names: Names) -> str:
    if obstacle := _no_test(comparison, names):
        return obstacle
    if focal in comparison.contrast.shut_out:
        return f"The treatment seems to have kept out {names(focal)} too, so it gives no verdict on that species."
    verdict, response = verdicts.of(focal, comparison.removed), comparison.responses.by_species[focal]
    if verdict.unjudged or verdict.finding is Finding.SMALL:
        return verdict.headline
    if verdict.is_unreplicated:
        return verdict.figures
    if not verdict.tested:
        lack = f"{names(focal)} was too rare" if response.rare else "The sites are too few"
        return f"{lack} for a test of the {title(comparison, names)}."
    if verdict.finding is Finding.UNKNOWN:
        return f"No clear response of {names(focal)} to the {title(comparison, names)}."
    meaning = "evidence of competition" if verdict.finding is Finding.HARM else "the opposite of competition"
    change = "rose" if response.log_ratio.value > 0 else "fell"
    return f"{names(focal)} {change} where {where(comparison, names)}: {meaning}."


def _juveniles(young: Juveniles, confidence: float) -> str:
    treated, controls = young.shares
    text = f"Juveniles made up {treated:.0%} of its catch on treated sites and {controls:.0%} on controls"
    if math.isnan(young.odds_ratio.p):
        return f"{text}, with too few sites or juveniles for a test."
    if not young.odds_ratio.significant(confidence):
        return f"{text}, which is no clear difference ({p_value(young.odds_ratio.p)})."
    cause = "more breeding there, or young settlers" if young.odds_ratio.value > 1 else "adults moving in or staying"
    return f"{text} ({p_value(young.odds_ratio.p)}), which points to {cause}."


def signed_percent(value: float) -> str:
    return f"{value:+,.0f}%".replace("-", "−") if abs(value) >= 0.5 else "0%"


def _percent(change: Inference) -> str:
    if is_vague(change.value, change.high):
        return (
            f"at least {signed_percent(change.low)}"
            if 0 < change.low < VAGUE_PERCENT
            else "too uncertain an amount to state"
        )
    if math.isnan(change.p):
        return signed_percent(change.value)
    limits = f"{signed_percent(change.low)} to {signed_percent(change.high)}"
    return f"{signed_percent(change.value)} (limits {limits}, {p_value(change.p)})"


def _limits(found: Inference) -> str:
    return f"limits {number(found.low, 2)} to {number(found.high, 2)}"


def description(comparisons: Sequence[Comparison], traps: bool, names: Names) -> str:
    """A methods paragraph, in standard terms."""
    first, sentences = comparisons[0], []
    for each in comparisons:
        visits = each.visits
        before = f", and {len(visits.before):,} in which neither was treated" if visits.before else ""
        sentences.append(
            f"{counted(visits.site_count(treated=True), 'site')} where {where(each, names)} "
            f"({listed(each.factor.treatments)}) and {counted(visits.site_count(treated=False), 'control site')} were "
            f"compared over {counted(len(visits.sessions) - len(visits.before), 'session')}{before}."
        )
        if switched := visits.sites_in_both_arms:
            sentences.append(f"{counted(switched, 'site')} had both treatments, and counted in both groups.")
    within = any(response.within_sites for each in comparisons for response in each.responses.by_species.values())
    freed = " The offset allowed for traps filled by other animals." if traps else ""
    place = "site, " if within else "block, " if first.blocked else ""
    return (
        f"{' '.join(sentences)} A log-linear quasi-likelihood model was fitted to each species' {first.density} "
        f"(Wedderburn 1974), with a variance proportional to the mean to the power 1.5, and {place}session and "
        f"treatment effects.{freed} Sites were the replicates in t tests and "
        f"{first.confidence * 100:g}% intervals. Differences of means and Mann–Whitney tests of {first.unit}s in each "
        f"session ({first.draws:,} bootstrap resamples, seed {first.seed}) follow Shenbrot and Krasnov (2002)."
    )
