"""What the treatments did: as the user said, as the Treatments table says, or as a proposal to confirm."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from app.sheets._parse.vocabulary import without_decimal_zero, words
from app.sheets._records.context import ImportContext
from app.sheets._records.rows import Rows
from app.sheets._report import Report, fix, quoted
from app.sheets.choices import TreatmentLine
from app.sheets.roles import Kind, Role
from app.sheets.treatments import as_experiment, proposed
from estimators import AnalysisError, Study
from estimators._study.experiment import Act, Experiment, declared
from estimators.text import GROUP_SEPARATOR, folded, listed

_ACTS = {
    Act.CONTROL: "control controls none nothing untreated unmanipulated",
    Act.REMOVED: "removed removal remove excluded exclusion exclosure",
    Act.ADDED: "added addition add introduced",
    Act.OTHER: "other",
}
_OPEN_ENDS = ("", "-", "start", "the start", "end", "the end")


def read_treatments(context: ImportContext) -> pd.DataFrame | None:
    lines = [line for rows in context.of_kind(Kind.TREATMENTS) for line in _lines(rows, context)]
    return as_experiment(lines) if lines else None


def _lines(rows: Rows, context: ImportContext) -> list[TreatmentLine]:
    cells = {role: rows.column(role) for role in (Role.TREATMENT, Role.ACTION, Role.SPECIES, Role.FROM, Role.TO)}
    doses = rows.amounts(Role.DOSE) if rows.table.having(Role.DOSE) else np.full(len(rows), np.nan)
    lines = []
    for at in np.flatnonzero(rows.used).tolist():
        treatment, action, species, first, last = (column.text(at) for column in cells.values())
        act = next((act for act, names in _ACTS.items() if folded(action) in names.split()), None)
        cell = partial(rows.table.place, int(rows.index[at]))
        if not treatment:
            rows.report.stop("treatment_unclear", "Name the treatment of this row.", cell(rows.first(Role.TREATMENT)))
            continue
        if act is None:
            text = f"The action is {quoted(action) if action else 'blank'}. Write control, removed, added or other."
            rows.report.stop("treatment_unclear", text, cell(rows.first(Role.ACTION)))
            continue
        if act in (Act.REMOVED, Act.ADDED) and not species:
            text = f"This row does not say what was {act}, so {quoted(treatment)} stands for it. Name the species."
            rows.report.caution("treatment_unclear", text, cell(rows.first(Role.SPECIES)))
        names = _renamed(treatment, Role.TREATMENT, context), act.value, _renamed(species, Role.SPECIES, context)
        dose = None if np.isnan(doses[at]) else float(doses[at])
        lines.append(TreatmentLine(*names, dose, _end(first, rows, context), _end(last, rows, context)))
    return lines


def _renamed(text: str, role: Role, context: ImportContext) -> str:
    names = {folded(label): name for label, name in context.choices.labels.get(role, {}).items()}
    return names.get(folded(text)) or without_decimal_zero(text)


def _end(text: str, rows: Rows, context: ImportContext) -> str:
    """A session, or a day in the study's own way of writing dates."""
    is_session = text and context.labels[Role.SESSION].find(without_decimal_zero(text)) > 0
    if not is_session and folded(text) in _OPEN_ENDS:
        return ""
    if not is_session and len(words(text)) >= 3 and (day := context.calendar.day_of(rows, text)):
        return f"{pd.Timestamp.fromordinal(day):%Y-%m-%d}"
    return _renamed(text, Role.SESSION, context)


def settle_experiment(study: Study, report: Report) -> Study:
    if report.choices.experiment:
        study = replace(study, experiment=as_experiment(report.choices.experiment))
    if len(study.experiment):
        _check(study, report)
    elif (lines := proposed(study)) and any(line.action != Act.CONTROL for line in lines):
        said = " ".join(f"{_in_words(line, study)}." for line in lines)
        unlisted = [name for name in study.treatments if name not in {line.treatment for line in lines}]
        rest = f" Left out: {listed(map(quoted, unlisted))}." if unlisted else ""
        report.ask(
            "experiment_unconfirmed",
            "",
            f"Is this what you did? {said}{rest}",
            None,
            fix("Yes", replace, experiment=lines),
            assumed="Leave it unconfirmed",
            topic="experiment",
            consequences=("the verdicts rest on this", "you can correct it under Habitats → Your experiment"),
        )
    return study


def _in_words(line: TreatmentLine, study: Study) -> str:
    species = line.species.split(GROUP_SEPARATOR)
    if line.action == Act.REMOVED and len(species) > 1 and set(species) == set(study.species):
        return f"On the “{line.treatment}” sites, each species was kept apart from the others"
    return str(line)


def _check(study: Study, report: Report) -> None:
    held = set(map(folded, study.treatments))
    if absent := [name for name in dict.fromkeys(study.experiment["treatment"]) if folded(name) not in held]:
        report.caution(
            "treatment_without_sites",
            f"No site has the treatment {listed(map(quoted, absent))}. Spell it as in the other sheets, or give it "
            "sites under “Your experiment” in the Habitats tab.",
        )
    try:
        Experiment.of(study, declared(study))
    except AnalysisError as error:
        report.caution("treatment_unclear", str(error))
