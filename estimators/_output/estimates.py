"""Building the tidy table of estimates."""

from collections.abc import Iterable, Mapping
from math import nan

import numpy as np
import pandas as pd

from estimators._output.limits import without_vague
from estimators._stats.inference import Estimate as Estimate

LABELS = ("method", "quantity", "focal", "competitor", "habitat", "session")
SITE = "site"
"""A further label, which only the estimates of a method that works site by site have."""
NUMBERS = ("value", "se", "low", "high", "p", "n")


def labels_of(estimates: pd.DataFrame) -> list[str]:
    """The columns that together name an estimate."""
    return [*LABELS, SITE] if SITE in estimates else list(LABELS)


def estimate_table(method: str, estimates: Iterable[Estimate] | pd.DataFrame) -> pd.DataFrame:
    """`Result.estimates`, from single estimates or from a batch that has some of the columns.

    An infinite limit becomes NaN, and a row with no value is left out: the method gives a note for it.
    """
    names = [*LABELS[1:], *NUMBERS]
    if not isinstance(estimates, pd.DataFrame):
        estimates = pd.DataFrame([[getattr(estimate, name) for name in names] for estimate in estimates], columns=names)
    labels = labels_of(estimates)
    table = estimates.assign(method=method).reindex(columns=[*labels, *NUMBERS])
    numbers = table[list(NUMBERS)].astype(float).to_numpy()
    kept = np.isfinite(numbers[:, 0])
    columns = {name: pd.Series(table[name].to_numpy(object, na_value=None)[kept], dtype=object) for name in labels}
    return pd.DataFrame(columns | dict(zip(NUMBERS, np.where(np.isinf(numbers), nan, numbers)[kept].T, strict=True)))


def readable(estimates: pd.DataFrame, quantities: Mapping[str, str], *, omit: Iterable[str] = ()) -> pd.DataFrame:
    """Estimates under the headings that a reader sees, without the columns that are empty or the vague percentages."""
    headings = {
        "quantity": "Quantity",
        "focal": "Species",
        "competitor": "Competitor",
        "habitat": "Habitat",
        "session": "Session",
        SITE: "Site",
        "value": "Estimate",
        "se": "Standard error",
        "low": "Lower limit",
        "high": "Upper limit",
        "p": "p",
        "n": "n",
    }
    table = estimates.assign(quantity=estimates["quantity"].map(lambda name: quantities.get(name, name)))
    shown = [name for name in headings if name in table and name not in omit and table[name].notna().any()]
    percentages = estimates["quantity"].isin([name for name, title in quantities.items() if title.endswith("(%)")])
    return without_vague(table[shown].rename(columns=headings), "Estimate", percentages).reset_index(drop=True)
