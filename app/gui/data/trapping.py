"""What was trapped where and when, with the ways to change it."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtGui import QColor, QPainter, QPen, QPixmap
from PySide6.QtWidgets import QLabel, QMenu, QSizePolicy

from app.gui.data import effort, sessions
from app.gui.data.grid import CHANGED, EMPTY, MANY, UNTRAPPED, CoverageGrid
from app.gui.data.renaming import ask_rename
from app.gui.tab import Pane, TabContext
from app.gui.widgets.basic import (
    Entry,
    Text,
    button,
    column,
    escape_mnemonics,
    heading,
    menu_button,
    panel,
    row,
    stretching,
)
from app.gui.widgets.flow import Flow
from app.sheets import edits
from app.sheets.choices import Visit
from app.sheets.coverage import Coverage, Decided
from app.sheets.roles import Role
from estimators.text import counted, listed, number

_LEGEND = (
    (MANY, "Caught"),
    (EMPTY, "Trapped, but empty"),
    (UNTRAPPED, "Not trapped"),
    (CHANGED, "Inferred, or marked by you"),
)
_WHY = {Decided.SHEETS: "", Decided.INFERRED: " (inferred)", Decided.USER: " (as you marked it)"}


class TrappingPane(Pane):
    resized = Signal()
    """The grid has a new number of rows."""

    def __init__(self, context: TabContext) -> None:
        super().__init__(context)
        self.grid, self.menu = CoverageGrid(), QMenu(self)
        self.grid.activated.connect(self._activate)
        self.grid.menu_wanted.connect(self._open_menu)
        self.grid.pointed.connect(self._describe)
        self.grid.zoom_changed.connect(self._label_zoom)
        self._species: Sequence[str] = ()
        self._title, self._about = heading(""), Text(quiet=True, wrap=False)
        self._title.setWordWrap(False)
        for text in (self._title, self._about):  # a long name must not widen the window
            text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._zoom = button("Zoom in", lambda: self.grid.zoom(not self.grid.is_zoomed))
        tools = row(
            self._title,
            self._zoom,
            menu_button("Sessions", partial(sessions.entries, self), hint="Join, split or remake the sessions"),
            menu_button("Effort", partial(effort.entries, self), hint="Type in traps × nights, or weigh sprung traps"),
            spacing=4,
        )
        legend = Flow(*(panel(row(_swatch(colour), Text(words, wrap=False), spacing=4)) for colour, words in _LEGEND))
        self.setLayout(stretching(column(stretching(tools, 0), self.grid, legend, self._about, spacing=4), 1))

    def refresh(self) -> None:
        coverage = self.workspace.prepared.reading.coverage if self.workspace.prepared else None
        if coverage is None or not self.is_new("grid", coverage, self._species):
            return
        before = self.grid.coverage
        self.grid.show_coverage(coverage, coverage.catch(self._species or None))
        what = "Densities" if coverage.study.densities else "Captures"
        self._title.setText(f"{what} of {listed(self._species, 3)}" if self._species else f"{what} by site and session")
        self._about.setText("Click a cell to change whether it was trapped, or a heading to rename or join.")
        if before is None or len(before.places) != len(coverage.places):
            self.resized.emit()

    def wanted_height(self) -> int:
        return self.height() - self.grid.height() + self.grid.wanted_height()

    def show_species(self, species: Sequence[str]) -> None:
        """Shade the grid by these species alone, or by all if there are none."""
        self._species = species
        self.refresh()

    def _label_zoom(self) -> None:
        self._zoom.setText("Show all" if self.grid.is_zoomed else "Zoom in")
        self._zoom.setVisible(self.grid.is_zoomed or self.grid.is_crowded)

    def _describe(self, place: int, session: int) -> None:
        coverage, prepared = self.grid.coverage, self.workspace.prepared
        if coverage is None or prepared is None:
            return
        cells = _cells(coverage, place, session)
        names = [f"Site {coverage.places[place]}"] if place >= 0 else []
        if session >= 0:
            names.append(sessions.in_words(coverage.sessions[session], prepared.reading))
        what = "none" if place >= 0 and coverage.is_remainder[place] else "not trapped"
        if coverage.trapped[cells].any():
            catch, nights = coverage.catch(self._species or None)[cells].sum(), coverage.trap_nights[cells].sum()
            what = number(catch) if coverage.study.densities else counted(catch, "capture")
            what += ", effort unknown" if np.isnan(nights) else f" in {counted(nights, 'trap-night')}"
            what += ", and some counts unknown" if coverage.has_gaps[cells].any() else ""
        why = _WHY[Decided(coverage.decided[place, session])] if min(place, session) >= 0 else ""
        text = f"{', '.join(names)}: {what}{why}."
        self._about.setText(text[0].upper() + text[1:])

    def _activate(self, place: int, session: int) -> None:
        """One click changes a cell, unless it would set captures aside."""
        coverage = self.grid.coverage
        if coverage is None:
            return
        if min(place, session) < 0 or coverage.is_remainder[place] or coverage.catch()[place, session] > 0:
            self._open_menu(place, session)
            return
        visit = coverage.places[place].in_session(coverage.sessions[session])
        if coverage.decided[place, session] != Decided.USER:
            self._mark([visit], not coverage.trapped[place, session])
        else:
            marks, whole = edits.marks(self.workspace.project.data.choices), Visit(visit.session, visit.site)
            self._mark([whole if any(whole in held for held in marks) else visit], None)

    def _mark(self, visits: list[Visit], trapped: bool | None) -> None:
        self.workspace.edit_choices("marking what was trapped", lambda c: edits.set_trapped(c, visits, trapped))

    def _open_menu(self, place: int, session: int) -> None:
        if (coverage := self.grid.coverage) is None:
            return
        self.menu.clear()
        for text, action in self._entries(coverage, place, session):
            self.menu.addAction(escape_mnemonics(text)).triggered.connect(lambda _=False, action=action: action())
        corner = self.grid.cell_rect(max(place, 0), max(session, 0)).center().toPoint()
        self.menu.popup(self.grid.viewport().mapToGlobal(corner))

    def _entries(self, coverage: Coverage, place: int, session: int) -> Iterator[Entry]:
        cells = _cells(coverage, place, session)
        site = coverage.places[place].site if place >= 0 else ""
        label = coverage.sessions[session] if session >= 0 else ""
        if place >= 0 and coverage.is_remainder[place]:  # these can be marked only with their whole site
            cells = coverage.cells(coverage.visits(cells))
        if trapped := coverage.visits(cells & coverage.trapped):
            lost = coverage.catch()[cells].sum()
            cost = f": set {counted(lost, 'capture')} aside" if lost and not coverage.study.densities else ""
            yield f"Mark as not trapped{cost}", partial(self._mark, trapped, False)
        if untrapped := coverage.visits(cells & ~coverage.trapped & ~coverage.is_remainder[:, None]):
            text = f"Mark {counted(len(untrapped), 'grey cell')} as trapped" if untrapped[1:] else "Mark as trapped"
            yield text, partial(self._mark, untrapped, True)
        yield "Type in effort…", partial(effort.ask_effort, self, site, label)
        if not label:
            yield f"Rename or merge site {site}…", partial(ask_rename, self, Role.SITE, [site], coverage.study.sites)
        if not site:
            yield from sessions.entries_for(self, label, coverage.sessions)


def _cells(coverage: Coverage, place: int, session: int) -> np.ndarray:
    """One cell, or the whole row or column of a heading."""
    cells = np.zeros(coverage.shape, dtype=bool)
    cells[slice(None) if place < 0 else place, slice(None) if session < 0 else session] = True
    return cells


def _swatch(colour: str) -> QLabel:
    picture, label = QPixmap(13, 13), QLabel()
    picture.fill(QColor("transparent" if colour == CHANGED else colour))
    with QPainter(picture) as painter:
        painter.setPen(QPen(QColor(CHANGED), 3) if colour == CHANGED else QPen(QColor("grey"), 1))
        painter.drawRect(0, 0, 12, 12)
    label.setPixmap(picture)
    return label
