"""One page of a result: the answer, then the figures, the evidence or the estimates, and the cautions."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice, takewhile

import pandas as pd
from PySide6.QtCore import QRect, Qt, Signal
from PySide6.QtWidgets import QWidget

from app.gui.turns import in_turns
from app.gui.widgets.basic import STRETCH, Text, button, column, heading, panel, row, stretching
from app.gui.widgets.figure_panel import FigurePanel
from app.gui.widgets.notice import Notice
from app.gui.widgets.plot import PlotView
from app.gui.widgets.table import TablePanel
from estimators import Evidence, Level, Note, Page, Table
from estimators.figure import Figure
from estimators.text import counted

_FIGURE_HEIGHT, _SMALL_HEIGHT = 400, 260
_STRIP_WIDTH = 440
_MOST_NOTES = 30
_PARTS_AT_THE_TOP = 2


class PageView(QWidget):
    followed = Signal(object)
    """A `Link` in a figure was clicked."""
    asked = Signal(object)
    """An `Action` was chosen."""
    cited = Signal(object)
    """The full pages behind a line of `Evidence` are wanted."""
    sheets_wanted = Signal(object)
    """A page's `field_sheets` are to be saved."""
    revealed = Signal(object)
    """A widget of the page should be scrolled into sight."""
    presentable = Signal()
    """The top of the page is there."""
    completed = Signal()

    def __init__(
        self,
        parent: QWidget,
        page: Page,
        notes: Sequence[Note] = (),
        room: int = 1000,
        add_to_report: Callable[[Page | Figure | Table], object] | None = None,
        about: str = "",
    ) -> None:
        """`notes` and `about` are those of the whole result. `room` is the height that can be seen at once."""
        super().__init__(parent)
        self.hide()
        self.setObjectName("paper")
        self.page, self.complete, self._add_to_report = page, False, add_to_report
        self._about = about
        self._figure_height = max(min(_FIGURE_HEIGHT, room - 10), _SMALL_HEIGHT)
        general = (note for note in notes if note.code not in {own.code for own in page.notes})
        self._notes = sorted(dict.fromkeys([*page.notes, *general]), key=lambda note: note.level is Level.INFO)
        self._notes_heading = heading("Cautions" if page.evidence else "Cautions and notes")
        self._column = column(STRETCH, margin=14, spacing=10)
        self.setLayout(self._column)
        in_turns(self, self._building(parent.width(), room))

    def _building(self, width: int, height: int) -> Iterator[None]:
        parts = self._built()
        yield from self._adding(islice(parts, _PARTS_AT_THE_TOP))
        self.resize(width, height)
        self.grab(QRect(0, 0, 1, 1))  # lays out a hidden widget, so that its figures can be made before it is shown
        for view in self.findChildren(PlotView):
            yield
            view.plot.refresh()
        yield
        self.presentable.emit()
        yield
        yield from self._adding(takewhile(lambda _: not self.isHidden(), parts))  # until another takes its place
        self.complete = True
        self.completed.emit()

    def _adding(self, parts: Iterator[QWidget]) -> Iterator[None]:
        for part in parts:
            self._column.insertWidget(self._column.count() - 1, part)
            yield

    def _built(self) -> Iterator[QWidget]:
        page = self.page
        yield self._opening()
        if page.evidence:
            yield from self._side_by_side(page.figures)
            yield heading("The evidence")
            yield from map(self._evidence, page.evidence)
            yield from self._cautions()
            yield from self._next_steps()
            yield from map(self._table, page.tables)
            return
        if page.field_sheets:  # a plan's curves are read against each other
            yield from self._side_by_side(page.figures)
        else:
            yield from (self._figure(figure, self._figure_height) for figure in page.figures)
        yield from self._next_steps()
        yield from map(self._table, page.tables)
        if page.diagnostics:
            yield heading("Diagnostics")
            yield from (self._table(item) for item in page.diagnostics if isinstance(item, Table))
            yield from self._side_by_side([item for item in page.diagnostics if isinstance(item, Figure)])
        yield from self._cautions()

    def _opening(self) -> QWidget:
        page = self.page
        answer, *rest = page.reading or [page.title]
        headline = stretching(row(Text(answer, size=1.3, bold=True).selectable()), 0)
        if self._add_to_report:
            add = button("Add to report", partial(self._add_to_report, page), hint="Add this whole page to the report")
            add.setProperty("small", True)
            headline.addWidget(add, 0, Qt.AlignmentFlag.AlignTop)
        layout = column(headline, *(Text(text).selectable() for text in rest), spacing=5)
        if self._about:
            layout.insertWidget(1, Text(self._about, quiet=True).selectable())
        buttons = [button(action.label, partial(self.asked.emit, action)) for action in page.actions]
        if page.field_sheets:
            buttons.append(
                button("Save a workbook for this design…", partial(self.sheets_wanted.emit, page.field_sheets))
            )
        cautions = sum(note.level is Level.CAUTION for note in self._notes)
        if cautions and (page.figures or page.tables):
            show = partial(self.revealed.emit, self._notes_heading)
            buttons.append(button(f"⚠ See {counted(cautions, 'caution')}", show))
        if buttons:
            layout.addLayout(row(*buttons, STRETCH))
        return panel(layout)

    def _side_by_side(self, figures: Sequence[Figure]) -> Iterator[QWidget]:
        for start in range(0, len(figures), 2):
            pair = row(spacing=28)
            for place in (start, start + 1):
                half = [self._figure(figure, _SMALL_HEIGHT) for figure in figures[place : place + 1]]
                pair.addLayout(column(*half, STRETCH), 1)
            yield panel(pair)

    def _evidence(self, evidence: Evidence) -> QWidget:
        more = button("Full pages", partial(self.cited.emit, evidence))
        more.setProperty("small", True)
        more.setAccessibleName(f"Full pages of {evidence.title}")
        title = row(Text(evidence.title, bold=True, wrap=False), more, STRETCH)
        line = stretching(row(column(title, Text(evidence.text).selectable(), STRETCH, spacing=3), spacing=14), 0)
        if evidence.figure:
            strip = FigurePanel(evidence.figure)
            strip.setFixedWidth(_STRIP_WIDTH)
            line.addWidget(strip)
        return panel(line)

    def _cautions(self) -> Iterator[QWidget]:
        if self._notes:
            yield self._notes_heading
            yield panel(column(*(Notice(note.text, note.level) for note in self._notes[:_MOST_NOTES]), spacing=4))
        if rest := [note.text for note in self._notes[_MOST_NOTES:]]:
            yield _table_panel(Table("Further notes", pd.DataFrame({"Note": rest})))

    def _next_steps(self) -> Iterator[QWidget]:
        if self.page.advice:
            yield panel(
                column(heading("What to do next"), *(Text(t).selectable() for t in self.page.advice), spacing=5)
            )

    def _figure(self, figure: Figure, height: int) -> FigurePanel:
        made = FigurePanel(figure, height)
        made.view.followed.connect(self.followed)
        if self._add_to_report and not figure.compact:
            made.add_button("Add to report", partial(self._add_to_report, figure))
        return made

    def _table(self, table: Table) -> TablePanel:
        made = _table_panel(table)
        if self._add_to_report:
            made.add_button("Add to report", partial(self._add_to_report, table))
        return made


def _table_panel(table: Table) -> TablePanel:
    made = TablePanel(table.title, table.caption, fitted=True)
    made.show_frame(table.rows)
    return made
