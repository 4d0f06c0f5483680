"""Checks on pixels: a broken Qt can draw blank plots, or boxes for letters, and raise nothing."""

from PySide6.QtGui import QImage

from app.cli.self_test.step import expect
from app.export.figures import FORMATS, Paper, image
from estimators.figure import (
    Arrows,
    Axis,
    Band,
    Bars,
    Figure,
    Grid,
    Intervals,
    Label,
    Layer,
    Line,
    Points,
    Region,
    Rule,
)

SAMPLES = (
    Points([1, 3], [1, 3]),
    Line([1, 3], [1, 3]),
    Band([1, 3], [1, 2], [2, 3]),
    Region([1, 3, 2], [1, 1, 3]),
    Grid([1, 2], [1, 2], [[0, 1], [2, 3]]),
    Arrows([2], [2], [1], [1]),
    Bars([2], [3]),
    Intervals([2], [1], [3]),
    Rule(slope=1),
    Label(2, 2, "Sympatry"),
)
_PAPER = Paper(dpi=96)
_SIGNATURES = {".png": b"\x89PNG", ".svg": b"<?xml", ".pdf": b"%PDF"}


def draw_every_kind() -> None:
    empty = _inside_axes()
    for layer in SAMPLES:
        expect(_inside_axes(layer) != empty, f"{type(layer).__name__} left no mark")
    expect(_inside_axes(Label(2, 2, "bd")) != _inside_axes(Label(2, 2, "db")), "all letters look the same")


def draw(figure: Figure) -> None:
    picture = image(figure, _PAPER)
    blank = picture.copy()
    blank.fill(picture.pixelColor(0, 0))
    expect(picture != blank, f"“{figure.title}” is blank")


def export_figure() -> None:
    for suffix, export in FORMATS.items():
        full, empty = export(_figure(*SAMPLES), _PAPER), export(_figure(), _PAPER)
        expect(full.startswith(_SIGNATURES[suffix]) and len(full) > len(empty), f"the {suffix} file holds no figure")


def _figure(*layers: Layer) -> Figure:
    return Figure("Sample", Axis("x", limits=(0, 4)), Axis("y", limits=(0, 4)), layers)


def _inside_axes(*layers: Layer) -> QImage:
    whole = image(_figure(*layers), _PAPER)
    return whole.copy(whole.width() // 5, whole.height() // 5, whole.width() * 3 // 5, whole.height() * 3 // 5)
