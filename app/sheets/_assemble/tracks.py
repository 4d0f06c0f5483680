"""Track scores: one row a reading, or with species, stations or nights as columns, or activity totals for each plot."""

from dataclasses import replace

import numpy as np
import pandas as pd

from app.sheets._assemble.label_checks import note_similar_labels
from app.sheets._files.grid import Column
from app.sheets._parse import keywords
from app.sheets._parse.dates import iso
from app.sheets._parse.vocabulary import normalised
from app.sheets._records.context import ImportContext
from app.sheets._records.rows import Rows
from app.sheets._records.schema import SPECIES
from app.sheets._records.species import Species
from app.sheets._report import fix
from app.sheets.choices import Choices
from app.sheets.roles import Kind, Role
from estimators._study.joins import position
from estimators.text import counted

_LABELS = (Role.SET, Role.TEST, Role.NIGHT, Role.PAIR, Role.PLOT, Role.STATION, Role.HABITAT)
_READING = ["set", "test", "night", "pair", "plot", "habitat", "station", "species"]
_UNREAD = {"x", "nr", "unread", "notread", "unreadable", "wind", "windblown", "rain", "disturbed", "erased", "lost"}


def read_tracks(context: ImportContext, species: Species, stations: list[pd.DataFrame]) -> pd.DataFrame | None:
    parts = [part for rows in context.of_kind(Kind.TRACKS) for part in _readings(rows, context)]
    if not parts:
        return None
    readings = species.interpret(pd.concat(parts, ignore_index=True))
    species.tally(readings, None)
    readings = context.put_aside(readings, readings["meaning"] != SPECIES, "the species is left out")
    readings = _once_each(_described(readings, stations), context)
    if len(unread := readings[readings["score"].isna()]):
        text = (
            f"{counted(len(unread), 'reading')} blank or marked as missing, and taken as unread, not as zero. Write 0 "
            "where a station had no tracks."
        )
        note = context.report.info if (readings["score"] == 0).any() else context.report.caution
        note("tracks_unread", text, context.place(unread))
    note_similar_labels(readings, Role.PLOT, context)
    labels = {str(role): context.labels[role].categorical(readings[role]) for role in _LABELS}
    numbers = {name: readings[name].to_numpy() for name in ("score", "number")}
    return pd.DataFrame(labels | numbers | {"species": species.final.categorical(readings["species"])})


def _readings(rows: Rows, context: ImportContext) -> list[pd.DataFrame]:
    table = rows.table
    base = context.frame(rows, *_LABELS, Role.SPECIES).assign(number=rows.amounts(Role.NUMBER, whole=True))
    if table.gives(Role.DATE) and not table.gives(Role.NIGHT):
        codes, days = pd.factorize(context.calendar.days(rows).day)
        base["night"] = context.labels[Role.NIGHT].encode(
            Column(codes, [iso(day) if day else "" for day in days.tolist()])
        )
    for role in table.roles:
        if role in (Role.PLOT, Role.SPECIES, Role.STATION, Role.NIGHT):
            rows.put_aside(
                base[role].to_numpy() == 0, f"no {role}", rows.first(role), "row_unplaced", "Fill them in to use them."
            )
    columns = [column for column, role in enumerate(table.roles) if role.heading_role] or table.having(Role.SCORE)[:1]
    scores = {
        c: rows.numbers(c, allow=lambda text: normalised(text) in _UNREAD or keywords.is_unknown(text)).values
        for c in columns
    }
    if table.gives(Role.STATION):
        _check_scale(rows, scores, context.choices)
    return [
        (context.under(rows, base, column) if table.roles[column].heading_role else base.assign(column=column)).assign(
            score=score
        )[rows.used]
        for column, score in scores.items()
    ]


def _check_scale(rows: Rows, scores: dict[int, np.ndarray], choices: Choices) -> None:
    values = np.concatenate([score[rows.used] for score in scores.values()])
    values, top = values[values > 0], choices.track_scale
    if not (values > top).any():
        return
    wider = fix(f"The scale is 0 to {values.max():g}", replace, track_scale=float(values.max()))
    if top == Choices().track_scale and np.mean(values > top) > 0.1 and (values > top).sum() > 5:
        text = (
            f"The scores reach {values.max():g}, so they are not on the usual scale of 0 to {top:g}. Give the analysis "
            "their scale."
        )
        rows.report.caution("track_scale", text, rows.table.place(), wider)
        return
    for column, score in scores.items():
        rows.refuse(score > top, column, "score_outside_scale", f"is outside the scale of 0 to {top:g}", wider)


def _described(readings: pd.DataFrame, stations: list[pd.DataFrame]) -> pd.DataFrame:
    """Take pairs and habitats from the Stations tables, whose sites are the plots."""
    for frame in stations:
        frame = frame.rename(columns={"site": "plot"})
        for name in ("habitat", "pair"):
            keys = [key for key in ("plot", "station") if frame[key].any() and (key == "plot" or name == "habitat")]
            known = frame[frame[name] > 0]
            if keys and len(known):
                found = np.append(known[name], 0)[position(readings, known, keys)]
                readings = readings.assign(**{name: np.where(readings[name] > 0, readings[name], found)})
    return readings


def _once_each(readings: pd.DataFrame, context: ImportContext) -> pd.DataFrame:
    copies = readings.duplicated([*_READING, "score"])
    clash = readings.duplicated(_READING) & ~copies
    if copies.any() and not clash.any():
        context.report.caution(
            "repeated_records",
            f"{counted(copies.sum(), 'reading')} written twice, and counted once.",
            context.place(readings[copies]),
        )
    elif clash.any():
        text = (
            "An earlier row gives another score for the same species, station, plot and night "
            f"({counted(clash.sum(), 'case')}). Correct it or set it aside, or give the role Night, Test or "
            "Experimental set to the column that tells them apart."
        )
        context.report.stop("readings_differ", text, context.place(readings[clash]))
    return context.put_aside(readings, copies, "written twice")
