"""The removals that a study shows beyond doubt, for when nobody has said what was done."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from estimators._stats.groups import group_sums
from estimators._study import treatment_names as names
from estimators._study.experiment import Act, Contrast, Experiment, Manipulation, sessions_after, treated_visits
from estimators.study import Study

# Shares of a species' expected catch that are left on treated sites.
_HALVED, _NEARLY_ABSENT = 0.5, 0.25
# A fall must exceed counting noise by this many standard errors, and show in these shares of the pairs of a treated
# and a control site.
_LEAST_Z, _SURE_Z = 3, 5
_NEARLY_ALL, _MOST = 0.95, 0.75
# For a species that makes up at least this share of the controls' catch, the most that may be left of it. Scarcer ones
# are patchier, and untouched plots at Portal often differ by less than this.
_OVERWHELMING = {0.5: 0.4, 0.4: 0.25, 0.12: 0.18, 0.04: 0.05}
_LEAST_DEVIANCE = 12  # of a step in the treated sites' share of the catch
_COMMON = 20  # animals
_LEAST_MEMBER = 0.02  # of a removed group, to be named in it; the rest are strays and unidentified animals
_SHORTEST_BASELINE = 0.05  # of the sessions: three months say little of the next forty years


@dataclass(frozen=True)
class Removal:
    """What one treatment, or several alike, did in comparison with the controls."""

    treatments: tuple[str, ...]
    species: tuple[str, ...]
    """Those removed, the commonest first; none if that is not evident."""
    added: bool = False
    """The species were put in, not taken out."""
    baseline: tuple[str, ...] = ()
    """The sessions before it began."""
    shut_out: tuple[str, ...] = ()
    """Other species that fell so far that the treatment probably kept them out too."""
    responders: tuple[str, ...] = ()
    """The species whose response it can show, the commonest first."""
    indiscriminate: bool = False
    """It kept out most of the community, and so tests no species against another."""
    compared: tuple[str, ...] = ()
    """The sessions after the baseline in which both it and the controls were trapped."""

    def experiment(self, study: Study, controls: Sequence[str], sessions: Sequence[str] | None = None) -> Experiment:
        act = Act.ADDED if self.added else Act.REMOVED
        rows = [Manipulation(name, Act.CONTROL) for name in controls]
        rows += [Manipulation(name, act, species) for name in self.treatments for species in self.species]
        found = Experiment.of(study, rows, before=self.baseline, sessions=sessions)
        factors = tuple(replace(factor, species=self.species) for factor in found.factors)
        contrast = Contrast(0, self.species, self.species, self.responders, self.shut_out, self.indiscriminate)
        return replace(found, factors=factors, contrasts=(contrast,))


def each_treatment(
    study: Study, controls: Sequence[str], before: Sequence[str] = (), sessions: Sequence[str] | None = None
) -> list[Removal]:
    """Every treatment against the controls, the most visited first. Those that removed the same species are pooled."""
    visited = treated_visits(study)["treatment"].value_counts()
    others = [name for name in study.treatments if name not in controls and not names.is_baseline(name)]
    alike: dict[tuple[str, ...], Removal] = {}
    for name in sorted(others, key=lambda name: -visited[name]):
        suspects = tuple(species for each in alike.values() if each.responders for species in each.species)
        found = infer_removal(study, [name], controls, before=before, sessions=sessions, suspects=suspects)
        key = found.species if found.responders else ("", name)
        if (first := alike.get(key)) is None:
            alike[key] = found
        elif first.added == found.added:
            pooled = infer_removal(study, [*first.treatments, name], controls, key, before, sessions)
            alike[key] = replace(pooled, shut_out=first.shut_out, responders=first.responders)
        else:
            alike["", name] = replace(found, responders=())
    return list(alike.values())


def infer_removal(
    study: Study,
    treated: Sequence[str],
    controls: Sequence[str],
    species: Sequence[str] | None = None,
    before: Sequence[str] = (),
    sessions: Sequence[str] | None = None,
    *,
    suspects: tuple[str, ...] = (),
    trust_label: bool = True,
) -> Removal:
    """Fill in the `species` removed and the sessions `before`, where they are not given.

    suspects: species that another treatment removed, for which less evidence will do.
    trust_label: take no species from the catches where the label names something else.
    """
    if (everyone := study._everyone) is not study:
        # What was removed is a fact about all the animals. Without it in view, some bystander would take the blame.
        found = infer_removal(
            everyone, treated, controls, species, before, sessions, suspects=suspects, trust_label=trust_label
        )
        removed, responders = (tuple(filter(study.species.__contains__, n)) for n in (found.species, found.responders))
        return replace(found, species=removed, responders=responders if removed else ())
    # The window asks whether the method is ready at every edit, so each answer is kept with its study.
    key = (tuple(treated), tuple(controls), tuple(species or ()), tuple(before), tuple(sessions or study.sessions))
    answers = _visits(study).inferred
    if (key, suspects, trust_label) not in answers:
        answers[key, suspects, trust_label] = _infer(study, *key, suspects=suspects, trust_label=trust_label)
    return answers[key, suspects, trust_label]


def _infer(
    study: Study,
    treated: tuple[str, ...],
    controls: tuple[str, ...],
    species: tuple[str, ...],
    before: tuple[str, ...],
    sessions: tuple[str, ...],
    *,
    suspects: tuple[str, ...],
    trust_label: bool,
) -> Removal:
    title = " ".join(treated)
    contrast = _Falls(_visits(study), treated, controls, sessions, before)
    if not contrast.after:
        return Removal(treated, species)
    named = names.species_named(title, study.species, study.names)
    known = list(species or (named if len(named) < len(study.species) else ()) or _taken_away(study, treated, controls))
    added = bool(known) and names.says_addition(title) and not names.says_removal(title)
    unknown = Removal(treated, (), compared=tuple(contrast.after))
    if not species and any(map(names.changes_environment, treated)):
        return unknown
    if not known and (names.says_addition(title) or (trust_label and any(map(names.subject_of, treated)))):
        return unknown
    if not (removed := known or _evidently_removed(contrast, study, suspects)):
        return unknown

    contrast = contrast.starting_with(removed, rising=added)
    others = contrast.falls.drop(index=removed)
    # A barrier, or whatever took several species, is likelier to have taken one more than to have been its support.
    limit = _HALVED if len(removed) > 1 or names.says_barrier(title) else _NEARLY_ABSENT
    out = (others["z"] >= _LEAST_Z) & (others["left"] <= limit) & (others["agreeing"] >= _MOST) & (not added)
    out &= others["scarcer"]
    identified = ~others.index.isin(study.unidentified)
    common = identified & (others["caught"] >= max(_COMMON, 0.01 * contrast.falls["caught"].sum()))
    thinned = (common & out & (others["left"] > _NEARLY_ABSENT)).sum()
    indiscriminate = bool(thinned >= 2 and (common & out).sum() + len(removed) > (common & ~out).sum())
    responders = () if indiscriminate else tuple(others.index[identified & ~out])
    shut_out = tuple(others.index[out])
    return Removal(
        treated, tuple(removed), added, contrast.before, shut_out, responders, indiscriminate, tuple(contrast.after)
    )


def _arms(
    units: pd.DataFrame, treated: Sequence[str], controls: Sequence[str], before: Sequence[str], after: Sequence[str]
) -> np.ndarray:
    """For each row of session, site and treatment, in order of time: 1 if treated, 0 if a control, NaN if neither.

    Before a removal a sheet may call every site a control, or nothing, so a site then takes the arm that it joins.
    """
    treatment = units["treatment"]
    own = np.select([treatment.isin(treated), treatment.isin(controls)], [1.0, 0.0], np.nan)
    later = np.where(units["session"].isin(after), own, np.nan)
    if not before:
        return later
    joins = pd.Series(later).groupby(units["site"].to_numpy()).transform("first").to_numpy()
    # A site with both treatments at once has a row for each, and those keep their own.
    divided = units.duplicated(["session", "site"], keep=False)
    return np.where(units["session"].isin(before), np.where(divided | np.isnan(joins), own, joins), later)


@dataclass(frozen=True, eq=False)
class _Visits:
    """The captures of each visit to a site, with its effort: trap-nights if all are known, else one."""

    units: pd.DataFrame
    counts: pd.DataFrame
    effort: np.ndarray
    sessions: tuple[str, ...]
    inferred: dict[object, Removal] = field(default_factory=dict)

    def of(self, species: str) -> "_Visits":
        return _Visits(self.units, self.counts[[species]], self.effort, self.sessions)


_COUNTED: WeakKeyDictionary[Study, _Visits] = WeakKeyDictionary()


def _visits(study: Study) -> _Visits:
    if study not in _COUNTED:
        census, units = study._by_treatment, treated_visits(study)
        effort = units["trap_nights"].to_numpy()
        effort = effort if np.isfinite(effort).all() else np.ones(len(effort))
        counts = census.counts.loc[units.index].reset_index(drop=True)
        _COUNTED[study] = _Visits(units.reset_index(drop=True), counts, effort, study.sessions)
    return _COUNTED[study]


@dataclass(frozen=True, eq=False)
class _Falls:
    """Treated against control sites, always within a session, since treatments and numbers both change with time."""

    visits: _Visits
    treated: tuple[str, ...]
    controls: tuple[str, ...]
    chosen: Sequence[str]
    given: tuple[str, ...]
    """The sessions before removal, if they are known already."""

    @cached_property
    def _shared(self) -> list[str]:
        """The chosen sessions in which both treatments were trapped."""
        return _shared_sessions(self.visits.units, self.treated, self.controls, self.chosen)

    @cached_property
    def before(self) -> tuple[str, ...]:
        """Failing those given: sessions called the baseline, or those before any site had the treatment."""
        if self.given or not self._shared:
            return self.given
        sessions, chosen = self.visits.sessions, set(self.chosen)
        called = [session for session in sessions if session in chosen and names.is_baseline(session)]
        if 0 < len(called) < len(chosen):
            return tuple(called)
        units = self.visits.units
        first = units["session"].cat.codes[units["treatment"].isin(self.treated)].min()
        earlier = tuple(session for session in sessions[:first] if session in chosen)
        return earlier if len(earlier) >= _SHORTEST_BASELINE * len(self._shared) else ()

    @cached_property
    def after(self) -> list[str]:
        return sessions_after(self.visits.sessions, self.before, self._shared)

    @cached_property
    def _periods(self) -> tuple[np.ndarray, ...]:
        """Which of all the sessions are after, and which before."""
        sessions = self.visits.sessions
        return tuple(np.array([name in period for name in sessions]) for period in (set(self.after), set(self.before)))

    @cached_property
    def _rows(self) -> tuple[pd.DataFrame, np.ndarray, np.ndarray, np.ndarray]:
        """The visits that are compared: their labels, arms, counts and efforts. An unknown count has no effort."""
        visits = self.visits
        arm = _arms(visits.units, self.treated, self.controls, self.before, self.after)
        kept = ~np.isnan(arm)
        counts = visits.counts.to_numpy()[kept]
        return visits.units[kept], arm[kept] == 1, np.nan_to_num(counts), visits.effort[kept, None] * ~np.isnan(counts)

    @cached_property
    def _by_session(self) -> tuple[np.ndarray, ...]:
        """By session and species: each arm's Mantel–Haenszel term, null variance and catch rate."""
        units, treated, counts, effort = self._rows
        session, size = units["session"].cat.codes.to_numpy(), len(self.visits.sessions)
        caught, total = (group_sums(session[rows], counts[rows], size) for rows in (treated, slice(None)))
        tried, all_tried = (group_sums(session[rows], effort[rows], size) for rows in (treated, slice(None)))
        share = _ratio(tried, all_tried)
        here, there = caught * (1 - share), (total - caught) * share
        return here, there, total * share * (1 - share), _ratio(total, all_tried)

    @cached_property
    def falls(self) -> pd.DataFrame:
        """For each species: the share `left` on treated sites, the `z` of the fall, and the share of sites `agreeing`.

        The share is the Mantel–Haenszel rate ratio, divided by that of the baseline where the species was common then.
        One odd session of baseline can fake a fall, so `scarcer` says whether it is also under half of the controls.
        """
        treated, controls, variance, _ = self._by_session
        after, before = self._periods
        had_baseline = 2 * (treated + controls)[before].sum(axis=0) >= _COMMON
        usual = (treated[before].sum(axis=0) + 0.25) / (controls[before].sum(axis=0) + 0.25)
        usual = np.where(had_baseline, usual, 1)
        found, expected = treated[after].sum(axis=0), usual * controls[after].sum(axis=0)
        columns = {
            "left": _ratio(found, expected, np.inf),
            "most_left": _ratio(found + np.sqrt(2 * found) + 1, expected, np.inf),
            "z": _ratio(expected - found, np.sqrt(usual * variance[after].sum(axis=0))),
            "of_controls": _ratio(controls[after].sum(axis=0), controls[after].sum(keepdims=True)[0]),
            "scarcer": found <= _HALVED * controls[after].sum(axis=0),
            "was_there": usual > _NEARLY_ABSENT,
            "agreeing": self._agreeing(had_baseline),
            "caught": self._rows[2].sum(axis=0),
        }
        return pd.DataFrame(columns, self.visits.counts.columns)

    def _agreeing(self, had_baseline: np.ndarray) -> np.ndarray:
        """The share of pairs of a treated and a control site in which the treated has fewer, weighted by exposure."""
        units, treated, counts, effort = self._rows
        site, session = pd.factorize(units["site"])[0], units["session"].cat.codes.to_numpy()
        later, exposure = self._periods[0][session], effort * self._by_session[3][session]

        def by_site(rows: np.ndarray) -> list[np.ndarray]:
            return [group_sums(site[rows], values[rows], site.max() + 1) for values in (counts, exposure)]

        caught, expected = by_site(~later)
        richness = np.where(had_baseline, (caught + 0.5) / (expected + 0.5), 1)
        (first, first_weight), (second, second_weight) = by_site(later & treated), by_site(later & ~treated)
        rates = _ratio(first, first_weight * richness), _ratio(second, second_weight * richness)
        lower = np.einsum("ts,cs,tcs->s", first_weight, second_weight, np.sign(rates[1] - rates[0][:, None]))
        return (1 + _ratio(lower, first_weight.sum(axis=0) * second_weight.sum(axis=0))) / 2

    def starting_with(self, species: Sequence[str], *, rising: bool = False) -> "_Falls":
        """With the baseline that the catches show, if the labels show none: the sessions until these species fell.

        The step is the likeliest change point in the treated sites' share of the catch. It must at least halve their
        rate against the controls, from a level that was not already halved.
        """
        if self.before or len(self.after) < 2:
            return self
        from scipy.special import xlogy

        cells = np.ix_(self._periods[0], self.visits.counts.columns.isin(species))
        terms = 2 * np.stack([term[cells].sum(axis=1) for term in self._by_session[:2]])[:: -1 if rising else 1]
        early, total = terms.cumsum(axis=1)[:, :-1], terms.sum(axis=1, keepdims=True)
        late = np.maximum(total - early, 0)

        def log_likelihood(counts: np.ndarray) -> np.ndarray:
            return xlogy(counts, _ratio(counts, counts.sum(axis=0))).sum(axis=0)

        deviance = 2 * (log_likelihood(early) + log_likelihood(late) - log_likelihood(total))
        step = int(deviance.argmax())
        was, became = ((part[0, step] + 0.5) / (part[1, step] + 0.5) for part in (early, late))
        long_enough = step + 1 >= _SHORTEST_BASELINE * len(self.after)
        if deviance[step] >= _LEAST_DEVIANCE and was >= _HALVED and became <= _HALVED * was and long_enough:
            return replace(self, given=tuple(self.after[: step + 1]))
        return self


