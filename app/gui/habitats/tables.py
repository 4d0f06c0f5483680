"""The sites and stations as tables beside the map, for the keyboard and for many at once."""

from collections.abc import Callable, Iterable, Mapping

import pandas as pd
from PySide6.QtWidgets import QTableView, QTabWidget, QWidget

from app.gui.widgets.basic import STRETCH, Entry, column, menu_button, panel, row
from app.gui.widgets.table import TablePanel
from app.project.places import Survey

Entries = Callable[[], Iterable[Entry]]


class PlaceTables(QTabWidget):
    def __init__(self, site_menus: Mapping[str, Entries], station_habitats: Entries) -> None:
        super().__init__()
        self.sites, self.stations = (
            TablePanel("Choose rows, then a button below.", plain_title=True) for _ in range(2)
        )
        self._site_names: list[str] = []
        self.site_buttons = {label: menu_button(label, entries) for label, entries in site_menus.items()}
        self.station_button = menu_button("Habitat", station_habitats)
        self._add("Sites", self.sites, self.site_buttons.values())
        self._add("Stations", self.stations, [self.station_button])

    @property
    def chosen_sites(self) -> list[str]:
        return [self._site_names[index] for index in self.sites.view.chosen_rows()]

    def show_survey(self, survey: Survey) -> None:
        self._site_names = list(survey.sites)
        self.sites.show_frame(survey.site_table)
        stations = survey.stations
        habitat = stations["habitat"].where(~stations["out"].astype(bool), "(left out)")
        table = pd.DataFrame({"Site": stations["site"], "Station": stations["station"], "Habitat": habitat})
        self.stations.show_frame(pd.concat([table.assign(Catch=survey.catch.sum(axis=1)), survey.variables], axis=1))

    def _add(self, title: str, table: TablePanel, buttons: Iterable[QWidget]) -> None:
        table.view.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.addTab(panel(column(table, row(*buttons, STRETCH, spacing=3), margin=6, spacing=4)), title)
