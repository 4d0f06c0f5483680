"""A small simulated trap sheet, for tests of the project, the command line and the window."""

import numpy as np
import pandas as pd

from app.project.model import Analysis, Data, Project
from app.sheets.choices import Source

SITES = ("North", "South", "East", "West")
STATIONS = [f"{row}{column}" for row in "ABCD" for column in (1, 2, 3, 4)]


def trap_sheet(sessions=range(1, 5), *, habitats=True, species=("Vole", "Mouse")):
    """Four grids of 4 × 4 stations. Rows A and B are wood, where the first species is twice as common."""
    rows = []
    for session in sessions:
        generator = np.random.default_rng(session)
        for site in SITES:
            levels = generator.uniform(0.5, 6, len(species))
            for station in STATIONS:
                wood = station < "C"
                for name, level, favoured in zip(species, levels, (wood, not wood), strict=False):
                    count = generator.poisson(level * (1 + favoured))
                    rows.append((session, site, station, "Wood" if wood else "Heath", name, count))
    sheet = pd.DataFrame(rows, columns=["Session", "Site", "Station", "Habitat", "Species", "Count"])
    return sheet if habitats else sheet.drop(columns="Habitat")


def cover_sheet():
    """Row A is far more covered than the others."""
    rows = [(site, station, 80 * (station < "B") + int(station[1])) for site in SITES for station in STATIONS]
    return pd.DataFrame(rows, columns=["Site", "Station", "Cover"])


def effort_sheet():
    rows = [(session, site, 48) for session in range(1, 5) for site in SITES]
    return pd.DataFrame(rows, columns=["Session", "Site", "Trap nights"])


def write_sheet(path, sheet=None):
    (trap_sheet() if sheet is None else sheet).to_csv(path, index=False)
    return path


def project_of(*sheets):
    sheets = sheets or [trap_sheet()]
    sources = tuple(Source(f"sheet {n}.csv", sheet.to_csv(index=False).encode()) for n, sheet in enumerate(sheets))
    return Project(Data(sources), (Analysis("isodar", "isodar", {"focal": ("Vole",)}),))
