"""The codes in the species column, the doubtful ones first, and what each is taken to be."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from app.gui.data.renaming import ask_rename
from app.gui.tab import Pane, TabContext
from app.gui.widgets.basic import Entry, button, column, heading, menu_button, stretching, tooltip, with_properties
from app.gui.widgets.flow import Flow
from app.sheets import edits
from app.sheets.importing import SpeciesCode
from app.sheets.roles import Meaning, Role
from estimators import Study
from estimators.text import counted

DOUBTFUL = QColor(230, 159, 0, 45)
_MOST_CODES = 1000
_WIDEST_CODE = 120
_SHORT = {Meaning.SPECIES: "Species", Meaning.SPRUNG: "Sprung trap"}


class SpeciesPane(Pane):
    chosen = Signal(list)
    """The species of the study that the chosen codes stand for."""

    def __init__(self, context: TabContext) -> None:
        super().__init__(context)
        self._codes: list[SpeciesCode] = []
        self._title = heading("Species")
        self.list = with_properties(
            QTreeWidget(),
            headerLabels=["Code", "Name", "In sheets", "Read as"],
            rootIsDecorated=False,
            uniformRowHeights=True,
            selectionMode=QTreeWidget.SelectionMode.ExtendedSelection,
            horizontalScrollBarPolicy=Qt.ScrollBarPolicy.ScrollBarAlwaysOff,
            accessibleName="Species codes",
        )
        self.list.header().setStretchLastSection(False)
        self.list.header().setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        self.list.itemSelectionChanged.connect(self._follow_selection)
        self._tools = [
            button("Rename or merge…", self._ask_rename, hint="Choose codes first; Ctrl-click for several"),
            button("Leave out", partial(self._mean, Meaning.LEFT_OUT), hint="The trap still counts as set"),
            menu_button("Read as", self._meanings),
        ]
        self._doubtful = button("Choose the doubtful", self._select_doubtful)
        self.setLayout(stretching(column(self._title, self.list, Flow(*self._tools, self._doubtful), spacing=4), 1))

    def refresh(self) -> None:
        if not (prepared := self.workspace.prepared) or not self.is_new("codes", prepared.reading.species):
            return
        study, codes = prepared.whole, prepared.reading.species
        doubts = {code: _doubt(code, study) for code in codes}
        self._codes = sorted(codes, key=lambda code: not doubts[code])[:_MOST_CODES]
        doubtful = sum(map(bool, doubts.values()))
        self._title.setText(f"Species, with {counted(doubtful, 'doubtful code')} first" if doubtful else "Species")
        self._doubtful.setVisible(doubtful > 1)
        self.list.blockSignals(True)
        self.list.clear()
        self.list.addTopLevelItems([_item(code, study, doubts[code]) for code in self._codes])
        self.list.blockSignals(False)
        has_names = any(_name(code, study) or doubts[code] for code in self._codes)
        self.list.setColumnHidden(1, not has_names)
        modes = QHeaderView.ResizeMode
        self.list.header().setSectionResizeMode(0, modes.Interactive if has_names else modes.Stretch)
        for index in (0, 2, 3):
            self.list.resizeColumnToContents(index)
            self.list.setColumnWidth(index, min(self.list.columnWidth(index) + 4, _WIDEST_CODE))
        self._follow_selection()

    def _select_doubtful(self) -> None:
        self.list.clearSelection()
        for index in range(self.list.topLevelItemCount()):
            if (item := self.list.topLevelItem(index)) and item.background(0).color() == DOUBTFUL:
                item.setSelected(True)

    def _selection(self) -> list[SpeciesCode]:
        return [self._codes[index.row()] for index in self.list.selectionModel().selectedRows()]

    def _follow_selection(self) -> None:
        codes = self._selection()
        for tool in self._tools:
            tool.setEnabled(bool(codes))
        self.chosen.emit(list(dict.fromkeys(code.name for code in codes if code.name)))

    def _ask_rename(self) -> None:
        names = list(dict.fromkeys(code.name or code.code for code in self._selection()))
        ask_rename(self, Role.SPECIES, names, dict.fromkeys(code.name for code in self._codes if code.name))

    def _meanings(self) -> Iterator[Entry]:
        return ((meaning.label, partial(self._mean, meaning)) for meaning in Meaning)

    def _mean(self, meaning: Meaning) -> None:
        codes = [code.code for code in self._selection()]
        self.workspace.edit_choices("the meaning of a code", lambda choices: edits.set_meaning(choices, codes, meaning))


def _doubt(code: SpeciesCode, study: Study) -> str:
    return code.doubt or ("not identified to a species" if code.name in study.unidentified else "")


def _name(code: SpeciesCode, study: Study) -> str:
    full = study.names.get(code.name, "")
    return f"→ {code.name} {full}".strip() if code.name not in ("", code.code) else full


def _item(code: SpeciesCode, study: Study, doubt: str) -> QTreeWidgetItem:
    name = _name(code, study)
    amount = code.animals if code.meaning in (Meaning.SPECIES, Meaning.LEFT_OUT) and study.species else code.records
    meaning = _SHORT.get(code.meaning, code.meaning.label) + ("?" if doubt else "")
    item = QTreeWidgetItem([code.code, name or doubt, f"{amount:,.0f}", meaning])
    item.setTextAlignment(2, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    for index in range(item.columnCount()):
        item.setToolTip(
            index, tooltip(", ".join(filter(None, [code.code, name, counted(code.records, "record"), doubt])))
        )
        if doubt:
            item.setBackground(index, DOUBTFUL)
    return item
