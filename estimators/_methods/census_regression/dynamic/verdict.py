"""What this method's verdicts rest on, and what would help where there is none."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import compress
from typing import Any

from estimators._methods.census_regression.dynamic import adjusted, published
from estimators._methods.census_regression.shared.design import Design
from estimators._study.proposal import undisturbed
from estimators._verdicts.basis import Basis, Rank
from estimators.study import Study

TITLE = "Dynamic regression"
LEAST_DETECTION = 0.5
"""A species that is missed in more sessions than it is caught has too many false newcomers to tell a direction by."""

_BASIS = Basis(
    name=TITLE,
    rank=Rank.GROWTH,
    measures="how much worse a species does next session where the competitor was common",
    bias="the competitor's count also tells how well a place suits the other species",
    source="Shenbrot and Krasnov (2002)",
    remedy="More sites or more sessions would help.",
    suggestion="competition_series",
    cautions=("too_few_sessions", "effort_unknown", "sites_compared", "uneven_gaps", "home_range_scale"),
)


def basis(options: Mapping[str, Any], study: Study | None) -> Basis:
    if study is None:
        return _BASIS
    design = Design(undisturbed(study), options)
    known = well_followed(design)
    return replace(_BASIS, remedy=_remedy(design), directed=len(known) > 1, undirected=frozenset(study.species) - known)


def well_followed(design: Design) -> frozenset[str]:
    """The species whose newcomers can be told from their residents. Between two of them, a direction can be told."""
    if not design.by_home_range:
        return frozenset()
    recaptures = design.recaptures
    return frozenset(compress(design.study.species, recaptures.followed & (recaptures.detection >= LEAST_DETECTION)))


def too_thin(study: Study, options: Mapping[str, Any]) -> str | None:
    design, fewest = Design(study, options), published.FEWEST_PLACES
    steps = len(design.sessions) - 1
    if steps < 1:
        return "It measures growth between two sessions, and there is only one."
    if steps * design.places(design.unit) < fewest:
        return f"It needs {fewest} stations or sites, or {fewest + 1} sessions at one site, and the data have fewer."
    return None


def _remedy(design: Design) -> str:
    if (
        len(design.sessions) < adjusted.FEWEST_SESSIONS
        and design.places(design.adjusted_unit) >= adjusted.FEWEST_PLACES
    ):
        return f"Sample the same places in at least {adjusted.FEWEST_SESSIONS} sessions, and if you can in many more."
    return design.remedy(fewest_places=adjusted.FEWEST_PLACES)
