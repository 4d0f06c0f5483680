"""Every species' response to each factor of the experiment, gathered into a result."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from estimators._data.densities import Densities, Scale, densities, settle_scale
from estimators._methods.removal import notes, pages, wording
from estimators._methods.removal.adjusted import Response, Responses, estimate_responses
from estimators._methods.removal.arms import Arms, assign, gather
from estimators._methods.removal.comparison import Comparison
from estimators._methods.removal.design import ENOUGH_SITES, Plan, plan_for
from estimators._methods.removal.juveniles import juvenile_shares
from estimators._methods.removal.layout import Catch, Layout
from estimators._methods.removal.published import estimate_effects
from estimators._methods.removal.traps import Traps, open_traps
from estimators._methods.removal.verdict import basis
from estimators._output.estimates import estimate_table
from estimators._study.experiment import Contrast, Experiment, blocks_of, treated_visits
from estimators._verdicts.names import Names
from estimators._verdicts.verdict import judge
from estimators.errors import AnalysisError
from estimators.method import Progress
from estimators.result import Level, Note, Result
from estimators.study import Study

_MOST_RESAMPLED = 200  # rank tests


def removal(study: Study, *, progress: Progress, **given: Any) -> Result:
    progress(0, "Laying out the experiment")
    plan = plan_for(study, given)
    used = list({session: None for experiment in plan.experiments for session in experiment.sessions})
    scale = settle_scale(study, given["measure"], given["per_effort"], used, progress=progress)
    unit, unit_notes = _settle_unit(study, plan, given["unit"], scale)

    progress(0.1, "Counting the treated and control sites")
    by_site = by_unit = densities(study, ["session", "site", "treatment"], scale, sessions=used)
    if unit == "station":
        by_unit = densities(study, ["session", "site", "station", "treatment"], scale, sessions=used)
    traps = open_traps(study, by_site.units, scale, given["single_catch"])
    counts = _Counts(study, by_site, by_unit, unit, scale, traps, given)
    comparisons: list[Comparison] = []
    for done, experiment in enumerate(plan.experiments):
        progress(0.2 + 0.2 * done / len(plan.experiments), "Measuring the responses")
        comparisons += counts.comparisons(experiment)
    if not comparisons:
        raise AnalysisError(
            "Treated and control sites have no densities to compare. Check that both were trapped and that their "
            "effort is known, or choose other sessions."
        )

    estimates = _estimates(comparisons, plan, progress)
    options = {"unit": unit, "measure": scale.measure, "per_effort": scale.per_effort}
    if not plan.from_table:
        options["control"] = plan.experiments[0].control
    if not plan.several:
        options |= {"competitors": comparisons[0].contrast.species, "treated": comparisons[0].factor.treatments}
    verdicts = judge(estimates, basis(given, study), given["confidence"], study)
    names = Names(study.names)
    return Result(
        method="removal",
        estimates=estimates,
        options=options,
        reading=[*wording.summary(comparisons, verdicts, names), *notes.assumed(comparisons, plan, given, names)],
        description=wording.description(comparisons, traps is not None, names),
        views=pages.views(comparisons, verdicts, names),
        notes=[*notes.gathered(study, comparisons, plan, given), *scale.notes, *unit_notes],
        data=partial(pages.data, comparisons),
    )


@dataclass(frozen=True, eq=False)
class _Counts:
    study: Study
    by_site: Densities
    by_unit: Densities
    unit: str
    scale: Scale
    traps: Traps | None
    given: Mapping[str, Any]

    def comparisons(self, experiment: Experiment) -> Iterator[Comparison]:
        """One model holds all the factors. A factor that was never beside a control has no comparison."""
        visits = self.by_site.units
        if not experiment.includes(visits).any():
            return
        followed = [experiment.is_followed(factor, visits) for factor in range(len(experiment.factors))]
        tables = self._tables(self.by_site, experiment)
        layout, responses = self._fitted(experiment, *tables, followed)
        unit_tables = tables if self.by_unit is self.by_site else self._tables(self.by_unit, experiment)
        for contrast in experiment.contrasts:
            focal = self._responding(contrast)
            shown = [*focal, contrast.name] if contrast.counted else focal
            arms = partial(_arms, experiment, contrast, shown, followed[contrast.factor])
            sites = arms(visits, *tables)
            units = sites if self.by_unit is self.by_site else arms(self.by_unit.units, *unit_tables)
            if not (sites.units["after"].any() and units.units["after"].any()):
                continue
            own = {name: responses[name, contrast.factor] for name in shown if (name, contrast.factor) in responses}
            found = Responses(own, experiment.factors[contrast.factor], contrast)
            yield Comparison(
                experiment=experiment,
                focal=focal,
                visits=sites,
                responses=found,
                units=units,
                effects=estimate_effects(units, self.given["confidence"]),
                juveniles=juvenile_shares(self.study, sites, found.judged, self.given["confidence"]),
                blocked=layout.is_blocked,
                unit=self.unit,
                density=self.scale.unit,
                draws=self.given["draws"],
                seed=self.given["seed"],
            )

    def _responding(self, contrast: Contrast) -> list[str]:
        return [name for name in self.given["focal"] or self.study.species if name not in contrast.species]

    def _tables(self, found: Densities, experiment: Experiment) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The values and their noise, with a column for each counted competitor, as the sum of its species.

        A species says nothing of another factor where it was itself removed or added.
        """
        levels = experiment.levels(found.units)
        counted = [each for each in experiment.contrasts if each.counted]
        species = list(self.given["focal"] or self.study.species)

        def with_competitors(table: pd.DataFrame) -> pd.DataFrame:
            own = table[species].copy()
            for at, factor in enumerate(experiment.factors):
                if not _is_monoculture(experiment, at):
                    own.loc[levels[:, at] > 0, own.columns.isin(factor.species)] = np.nan
            sums = {_own_column(each): table[list(each.counted)].to_numpy().sum(axis=1) for each in counted}
            return pd.concat([own, pd.DataFrame(sums, index=own.index)], axis=1)

        return with_competitors(found.values), with_competitors(found.noise)

    def _fitted(
        self, experiment: Experiment, values: pd.DataFrame, noise: pd.DataFrame, followed: Sequence[bool]
    ) -> tuple[Layout, dict[tuple[str, int], Response]]:
        rows = np.flatnonzero(experiment.includes(self.by_site.units))
        per_effort = self.scale.per_effort and not self.scale.estimated
        layout = Layout.of(experiment, self.by_site.units.iloc[rows], blocks_of(self.study), per_effort)
        competitors = {_own_column(each): each for each in experiment.contrasts if each.counted}

        def responses(layout: Layout, species: Mapping[str, Sequence[str]]) -> dict[tuple[str, int], Response]:
            catches = {}
            for name, members in species.items():
                openness = np.exp(self.traps.log_offset(members, rows)) if self.traps else None
                if catch := Catch.of(layout, values[name].to_numpy()[rows], noise[name].to_numpy()[rows], openness):
                    catches[name] = catch
            return estimate_responses(layout, catches, followed, self.given["confidence"])

        found = responses(layout, {name: [name] for name in values if name not in competitors})
        # A competitor's own numbers start from nothing, and do not multiply with each unit of its dose.
        present = replace(layout, levels=np.sign(layout.levels))
        own = responses(present, {name: each.counted for name, each in competitors.items()})
        for name, each in competitors.items():
            if (name, each.factor) in own:
                found[each.name, each.factor] = own[name, each.factor]
        return layout, found


