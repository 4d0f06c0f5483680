"""What this method's verdicts rest on, and what would help where there is none."""

from collections.abc import Mapping
from typing import Any

from estimators._methods.census_regression.shared.design import Design
from estimators._methods.census_regression.static.published import FEWEST_PLACES
from estimators._study.proposal import undisturbed
from estimators._verdicts.basis import Basis, Rank
from estimators.study import Study

TITLE = "Static regression"


def basis(options: Mapping[str, Any], study: Study | None) -> Basis:
    return Basis(
        name=TITLE,
        rank=Rank.ASSOCIATION,
        measures="how far two species keep apart at one time, whichever of them gives way",
        unit="animals fewer per competitor" if options.get("standardise") is False else "standard deviations",
        bias="species that like the same places, or different ones, are associated without interacting",
        source="Shenbrot and Krasnov (2002)",
        remedy=_remedy(Design(undisturbed(study), options)) if study else "More sites would help.",
        cautions=("single_session", "effort_unknown", "sites_compared"),
    )


def too_thin(study: Study, options: Mapping[str, Any]) -> str | None:
    design = Design(study, options)
    if design.places(design.unit) >= FEWEST_PLACES:
        return None
    return f"It compares at least {FEWEST_PLACES} stations or sites in one session, and the data have fewer."


def _remedy(design: Design) -> str:
    if len(design.sessions) < 2:
        return "Sample the same places again: with one visit, competition cannot be told from a liking for them."
    return design.remedy(fewest_places=FEWEST_PLACES)
