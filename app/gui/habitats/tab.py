"""The Habitats tab: the habitats to paint with, the map, the tables, and the experiment."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QSplitter, QTabWidget

from app.gui.habitats.brushes import UNASSIGNED, Brush, Tool, brush_icon
from app.gui.habitats.dialogs import Dialogs
from app.gui.habitats.experiment import ExperimentPane
from app.gui.habitats.grid_bar import GridBar
from app.gui.habitats.map import SiteMaps
from app.gui.habitats.tables import PlaceTables
from app.gui.tab import Pane, Step, TabContext
from app.gui.widgets.basic import (
    Choice,
    Entry,
    Text,
    button,
    column,
    menu_button,
    panel,
    row,
    stretching,
    with_properties,
)
from app.gui.widgets.dialogs import ask_name
from app.gui.widgets.table import FrameView
from app.project.assignments import Assignments
from app.project.places import SEVERAL, Survey, survey
from app.project.prepared import Prepared
from estimators.text import counted, listed

_ALL = 0
"""In place of a species, for the catch that is written on the stations."""


class HabitatsTab(Pane):
    manual_page = "habitats.md"

    def __init__(self, context: TabContext) -> None:
        super().__init__(context)
        self._worker = self.workspace.new_worker()
        self.dialogs: Dialogs | None = None
        self._names: list[str] = []
        """The habitats to paint with, in a steady order so that their colours stay put. Some may be unused yet."""

        self.brushes = with_properties(
            QListWidget(), iconSize=QSize(20, 20), spacing=1, wordWrap=True, accessibleName="Habitat to paint with"
        )
        self.brushes.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.brushes.currentRowChanged.connect(self._take_brush)
        self._rename = button("Rename or merge…", self._ask_rename)
        tools = column(
            Text("Paint with", bold=True),
            button("New habitat…", self._ask_new),
            self.brushes,
            self._rename,
            menu_button("Assign many at once", self._bulk_entries),
            spacing=4,
        )
        self.map = SiteMaps()
        self.map.stations_painted.connect(lambda rows: self._paint_stations(rows, self.map.brush))
        self.map.site_painted.connect(lambda site: self._paint_sites([site], self.map.brush))
        self.marks = Choice({}, lambda _: self._show_marks())
        self.drag = Choice({False: "Freehand", True: "Rectangle"}, partial(setattr, self.map, "rectangles"))
        self.grids = GridBar(self._edit)
        hint = Text("Click or drag over stations, or click the name of a site or line.", quiet=True)
        above = stretching(row(hint, self.drag, Text("Show", wrap=False), self.marks), 0)
        maps = stretching(column(above, self.map.scroll_area, self.grids, spacing=4), 1)

        menus = {
            "Habitat": self._site_habitat_entries,
            "Pair": self._pair_entries,
            "Treatment or layout": self._site_entries,
        }
        self.tables = PlaceTables(menus, self._station_habitat_entries)
        self.replicates = FrameView()
        self.replicates.setFixedHeight(118)
        beside = column(
            self.tables, Text("Replicates that each pair of habitats gives", bold=True), self.replicates, spacing=4
        )
        split = QSplitter(childrenCollapsible=False, handleWidth=10)
        for part in (maps, beside):
            split.addWidget(panel(part))
        split.setSizes([720, 400])

        self.status = Text("Laying out the sites…", size=1.15, bold=True)
        self.next = button("Next: ask your question →", partial(context.go_to, Step.ESTIMATORS), primary=True)
        self._body = panel(stretching(row(panel(tools, width=200), split), 1))
        self._blank = panel(column())
        self.experiment, self.pages = ExperimentPane(context), QTabWidget(documentMode=True)
        habitats = stretching(stretching(column(self.status, self._body, self._blank, margin=6), 1), 2)
        self.pages.addTab(panel(habitats), "Map")
        self.pages.addTab(self.experiment, "Your experiment")
        self.pages.setCornerWidget(self.next)
        self.setLayout(column(self.pages, margin=4))
        self._body.hide()

    @property
    def survey(self) -> Survey:
        assert self.dialogs
        return self.dialogs.survey

    def refresh(self) -> None:
        if (prepared := self.workspace.prepared) and self.is_new("survey", prepared):
            self._worker.start("Laying out the sites", lambda _: survey(prepared), partial(self._show_survey, prepared))

    def _show_survey(self, prepared: Prepared, found: Survey) -> None:
        gone = set(self.survey.habitats if self.dialogs else ()) - set(found.habitats)
        self.dialogs = Dialogs(self, prepared, found)
        self._names = list(dict.fromkeys([*(name for name in self._names if name not in gone), *found.habitats]))
        if self._body.isHidden() == bool(found.sites):
            self._body.setVisible(bool(found.sites))
            self._blank.setHidden(bool(found.sites))
            self._worker.after_redraw(partial(self._show_survey, prepared, found))  # once the map has its width
            return
        self.status.setText(_status(found, prepared))
        self.map.show_survey(found)
        self.grids.show_survey(found, prepared.data.assignments)
        self.marks.offer({_ALL: "All captures"} | {name: prepared.study.names.get(name, name) for name in found.catch})
        self._show_brushes(self.map.brush if self.map.brush != UNASSIGNED or self.brushes.count() > 2 else None)
        self._worker.after_redraw(partial(self._show_tables, found))

    def _show_tables(self, found: Survey) -> None:
        self.tables.show_survey(found)
        self.replicates.show_frame(found.replicates)

    def _show_brushes(self, chosen: Brush | None) -> None:
        stations = self.survey.stations
        labels = stations["habitat"][stations["in_use"]]
        held = labels.map(lambda label: [label] if label in self._names else label.split(SEVERAL)).explode()
        counts = held.value_counts().to_dict() | {Tool.LEAVE_OUT: stations["out"].sum()}
        self.brushes.blockSignals(True)
        self.brushes.clear()
        for brush in self._every_brush:
            QListWidgetItem(brush_icon(brush, self._names), f"{_name(brush)}  ({counts.get(brush, 0):,})", self.brushes)
        self.brushes.blockSignals(False)
        self.brushes.setCurrentRow(self._every_brush.index(chosen) if chosen in self._every_brush else 0)
        self._show_marks()

    @property
    def _every_brush(self) -> list[Brush]:
        return [*self._names, UNASSIGNED, Tool.LEAVE_OUT]

    def _take_brush(self, index: int) -> None:
        self.map.brush = self._every_brush[index]
        self._rename.setEnabled(self.map.brush in self._names)

    def _show_marks(self) -> None:
        catch, shown = self.survey.catch, self.marks.value
        totals = catch.sum(axis=1) if shown == _ALL else catch[shown]
        texts = [f"{total / 1000:.0f}k" if total >= 1000 else f"{total:.0f}" if total else "" for total in totals]
        self.map.show_marks(self._names, texts)

    def _edit(self, label: str, change: Callable[[Assignments], Assignments]) -> None:
        self.workspace.edit_assignments(label, change)

    def _paint_stations(self, rows: Sequence[int], brush: Brush) -> None:
        keys = list(map(self.survey.station_keys.__getitem__, rows))
        if isinstance(brush, Tool):
            self._edit("leaving stations out", lambda held: held.with_left_out(keys, True))
        else:
            self._edit(
                "painting", lambda held: held.with_left_out(keys, False).with_stations(dict.fromkeys(keys, brush))
            )

    def _paint_sites(self, sites: Sequence[str], brush: Brush) -> None:
        rows = [row for site in sites for row in self.survey.sites[site].rows]
        if isinstance(brush, Tool) or self.survey.stations["out"].iloc[rows].all():
            self._paint_stations(rows, brush)
        else:
            self._edit("painting sites", lambda held: held.with_sites(sites, brush))

    def _ask_new(self, then: Callable[[str], object] = len) -> None:
        def add(name: str) -> None:
            if name not in self._names:
                self._names.append(name)
            self._show_brushes(name)
            then(name)

        ask_name(
            self, "New habitat", "Name it, and then paint with it.", self._names, f"Habitat {len(self._names) + 1}", add
        )

    def _ask_rename(self) -> None:
        old = str(self.map.brush)

        def rename(new: str) -> None:
            self._names = list(dict.fromkeys(new if name == old else name for name in self._names))
            self.map.brush = new
            self._edit("renaming a habitat", lambda held: held.with_name(old, new))
            if old not in self.survey.habitats:
                self._show_brushes(new)

        ask_name(
            self, "Rename or merge", f"To merge {old} into another habitat, pick that one.", self._names, old, rename
        )

    def _bulk_entries(self) -> Iterator[Entry]:
        assert self.dialogs
        dialogs, chosen, measured = self.dialogs, self.tables.chosen_sites, not self.survey.variables.empty
        lacking = "" if measured else " (needs habitat variables)"
        yield "From a column…", dialogs.from_column
        yield f"By a rule on a variable…{lacking}", dialogs.by_rule if measured else None
        yield f"By clustering the variables…{lacking}", dialogs.by_clusters if measured else None
        yield "Copy a site to others…", partial(dialogs.copy_site, chosen)
        yield "Leave out edge stations…", partial(dialogs.leave_out_edges, chosen)
        bring_back = partial(self._edit, "bringing stations back", lambda held: replace(held, left_out={}))
        yield "Bring back all that are left out", bring_back
        yield "Back to the sheets' own habitats", partial(self._edit, "clearing habitats", Assignments.without_habitats)

    def _habitat_entries(self, chosen: Sequence[object], paint: Callable[..., None]) -> Iterator[Entry]:
        if not chosen:
            yield _CHOOSE_FIRST
            return
        yield from ((_name(brush), partial(paint, chosen, brush)) for brush in self._every_brush)
        yield "A new habitat…", partial(self._ask_new, partial(paint, chosen))

    def _site_habitat_entries(self) -> Iterator[Entry]:
        return self._habitat_entries(self.tables.chosen_sites, self._paint_sites)

    def _station_habitat_entries(self) -> Iterator[Entry]:
        return self._habitat_entries(self.tables.stations.view.chosen_rows(), self._paint_stations)

    def _pair_entries(self) -> Iterator[Entry]:
        sites, taken = self.tables.chosen_sites, set(self.survey.site_table["Pair"])
        if not sites:
            yield _CHOOSE_FIRST
            return
        free = next(str(number) for number in count(1) if str(number) not in taken)
        join = partial(self._edit, "pairing sites", lambda held: held.with_pair(sites, free))
        yield (f"Make {listed(sites, 4)} one replicate", join) if len(sites) > 1 else ("Ctrl-click a second site", None)
        yield "Unpair", partial(self._edit, "unpairing sites", lambda held: held.with_pair(sites, ""))

    def _site_entries(self) -> Iterator[Entry]:
        if not (self.dialogs and (sites := self.tables.chosen_sites)):
            yield _CHOOSE_FIRST
            return
        yield "Treatment…", partial(self.dialogs.treatment, sites)
        yield "Layout in rows and columns…", partial(self.dialogs.layout, sites)
        if all(self.survey.sites[site].plan.measured for site in sites):
            yield "Trap spacing: the sheets give coordinates", None
        else:
            yield "Trap spacing…", partial(self.dialogs.spacing, sites)
        yield "Automatic layout", partial(self._edit, "a layout", lambda held: held.with_layout(sites, None))


_CHOOSE_FIRST: Entry = ("Choose some rows of the table first", None)


def _name(brush: Brush) -> str:
    return brush.value if isinstance(brush, Tool) else brush or "No habitat"


def _status(found: Survey, prepared: Prepared) -> str:
    if not found.sites:
        if prepared.study.diet.empty:
            return "There are no sites yet. Open your sheets in the Data tab."
        return "Diets need no habitats, so there is nothing to do here."
    stations = found.stations[found.stations["in_use"]]
    noun = "station" if (stations["station"] != "").any() else "site"
    if not found.habitats:
        return "No habitats yet. Press “New habitat…” and paint, or take them from a column under “Assign many”."
    if unassigned := (stations["habitat"] == "").sum():
        return f"{counted(len(found.habitats), 'habitat')}. Still without one: {counted(unassigned, noun)}."
    return f"Every {noun} has a habitat: {listed(found.habitats, 5)}."