def _own_column(contrast: Contrast) -> str:
    """A competitor's whole count, which no species' code can be mistaken for."""
    return f"\0{contrast.name}"


def _is_monoculture(experiment: Experiment, factor: int) -> bool:
    return any(
        each.factor == factor and each.species != experiment.factors[factor].species for each in experiment.contrasts
    )


def _arms(
    experiment: Experiment,
    contrast: Contrast,
    shown: Sequence[str],
    followed: bool,
    units: pd.DataFrame,
    values: pd.DataFrame,
    noise: pd.DataFrame,
) -> Arms:
    columns = [_own_column(contrast) if name == contrast.name else name for name in shown]
    tables = (table[columns].set_axis(shown, axis=1) for table in (values, noise))
    return gather(experiment, assign(experiment, contrast.factor, units, followed=followed), *tables)


def _settle_unit(study: Study, plan: Plan, unit: str | None, scale: Scale) -> tuple[str, list[Note]]:
    if study.has_stations and not scale.estimated:
        # Sites are the true replicates, but a rank test of very few of them could never be significant.
        experiment, contrast = plan.contrasts[0]
        sites = assign(experiment, contrast.factor, treated_visits(study), followed=False).groupby("treated")["site"]
        return unit or ("site" if sites.nunique().min() >= ENOUGH_SITES else "station"), []
    if unit != "station":
        return "site", []
    lack = "Estimated numbers belong to a whole site" if study.has_stations else "The data have no stations"
    return "site", [Note("no_stations", f"{lack}, so whole sites are compared.", Level.INFO)]


def _estimates(comparisons: Sequence[Comparison], plan: Plan, progress: Progress) -> pd.DataFrame:
    """In a large experiment, the bootstrap limits of the rank tests wait until their page is opened."""
    rows = [
        estimate
        for each in comparisons
        for species in each.measured
        for estimate in each.estimates_of(species, each.removed if plan.several else None)
    ]
    first, label = comparisons[0], comparisons[0].removed if plan.several else None
    if len(comparisons) > 1 or (plan.several and len(first.measured) * len(first.units.sessions) > _MOST_RESAMPLED):
        ranks = [estimate_table("removal", each.plain_rank_tests()) for each in comparisons if each.measured]
        return pd.concat([estimate_table("removal", rows), *ranks], ignore_index=True)
    for done, species in enumerate(first.measured):
        progress(0.4 + 0.6 * done / len(first.measured), f"Comparing {species} session by session")
        for session, test in first.rank_tests(species).items():
            labels = {"focal": species, "competitor": label, "session": session}
            rows.append(test.u.estimate("mann_whitney_u", n=test.treated + test.controls, **labels))
    return estimate_table("removal", rows)
