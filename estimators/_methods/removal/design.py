"""Which treatments are compared, over which sessions, and which species each removed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from estimators._data.densities import NO_TRAPPING
from estimators._data.removals import (
    Removal,
    each_treatment,
    infer_removal,
    sessions_after,
    shared_sessions,
    treated_visits,
)
from estimators._data.treatment_names import changes_environment, evident_controls, is_baseline, says_addition
from estimators._text.words import listed
from estimators.errors import AnalysisError
from estimators.study import Study

ENOUGH_SITES = 4
"""In each treatment."""
_DESIGN_OPTIONS = ("treated", "control", "competitors", "before", "sessions")


@dataclass(frozen=True)
class Periods:
    before: tuple[str, ...]
    after: tuple[str, ...]
    """The sessions after removal in which both treatments were trapped."""

    @property
    def sessions(self) -> tuple[str, ...]:
        return (*self.before, *self.after)


@dataclass(frozen=True)
class Design:
    """One removal against the controls."""

    removal: Removal
    control: tuple[str, ...]
    chosen: Periods
    """As the options give them, for the differences of means."""
    evident: Periods
    """With the baseline that the data show where none was chosen, for the count model."""

    def default_unit(self, study: Study) -> str:
        """Sites are the true replicates, but a rank test of very few of them could never be significant."""
        units, arms = treated_visits(study), (self.removal.treatments, self.control)
        later = units["session"].isin(self.chosen.after)
        sites = [units["site"][later & units["treatment"].isin(names)].nunique() for names in arms]
        return "site" if min(sites) >= ENOUGH_SITES else "station"


@dataclass(frozen=True)
class Plan:
    designs: Sequence[Design]
    unusable: Sequence[Removal] = ()
    """The treatments that test no species against another."""
    several: bool = False
    """Whether the treatments were taken one by one from among several."""


def missing_design(study: Study, options: Mapping[str, Any]) -> str | None:
    try:
        plan = settle_plan(study, **{name: options[name] for name in _DESIGN_OPTIONS})
    except AnalysisError as error:
        return str(error)
    if all(set(study.species) <= set(design.removal.species) for design in plan.designs):
        return "It needs counts of another species than the one that was removed."
    return None


def settle_plan(
    study: Study,
    *,
    treated: Sequence[str] | None,
    control: Sequence[str] | None,
    competitors: Sequence[str] | None,
    before: Sequence[str] | None,
    sessions: Sequence[str] | None,
) -> Plan:
    """Fill in what the data make plain, or raise `AnalysisError` saying what to choose."""
    if not study.species:
        raise AnalysisError(NO_TRAPPING)
    if len(study.treatments) < 2:
        raise AnalysisError("It needs removal sites and control sites. Give the sites treatments in the Habitats tab.")
    controls = tuple(control or evident_controls(study.treatments, treated or (), study.species))
    if not controls:
        raise AnalysisError(f"Choose the control treatment (control) from {listed(study.treatments)}.")
    others = tuple(treated or (name for name in study.treatments if name not in controls and not is_baseline(name)))
    if not others:
        raise AnalysisError(f"Choose the removal treatment (treated) from {listed(study.treatments)}.")
    if both := set(others) & set(controls):
        raise AnalysisError(f"{listed(sorted(both))} cannot be both the removal and the control. Choose one for each.")
    earlier = tuple(filter(set(before or ()).__contains__, study.sessions))
    chosen = list(filter(set(sessions or study.sessions).__contains__, study.sessions))
    if not sessions_after(study.sessions, earlier, chosen):
        raise AnalysisError("No session follows those before removal (before). Leave at least one session after it.")

    def design(removal: Removal) -> Design:
        shared = _compared_sessions(study, chosen, earlier, removal.treatments, controls)
        evident = Periods(removal.baseline, tuple(sessions_after(study.sessions, removal.baseline, shared)))
        return Design(removal, controls, Periods(earlier, shared), evident)

    if treated or len(others) == 1:
        # A lone treatment is the removal, unless its name says that it is something else.
        title = " ".join(others)
        declared = bool(treated) or not (changes_environment(title) or says_addition(title))
        only = design(infer_removal(study, others, controls, competitors, earlier, chosen, declared=declared))
        if not only.removal.species:
            raise AnalysisError(
                f"Choose the species that was removed (competitors): the data do not show that {listed(others)} "
                "removed any."
            )
        return Plan([only])
    found = each_treatment(study, controls, earlier, chosen)
    usable = [each for each in found if each.responders and set(each.species) & set(competitors or study.species)]
    if not usable:
        raise AnalysisError(
            f"Choose the removal treatment (treated) from {listed(others)}, and the species removed (competitors): "
            f"the data do not show that any of them removed {listed(competitors) if competitors else 'a species'}."
        )
    return Plan([design(each) for each in usable], [each for each in found if not each.responders], several=True)


def _compared_sessions(
    study: Study, chosen: Sequence[str], before: Sequence[str], treated: Sequence[str], control: Sequence[str]
) -> tuple[str, ...]:
    later = sessions_after(study.sessions, before, chosen)
    if after := shared_sessions(treated_visits(study), treated, control, later):
        return tuple(after)
    raise AnalysisError(
        f"{listed([*treated, *control])} were never trapped in the same session, so a removal cannot be told from "
        "a change over time. Choose other treatments or sessions."
    )
