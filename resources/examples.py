"""The bundled examples. All are simulated, by `make_examples.py`, and each workbook's About sheet states its truth."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from resources import FOLDER


@dataclass(frozen=True)
class Example:
    """methods: the ids of the methods that it shows. options: for some of those, the options to run them with."""

    id: str
    title: str
    summary: str
    path: Path
    methods: tuple[str, ...]
    options: Mapping[str, Mapping[str, Any]] = field(default_factory=dict, compare=False)

    @property
    def introduction(self) -> str:
        return f"This example is simulated, not field data. {self.summary}"


_WORKBOOKS = FOLDER / "examples"

EXAMPLES = (
    Example(
        "woodland",
        "Two rodents in two habitats",
        "A vole drives a mouse out of the meadow. Tagged captures on grids that cross a forest edge.",
        _WORKBOOKS / "woodland.xlsx",
        ("isodar", "multispecies_isodar"),
    ),
    Example(
        "ghost",
        "The ghost of competition",
        "Two voles that compete, and so keep to different habitats when they are few.",
        _WORKBOOKS / "ghost.xlsx",
        ("isoclines", "isodar"),
        {"isoclines": {"basis": "published"}},
    ),
    Example(
        "desert",
        "A desert community",
        "Five species, two real effects, and published regressions that find many more.",
        _WORKBOOKS / "desert.xlsx",
        ("static", "dynamic"),
    ),
    Example(
        "removal",
        "A removal experiment",
        "A rat is taken off half the grids. One of its two neighbours increases.",
        _WORKBOOKS / "removal.xlsx",
        ("removal", "static"),
        {"removal": {"before": ["1", "2", "3"]}, "static": {"sessions": ["1", "2", "3"]}},
    ),
    Example(
        "tracks",
        "Tracks in paired enclosures",
        "Two gerbils, each of which avoids the plot with more of the other.",
        _WORKBOOKS / "tracks.xlsx",
        ("enclosure_isocline",),
    ),
    Example(
        "diets",
        "Diets of six predators",
        "What each ate in two seasons, with the prey that was there to be eaten.",
        _WORKBOOKS / "diets.xlsx",
        ("overlap",),
    ),
)
