"""The icon in the forms that Windows and macOS want, drawn from resources/icon.svg.

Both forms are lists of PNG pictures. Qt's own writers keep one size only, which is blurred at all the others.
"""

import struct

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from resources import FOLDER

SOURCE = FOLDER / "icon.svg"
_ICO_SIZES = (16, 20, 24, 32, 48, 64, 256)
_ICNS_SIZES = {b"ic11": 32, b"ic12": 64, b"ic07": 128, b"ic08": 256, b"ic09": 512, b"ic10": 1024}


def png(size: int) -> bytes:
    image = QImage(size, size, QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(SOURCE)).render(painter)
    buffer = QBuffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def ico() -> bytes:
    header, entry = struct.Struct("<3H"), struct.Struct("<4B2H2I")
    directory, pictures = header.pack(0, 1, len(_ICO_SIZES)), b""
    start = header.size + entry.size * len(_ICO_SIZES)
    for size in _ICO_SIZES:
        picture = png(size)
        directory += entry.pack(size % 256, size % 256, 0, 0, 1, 32, len(picture), start + len(pictures))
        pictures += picture
    return directory + pictures


def icns() -> bytes:
    return _chunk(b"icns", b"".join(_chunk(kind, png(size)) for kind, size in _ICNS_SIZES.items()))


def _chunk(kind: bytes, content: bytes) -> bytes:
    return kind + struct.pack(">I", len(content) + 8) + content
