"""What every simulated trapping world has: a design, and the tables that come of it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from string import ascii_uppercase

import numpy as np
import pandas as pd

from estimators._study.columns import COLUMNS, tidy
from estimators._text.labels import as_labels
from estimators.study import Study


@dataclass(frozen=True, kw_only=True)
class Design:
    """Sites with a grid of stations each, lettered by row and numbered by column, trapped for some nights a session.

    unequal_effort: a visit lasts anything from one night to `nights`.
    traps: how many animals a station can hold in a night; None is any number.
    spacing: the metres between neighbouring stations.
    """

    sites: int = 8
    rows: int = 5
    columns: int = 6
    sessions: int = 6
    nights: int = 3
    spacing: float = 10.0
    unequal_effort: bool = False
    traps: int | None = None
    start: date = date(2023, 4, 10)
    gap: timedelta = timedelta(weeks=8)

    @property
    def stations(self) -> int:
        return self.rows * self.columns

    @property
    def site_names(self) -> np.ndarray:
        return np.array([f"G{number}" for number in range(1, self.sites + 1)])

    @property
    def station_names(self) -> np.ndarray:
        return np.array([f"{row}{at + 1}" for row in ascii_uppercase[: self.rows] for at in range(self.columns)])

    def station_table(self) -> pd.DataFrame:
        names = {"site": np.repeat(self.site_names, self.stations), "station": np.tile(self.station_names, self.sites)}
        return pd.DataFrame(names)


@dataclass(frozen=True, eq=False, kw_only=True)
class World:
    """Tidy tables for `Study.from_tables`. A capture is one row, with its `night` counted from 1.

    truth: `quantity`, `focal`, `competitor`, `habitat` and `value`, in animals. Pairs with no row do not interact.
    """

    captures: pd.DataFrame
    effort: pd.DataFrame
    stations: pd.DataFrame
    dates: Mapping[str, date]
    truth: pd.DataFrame

    @cached_property
    def study(self) -> Study:
        """What `Study.from_tables` would give, but several times sooner, since the design is complete and regular."""
        session, site = self.effort["session"].to_numpy(), pd.Index(self.stations["site"].unique())
        per_site, visited = len(self.stations) // len(site), site.get_indexer(self.effort["site"])
        place = (visited[:, None] * per_site + np.arange(per_site)).ravel()
        units = tidy("units", self.stations).iloc[place].reset_index(drop=True)
        units["session"] = as_labels(self.effort["session"]).array.repeat(per_site)
        units["trap_nights"] = np.repeat(self.effort["trap_nights"].to_numpy() / per_site, per_site)
        visit = np.full(
            (max(session.max(initial=0), self.captures["session"].to_numpy().max(initial=0)) + 1, len(site)), -1
        )
        visit[session, visited] = np.arange(len(session))
        station = pd.Index(self.stations["station"][:per_site]).get_indexer(self.captures["station"])
        unit = visit[self.captures["session"], site.get_indexer(self.captures["site"])] * per_site + station
        captures = self.captures.assign(count=1.0, unit=unit)[unit >= 0]
        if "tag" in captures:
            codes, tags = pd.factorize(captures["tag"])
            captures["tag"] = pd.Categorical.from_codes(codes + 1, ["", *map(str, tags.tolist())])
        variables = self.stations.drop(columns=[*COLUMNS["units"][0], *COLUMNS["units"][1]], errors="ignore")
        return Study(
            units=units,
            variables=variables.iloc[place].reset_index(drop=True),
            captures=tidy("captures", captures).astype({"unit": int}),
            dates=self.dates,
        )
