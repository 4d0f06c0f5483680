"""What this method's verdicts rest on."""

from collections.abc import Mapping
from typing import Any

from estimators._verdicts.basis import Basis, Rank
from estimators.study import Study

TITLE = "Isocline from tracks"


def basis(options: Mapping[str, Any], study: Study | None) -> Basis:
    return Basis(
        name=TITLE,
        rank=Rank.ENCLOSURE,
        counted="activity",
        measures="how much activity moves out of the plot with more of the competitor",
        unit="units of activity per unit of the competitor's",
        bias="nights on which the plots hardly differed give wild slopes, and nights in one pair are not independent",
        source="Abramsky et al. (1994)",
        remedy="More pairs of plots would help, with the competitor's larger share swapped between the two plots.",
        percent="removal_percent",
        cautions=("free_species_unknown", "too_few_trials", "plots_not_matched", "stations_saturated"),
        directed=True,
    )
