"""Every ordered pair in every step between sessions, gathered into a result."""

from itertools import pairwise
from typing import Any

from estimators._methods.census_regression.dynamic import adjusted, published
from estimators._methods.census_regression.dynamic.notes import design_notes, fit_notes
from estimators._methods.census_regression.dynamic.pages import DynamicPages
from estimators._methods.census_regression.dynamic.published import FEWEST_PLACES, Step
from estimators._methods.census_regression.dynamic.series import Series
from estimators._methods.census_regression.dynamic.verdict import basis
from estimators._methods.census_regression.dynamic.wording import description
from estimators._methods.census_regression.shared.coefficients import Block, tidy, with_rough
from estimators._methods.census_regression.shared.notes import shared_notes
from estimators._methods.census_regression.shared.pages import shared_views
from estimators._methods.census_regression.shared.request import Request, second_half
from estimators._methods.census_regression.shared.results import Results
from estimators._methods.census_regression.shared.wording import summary
from estimators.method import Progress
from estimators.result import Result
from estimators.study import Study


def dynamic(study: Study, *, progress: Progress, series_site: str | None, **shared: Any) -> Result:
    progress(0.0, "Counting the captures")
    request = Request.of(study, shared, progress)
    panel = request.panel
    steps = [Step.between(first, second) for first, second in pairwise(panel.snapshots)]
    blocks: list[Block] = []
    unstable = 0
    for done, fitted in enumerate(published.across_places(steps, request.focal, request.competitors)):
        progress(done / (len(steps) + 1) / 2, "Fitting the regressions")
        blocks += fitted.blocks()
        unstable += fitted.unstable(request.confidence)
    if request.adjusted and len(request.adjusted_panel.snapshots) >= adjusted.FEWEST_SESSIONS:
        blocks += adjusted.Adjustment(request).blocks(second_half(progress))
    series = Series(request)
    if series_site := series_site or (study.sites[0] if len(study.sites) == 1 else None):
        blocks += series.blocks(series_site, request.focal, request.competitors)
    elif steps and request.design.sites < adjusted.FEWEST_PLACES:
        blocks.append(series.within_sites(request.focal, request.competitors))

    estimates = tidy("dynamic", blocks, study.species, request.confidence)
    options = request.settled | {"series_site": series_site}
    results = Results("dynamic", basis(options, study), request, options, estimates, panel.sessions[:-1])
    pages = DynamicPages(results, steps, series, series_site)
    return Result(
        method="dynamic",
        estimates=with_rough("dynamic", estimates, blocks, study.species, request.confidence),
        options=options,
        reading=summary(results),
        description=description(request),
        views=[*shared_views(results, pages.regression, pages.terms), *pages.views()],
        notes=[*design_notes(request, steps), *shared_notes(results, FEWEST_PLACES), *fit_notes(results, unstable)],
        data=lambda: panel.table(request.names(request.species)),
    )
