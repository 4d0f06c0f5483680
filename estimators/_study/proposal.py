"""What the labels and the records suggest was done, for the user to confirm; and what holds until then."""

import math
from collections.abc import Iterator, Sequence
from weakref import WeakKeyDictionary

import numpy as np

from estimators._study import treatment_names as names
from estimators._study.evident_removals import Removal, each_treatment, infer_removal
from estimators._study.experiment import Act, Contrast, Experiment, Manipulation, declared
from estimators.errors import AnalysisError
from estimators.study import Study


def proposal(study: Study) -> list[Manipulation]:
    """A treatment of which nothing can be said has no row, and nor has one that overlaps a larger removal."""
    if alone := [name for name in study.treatments if names.is_monoculture(name)]:
        rows = [Manipulation(name, Act.REMOVED, species) for name in alone for species in study.species]
        return [*(Manipulation(name, Act.CONTROL) for name in study.treatments if name not in alone), *rows]
    if not (controls := names.evident_controls(study.treatments, (), study.species)):
        return []
    rows, taken = [Manipulation(name, Act.CONTROL) for name in controls], set[str]()
    for found in each_treatment(study, controls):
        if not found.species:
            found = _behind_a_fence(study, found, controls)
        if found.responders and taken.isdisjoint(found.species):
            rows += _rows_of(found, study)
            taken.update(found.species)
        elif not found.species:
            rows += _from_label(found.treatments[0])
    return rows


def experiments(study: Study) -> list[Experiment]:
    """The one that was declared, or else each removal that is evident; only those that test some species."""
    if not len(study.experiment):
        controls = names.evident_controls(study.treatments, (), study.species)
        found = each_treatment(study, controls) if controls else []
        return [each.experiment(study, controls) for each in found if each.responders]
    try:
        whole = Experiment.of(study, declared(study))
    except AnalysisError:  # the method says what is wrong
        return []
    return [whole] if any(contrast.responders for contrast in whole.contrasts) else []


def competitors(study: Study) -> list[Contrast]:
    """Those that the experiments can be asked about."""
    return [contrast for experiment in experiments(study) for contrast in experiment.contrasts if contrast.responders]


_UNDISTURBED: WeakKeyDictionary[Study, Study | None] = WeakKeyDictionary()


def undisturbed(study: Study) -> Study:
    """Without the places where something was done, at which two species may be alike for that reason alone."""
    if study not in _UNDISTURBED:
        kept = _is_undisturbed(study)
        _UNDISTURBED[study] = None if kept.all() or not kept.any() else study._part(kept)
    return _UNDISTURBED[study] or study


def _is_undisturbed(study: Study) -> np.ndarray:
    treatment = study.units["treatment"]
    plain = ["", *filter(names.is_baseline, study.treatments)]
    if len(study.experiment):
        experiment = Experiment.of(study, declared(study))
        known = treatment.isin([*plain, *study.experiment["treatment"], *experiment.treatments]).to_numpy()
        return known & ~experiment.levels(study.units).any(axis=1)
    controls = names.evident_controls(study.treatments, (), study.species)
    return treatment.isin([*plain, *(controls or study.treatments)]).to_numpy()


def _behind_a_fence(study: Study, found: Removal, controls: Sequence[str]) -> Removal:
    """A fence keeps out whatever it does, although its name may be one that no species of the sheets has."""
    if not names.says_barrier(title := found.treatments[0]) or names.changes_environment(title):
        return found
    return infer_removal(study, found.treatments, controls, trust_label=False)


def _rows_of(found: Removal, study: Study) -> Iterator[Manipulation]:
    first = last = ""
    if found.baseline:
        first = found.compared[0]
        if study.sessions.index(found.baseline[-1]) > study.sessions.index(first):  # Before sorts after After
            last = found.compared[-1]
    for treatment in found.treatments:
        dose = names.dose_in(treatment) if found.added else math.nan
        act = Act.ADDED if found.added else Act.REMOVED
        yield from (Manipulation(treatment, act, species, dose, first, last) for species in found.species)


def _from_label(treatment: str) -> list[Manipulation]:
    subject = names.subject_of(treatment)
    if names.changes_environment(treatment):
        return [Manipulation(treatment, Act.OTHER, subject or treatment)]
    if subject and names.says_addition(treatment):
        return [Manipulation(treatment, Act.ADDED, subject, names.dose_in(treatment))]
    return [Manipulation(treatment, Act.REMOVED, subject)] if subject else []
