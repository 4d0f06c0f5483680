"""Taking places out of a study, or putting them in, where they were or were not trapped after all."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from app.sheets import edits
from app.sheets._assemble.false_zeros import false_zeros
from app.sheets._report import Report, fix
from app.sheets.choices import Visit
from app.sheets.coverage import Coverage, Decided
from estimators import Study
from estimators.text import as_labels, counted, listed


def settle_coverage(study: Study, as_read: Study, shown: pd.DataFrame, report: Report) -> Coverage:
    """`study` is `as_read` with the user's habitats. The result holds the study as it was really trapped."""
    trapped, untrapped = edits.marks(report.choices)
    grid = Coverage.of(study, [visit for visit in untrapped if not visit.habitat])
    out, kept = grid.cells(untrapped), grid.cells(trapped)
    inferred, suspect = (cells & ~out & ~kept for cells in false_zeros(grid, as_read.units, shown))
    _note_empties(grid.visits(inferred), grid.visits(suspect), report)
    _note_lapsed(grid, [*trapped, *untrapped], report)
    grid.decided[inferred], grid.decided[out | kept] = Decided.INFERRED, Decided.USER

    dropped = (out | inferred) & grid.trapped
    if dropped.any():
        grid = replace(grid, study=_without(grid, dropped))
    has_model = grid.trapped.any(axis=1) & ~grid.is_remainder
    if (added := kept & ~out & ~grid.trapped & has_model[:, None]).any():
        grid = replace(grid, study=_with(grid, added))
    return grid


def _without(grid: Coverage, dropped: np.ndarray) -> Study:
    """Effort that was less than usual at a site was not spent on its untrapped habitat, and goes to the others."""
    study, effort = grid.study, np.nan_to_num(grid.trap_nights)
    sites = np.array([place.site for place in grid.places])
    factor = np.ones(grid.shape)
    for row, column in np.argwhere(dropped & (effort > 0)).tolist():
        rest = (sites == sites[row]) & ~dropped[:, column] & (effort[:, column] > 0)
        whole = ~dropped[sites == sites[row]].any(axis=0) & effort[rest].all(axis=0)
        if rest.any() and whole.any():
            usual, given = np.median(effort[rest][:, whole].sum(axis=0)), effort[sites == sites[row], column].sum()
            usual_share = usual / np.median(effort[sites == sites[row]][:, whole].sum(axis=0))
            left = effort[rest, column].sum()
            if np.isclose(left / given, usual_share):  # so the effort was the site's, shared out
                factor[rest, column] = max(1.0, min(given, usual) / left)
    by_unit = factor.ravel()[grid.cell_of_unit]
    study = replace(
        study,
        units=study.units.assign(trap_nights=study.units["trap_nights"] * by_unit),
        checks=study.checks.assign(trap_nights=study.checks["trap_nights"] * by_unit[study.checks["unit"]]),
    )
    return study._subset(~dropped.ravel()[grid.cell_of_unit])


def _with(grid: Coverage, added: np.ndarray) -> Study:
    """Each added cell has the stations and the effort of that place in the nearest session."""
    study, width = grid.study, len(grid.sessions)
    rows, sessions = [np.arange(len(study.units))], [study.units["session"].to_numpy(object)]
    for row, column in np.argwhere(added).tolist():
        others = np.flatnonzero(grid.trapped[row])
        rows.append(np.flatnonzero(grid.cell_of_unit == row * width + others[abs(others - column).argmin()]))
        sessions.append(np.full(len(rows[-1]), grid.sessions[column], dtype=object))
    taken = np.concatenate(rows)
    labels = as_labels(pd.Series(np.concatenate(sessions))).array
    order = np.lexsort((study.units["site"].cat.codes.to_numpy()[taken], labels.codes))
    grown = study._subset(taken)
    return replace(grown, units=grown.units.assign(session=labels))._subset(order)


def _in_words(visits: Sequence[Visit]) -> str:
    return listed(map(str, visits), 4)


def _note_empties(inferred: list[Visit], suspect: list[Visit], report: Report) -> None:
    if inferred:
        text = (
            f"Taken as not trapped, and not as zero: {_in_words(inferred)}. No effort is recorded there, and the "
            "other sessions make a catch of nothing most unlikely."
        )
        label = f"{'It was' if len(inferred) == 1 else 'They were'} trapped and caught nothing"
        report.caution("taken_as_untrapped", text, None, fix(label, edits.set_trapped, inferred, True))
    if suspect:
        text = (
            f"Nothing was caught in {_in_words(suspect)}, which the other sessions make most unlikely. The site has "
            "its usual effort, so this counts as zero. Check that it was trapped, and that its captures were entered."
        )
        fixes = (
            fix("Not trapped", edits.set_trapped, suspect, False),
            fix("Trapped, and caught nothing", edits.set_trapped, suspect, True),
        )
        report.caution("unlikely_zero", text, None, *fixes)


def _note_lapsed(grid: Coverage, marks: list[Visit], report: Report) -> None:
    if lapsed := [visit for visit in marks if not grid.cells([visit]).any()]:
        text = (
            f"{counted(len(lapsed), 'mark')} of what was trapped no longer {'applies' if len(lapsed) == 1 else 'apply'}"
            f", as a name has changed: {_in_words(lapsed)}. Check the grid of sessions and places."
        )
        report.caution("edit_no_longer_applies", text, None, fix("Forget it", edits.set_trapped, lapsed, None))
