"""A removal drawn."""

import math
from collections.abc import Mapping

import numpy as np

from estimators._methods.removal.comparison import Comparison
from estimators._methods.removal.wording import signed_percent, title
from estimators._output.limits import WIDEST_PERCENT, is_vague, up_to_edge
from estimators._verdicts.names import Names
from estimators.figure import Axis, Figure, Layer, Line, Link, Points, Rule

_GROUPS = {False: "Control", True: "Treated"}
_MOST_SITE_POINTS = 400
_MOST_SESSIONS = 80  # that are drawn singly; longer series are averaged in runs
_MOST_CHANGES = 4


def through_time(species: str, comparison: Comparison, names: Names) -> list[Figure]:
    """No figure if the species was never caught."""
    visits = comparison.visits
    if species not in visits.values or not visits.values[species].any():
        return []
    units, values, sessions = visits.units, visits.values[species], visits.sessions
    place = units["session"].astype(str).map({session: index for index, session in enumerate(sessions)})
    run = math.ceil(len(sessions) / _MOST_SESSIONS)
    middle = np.minimum(place // run * run + (run - 1) / 2, len(sessions) - 1)
    means = values.groupby([units["treated"], middle]).mean()
    show_sites = len(units) <= _MOST_SITE_POINTS and run == 1
    layers: list[Layer] = []
    in_force = np.isin(sessions, visits.before, invert=True)
    for change in np.flatnonzero(np.diff(in_force))[:_MOST_CHANGES] + 1:
        layers.append(Rule(x=change - 0.5, slope=None, name=f"Treatment {'begins' if in_force[change] else 'ends'}"))
    for treated, name in _GROUPS.items():
        arm, colour = means.xs(treated), int(treated)
        layers.append(Line(arm.index, arm.to_numpy(), name=name, colour=colour, dash="solid" if treated else "dashed"))
        if show_sites:
            rows = (units["treated"] == treated) & values.notna()
            labels = [f"Site {row.site}, session {row.session}" for row in units[rows].itertuples()]
            x = place[rows].to_numpy() + (0.06 if treated else -0.06)
            layers.append(Points(x, values[rows].to_numpy(), labels=labels, colour=colour, hollow=True))
    caption = f"Lines join the means of each treatment{f' over runs of {run} sessions' if run > 1 else ''}."
    figure = Figure(
        f"{names(species)} on treated and control sites",
        Axis("Session", categories=sessions),
        Axis(comparison.density.capitalize(), limits=(0, (values if show_sites else means).max())),
        layers,
        caption=f"{caption} Each point is one site." if show_sites else caption,
    )
    return [figure]


def responses(clear: Mapping[str, bool], comparison: Comparison, names: Names, choices: Mapping[str, str]) -> Figure:
    """`clear` says for each species whether it has a verdict. `choices` lead to this removal's pages."""
    found = [comparison.responses.by_species[name].percent for name in clear]
    sure = [
        each.value
        for each, flag in zip(found, clear.values(), strict=True)
        if flag and not is_vague(each.value, each.high)
    ]
    estimates, edge = (
        np.array([(each.value, each.low, each.high) for each in found]),
        max(WIDEST_PERCENT, 1.2 * max(sure, default=0)),
    )
    labels = [f"{names(name)}: {signed_percent(each.value)}" for name, each in zip(clear, found, strict=True)]
    links = [Link("response", {"focal": name, **choices}) for name in clear]
    faded = [not flag for flag in clear.values()]
    layers = [Rule(slope=None), *up_to_edge(estimates, edge, labels=labels, links=links, faded=faded)]
    caption = "A species to the right of the line was commoner on treated sites. Pale marks could be chance."
    return Figure(
        f"Responses to the {title(comparison, names)}",
        Axis("Change on treated sites (%)"),
        Axis("Species", categories=[names(name) for name in clear], reversed=True),
        layers,
        caption=f"{caption} An arrow runs on beyond the axis." if (estimates > edge).any() else caption,
        hint="Click a point to see that species through time.",
    )
