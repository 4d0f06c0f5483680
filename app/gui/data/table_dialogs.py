"""The rarer decisions about how a table is read."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QLineEdit, QSpinBox

from app.gui.tab import Pane
from app.gui.widgets.basic import Choice, with_properties
from app.gui.widgets.dialogs import Checklist, FormDialog
from app.sheets import edits
from app.sheets.choices import Choices, RowFilter
from app.sheets.roles import DATE_ORDERS, NAME_ROLES, ROLES, Kind, Role
from app.sheets.table import Table
from estimators.text import natural_key

_AUTOMATIC = {None: "Automatic"}
_ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "cp1252": "Western European (Windows)",
    "mac_roman": "Western European (old Mac)",
    "cp850": "Western European (DOS)",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp932": "Japanese",
    "gb18030": "Chinese",
}
_MOST_VALUES = 3000


def ask_filter(pane: Pane, table: Table, column: int) -> None:
    heading, counts = table.headings[column], table.distinct(column)
    commonest = sorted(counts, key=lambda text: -counts[text])[:_MOST_VALUES]
    values = Checklist(
        {text: f"{text or '(blank)'}  ({counts[text]:,})" for text in sorted(commonest, key=natural_key)}
    )
    keep = Choice({False: "Leave out the rows with these values", True: "Keep only the rows with these values"})
    scope = Choice({table.id: "This table", "": f"Every table with a column “{heading}”"})

    def answered() -> str | None:
        if not values.ticked:
            return "Tick at least one value."
        row_filter = RowFilter(heading, values.ticked, keep.value, scope.value)
        pane.workspace.edit_choices("filtering rows", lambda choices: edits.add_filter(choices, row_filter))
        return None

    intro = "Rows that are filtered out are set aside, and can be brought back under “Your changes”."
    if len(counts) > _MOST_VALUES:
        intro += f" The {_MOST_VALUES:,} commonest values are listed."
    FormDialog(pane, f"Filter by {heading}", intro, {"": values, "Do this": keep, "In": scope}, answered)


def ask_constant(pane: Pane, table: Table) -> None:
    roles = {role: role.label for role in NAME_ROLES if role in ROLES[table.kind] and role is not Role.IGNORE}
    role, value = Choice(roles), QLineEdit(placeholderText="Left empty: the table's own name")

    def change(choices: Choices) -> Choices:
        if text := value.text().strip():
            return edits.set_constant(choices, table, role.value, text)
        return edits.change_table(choices, table, name_role=str(role.value))

    def answered() -> str | None:
        if role.value is None:
            return "First say what this table holds."
        pane.workspace.edit_choices("naming a table", change)
        return None

    intro = "Where no column says so, give the site, session or species that every row of this table belongs to."
    FormDialog(pane, "The whole table", intro, {"It is one": role, "Called": value}, answered)


def ask_reading_settings(pane: Pane, table: Table) -> None:
    choices, own = pane.workspace.project.data.choices, table.choice
    header = QSpinBox(minimum=0, maximum=max(table.rows.stop, 1), value=table.header_row)
    header.setSpecialValueText("There are none")
    dates = Choice(_AUTOMATIC | DATE_ORDERS).show_value(choices.dates)
    point = Choice(_AUTOMATIC | {".": "Point (1.5)", ",": "Comma (1,5)"}).show_value(choices.decimal_mark)
    encoding = Choice(_AUTOMATIC | _ENCODINGS).show_value(choices.encodings.get(table.file))
    amounts = Choice(_AUTOMATIC | {"number": "Numbers of items", "mass": "Masses"}).show_value(own.amounts)
    swap = with_properties(
        QCheckBox("Excel took day and month the wrong way round in this table"), checked=own.swap_dates
    )
    top = QSpinBox(minimum=1, maximum=1000, value=round(choices.track_scale))

    def change(choices: Choices) -> Choices:
        row = own.header_row if header.value() == table.header_row else header.value()
        if (row, amounts.value, swap.isChecked()) != (own.header_row, own.amounts, own.swap_dates):
            choices = edits.change_table(
                choices, table, header_row=row, amounts=amounts.value, swap_dates=swap.isChecked()
            )
        choices = edits.set_encoding(choices, table.file, encoding.value)
        return replace(choices, dates=dates.value, decimal_mark=point.value, track_scale=float(top.value()))

    fields = {"Headings are in row": header, "Dates written as text": dates, "": swap, "Decimal mark": point}
    fields |= {} if table.sheet else {"Letters (encoding)": encoding}
    fields |= {"The diets are": amounts} if table.kind == Kind.DIET else {}
    fields |= {"Highest track score": top} if table.kind == Kind.TRACKS else {}
    intro = "Sympatry works these out where it can. Change them if the preview looks wrong."
    FormDialog(
        pane, "How the table is read", intro, fields, lambda: pane.workspace.edit_choices("how a table is read", change)
    )