def _shared_sessions(
    visits: pd.DataFrame, treated: Sequence[str], controls: Sequence[str], among: Sequence[str]
) -> list[str]:
    """Those in which both treatments were trapped, in order of time."""
    session, wanted = visits["session"].array, set(among)
    both = np.intersect1d(*(session.codes[visits["treatment"].isin(arm)] for arm in (treated, controls)))
    return [name for name in session.categories[both].tolist() if name in wanted]


def _evidently_removed(contrast: _Falls, study: Study, suspects: Sequence[str]) -> list[str]:
    """The species most surely removed, with any others that all but vanished. One that was seen to fall goes first."""
    candidates = []
    falls = contrast.falls.drop(index=list(study.unidentified), errors="ignore")
    for name in falls.index[falls["caught"] >= _COMMON]:
        timed = contrast.starting_with([name])
        fall = (contrast if timed is contrast else replace(timed, visits=timed.visits.of(name))).falls.loc[name]
        allowed = [left for share, left in _OVERWHELMING.items() if falls.at[name, "of_controls"] >= share]
        most = max([*allowed, _NEARLY_ABSENT if name in suspects else 0])
        if fall["z"] >= _SURE_Z and fall["most_left"] <= most and fall["agreeing"] >= _NEARLY_ALL:
            candidates.append((not timed.before, fall["most_left"], name, timed))
    if not candidates:
        return []
    *_, surest, contrast = min(candidates, key=lambda candidate: candidate[:2])
    falls = contrast.falls.drop(index=list(study.unidentified), errors="ignore")
    vanished = (falls["z"] >= _LEAST_Z) & (falls["most_left"] <= _HALVED) & (falls["left"] <= _NEARLY_ABSENT)
    vanished &= falls["scarcer"] & falls["was_there"] & (falls["agreeing"] >= _MOST)
    group = falls["caught"][vanished | (falls.index == surest)]
    return list(group.index[group >= _LEAST_MEMBER * group.sum()])


def _taken_away(study: Study, treated: Sequence[str], controls: Sequence[str]) -> list[str]:
    """The species of which the records mark most captures as removed on treated sites, and few on the controls."""
    captures = study.captures
    if not (marked := captures["removed"] == 1).any():
        return []
    treatment = study.units["treatment"].iloc[captures["unit"]]
    here, there = (
        marked[rows].groupby(captures["species"][rows], observed=True).agg(["mean", "sum"]).reindex(study.species)
        for rows in (treatment.isin(arm).to_numpy() for arm in (treated, controls))
    )
    return list(here.index[(here["mean"] > 0.5) & (here["sum"] >= 5) & ~(there["mean"] > 0.25)])


def _ratio(top: np.ndarray, bottom: np.ndarray, otherwise: float = 0.0) -> np.ndarray:
    return np.divide(top, bottom, out=np.full(np.broadcast(top, bottom).shape, otherwise), where=bottom > 0)
