"""What the map is painted with: a colour and a shape for each habitat."""

from collections.abc import Sequence
from enum import Enum

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QIcon, QPainter, QPen, QPixmap

from app.export.drawing.style import PALETTE

UNASSIGNED = ""
_ORDER = (2, 4, 5, 3, 1, 0, 6)  # of the palette: first the colours that differ most when pale
_CORNERS = (2.0, 50.0, 7.0)  # square, round and soft, so that neighbours in the list differ in shape too
_GREY = QColor(128, 128, 128)


class Tool(Enum):
    LEAVE_OUT = "Leave out"


Brush = str | Tool
"""A habitat's name, `UNASSIGNED`, or a tool."""


def paint_station(painter: QPainter, box: QRectF, brush: Brush, habitats: Sequence[str]) -> None:
    """A label that is not among `habitats` is that of a place with several."""
    painter.setBrush(Qt.BrushStyle.NoBrush)
    if brush is Tool.LEAVE_OUT:
        painter.setPen(QPen(_GREY, 1.2))
        inner = box.adjusted(4, 4, -4, -4)
        painter.drawLine(inner.topLeft(), inner.bottomRight())
        painter.drawLine(inner.topRight(), inner.bottomLeft())
    elif brush in habitats:
        index = habitats.index(brush)
        colour = QColor(PALETTE[_ORDER[index % len(_ORDER)]])
        painter.setPen(QPen(colour, 1.2))
        colour.setAlpha(125)
        painter.setBrush(colour)
        corner = min(_CORNERS[index % len(_CORNERS)], box.height() / 2)
        painter.drawRoundedRect(box, corner, corner)
    else:
        painter.setPen(QPen(_GREY, 1, Qt.PenStyle.SolidLine if brush else Qt.PenStyle.DotLine))
        painter.setBrush(QBrush(_GREY, Qt.BrushStyle.BDiagPattern) if brush else QBrush())
        painter.drawRect(box)


def brush_icon(brush: Brush, habitats: Sequence[str]) -> QIcon:
    picture = QPixmap(40, 40)
    picture.setDevicePixelRatio(2)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        paint_station(painter, QRectF(1, 1, 18, 18), brush, habitats)
    icon = QIcon(picture)
    icon.addPixmap(picture, QIcon.Mode.Selected)  # else the highlight would tint it
    return icon
