"""The edits of the Habitats tab that reach many stations or sites at once."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QSpinBox

from app.gui.habitats.grid_bar import MetresBox
from app.gui.tab import Pane
from app.gui.widgets.basic import Choice, with_properties
from app.gui.widgets.dialogs import Checklist, FormDialog, NameBox
from app.project import classifying
from app.project.assignments import Assignments, Layout, Spacing
from app.project.places import Survey
from app.project.prepared import Prepared
from app.sheets import edits
from app.sheets.roles import ROLES, Role
from estimators.text import listed, number

_KEYS = (Role.SESSION, Role.DATE, Role.YEAR, Role.MONTH, Role.DAY, Role.SITE, Role.STATION, Role.SPECIES, Role.TAG)


@dataclass(frozen=True)
class Dialogs:
    pane: Pane
    prepared: Prepared
    survey: Survey

    def from_column(self) -> None:
        reading = self.prepared.reading
        columns = {
            (table.id, index): f"{heading}  (in {table.id})"
            for table in sorted(reading.tables, key=lambda table: table.row_count)
            if Role.HABITAT in ROLES[table.kind]
            for index, heading in enumerate(table.headings)
            if table.roles[index] not in _KEYS
        }
        column = Choice(columns)

        def answered() -> str | None:
            if not (column.value and (table := reading.table(column.value[0]))):
                return "No table has a column that could hold habitats. Add a sheet of stations in the Data tab."
            data = self.pane.workspace.project.data
            choices = data.choices
            for other in reading.tables:
                for index in other.having(Role.HABITAT):
                    choices = edits.set_role(choices, other, index, Role.IGNORE)
            choices = edits.set_role(choices, table, column.value[1], Role.HABITAT)
            changed = replace(data, choices=choices, assignments=data.assignments.without_habitats())
            self.pane.workspace.edit_data("habitats from a column", changed)
            return None

        intro = "The values of this column become the habitats, in place of any that are assigned now."
        FormDialog(self.pane, "Habitats from a column", intro, {"Column": column}, answered)

    def by_rule(self) -> None:
        values = self.survey.variables
        threshold = QDoubleSpinBox(minimum=-1e9, maximum=1e9, decimals=3)
        above, below = NameBox(self.survey.habitats), NameBox(self.survey.habitats)

        def propose(name: str) -> None:
            threshold.setValue(values[name].median())
            above.setEditText(f"High {name}")
            below.setEditText(f"Low {name}")

        def answered() -> str | None:
            if not (above.name and below.name):
                return "Name both habitats."
            habitats = classifying.by_rule(self.survey, variable.value, threshold.value(), above.name, below.name)
            self._edit("habitats by a rule", lambda held: held.with_stations(habitats))
            return None

        spans = {name: f"{name}  ({number(values[name].min())} to {number(values[name].max())})" for name in values}
        variable = Choice(spans, propose)
        propose(variable.value)
        fields = {"Where": variable, "is at least": threshold, "the habitat is": above, "and elsewhere": below}
        FormDialog(self.pane, "Habitats by a rule", "The threshold starts at the median.", fields, answered)

    def by_clusters(self) -> None:
        names = list(self.survey.variables)
        variables, count = Checklist({name: name for name in names}, names), QSpinBox(minimum=2, maximum=12)

        def answered() -> str | None:
            if len(self.survey.stations) > classifying.MOST_CLUSTERED:
                return f"Clustering takes up to {classifying.MOST_CLUSTERED:,} stations. Use a rule instead."
            if not (habitats := classifying.by_clusters(self.survey, variables.ticked, count.value())):
                return "Too few stations have values of all these variables, or none of them varies. Tick others."
            self._edit("habitats by clustering", lambda held: held.with_stations(habitats))
            return None

        intro = "Stations that are alike in these variables become one habitat (Ward's method). Rename them afterwards."
        FormDialog(self.pane, "Habitats by clustering", intro, {"": variables, "Number of habitats": count}, answered)

    def copy_site(self, chosen: Sequence[str]) -> None:
        names = {name: name for name in self.survey.sites}
        source, targets = Choice(names).show_value(next(iter(chosen), None)), Checklist(names, names)

        def answered() -> str | None:
            if not (others := [name for name in targets.ticked if name != source.value]):
                return "Tick at least one other site."
            self._edit("copying a site", lambda held: classifying.copied(held, self.survey, source.value, others))
            return None

        intro = "Its layout, habitats and left-out stations go to the stations of the same names at the other sites."
        FormDialog(self.pane, "Copy a site to others", intro, {"Copy": source, "To": targets}, answered)

    def leave_out_edges(self, chosen: Sequence[str]) -> None:
        sites = Checklist({name: name for name in self.survey.sites}, chosen or self.survey.sites)

        def answered() -> str | None:
            if unknown := [name for name in sites.ticked if not self.survey.sites[name].plan.basis]:
                return f"The layout of {listed(unknown)} is unknown. Give it under Sites, “Treatment or layout”."
            edges = classifying.edge_stations(self.survey, sites.ticked)
            self._edit("leaving out edge stations", lambda held: held.with_left_out(edges, True))
            return None

        intro = "The outermost stations of these sites are left out, with their captures and their share of the effort."
        FormDialog(self.pane, "Leave out edge stations", intro, {"": sites}, answered)

    def layout(self, sites: Sequence[str]) -> None:
        count = max(len(self.survey.sites[name].rows) for name in sites)
        side = next(side for side in range(math.isqrt(count), 0, -1) if count % side == 0)
        held = self.prepared.data.assignments.layouts.get(sites[0], Layout(side, count // side))
        rows, columns = (QSpinBox(minimum=1, maximum=500, value=value) for value in (held.rows, held.columns))
        down = Choice({False: "Along the rows", True: "Down the columns"}).show_value(held.down_columns)
        snake = with_properties(
            QCheckBox("Back and forth, turning at the end of each line"), checked=held.back_and_forth
        )

        def answered() -> None:
            layout = Layout(rows.value(), columns.value(), down.value, snake.isChecked())
            self._edit("a layout", lambda held: held.with_layout(sites, layout))

        fields = {"Rows": rows, "Columns": columns, "Stations are numbered": down, "": snake}
        FormDialog(self.pane, "Layout", f"How the stations of {listed(sites)} stand on the ground.", fields, answered)

    def spacing(self, sites: Sequence[str]) -> None:
        held = self.prepared.data.assignments.spacing_of(sites[0])
        traps = MetresBox(held.traps if held else None, "as at other sites")
        lines = MetresBox(held.lines if held else None, "the same")

        def answered() -> str | None:
            if lines.metres and not traps.metres:
                return "Give the distance between the traps of a line too."
            spacing = Spacing(traps.metres, lines.metres) if traps.metres else None
            self._edit("the trap spacing", lambda held: held.with_spacing(spacing, sites))
            return None

        fields = {"Between the traps of a line": traps, "Between lines": lines}
        FormDialog(
            self.pane, "Trap spacing", f"For {listed(sites)}. In a name such as B7, B is the line.", fields, answered
        )

    def treatment(self, sites: Sequence[str]) -> None:
        study = self.prepared.whole
        name = NameBox(dict.fromkeys([*study.treatments, "Control", "Removal"]))
        sessions = {session: session for session in study.sessions}
        first, last = Choice({"": "The first"} | sessions), Choice({"": "The last"} | sessions)

        def answered() -> str | None:
            if 0 < last.currentIndex() < first.currentIndex():
                return "The first session comes after the last."
            self._edit("a treatment", lambda held: held.with_treatment(sites, name.name, first.value, last.value))
            return None

        intro = f"For {listed(sites)}. If it changed over time, give each period in turn. No name means none."
        FormDialog(
            self.pane, "Treatment", intro, {"Treatment": name, "From session": first, "To session": last}, answered
        )

    def _edit(self, label: str, change: Callable[[Assignments], Assignments]) -> None:
        self.pane.workspace.edit_assignments(label, change)
