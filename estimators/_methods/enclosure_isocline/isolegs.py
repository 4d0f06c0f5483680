"""Empirical isolegs: where in the state space a species changes its use of habitats."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from estimators._methods.enclosure_isocline.activity import PLOT_NIGHT, Activity, place_name
from estimators._stats.inference import NotEstimable
from estimators._stats.regression import Regression, regress


@dataclass(frozen=True, eq=False)
class HabitatUse:
    """A species' share of activity in one habitat, fitted as s₀ + s₁F + s₂C over the plot-nights when it was active.

    The share is a/(a + b), with a the mean score of the stations in that habitat and b that of the others, so one half
    is equal use however many stations each has. Isolegs are where the fit equals `threshold` and 1 − `threshold`.
    """

    species: str
    habitat: str
    others: str
    threshold: float
    activities: np.ndarray
    """F and C, a row for each plot-night."""
    shares: np.ndarray
    names: list[str]
    fit: Regression

    @property
    def zones(self) -> list[str]:
        """From the highest share down."""
        return [f"prefers {self.habitat}", "uses the habitats about equally", f"prefers {self.others}"]

    def share_at(self, focal: ArrayLike, competitor: ArrayLike) -> np.ndarray:
        constant, by_focal, by_competitor = self.fit.coefficients
        return constant + by_focal * np.asarray(focal) + by_competitor * np.asarray(competitor)

    def zone_of(self, share: ArrayLike) -> np.ndarray:
        return np.add(np.less(share, self.threshold), np.less(share, 1 - self.threshold), dtype=int)

    def zone_at(self, focal: float, competitor: float) -> str:
        return self.zones[int(self.zone_of(self.share_at(focal, competitor)))]

    def shifts(self, confidence: float) -> bool:
        """Whether either activity moves the share. If neither does, an isoleg would be drawn from noise."""
        return any(self.fit.term(name, confidence).p < (1 - confidence) / 2 for name in ("focal", "competitor"))

    def zone_outline(self, zone: int, width: float, height: float) -> np.ndarray:
        """The corners of a zone within the plot, as rows of F and C; none if it lies outside."""
        corners = np.array([[0, 0], [width, 0], [width, height], [0, height]], dtype=float)
        levels = [self.threshold, 1 - self.threshold]
        if zone < 2:
            corners = _cut(corners, self.share_at(*corners.T) - levels[zone])
        if zone > 0:
            corners = _cut(corners, levels[zone - 1] - self.share_at(*corners.T))
        return corners

    def isoleg(self, zone: int, width: float, height: float) -> np.ndarray:
        """The ends of the isoleg that bounds the zone of preference 0 or 2; none if it lies outside the plot."""
        corners = self.zone_outline(zone, width, height)
        return corners[np.isclose(self.share_at(*corners.T), 1 - self.threshold if zone else self.threshold)]


def habitat_uses(activity: Activity, focal: str, competitor: str, threshold: float) -> list[HabitatUse]:
    """Both species' use of the habitat in which the focal species' scores are highest."""
    scores = activity.scores[[focal, competitor]]
    scores = scores[scores.index.get_level_values("habitat") != ""]
    by_habitat = scores[focal].groupby("habitat", observed=True).mean().dropna()
    if len(by_habitat) < 2:
        reason = "the track stations are not in two habitats. Give them habitats in the Habitats tab."
        raise NotEstimable("no_habitats", reason)
    habitat = by_habitat.idxmax()
    others = by_habitat.idxmin() if len(by_habitat) == 2 and by_habitat.idxmin() != habitat else "other habitats"
    inside = scores.index.get_level_values("habitat") == habitat
    within, outside = (scores[part].groupby(PLOT_NIGHT, observed=True).mean() for part in (inside, ~inside))
    shares = (within / (within + outside)).reindex(activity.totals.index)
    totals = activity.totals[[focal, competitor]]
    uses = []
    for species in (focal, competitor):
        known = totals[shares[species].notna() & totals.notna().all(axis=1)]
        share = shares[species][known.index].to_numpy()
        fit = regress(share, {"focal": known[focal], "competitor": known[competitor]}, robust=True)
        names = [place_name(row) for row in known.index.to_frame(index=False).to_dict("records")]
        uses.append(HabitatUse(species, habitat, others, threshold, known.to_numpy(), share, names, fit))
    return uses


def _cut(corners: np.ndarray, margins: np.ndarray) -> np.ndarray:
    """The part of a convex polygon in which a linear function, given at its corners, is not negative."""
    kept = []
    for corner, after, margin, next_margin in zip(
        corners, np.roll(corners, -1, axis=0), margins, np.roll(margins, -1), strict=True
    ):
        if margin >= 0:
            kept.append(corner)
        if margin * next_margin < 0:
            kept.append(corner + (after - corner) * margin / (margin - next_margin))
    return np.reshape(kept, (-1, 2))
