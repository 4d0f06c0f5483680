"""A workbook to fill in: a sheet of instructions, and a sheet of headings for each table of a study."""

from __future__ import annotations

import io
from collections.abc import Mapping
from typing import TYPE_CHECKING

from app.sheets.problems import column_letters

if TYPE_CHECKING:
    import pandas as pd

_INTRODUCTION = (
    "How to fill in this workbook",
    "Use only the sheets and columns that you need; the others can stay empty. For trapping, Captures is enough.",
    "Give each thing the same name in every sheet. You may add columns of your own.",
    "There is no need to write zeros. Where a site caught nothing, list it in Effort or give it a row with no species.",
)
# For each sheet, what a row is, and then each column with what goes in it.
_SHEETS = {
    "Captures": (
        "One row for each capture, or for each count of a species.",
        {
            "Session": "The trapping session, such as 1 or May 2024. Leave it empty to make sessions from the dates.",
            "Date": "The day of the capture. Optional if there is a session.",
            "Night": "The night of the session, from 1. Optional if there are dates.",
            "Site": "The grid, plot or line. Leave it empty if you have only one.",
            "Station": "The trap station within the site. Optional.",
            "Habitat": "Optional. It can also be given in Stations, or painted on the map.",
            "Species": "A code or a name. For a trap with no animal, write empty, sprung or not set.",
            "Tag": "The animal's mark. Optional.",
            "Sex": "F or M. Optional.",
            "Age": "Juvenile, subadult or adult. Optional.",
            "Breeding": "Scrotal, oestrous, pregnant, lactating or non-breeding. Optional.",
            "Mass (g)": "Body mass. Optional.",
            "Fate": "Write dead or removed if the animal was not released. Optional.",
            "Count": "The number caught. Leave the column empty if each row is one animal.",
        },
    ),
    "Effort": (
        "One row for each site in each session in which it was trapped.",
        {"Session": "As in Captures.", "Site": "As in Captures.", "Trap nights": "Traps × nights."},
    ),
    "Stations": (
        "One row for each station, or for each site. Add a column for each habitat variable, such as shrub cover.",
        {
            "Site": "As in Captures.",
            "Station": "Leave it empty to describe a whole site.",
            "Habitat": "Such as Forest or Field.",
            "Pair": "The same name for two sites that make one replicate, or for the sites of a block. Optional.",
            "Treatment": "Such as Control or Removal. Optional.",
            "X": "Metres east of any fixed point. Optional.",
            "Y": "Metres north of that point. Optional.",
        },
    ),
    "Treatments": (
        "For an experiment: one row for each thing that a treatment did, and one for the control.",
        {
            "Treatment": "As in Stations.",
            "Action": "Write control, removed or added; or other, for food, fire and the like.",
            "Species": "What was removed or added, even if it was not counted. For other, a name such as Food.",
            "Dose": "How many were added, or the share removed. Optional.",
            "From": "The first session or date in which it was in force. Leave it empty if there was no baseline.",
            "To": "The last session or date. Leave it empty if it lasted to the end.",
        },
    ),
    "Tracks": (
        "One row for each species at each sand station on each night.",
        {
            "Set": "The experimental set. Optional.",
            "Test": "The test within the set. Optional.",
            "Night": "A number or a date.",
            "Pair": "The same name for the two plots that are joined.",
            "Plot": "The plot.",
            "Station": "Leave it empty if the score is the total activity of the plot.",
            "Habitat": "Optional.",
            "Species": "A code or a name.",
            "Score": "From 0 (no tracks) to 4 (covered). Leave it empty if the station was not read.",
        },
    ),
    "Diet": (
        "One row for each resource that a consumer ate.",
        {
            "Season": "Optional.",
            "Species": "The consumer.",
            "Resource": "What it ate or used.",
            "Number": "Items eaten. Give this, the mass, or both.",
            "Mass": "Total mass eaten.",
        },
    ),
    "Consumers": (
        "One row for each consumer.",
        {
            "Season": "Leave it empty for a row that holds all year.",
            "Species": "As in Diet.",
            "Population": "How many there are.",
            "Intake": "The mass that one of them eats in a day.",
        },
    ),
    "Resources": (
        "One row for each resource.",
        {
            "Season": "Leave it empty for a row that holds all year.",
            "Resource": "As in Diet.",
            "Mass": "The mass of one item, in the unit of the intake.",
            "Abundance": "How many items there are.",
        },
    ),
}
# Excel would turn the tag 007 into 7, and the station 3-5 into a date.
_KEPT_AS_TEXT = ("Session", "Site", "Station", "Species", "Tag", "Plot", "Pair")


_ADDED = {"Session": "The session from which the row holds."}


def blank_workbook(filled: Mapping[str, pd.DataFrame] | None = None) -> bytes:
    """The contents of an .xlsx file. `filled` gives rows for some sheets, by name; it may add columns to them."""
    from openpyxl import Workbook
    from openpyxl.styles import Font, PatternFill

    book, bold = Workbook(), Font(bold=True)
    guide = book.worksheets[0]
    guide.title = "Instructions"
    guide.column_dimensions["A"].width, guide.column_dimensions["B"].width = 16, 100
    for line in _INTRODUCTION:
        guide.append([line])
    guide["A1"].font = Font(bold=True, size=14)
    for name, (about, usual) in _SHEETS.items():
        rows = (filled or {}).get(name)
        columns = usual | {str(h): _ADDED.get(h, "") for h in ([] if rows is None else rows.columns) if h not in usual}
        guide.append([])
        guide.append([name, about])
        for cell in guide[guide.max_row]:
            cell.font = bold
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for index, (heading, explanation) in enumerate(columns.items()):
            guide.append([heading, explanation])
            cell = sheet.cell(1, index + 1, heading)
            cell.font, cell.fill = bold, PatternFill("solid", fgColor="DDE8DD")
            column = sheet.column_dimensions[column_letters(index)]
            column.width = 14
            column.number_format = "@" if heading in _KEPT_AS_TEXT else "yyyy-mm-dd" if heading == "Date" else "General"
        if rows is not None:
            cells = rows.reindex(columns=list(columns)).astype(object)
            for row in cells.where(cells.notna() & (cells != ""), None).to_numpy().tolist():
                sheet.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()
