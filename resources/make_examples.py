"""Write the bundled example workbooks from the simulator: `python -m resources.make_examples`.

The seeds are fixed, so the same NumPy gives the same cells.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path

import pandas as pd
from openpyxl import Workbook
from openpyxl.styles import Alignment, Font
from openpyxl.worksheet.worksheet import Worksheet

from estimators._simulation.world import Design, World
from resources.examples import EXAMPLES, Example
from resources.simulators.community import Effect, Removal, Resident, simulate_community
from resources.simulators.conditions import Conditions
from resources.simulators.diets import simulate_diets
from resources.simulators.habitats import Settler, simulate_habitats
from resources.simulators.tracks import LARGE, SMALL, simulate_tracks

_SIMULATED = "These data are simulated. No animal was caught, and the species and places are invented."
_TRAPS = 4  # at a station: the examples are rich in animals, and one trap would catch more than one a night
_HEADINGS = {"trap_nights": "Trap nights"}


@dataclass(frozen=True)
class Contents:
    """How the study was laid out, what is true of it, and its sheets by name."""

    design: str
    truth: Sequence[str]
    sheets: Mapping[str, pd.DataFrame]


def woodland() -> Contents:
    mouse = Settler(
        name="Wood mouse", intercept=5, slope=1.5, competitor="Field vole", beta=0.6, animals=60, swings=0.5
    )
    vole = Settler(name="Field vole", prefers=1, intercept=4, animals=42, swings=0.5, whim=15)
    design = Design(sites=12, rows=6, columns=8, sessions=7, start=date(2023, 4, 17), gap=timedelta(weeks=4))
    conditions = Conditions(patchiness=0.2, catchability=0.5, roaming=0.1, survival=0.6)
    habitats = ("Forest", "Meadow")
    world = simulate_habitats([mouse, vole], design, conditions, seed=4, habitats=habitats)
    return Contents(_layout(design), list(_isodars([mouse, vole], habitats)), _field_sheets(world))


def ghost() -> Contents:
    vole = Settler(name="", intercept=25, slope=1.3, alpha=0.45, beta=0.45, animals=120, swings=0.35, whim=18)
    voles = [
        replace(vole, name="Marsh vole", competitor="Heath vole"),
        replace(vole, name="Heath vole", competitor="Marsh vole", prefers=1),
    ]
    design = Design(sites=14, rows=8, columns=10, sessions=10, start=date(2019, 6, 3), gap=timedelta(weeks=26))
    habitats = ("Marsh", "Heath")
    world = simulate_habitats(voles, design, Conditions(patchiness=0.1), seed=1, habitats=habitats)
    truth = [
        *_isodars(voles, habitats),
        "When both are few, each has its own habitat to itself. They then never meet, although they compete.",
        "Where each species pushes the other, a census cannot measure the two pushes apart. The adjusted coefficients "
        "then come out too large, so this example draws its isoclines from Morris's least-squares ones.",
    ]
    counts = _counted(world.captures.merge(world.stations), "habitat")
    return Contents(_layout(design), truth, {"Captures": counts, "Effort": _field_sheets(world)["Effort"]})


def desert() -> Contents:
    residents = (
        Resident(name="Dune gerbil", animals=2.4, tastes=(0.1, 0.3)),
        Resident(name="Pygmy gerbil", animals=2.2, tastes=(0.1, 0.3)),
        Resident(name="Spiny mouse", animals=1.8, tastes=(0.2, -0.4), hidden_taste=-1),
        Resident(name="Bush jird", animals=1.8, tastes=(0.4, -0.1), hidden_taste=-1),
        Resident(name="Jerboa", animals=1.0, tastes=(-0.5, 0.1)),
    )
    effects = (Effect("Pygmy gerbil", "Dune gerbil", 0.3), Effect("Spiny mouse", "Bush jird", 0.5, delayed=True))
    design = Design(sites=8, rows=5, columns=5, sessions=8, nights=5, start=date(2021, 3, 8), gap=timedelta(weeks=13))
    world = simulate_community(residents, design, Conditions(patchiness=0.6), seed=1, effects=effects)
    trap = (
        "The gerbils and the jerboa like patches that the other two shun, and no habitat variable measures those "
        "patches. The unadjusted regressions take that for interaction."
    )
    sheets = _field_sheets(world) | {"Captures": _counted(world.captures, "station")}
    return Contents(_layout(design), [*_effects(effects, world), trap], sheets)


def removal() -> Contents:
    residents = (
        Resident(name="Swamp rat", animals=0.9, tastes=(0.3, 0.0)),
        Resident(name="Heath mouse", animals=1.3, tastes=(0.3, 0.1)),
        Resident(name="Dunnart", animals=0.5, tastes=(-0.3, 0.2), hidden_taste=-1),
    )
    effects, taken = [Effect("Heath mouse", "Swamp rat", 0.6)], Removal("Swamp rat", after=3)
    design = Design(sites=12, rows=5, columns=5, sessions=7, start=date(2022, 2, 7))
    conditions = Conditions(patchiness=0.25, good_years=0.15)
    world = simulate_community(residents, design, conditions, seed=1, effects=effects, removal=taken)
    schedule = (
        f"From session {taken.after + 1} on, {taken.share:.0%} of the {taken.species}s were kept off the Removal "
        f"grids. Give sessions 1 to {taken.after} as the sessions before removal."
    )
    return Contents(_layout(design), [*_effects(effects, world), schedule], _field_sheets(world))


def tracks() -> Contents:
    table = simulate_tracks(pairs=2, nights=2, noise=0.7)
    truth = [
        f"Where the other has activity C, the activity F of the {forager.name} changes by dF/dC = "
        "{:g} {:+g} F {:+g} exp({:g} C).".format(*forager.curve)
        for forager in (LARGE, SMALL)
    ]
    design = (
        "Two pairs of plots, each plot with 40 sand trays scored from 0 to 4. One gerbil was penned at a different "
        f"density in the two plots of a pair, and the other could pass between them: the {LARGE.name} in sets 1 and "
        f"2, the {SMALL.name} in sets 3 and 4."
    )
    return Contents(design, truth, {"Tracks": table.drop(columns="number")})


def diets() -> Contents:
    found = simulate_diets()
    usual = found.truth.sort_values("share").drop_duplicates(["species", "season"], keep="last").sort_index()
    favourites = [f"{r.species} in {r.season.lower()}: {r.share:.0%} {r.resource.lower()}" for r in usual.itertuples()]
    truth = [
        "Each predator takes prey in proportion to its own taste and to the prey's abundance. No predator affects "
        "another: the diets overlap, and that is all.",
        f"The largest true share of each diet, by number: {'; '.join(favourites)}.",
    ]
    design = "250 prey items of each predator were identified in each season. Masses and daily intakes are in grams."
    return Contents(design, truth, {"Diet": found.diet, "Consumers": found.consumers, "Resources": found.resources})


MAKERS: Mapping[str, Callable[[], Contents]] = {
    maker.__name__: maker for maker in (woodland, ghost, desert, removal, tracks, diets)
}


def _layout(design: Design) -> str:
    return (
        f"{design.sites} grids of {design.rows} × {design.columns} stations, trapped for {design.nights} nights in "
        f"each of {design.sessions} sessions, {design.gap.days // 7} weeks apart. "
        f"A station has {_TRAPS} traps, each of which can hold several animals."
    )


def _field_sheets(world: World) -> dict[str, pd.DataFrame]:
    first_night = {int(session): day for session, day in world.dates.items()}
    captures, effort = world.captures.copy(), world.effort.assign(trap_nights=world.effort["trap_nights"] * _TRAPS)
    nights = zip(captures["session"], captures.pop("night"), strict=True)
    captures.insert(1, "date", [first_night[session] + timedelta(days=night - 1) for session, night in nights])
    effort.insert(1, "date", effort["session"].map(first_night))
    return {"Captures": captures, "Effort": effort, "Stations": world.stations}


def _counted(captures: pd.DataFrame, place: str) -> pd.DataFrame:
    """As an ecologist keeps it who writes down counts and not single captures."""
    return captures.groupby(["session", "site", place, "species"], sort=False).size().reset_index(name="count")


def _isodars(settlers: Sequence[Settler], habitats: tuple[str, str]) -> Iterator[str]:
    for settler in settlers:
        first, second = habitats[settler.prefers], habitats[1 - settler.prefers]
        varies = f", give or take {settler.whim:g} from visit to visit" if settler.whim else ""
        line = (
            f"{settler.name}: the isodar of {first} on {second} has slope {settler.slope:g} and an intercept of "
            f"{settler.intercept:g} animals a grid{varies}."
        )
        if settler.competitor:
            yield (
                f"{line} That is without the {settler.competitor}, whose competition coefficient is "
                f"{settler.alpha:g} in {first} and {settler.beta:g} in {second}."
            )
        else:
            yield f"{line} No species affects it."


def _effects(effects: Sequence[Effect], world: World) -> Iterator[str]:
    for effect, felt in zip(effects, world.truth["value"], strict=True):
        how = "keeps out next session's arrivals of" if effect.delayed else "drives off"
        yield (
            f"The {effect.competitor} {how} the {effect.focal}: each takes the room of {effect.alpha:g} animals at "
            f"its station, or {felt:.2f} on average, since some stations have no more room to lose."
        )
    yield "No other species affects any other."


def write(example: Example, contents: Contents, path: Path) -> None:
    workbook = Workbook()
    workbook.properties.creator = "Sympatry"
    _write_about(workbook.active, example, contents)
    for name, table in contents.sheets.items():
        _write_table(workbook.create_sheet(name), table)
    workbook.save(path)


def _write_about(sheet: Worksheet, example: Example, contents: Contents) -> None:
    sheet.title, sheet.column_dimensions["A"].width = "About", 110
    parts = {example.title: [_SIMULATED], "The design": [contents.design], "The truth": contents.truth}
    for heading, lines in parts.items():
        for line in (heading, *lines, None):
            sheet.append([line])
            cell = sheet.cell(sheet.max_row, 1)
            cell.font, cell.alignment = Font(bold=line == heading), Alignment(wrap_text=True, vertical="top")


def _write_table(sheet: Worksheet, table: pd.DataFrame) -> None:
    sheet.append([_HEADINGS.get(name, name.capitalize()) for name in table])
    for row in table.itertuples(index=False):
        sheet.append(row)
    for cell in sheet[1]:
        cell.font, sheet.column_dimensions[cell.column_letter].width = Font(bold=True), 14
    sheet.freeze_panes = "A2"


if __name__ == "__main__":
    for bundled in EXAMPLES:
        write(bundled, MAKERS[bundled.id](), bundled.path)
