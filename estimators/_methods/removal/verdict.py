"""What this method's verdicts rest on."""

from collections.abc import Mapping
from typing import Any

from estimators._methods.removal.arms import assign
from estimators._methods.removal.design import plan_for
from estimators._study.experiment import treated_visits
from estimators._verdicts.basis import Basis, Rank
from estimators.errors import AnalysisError
from estimators.study import Study

TITLE = "Removal experiment"


def basis(options: Mapping[str, Any], study: Study | None) -> Basis:
    amount = study.amount if study and study.densities else ""
    return Basis(
        name=TITLE,
        rank=Rank.REMOVAL,
        measures="how far a population grows when the competitor is taken out",
        unit=f"units of {amount} gained per unit of the competitor removed"
        if amount
        else "animals gained per competitor removed",
        counted=amount or "numbers",
        remedy="More removal and control sites would help most, each trapped before the removal and after it.",
        percent="removal_percent",
        uncounted="release_percent",
        unreplicated=_unreplicated(study, options) if study else frozenset(),
        assumption="experiment_assumed",
        cautions=(
            "removal_failed",
            "also_shut_out",
            "removal_uncertain",
            "removal_unnamed",
            "no_baseline",
            "absent_before",
            "few_sites",
            "effort_unknown",
        ),
        directed=True,
    )


def _unreplicated(study: Study, options: Mapping[str, Any]) -> frozenset[str]:
    try:
        contrasts = plan_for(study, options).contrasts
    except AnalysisError:
        return frozenset()
    arms = {each.name: assign(whole, each.factor, treated_visits(study), followed=False) for whole, each in contrasts}
    return frozenset(name for name, units in arms.items() if units.groupby("treated")["site"].nunique().min() < 2)
