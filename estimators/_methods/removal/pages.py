"""The pages of a removal."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import nan

import pandas as pd

from estimators._methods.removal import figures, wording
from estimators._methods.removal.comparison import QUANTITIES, Comparison
from estimators._output.estimates import estimate_table, readable
from estimators._output.limits import without_vague
from estimators._stats.inference import Inference
from estimators._text.words import counted, listed
from estimators._verdicts.names import Names
from estimators._verdicts.pair import Finding, Verdict
from estimators._verdicts.verdict import Verdicts
from estimators.result import Page, Selector, Table, View

_MOST_HIGHLIGHTS = 5
_CHANGE = "Change (%)"


def views(comparisons: Sequence[Comparison], verdicts: Verdicts, names: Names) -> list[View]:
    pages, first = _Pages({each.removed: each for each in comparisons}, verdicts, names), comparisons[0]
    caught = list(dict.fromkeys(name for each in comparisons for name in each.caught))
    removal = [Selector("competitor", "Treatment", list(pages.by_removed))] if len(comparisons) > 1 else []
    effects = [pair for pair, verdict in verdicts.by_pair.items() if verdict.finding.is_effect]
    pairs = sorted(effects, key=lambda pair: (pair[1] != first.removed, caught.index(pair[0])))
    pairs = pairs or [(name, first.removed) for name in first.caught]
    highlights = [{"focal": focal, **pages.choice(removed)} for focal, removed in pairs[:_MOST_HIGHLIGHTS]]
    found = []
    if len(caught) > 1:
        found.append(View("all", "All species", pages.all_species, removal))
    if caught:
        selectors = [Selector("focal", "Species", caught, pairs[0][0] if pairs else None), *removal]
        found.append(View("response", "Response", pages.response, selectors, highlights=highlights))
    if not (measured := list(dict.fromkeys([*caught, *(name for each in comparisons for name in each.measured)]))):
        return found
    selectors = [Selector("focal", "Species", measured), *removal]
    printed = [*highlights[:1], *({"focal": name} for name in first.measured[-1:])]
    return [*found, View("ranks", "Session by session", pages.ranks, selectors, highlights=printed)]


def data(comparisons: Sequence[Comparison]) -> pd.DataFrame:
    tables = []
    for each in comparisons:
        units = each.units.units
        labels = units.drop(columns=["trap_nights", "after", "treated"]).rename(columns=str.capitalize)
        if len(comparisons) > 1:
            labels.insert(0, "Removed", each.removed)
        labels["Group"] = units["treated"].map({True: "Treated", False: "Control"})
        labels["Period"] = units["after"].map({True: "In force", False: "Not in force"})
        tables.append(labels.join(each.units.values.add_suffix(f" ({_density_of_unit(each)})")))
    return pd.concat(tables, ignore_index=True)


def _density_of_unit(comparison: Comparison) -> str:
    return comparison.density if " per " in comparison.density else f"{comparison.density} in a {comparison.unit}"


@dataclass(frozen=True, eq=False)
class _Pages:
    by_removed: dict[str, Comparison]
    verdicts: Verdicts
    names: Names

    def choice(self, removed: str) -> dict[str, str]:
        return {"competitor": removed} if len(self.by_removed) > 1 else {}

    def _chosen(self, removed: str | None) -> Comparison:
        return self.by_removed[removed] if removed else next(iter(self.by_removed.values()))

    def all_species(self, competitor: str | None = None) -> Page:
        each, names = self._chosen(competitor), self.names
        verdicts = {name: self.verdicts.of(name, each.removed) for name in each.caught}
        tested = {name: verdict for name, verdict in verdicts.items() if verdict.tested and not verdict.unjudged}
        rows = [self._row(each, name, tested.get(name)) for name in tested | verdicts]
        reading = [wording.tally(each, self.verdicts, names)]
        changes = {name: each.responses.by_species[name].percent for name, verdict in tested.items() if verdict.hint}
        if unsure := [f"{names(name)} ({wording.signed_percent(change.value)})" for name, change in changes.items()]:
            reading.append(f"The change in {listed(unsure)} is significant alone, but among so many could be chance.")
        clear = {name: verdict.finding is not Finding.UNKNOWN for name, verdict in tested.items()}
        if not clear:  # a factor that gives no verdicts still has its estimates
            clear = {
                name: False for name, found in each.responses.by_species.items() if name in verdicts and not found.rare
            }
        caption = "The change on treated sites, from the count model. The corrected p allows for all the tests made."
        return Page(
            title=f"The {wording.title(each, names)}",
            reading=reading,
            figures=[figures.responses(clear, each, names, self.choice(each.removed))] if clear else [],
            tables=[Table("Responses", without_vague(pd.DataFrame(rows), _CHANGE), caption)] if rows else [],
        )

    def _row(self, comparison: Comparison, species: str, verdict: Verdict | None) -> dict[str, object]:
        response = comparison.responses.by_species.get(species)
        change = response.percent if response else Inference(nan)
        without = "Also kept out" if species in comparison.contrast.shut_out else "No verdict"
        return {
            "Species": self.names(species),
            "Verdict": verdict.label if verdict else without,
            _CHANGE: change.value,
            "Lower limit": change.low,
            "Upper limit": change.high,
            "p": change.p,
            "p corrected": verdict.trusted[0].q if verdict else nan,
        }

    def response(self, focal: str, competitor: str | None = None) -> Page:
        each, names = self._chosen(competitor), self.names
        title = f"Response of {names(focal)} to the {wording.title(each, names)}"
        if focal not in each.caught:
            return self._nothing(title, focal, each)
        shown = [name for name in each.measured if name in (focal, each.removed)]
        estimates = estimate_table("removal", [row for name in shown for row in each.estimates_of(name)])
        means = each.effects.means[shown].T
        means.columns = [
            ("Treated" if treated else "Control") + ("" if after else ", untreated sessions")
            for after, treated in means
        ]
        caption = (
            "The verdict rests on the count model, which gives the percentages and the animals gained. The differences "
            f"of means ({_density_of_unit(each)}) are Shenbrot and Krasnov's method."
        )
        return Page(
            title=title,
            reading=wording.reading(focal, each, self.verdicts, names),
            figures=[figure for name in (focal, each.removed) for figure in figures.through_time(name, each, names)],
            tables=[
                Table("Estimates", readable(estimates, QUANTITIES, omit=["competitor"]), caption),
                Table("Mean densities", means.rename_axis("Species").reset_index(), f"In {_density_of_unit(each)}."),
            ],
        )

    def _nothing(self, title: str, focal: str, comparison: Comparison) -> Page:
        removal = comparison.contrast
        if focal in removal.species or focal in self.by_removed:
            reason = "is itself a removed species"
        else:
            reason = "was never caught on these sites"
        return Page(title=title, reading=[f"{self.names(focal)} {reason}, so there is no response to measure."])

    def ranks(self, focal: str, competitor: str | None = None) -> Page:
        each = self._chosen(
            focal if focal in self.by_removed and focal not in self._chosen(competitor).caught else competitor
        )
        title, unit = f"Mann–Whitney tests of {self.names(focal)}", each.unit
        if focal not in each.measured:
            return self._nothing(title, focal, each)
        tests, before = each.rank_tests(focal), each.units.before
        rows = [
            [session, "Not in force" if session in before else "In force", test.treated, test.controls]
            + [value for part in (test.u, test.z, test.p) for value in (part.value, part.low, part.high)]
            for session, test in tests.items()
        ]
        statistics = [f"{name}{part}" for name in "UZp" for part in ("", " lower", " upper")]
        table = pd.DataFrame(rows, columns=["Session", "Period", "Treated", "Controls", *statistics])
        after = [test for session, test in tests.items() if session not in before]
        signs = [test.z.value > 0 for test in after if test.u.significant(each.confidence)]
        opening = (
            f"{self.names(focal)} was significantly commoner on treated {unit}s in {sum(signs)} of "
            f"{counted(len(after), 'session')}, and scarcer in {len(signs) - sum(signs)}."
        )
        warning = (
            "Stations of one site are not independent, so these tests overstate the evidence."
            if unit == "station"
            else "With few sites these p-values are rough, and sessions repeat the same sites."
        )
        caption = (
            f"Limits come from resampling {unit}s. Z is positive where treated {unit}s have more. "
            f"There is no Z or p where every {unit} had the same density."
        )
        return Page(
            title=title,
            reading=[opening, f"{warning} Use them to see when a difference showed, and the verdict to judge it."],
            figures=figures.through_time(focal, each, self.names),
            tables=[Table("Treated against control, with bootstrap limits", table, caption)],
        )
