"""What the user should know about a removal: what was inferred, what was left out, and what weakens it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from estimators._methods.removal.comparison import Comparison
from estimators._methods.removal.design import ENOUGH_SITES, Plan
from estimators._methods.removal.published import FEWEST_ANIMALS
from estimators._methods.removal.wording import title, where
from estimators._study.evident_removals import Removal
from estimators._study.experiment import Act, declared
from estimators._study.treatment_names import is_baseline, says_removal, species_named
from estimators._text.labels import matching
from estimators._text.words import counted, listed, p_value
from estimators._verdicts.names import Names
from estimators.result import Level, Note
from estimators.study import Study

_PLAIN_SHARE = 0.75  # a removal of so much needs no test
_NEARLY_GONE = -75  # percent
_IMBALANCE = 0.25  # how far weighting sessions alike may move an effect, as a share of it, before that is reported


def gathered(study: Study, comparisons: Sequence[Comparison], plan: Plan, given: Mapping[str, Any]) -> list[Note]:
    """Where there are several treatments, a note that concerns one of them names it."""
    notes, names = [], Names(study.names)
    for each in comparisons:
        own = [*_removal(each, plan, names), *_design(each), *_species(each, names), *_unused_sessions(each)]
        if not (plan.from_table or given["competitors"] or given["treated"]):
            own += _unnamed(each, names)
        for note in own:
            if len(comparisons) > 1:
                note = replace(note, text=f"For the {title(each, names)}: {note.text}", competitor=each.removed)
            notes.append(note)
    for each, text in zip(comparisons, assumed(comparisons, plan, given, names), strict=False):
        notes.append(Note("experiment_assumed", text, Level.INFO, each.removed))
    if plan.from_table:
        return [*notes, *_undeclared(study)]
    notes += _inferred(comparisons, given, names)
    if len(study.experiment):
        text = "This analysis names its own removal or control treatment, so “Your experiment” is not used."
        notes.append(Note("experiment_overruled", text))
    if plan.unusable:
        notes.append(Note("treatment_unused", " ".join(map(_why_unused, plan.unusable)), Level.INFO))
    return notes


def assumed(comparisons: Sequence[Comparison], plan: Plan, given: Mapping[str, Any], names: Names) -> list[str]:
    """A sentence for each comparison, unless the user said what was removed."""
    if plan.from_table or (given["competitors"] and not plan.several):
        return []
    return [
        f"It is assumed that {where(each, names)} under {_quoted(each.factor.treatments)}, which nobody has confirmed. "
        "Confirm or correct it under Habitats → Your experiment."
        for each in comparisons
    ]


def _undeclared(study: Study) -> Iterator[Note]:
    named = [row.treatment for row in declared(study)]
    if unlisted := [name for name in study.treatments if not matching(name, named) and not is_baseline(name)]:
        text = f"Your experiment does not say what {_quoted(unlisted)} did, so those visits are left out."
        yield Note("treatment_unused", text, Level.INFO)
    if strange := [name for name in dict.fromkeys(named) if not matching(name, study.treatments)]:
        text = f"No site here has the treatment {_quoted(strange)}. The sites have {_quoted(study.treatments)}."
        yield Note("treatment_unknown", text)


def _why_unused(removal: Removal) -> str:
    reason = "it kept out most of the common species" if removal.species else "it removed no species that the data show"
    return f"“{listed(removal.treatments)}” is left out, because {reason}. To use it, say what it did."


def _removal(comparison: Comparison, plan: Plan, names: Names) -> Iterator[Note]:
    removal, responses = comparison.contrast, comparison.responses
    moved = "rise" if comparison.factor.act is Act.ADDED else "fall"
    if removal.responders and not removal.counted:
        text = (
            f"The records have no count of {names(removal.name)} there, so the treatment is taken to have worked, and "
            "there is no coefficient for each competitor."
        )
        yield Note("competitor_not_counted", text, Level.INFO)
    elif not responses.worked:
        text = (
            f"The treatment did not work: {names(removal.name)} did not {moved} by even a fifth on the treated sites, "
            "so there is no verdict. Check the species, the treatments and the sessions chosen."
        )
        yield Note("removal_failed", text)
    elif responses.share_removed < _PLAIN_SHARE and (
        (change := responses.by_species[removal.name].log_ratio).p >= 1 - comparison.confidence
    ):
        text = (
            f"The {moved} in {names(removal.name)} could be chance ({p_value(change.p)}), so the treatment may not "
            "have worked, and the gain for each animal removed is uncertain."
        )
        yield Note("removal_uncertain", text)
    if out := [name for name in removal.shut_out if name in comparison.caught]:
        text = (
            f"The treatment seems to have kept out {listed(map(names, out))} too, and gives no verdict on "
            f"{'them' if len(out) > 1 else 'it'}. Other species may be responding partly to that."
        )
        yield Note("also_shut_out", text, Level.INFO)
    gone = [name for name in responses.judged if responses.by_species[name].percent.high < _NEARLY_GONE]
    if gone and plan.from_table and comparison.factor.act is Act.REMOVED:
        text = (
            f"{listed(map(names, gone))} all but vanished from the treated sites. If the treatment kept them out too, "
            "that is no benefit from the competitor: add them to what was removed."
        )
        yield Note("also_shut_out", text)


def _design(comparison: Comparison) -> Iterator[Note]:
    treated, controls = (comparison.visits.site_count(treated=arm) for arm in (True, False))
    sites = f"{counted(treated, 'treated site')} and {counted(controls, 'control site')}"
    if min(treated, controls) < 2:
        text = (
            f"There are too few sites for intervals or tests of the effects ({sites}). Each treatment needs at least "
            "two, since a single site may differ for reasons of its own."
        )
        yield Note("too_few_sites", text)
    elif min(treated, controls) < ENOUGH_SITES:
        text = (
            f"With only {sites}, the intervals are wide and only a strong effect can show. More sites would narrow "
            "them; more stations or sessions would help little."
        )
        yield Note("few_sites", text)
    within = any(response.within_sites for response in comparison.responses.by_species.values())
    if not (comparison.visits.before or within):
        text = (
            "The treated sites were not also trapped untreated, so the verdict is sound only if the treatments were "
            "given to the sites at random. If they had a baseline, say when it ended under “Your experiment”."
        )
        yield Note("no_baseline", text)
    if _depends_on_timing(comparison):
        text = (
            "The treated share of the sites changed between sessions, so a change over time may pass for an effect in "
            "the differences of means. The percentages and verdicts compare within each session, and are not affected."
        )
        yield Note("unbalanced_sessions", text, Level.INFO)


def _inferred(comparisons: Sequence[Comparison], given: Mapping[str, Any], names: Names) -> Iterator[Note]:
    guesses = [] if given["control"] else [f"The control is taken to be {_quoted(comparisons[0].experiment.control)}."]
    for each in comparisons:
        treatments = _quoted(each.factor.treatments)
        if not (given["competitors"] and given["treated"]):
            guesses.append(f"Under {treatments}, {where(each, names)}.")
        if (before := each.experiment.before) and not given["before"]:
            guesses.append(f"{treatments} began after session {before[-1]}.")
    if guesses:
        text = f"{' '.join(guesses)} That is read from the data, and the result depends on its being right."
        yield Note("design_inferred", text, Level.INFO)


def _quoted(treatments: Sequence[str]) -> str:
    return listed(f"“{name}”" for name in treatments)


def _unnamed(comparison: Comparison, names: Names) -> Iterator[Note]:
    label = " ".join(comparison.factor.treatments)
    if not (says_removal(label) or species_named(label, comparison.contrast.species, names.full)):
        text = (
            f"The treatment was taken for a removal only because {names(comparison.removed)} was much scarcer there. "
            "If it changed anything else, such as food or cover, the responses are no evidence of competition."
        )
        yield Note("removal_unnamed", text)


def _unused_sessions(comparison: Comparison) -> Iterator[Note]:
    used = set(comparison.visits.sessions)
    if unused := [session for session in comparison.experiment.sessions if session not in used]:
        text = f"Left out: {counted(len(unused), 'session')} ({listed(unused)}) that lack treated or control sites."
        yield Note("sessions_left_out", text, Level.INFO)


def _species(comparison: Comparison, names: Names) -> Iterator[Note]:
    responses = comparison.responses
    found = {name: responses.by_species[name] for name in responses.judged}
    if absent := [names(species) for species in comparison.focal if species not in comparison.caught]:
        text = f"{listed(absent)}: never caught on these sites in these sessions, so there is no effect to measure."
        yield Note("species_absent", text, Level.INFO)
    counted_in = responses.by_species
    if rare := [names(name) for name in comparison.caught if name in counted_in and counted_in[name].rare]:
        text = f"{listed(rare)}: too few animals for a test, which needs about {FEWEST_ANIMALS}."
        yield Note("species_too_rare", text, Level.INFO)
    if apart := [names(name) for name in comparison.caught if name not in counted_in]:
        text = f"{listed(apart)}: not caught at both treated and control sites, or at both times, so nothing compares."
        yield Note("species_not_comparable", text, Level.INFO)
    late = [name for name, each in found.items() if not (each.within_sites or math.isnan(each.log_ratio.p))]
    if late and comparison.visits.before:
        text = (
            f"{listed(map(names, late))}: hardly caught before the removal, so the treated sites could only be "
            "compared with the controls, and not with their own past."
        )
        yield Note("absent_before", text)
    if not comparison.focal:
        yield Note("no_focal_species", "Choose a species other than the one removed, to measure its response.")
    if len(comparison.contrast.species) > 1 and comparison.contrast.counted:
        text = f"{names(comparison.removed)} were removed together, so they are counted as one competitor."
        yield Note("removed_together", text, Level.INFO)


def _depends_on_timing(comparison: Comparison) -> bool:
    """Whether comparing within each session would move a difference of means by much, and by more than its error."""
    units, effects = comparison.units.units, comparison.effects
    keys = [units["treated"], units["after"], units["session"]]
    means = comparison.units.values.groupby(keys, observed=True).mean()
    periods = (means.xs(True) - means.xs(False)).groupby("after").mean()
    moved = (np.where(periods.index, 1, -1) @ periods - effects.values).abs()
    errors = np.sqrt(np.nan_to_num(effects.covariance.to_numpy().diagonal()))
    return bool((moved > np.maximum(_IMBALANCE * effects.values.abs(), errors) + 1e-9).any())
