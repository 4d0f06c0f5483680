"""What every kind of report is made from, and the lines that they have in common."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from importlib.metadata import PackageNotFoundError, version

from app import __version__
from app.project.model import Project
from app.project.outcomes import Outcome, overview
from app.project.prepared import Prepared
from estimators import METHODS, Method, Page, Result, View
from estimators.text import listed

TITLE = "Competition between species"
_START_OF_A_WORK = 80  # letters, which reach well into its title


@dataclass(frozen=True, eq=False)
class Contents:
    prepared: Prepared
    outcomes: Sequence[Outcome]
    overview: Result | None
    picked: Mapping[str, str] = field(default_factory=dict)
    """The choices of the overview's answer page that the short report leads with, where they are not its own."""

    def choices_for(self, view: View) -> dict[str, str]:
        """The value of each selector of the view that holds the answer."""
        if self.overview and all(self.picked.get(selector.name) in selector.values for selector in view.selectors):
            return {selector.name: self.picked[selector.name] for selector in view.selectors}
        return {selector.name: selector.initial or selector.values[0] for selector in view.selectors}


def gather(prepared: Prepared, outcomes: Sequence[Outcome], project: Project | None = None) -> Contents:
    return Contents(prepared, tuple(outcomes), overview(outcomes, project or Project(prepared.data)))


def byline(prepared: Prepared) -> str:
    today, names = date.today(), [source.name for source in prepared.data.sources]
    files = listed(names) if len(names) < 3 else f"{names[0]} and {len(names) - 1} other files"
    if prepared.data.example:
        files += " (simulated data)"
    return " · ".join(filter(None, [files, f"{today.day} {today:%B %Y}", f"Sympatry {__version__}"]))


def software() -> str:
    libraries = listed(_installed("NumPy", "SciPy", "pandas", "statsmodels"))
    return f"Computed by Sympatry {__version__}{f', with {libraries}' if libraries else ''}."


def references(contents: Contents) -> list[str]:
    """Every source of the methods that were used, and of the verdicts."""
    results = [outcome.result for outcome in contents.outcomes if outcome.result]
    sources: list[Method | Result] = [
        *(METHODS[result.method] for result in results),
        *results,
        *filter(None, [contents.overview]),
    ]
    return bibliography(work for source in sources for work in source.references)


def bibliography(works: Iterable[str]) -> list[str]:
    """In order, and once each, though two methods may add different remarks to one work."""
    return sorted({work[:_START_OF_A_WORK].casefold(): work for work in works}.values(), key=str.casefold)


def first_pages(view: View, most: int, step: Callable[[], None]) -> Iterator[Page]:
    """A view's highlighted pages, with a chance to cancel between them."""
    step()
    for page in view.pages(most):
        yield page
        step()


def page_count(view: View, result: Result) -> int:
    """A view's pages, not counting those that pair a species with itself. An answer is the same either way round."""
    values = {selector.name: set(selector.values) for selector in view.selectors}
    focal, competitors = values.pop("focal", {"any focal"}), values.pop("competitor", {"any competitor"})
    pairs = len(focal) * len(competitors) - len(focal & competitors)
    if result.method == "overview" and focal == competitors:
        pairs //= 2
    return pairs * math.prod(map(len, values.values()))


def _installed(*names: str) -> Iterator[str]:
    for name in names:
        try:
            yield f"{name} {version(name)}"
        except PackageNotFoundError:  # a bundled application may carry no record of its libraries
            continue
