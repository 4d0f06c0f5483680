"""Which experiment is analysed: the one that was declared, the one that the options give, or one that is evident."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from estimators._data.densities import NO_TRAPPING
from estimators._methods.removal.arms import assign
from estimators._study.evident_removals import Removal, each_treatment, infer_removal
from estimators._study.experiment import Contrast, Experiment, declared, sessions_after, treated_visits
from estimators._study.treatment_names import evident_controls, is_baseline
from estimators._text.words import listed
from estimators.errors import AnalysisError
from estimators.study import Study

ENOUGH_SITES = 4
"""In each treatment."""
_DESIGN_OPTIONS = ("treated", "control", "competitors", "before", "sessions")
_DECLARE = "Say what was done under “Your experiment” in the Habitats tab, or in a Treatments sheet."


@dataclass(frozen=True)
class Plan:
    experiments: Sequence[Experiment]
    """One, or one for each treatment that was taken against the controls by itself."""
    unusable: Sequence[Removal] = ()
    """The treatments that test no species against another."""
    several: bool = False
    """Whether every estimate must name its competitor."""
    from_table: bool = False

    @property
    def contrasts(self) -> list[tuple[Experiment, Contrast]]:
        return [(experiment, contrast) for experiment in self.experiments for contrast in experiment.contrasts]


def missing_design(study: Study, options: Mapping[str, Any]) -> str | None:
    try:
        plan = plan_for(study, options)
    except AnalysisError as error:
        return str(error)
    if all(set(study.species) <= set(contrast.species) for _, contrast in plan.contrasts):
        return "It needs counts of another species than the one that was removed."
    return None


def plan_for(study: Study, options: Mapping[str, Any]) -> Plan:
    return settle_plan(study, **{name: options.get(name) for name in _DESIGN_OPTIONS})


def settle_plan(
    study: Study,
    *,
    treated: Sequence[str] | None,
    control: Sequence[str] | None,
    competitors: Sequence[str] | None,
    before: Sequence[str] | None,
    sessions: Sequence[str] | None,
) -> Plan:
    """Raises `AnalysisError` saying what to declare or choose."""
    if not study.species:
        raise AnalysisError(NO_TRAPPING)
    if len(study.treatments) < 2:
        raise AnalysisError("It needs removal sites and control sites. Give the sites treatments in the Habitats tab.")
    earlier = tuple(filter(set(before or ()).__contains__, study.sessions))
    chosen = list(filter(set(sessions or study.sessions).__contains__, study.sessions))
    if not sessions_after(study.sessions, earlier, chosen):
        raise AnalysisError("No session follows those before removal (before). Leave at least one session after it.")
    if len(study.experiment) and not (treated or control):
        plan = _declared(study, competitors, earlier, chosen)
    else:
        plan = _from_options(study, treated, control, competitors, earlier, chosen)
    for experiment in plan.experiments:
        visits, factors = treated_visits(study), range(len(experiment.factors))
        if not any(len(assign(experiment, factor, visits, followed=False)) for factor in factors):
            raise _never_compared(experiment.treatments)
    return plan


def _declared(study: Study, competitors: Sequence[str] | None, before: Sequence[str], chosen: Sequence[str]) -> Plan:
    experiment = Experiment.of(study, declared(study), before=before, sessions=chosen)
    if not experiment.factors:
        raise AnalysisError(f"Nothing was removed, added or changed at these sites in these sessions. {_DECLARE}")
    wanted = tuple(each for each in experiment.contrasts if not competitors or set(competitors) & set(each.species))
    if not wanted:
        done = listed(factor.name for factor in experiment.factors)
        raise AnalysisError(f"Your experiment changed {done}, and not {listed(competitors or ())} (competitors).")
    return Plan([replace(experiment, contrasts=wanted)], several=True, from_table=True)


def _from_options(
    study: Study,
    treated: Sequence[str] | None,
    control: Sequence[str] | None,
    competitors: Sequence[str] | None,
    before: Sequence[str],
    chosen: Sequence[str],
) -> Plan:
    controls = tuple(control or evident_controls(study.treatments, treated or (), study.species))
    if not controls:
        raise AnalysisError(f"It is not known which of {listed(study.treatments)} is the control (control). {_DECLARE}")
    others = tuple(treated or (name for name in study.treatments if name not in controls and not is_baseline(name)))
    if not others:
        raise AnalysisError(f"It is not known which of {listed(study.treatments)} is the removal (treated). {_DECLARE}")
    if both := set(others) & set(controls):
        raise AnalysisError(f"{listed(sorted(both))} cannot be both the removal and the control. Choose one for each.")

    if treated or len(others) == 1:
        only = infer_removal(study, others, controls, competitors, before, chosen)
        if not only.compared:
            raise _never_compared([*others, *controls])
        if not only.species:
            raise AnalysisError(f"It is not known which species “{listed(others)}” removed (competitors). {_DECLARE}")
        return Plan([only.experiment(study, controls, chosen)])
    found = each_treatment(study, controls, before, chosen)
    usable = [each for each in found if each.responders and set(each.species) & set(competitors or study.species)]
    if not usable:
        raise AnalysisError(
            f"It is not known which of {listed(others)} (treated) removed "
            f"{listed(competitors) if competitors else 'which species'} (competitors). {_DECLARE}"
        )
    experiments = [each.experiment(study, controls, chosen) for each in usable]
    return Plan(experiments, [each for each in found if not each.responders], several=True)


def _never_compared(treatments: Sequence[str]) -> AnalysisError:
    return AnalysisError(
        f"Sites with and without the treatment ({listed(treatments)}) were never trapped in the same session, so its "
        "effect cannot be told from a change over time. Choose other treatments or sessions."
    )
