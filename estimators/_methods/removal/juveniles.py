"""The share of juveniles after a removal, which tells breeding on the site from immigration."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimators._methods.removal.adjusted import inference
from estimators._methods.removal.arms import Arms
from estimators._stats.inference import Inference
from estimators._stats.rate_ratios import Cells, RateRatio, Totals, rate_ratios
from estimators._study.animals import COUNTED_BEFORE
from estimators.study import Study

_VISIT = ["session", "site", "treatment"]
_FEWEST_JUVENILES = 5  # for a test


@dataclass(frozen=True)
class Juveniles:
    """Of the animals of known age after the removal. Each pair holds the treated sites, then the controls."""

    young: tuple[float, float]
    aged: tuple[float, float]
    odds_ratio: Inference
    """From `rate_ratios` with the two ages in place of periods, so that sites are the replicates."""
    sites: int

    @property
    def shares(self) -> tuple[float, float]:
        return self.young[0] / self.aged[0], self.young[1] / self.aged[1]

    @property
    def phi_squared(self) -> Inference:
        """Shenbrot and Krasnov's (2002) φ² = χ²/n of the two-by-two table, which takes each animal as independent."""
        total, overall = sum(self.aged), sum(self.young) / sum(self.aged)
        value = (self.shares[0] - self.shares[1]) ** 2 * math.prod(self.aged) / (total**2 * overall * (1 - overall))
        return Inference(value, p=math.erfc(math.sqrt(total * value / 2)))


def juvenile_shares(study: Study, arms: Arms, species: list[str], confidence: float) -> dict[str, Juveniles]:
    """For each species with young and older animals, and with some of known age in each arm.

    An animal counts once in a visit. Where the sheet marks only the young, the unmarked are taken as older.
    """
    captures = study.captures
    if not species or not (captures["age"] == "juvenile").any():
        return {}
    only_young = not (captures["age"] == "adult").any()
    records = study.units[_VISIT].iloc[captures["unit"]].reset_index(drop=True)
    records = records.join(captures[["species", "age", "count"]].reset_index(drop=True))
    records["animal"] = study._identity.animal
    records = records[records["species"].isin(species) & ((records["age"] != "") | only_young)]
    records = records.merge(arms.units.loc[arms.units["after"], [*_VISIT, "treated"]], on=_VISIT)
    records = records.assign(young=records["age"] == "juvenile").sort_values("young", ascending=False, kind="stable")
    seen = records.duplicated(["session", "site", "animal"]) & (records["animal"] >= 0)
    records = records[~seen & (records["animal"] != COUNTED_BEFORE)]
    if records.empty:
        return {}
    places, place = np.unique(2 * pd.factorize(records["site"])[0] + records["treated"], return_inverse=True)
    counts = np.zeros((len(species), len(places), 2))
    cell = pd.Index(species).get_indexer(records["species"]), place, records["young"].to_numpy(int)
    np.add.at(counts, cell, records["count"].to_numpy())
    return _compared(dict(zip(species, counts, strict=True)), places % 2 == 1, confidence)


def _compared(tables: Mapping[str, np.ndarray], treated: np.ndarray, confidence: float) -> dict[str, Juveniles]:
    """Each table has the older and the young animals of each site in each arm."""
    site, young = np.indices((len(treated), 2)).reshape(2, -1)
    ones = np.ones(len(site))
    by_arm = {name: (table[treated].sum(axis=0), table[~treated].sum(axis=0)) for name, table in tables.items()}
    catches = {
        name: Totals(tables[name].ravel(), ones)
        for name, (here, there) in by_arm.items()
        if here.any() and there.any() and (here + there).all()
    }
    ratios = rate_ratios(Cells(young, (treated[site] * young)[:, None], site, site, ones), catches)
    return {name: _juveniles(*by_arm[name], ratio, confidence) for (name, _), ratio in ratios.items()}


def _juveniles(here: np.ndarray, there: np.ndarray, ratio: RateRatio, confidence: float) -> Juveniles:
    log = inference(ratio, confidence) if (here + there).min() >= _FEWEST_JUVENILES else Inference(ratio.log)
    value, low, high = np.exp(np.clip([log.value, log.low, log.high], -50, 50))
    odds = Inference(value, value * log.se, low, high, log.p)
    return Juveniles((here[1], there[1]), (here.sum(), there.sum()), odds, ratio.sites)
