"""Every site's stations, side by side, to paint with the mouse."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QFont, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QScrollArea, QToolTip, QWidget

from app.gui.habitats.arranging import GAP, UNPLACED, Arrangement, arranged
from app.gui.habitats.brushes import UNASSIGNED, Brush, Tool, paint_station
from app.gui.widgets.basic import tooltip
from app.project.places import Survey
from estimators.text import number

_CENTRED = Qt.AlignmentFlag.AlignCenter
_NAME_HEIGHT = 13


class SiteMaps(QWidget):
    """It is shown through `scroll_area`, and arranges its sites to fit that area's width."""

    stations_painted = Signal(list)
    """The rows of `Survey.stations` in one stroke, rectangle or line."""
    site_painted = Signal(str)

    def __init__(self) -> None:
        super().__init__(mouseTracking=True, accessibleName="Map of the stations")
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.brush: Brush = UNASSIGNED
        self.rectangles = False
        """Whether every drag makes a rectangle, and not only one with Shift or from beside the stations."""
        self._survey: Survey | None = None
        self._habitats: Sequence[str] = ()
        self._brushes: list[Brush] = []
        self._texts: Sequence[str] = ()
        self._arrangement = Arrangement()
        self._stroke: set[int] | None = None
        self._corner: QPointF | None = None
        self._last = QPointF()
        self.scroll_area = QScrollArea(widgetResizable=True)
        self.scroll_area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.scroll_area.setWidget(self)
        self.scroll_area.viewport().installEventFilter(self)

    def show_survey(self, survey: Survey) -> None:
        self._survey = survey
        stations = survey.stations
        self._brushes = [
            Tool.LEAVE_OUT if out else name for name, out in zip(stations["habitat"], stations["out"], strict=True)
        ]
        self._stroke = self._stroke and {row for row in self._stroke if row < len(self._brushes)}
        self._arrange()

    def show_marks(self, habitats: Sequence[str], texts: Sequence[str]) -> None:
        """The habitats in the order of their colours, and the catch that is written on each station."""
        self._habitats, self._texts = habitats, texts
        self.update()

    def box(self, row: int) -> QRectF:
        return QRectF(*self._arrangement.boxes[row])

    def title_box(self, site: str) -> QRectF:
        return self._arrangement.titles[site]

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QResizeEvent) and event.size().width() != event.oldSize().width():
            self._arrange()
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        area = QRectF(event.rect())
        with QPainter(self) as painter:
            painter.fillRect(area, self.palette().base())
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._paint_labels(painter, area)
            self._paint_stations(painter, area)
            if self._corner is not None:
                painter.setPen(QPen(self.palette().highlight(), 1.5, Qt.PenStyle.DashLine))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRect(QRectF(self._corner, self._last).normalized())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        place, arrangement = event.position(), self._arrangement
        if event.button() != Qt.MouseButton.LeftButton:
            return
        rectangle = self.rectangles or event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        self._stroke, self._last = set(), place
        self._corner = place if rectangle or not arrangement.stations_at(place) else None
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        place = event.position()
        if self._stroke is None:
            QToolTip.showText(event.globalPosition().toPoint(), tooltip(self._describe(place)), self)
            return
        if self._corner is not None:
            self._stroke = set(self._arrangement.stations_in(QRectF(self._corner, place).normalized()))
            self.update()
        else:
            # A quick hand skips stations between two events, so the line between them is followed.
            steps = int((place - self._last).manhattanLength() / 5) + 2
            for share in np.linspace(0, 1, steps).tolist():
                for row in set(self._arrangement.stations_at(self._last + (place - self._last) * share)) - self._stroke:
                    self._stroke.add(row)
                    self.update(self.box(row).toAlignedRect())
        self._last = place
        self.scroll_area.ensureVisible(int(place.x()), int(place.y()), 0, 0)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        stroke, start = sorted(self._stroke or ()), self._corner
        self._stroke = self._corner = None
        self.update()
        if not stroke and start is not None and (start - event.position()).manhattanLength() < 6:
            if (site := self._arrangement.title_at(start)) is not None:
                self.site_painted.emit(site)
            elif label := self._arrangement.label_at(start):
                stroke = label.stations
        for row in stroke:
            self._brushes[row] = self.brush
        if stroke:
            self.stations_painted.emit(stroke)

    def _font(self, pixels: int) -> QFont:
        font = self.font()
        font.setPixelSize(pixels)
        return font

    def _paint_labels(self, painter: QPainter, area: QRectF) -> None:
        bold = self.font()
        bold.setBold(True)
        painter.setFont(bold)
        for name, box in self._arrangement.titles.items():
            if box.intersects(area):
                title = name if name[:1].isalpha() else f"Site {name}"
                title = painter.fontMetrics().elidedText(title, Qt.TextElideMode.ElideRight, int(box.width()))
                painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, title)
        bold.setPixelSize(10)
        painter.setFont(bold)
        for label in self._arrangement.labels:
            if label.box.intersects(area):
                painter.drawText(label.box, _CENTRED, label.text)

    def _paint_stations(self, painter: QPainter, area: QRectF) -> None:
        if not self._survey:
            return
        names, in_use = (self._survey.stations[name].to_numpy() for name in ("station", "in_use"))
        small, smaller, ink = self._font(10), self._font(9), self.palette().text().color()
        smaller.setBold(True)
        for row in self._arrangement.stations_in(area):
            brush = self.brush if self._stroke and row in self._stroke else self._brushes[row]
            box = self.box(row).adjusted(1.5, 1.5, -1.5, -1.5)
            if in_use[row] or brush is Tool.LEAVE_OUT:
                paint_station(painter, box, brush, self._habitats)
            else:  # implied, but not counted as trapped
                paint_station(painter, box.adjusted(6, 6, -6, -6), brush, self._habitats)
            if brush is Tool.LEAVE_OUT:
                continue
            painter.setPen(ink)
            if self._arrangement.named[row]:
                painter.setFont(smaller)
                name = painter.fontMetrics().elidedText(names[row], Qt.TextElideMode.ElideLeft, int(box.width()) + 1)
                top = QRectF(box.left() - 1, box.top() + 2, box.width() + 2, _NAME_HEIGHT)
                painter.drawText(top, _CENTRED, name)
                box.setTop(box.top() + _NAME_HEIGHT)
            if row < len(self._texts):
                painter.setFont(small)
                painter.drawText(box, _CENTRED, self._texts[row])

    def _describe(self, place: QPointF) -> str:
        if not self._survey:
            return ""
        if (name := self._arrangement.title_at(place)) is not None:
            site, text = self._survey.sites[name], "Click to paint the whole site."
            if site.plan.basis:
                return f"{text} Laid out from {site.plan.basis.value}."
            unknown = "The layout is unknown: give it under Sites, “Treatment or layout”."
            return f"{text} {unknown}" if len(site.rows) > 1 else text
        if label := self._arrangement.label_at(place):
            if label.text == UNPLACED:
                return "These names fit nowhere on the grid. They may be slips, or a code for “unknown”."
            return f"Click to paint the whole of line {label.text}."
        if not (rows := self._arrangement.stations_at(place)):
            return ""
        station, catch = self._survey.stations.iloc[rows[-1]], self._survey.catch.iloc[rows[-1]].nlargest(5)
        lines = [", station ".join(filter(None, [station["site"], station["station"]]))]
        lines.append("Left out" if station["out"] else station["habitat"] or "No habitat")
        site = self._survey.sites[station["site"]]
        if station["implied"]:
            lines.append("The layout implies it, but the sheets never name it.")
        if site.plan.basis and not site.plan.placed[site.rows.index(rows[-1])]:
            lines.append("Its place on the map is unknown.")
        return "\n".join([*lines, *(f"{species}: {number(count)}" for species, count in catch.items() if count)])

    def _arrange(self) -> None:
        if self._survey:
            self._arrangement = arranged(self._survey, self.scroll_area.viewport().width())
            self.setMinimumSize(int(self._arrangement.width), int(self._arrangement.height + GAP / 2))
            self.update()
