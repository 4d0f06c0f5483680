"""A study that could be done: how much is trapped, and whether the competitor is removed."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from estimators._simulation.world import Design

CENSUS, REMOVAL = "census", "removal"


@dataclass(frozen=True, kw_only=True)
class Plan:
    """sessions: those after the removal, if there is one. effect: the removal effect that is to be found."""

    kind: str
    sites: int
    rows: int
    columns: int
    nights: int
    sessions: int
    before: int = 0
    effect: float = 0.5
    traps: int = 1
    spacing: float = 10.0

    @property
    def stations(self) -> int:
        return self.rows * self.columns

    @property
    def trap_nights(self) -> int:
        return self.sites * self.stations * self.traps * self.nights * (self.before + self.sessions)

    @property
    def design(self) -> Design:
        return Design(
            sites=self.sites,
            rows=self.rows,
            columns=self.columns,
            sessions=self.before + self.sessions,
            nights=self.nights,
            spacing=self.spacing,
            traps=self.traps,
        )

    @property
    def counterpart(self) -> "Plan":
        """The other kind of study, with the same trapping. A removal spends a third of its sessions beforehand."""
        total = self.before + self.sessions
        before = 0 if self.kind == REMOVAL else round(total / 3)
        return replace(self, kind=CENSUS if self.kind == REMOVAL else REMOVAL, sessions=total - before, before=before)

    def with_sessions(self, sessions: int) -> "Plan":
        """The sessions before a removal keep their proportion."""
        return replace(self, sessions=sessions, before=math.ceil(self.before * sessions / self.sessions))

    def field_sheets(self, seed: int) -> dict[str, pd.DataFrame]:
        """Some sheets of a blank workbook, with half of the sites drawn at random for removal."""
        design = self.design
        session, site = np.indices((design.sessions, self.sites)).reshape(2, -1)
        effort = {"Session": session + 1, "Site": design.site_names[site]}
        row, column = np.tile(np.indices((self.rows, self.columns)).reshape(2, -1), self.sites) * self.spacing
        stations = design.station_table().rename(columns=str.capitalize).assign(X=column, Y=row)
        per_visit = self.stations * self.traps * self.nights
        sheets = {"Effort": pd.DataFrame(effort | {"Trap nights": per_visit}), "Stations": stations}
        if self.kind == REMOVAL:
            treated = np.random.default_rng(seed).permutation(self.sites) < self.sites // 2
            stations["Treatment"] = np.repeat(np.where(treated, "Removal", "Control"), self.stations)
            rows = [("Control", "control", ""), ("Removal", "removed", str(self.before + 1) if self.before else "")]
            sheets["Treatments"] = pd.DataFrame(rows, columns=["Treatment", "Action", "From"])
        return sheets


def grid_of(stations: int) -> tuple[int, int]:
    """The rows and columns of a compact grid of that many stations, or of as near that many as there is."""
    side = math.isqrt(stations)
    rows = next((rows for rows in range(side, side // 2, -1) if stations % rows == 0), side)
    return rows, round(stations / rows)
