"""Every ordered pair in every session, gathered into a result."""

from collections.abc import Sequence
from itertools import compress
from typing import Any

from estimators._methods.census_regression.shared.coefficients import Block, tidy, with_rough
from estimators._methods.census_regression.shared.notes import shared_notes
from estimators._methods.census_regression.shared.pages import shared_views
from estimators._methods.census_regression.shared.request import Request, second_half
from estimators._methods.census_regression.shared.results import Results
from estimators._methods.census_regression.shared.wording import summary
from estimators._methods.census_regression.static.adjusted import Adjustment
from estimators._methods.census_regression.static.habitat import Habitats, default_variables
from estimators._methods.census_regression.static.notes import NO_HABITAT, own_notes
from estimators._methods.census_regression.static.pages import StaticPages
from estimators._methods.census_regression.static.published import FEWEST_PLACES, SessionFit
from estimators._methods.census_regression.static.verdict import basis
from estimators._methods.census_regression.static.wording import description
from estimators.method import Progress
from estimators.result import Result
from estimators.study import Study


def static(
    study: Study,
    *,
    progress: Progress,
    variant: str,
    variables: Sequence[str] | None,
    standardise: bool,
    **shared: Any,
) -> Result:
    progress(0.0, "Counting the captures")
    request, variables = Request.of(study, shared, progress, measure="captures"), variables or default_variables(study)
    panel = request.panel
    habitats = Habitats(panel, variables)
    habitat_notes = list(habitats.notes()) if variant != "schoener" else []
    if variant != "schoener" and not habitats.any_usable:
        variant, habitat_notes = "schoener", [*habitat_notes, NO_HABITAT]

    blocks: list[Block] = []
    for done, snapshot in enumerate(panel.snapshots):
        progress(done / len(panel.snapshots) / 2, f"Fitting session {snapshot.session}")
        fit = SessionFit.of(snapshot, habitats.of(snapshot), request.species, variant, standardise=standardise)
        blocks.append(fit.block(request.focal, request.competitors))
    once: list[str] = []
    if request.adjusted and request.adjusted_panel.snapshots:
        own = habitats if request.adjusted_panel is panel else Habitats(request.adjusted_panel, variables)
        adjustment = Adjustment(request, own, standardise)
        blocks += adjustment.blocks(second_half(progress))
        once = list(compress(request.adjusted_panel.sessions, adjustment.visited_once))

    options = request.settled | {"variant": variant, "variables": tuple(variables) or None, "standardise": standardise}
    estimates = tidy("static", blocks, study.species, request.confidence)
    results = Results("static", basis(options, study), request, options, estimates, panel.sessions)
    pages = StaticPages(results, habitats, variant, standardise)
    return Result(
        method="static",
        estimates=with_rough("static", estimates, blocks, study.species, request.confidence),
        options=options,
        reading=summary(results),
        description=description(request, variant, variables, standardise=standardise),
        views=[*shared_views(results, pages.regression), *pages.views()],
        notes=[*habitat_notes, *shared_notes(results, FEWEST_PLACES), *own_notes(request, once)],
        data=lambda: panel.table(request.names(request.species)),
    )
