"""What the catches plainly show of two species: through time, by habitat and on the grid. Nothing here is a test."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from estimators._data.layout import grid_positions
from estimators._data.recaptures.assessment import typical
from estimators._data.unknown import complete_cases
from estimators._text.labels import natural_order
from estimators._text.words import number
from estimators._verdicts.names import Names, members
from estimators.figure import MUTED, Axis, Bars, Figure, Layer, Line, Points
from estimators.study import Study

_MOST_MARKED_SESSIONS = 40
_MOST_HABITATS = 8
_SEGREGATED = 0.1  # the overlap of two species' shares of the habitats, below which they hardly meet


@dataclass(frozen=True, eq=False)
class Catches:
    """`labels` are two species, or a species and a group."""

    study: Study
    labels: tuple[str, str]

    @property
    def exist(self) -> bool:
        return all(set(members(label)) & set(self.study.species) for label in self.labels)

    @property
    def sentences(self) -> Iterator[str]:
        first, second = (
            "the removed species" if len(members(label)) > 1 else name
            for label, name in zip(self.labels, self._names, strict=True)
        )
        if not self.study.densities:
            totals = self._by(["site"])[1].sum(axis=0)
            yield f"There were {totals[0]:,.0f} captures of {first} and {totals[1]:,.0f} of {second}."
        if len(shares := self._habitat_shares) > 1:
            best = shares.iloc[:, :2].idxmax()
            said = [f"{_percent(shares.iloc[:, at].max())} of {name}" for at, name in enumerate(self._names)]
            if best.iloc[0] == best.iloc[1]:
                effort = (
                    f", which had {_percent(shares.iloc[:, 2][best.iloc[0]])} of the trapping"
                    if shares.shape[1] > 2
                    else ""
                )
                yield f"{said[0]} and {said[1]} were caught in {best.iloc[0]}{effort}."
            else:
                yield f"{said[0]} were caught in {best.iloc[0]}, and {said[1]} in {best.iloc[1]}."

    def densities(self, confidence: float) -> str:
        """From the recaptures, where they allow it. It can take a second."""
        estimates = {
            name: found
            for label, name in zip(self.labels, self._names, strict=True)
            if label in self.study.species and (found := typical(self.study, label, confidence))
        }
        said, unit = [], ""
        for name, found in estimates.items():
            mean, own = found.mean, "" if found.unit == unit else f" {found.unit}"
            said.append(f"{name} at {number(mean.value, 2)}{own} ({number(mean.low, 2)} to {number(mean.high, 2)})")
            unit = found.unit
        return f"On average, the recaptures put {' and '.join(said)}." if said else ""

    @property
    def hardly_meet(self) -> bool:
        shares = self._habitat_shares
        return len(shares) > 1 and shares.iloc[:, :2].min(axis=1).sum() < _SEGREGATED

    def figures(self, *, with_grid: bool = True) -> list[Figure]:
        drawn = self._through_time(), self._by_habitat(), self._on_the_grid() if with_grid else None
        return [figure for figure in drawn if figure]

    @cached_property
    def _names(self) -> list[str]:
        return list(map(Names(self.study.names), self.labels))

    @property
    def _both(self) -> str:
        return (", and " if any(len(members(label)) > 1 for label in self.labels) else " and ").join(self._names)

    @property
    def _species(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for label in self.labels for name in members(label)))

    @cached_property
    def _counted(self) -> Study:
        return complete_cases(self.study, {"species": self._species})[0]

    def _by(self, labels: Sequence[str]) -> tuple[pd.DataFrame, np.ndarray]:
        """The units in which both were counted, and a column of captures for each."""
        census = self._counted.census(labels, species=self._species)
        counts = np.column_stack([census.counts[members(label)].to_numpy().sum(axis=1) for label in self.labels])
        known = ~np.isnan(counts).any(axis=1)
        return census.units[known], counts[known]

    @cached_property
    def _habitat_shares(self) -> pd.DataFrame:
        """A row for each habitat: the share of each species' captures, and of the trap-nights."""
        if len(self.study.habitats) < 2:
            return pd.DataFrame()
        units, counts = self._by(["session", "site", "habitat"])
        table = pd.DataFrame(np.column_stack([counts, units["trap_nights"]]), index=units["habitat"].astype(str))
        totals = table.drop(index="", errors="ignore").dropna(axis=1).groupby(level=0).sum()
        return totals / totals.sum() if len(totals) and (totals.sum() > 0).all() else pd.DataFrame()

    def _through_time(self) -> Figure | None:
        units, counts = self._by(["session"])
        if len(units) < 2 or not counts.any():
            return None
        sessions, effort = units["session"].astype(str).tolist(), units["trap_nights"].to_numpy()
        per_effort = bool((effort > 0).all()) and not self.study.densities
        values = counts * 100 / effort[:, None] if per_effort else counts
        few, dates = len(sessions) <= _MOST_MARKED_SESSIONS, [self.study.dates.get(name) for name in sessions]
        years = np.array([day.year + (day.timetuple().tm_yday - 1) / 365.25 for day in dates if day])
        by_year = not few and len(years) == len(sessions) and np.ptp(years) > 3
        x = years if by_year else np.arange(len(sessions))
        layers: list[Layer] = []
        for at, name in enumerate(self._names):
            layers.append(
                Line(x, values[:, at], colour=at, name="" if few else name, weight="normal" if few else "thin")
            )
            if few:
                said = [f"{name}, session {s}: {number(v)}" for s, v in zip(sessions, values[:, at], strict=True)]
                layers.append(Points(x, values[:, at], colour=at, name=name, labels=said))
        measure = "Captures per 100 trap-nights" if per_effort else "Captures"
        if self.study.densities:
            measure = self.study.amount.capitalize()
        return Figure(
            "Through time",
            Axis("Year") if by_year else Axis("Session", categories=sessions),
            Axis(measure, limits=(0, 1.08 * values.max())),
            layers,
            caption=f"{self._both}, over all sites together.",
        )

    def _by_habitat(self) -> Figure | None:
        if len(shares := self._habitat_shares) < 2:
            return None
        cut = len(shares) > _MOST_HABITATS
        shares = 100 * shares.loc[list(natural_order(shares.iloc[:, :2].sum(axis=1).nlargest(_MOST_HABITATS).index))]
        kinds = list(zip([*self._names, "Trap-nights"], (0, 1, MUTED), shares.to_numpy().T, strict=False))
        width = 0.8 / len(kinds)
        bars = [
            Bars(
                np.arange(len(shares)) + (at + 0.5) * width - 0.4,
                values,
                width=0.9 * width,
                name=name,
                colour=colour,
                labels=[f"{name}: {_percent(v / 100)} in {h}" for h, v in zip(shares.index, values, strict=True)],
            )
            for at, (name, colour, values) in enumerate(kinds)
        ]
        return Figure(
            "By habitat",
            Axis("Habitat", categories=list(shares.index)),
            Axis("Share of its total (%)", limits=(0, 1.08 * shares.to_numpy().max())),
            bars,
            caption=f"Where {self._both} were caught{f', in the {_MOST_HABITATS} chief habitats' if cut else ''}.",
        )

    def _on_the_grid(self) -> Figure | None:
        """The site at which the scarcer of the two was caught most."""
        if not self.study.has_stations:
            return None
        units, counts = self._by(["site", "station"])
        totals = pd.DataFrame(counts).groupby(units["site"].astype(str).to_numpy()).sum()
        if not totals.to_numpy().any():
            return None
        site = (totals.min(axis=1) + 1e-6 * totals.sum(axis=1)).idxmax()
        here = (units["site"] == site).to_numpy()
        stations, counts = units["station"][here].astype(str).tolist(), counts[here]
        own = self.study.units[self.study.units["site"] == site]
        metres = own.groupby("station", observed=True)[["x", "y"]].first().reindex(stations).to_numpy()
        measured = np.isfinite(metres).all(axis=1).sum() > 2
        positions = metres - np.nanmin(metres, axis=0) if measured else grid_positions(stations)
        if positions is None:
            return None
        x, y = positions.T
        columns, rows = ([] if measured else [str(at + 1) for at in range(int(np.nanmax(z)) + 1)] for z in (x, y))
        aside = 0.17 * max(np.nanmax(x) - np.nanmin(x), np.nanmax(y) - np.nanmin(y)) / max(np.sqrt(len(x)) - 1, 1)
        layers = [
            Points(
                x + (2 * at - 1) * aside,
                y,
                name=name,
                colour=at,
                sizes=min(1, 15 / len(x)) * counts[:, at] / counts.max(),
                labels=[f"{name} at {s}: {number(c)}" for s, c in zip(stations, counts[:, at], strict=True)],
            )
            for at, name in enumerate(self._names)
        ]
        return Figure(
            f"On the grid{f' at site {site}' if site else ''}",
            Axis("Metres east" if measured else "Column", categories=columns),
            Axis("Metres north" if measured else "Row", categories=rows, reversed=not measured),
            layers,
            caption=f"{'The site with most of both. ' if len(totals) > 1 else ''}The area of a mark is the catch.",
            equal_scales=True,
        )


def _percent(share: float) -> str:
    """Never rounded up to all, nor down to none."""
    return f"{min(100 * share, 99.9):.1f}%" if 0.99 < share < 1 or 0 < share < 0.01 else f"{100 * share:.0f}%"
