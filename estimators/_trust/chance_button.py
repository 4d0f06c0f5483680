"""The button with which a method offers to try its result against chance."""

from collections.abc import Mapping
from typing import Any

from estimators.result import Action

CARRIED = (
    "sessions",
    "measure",
    "per_effort",
    "habitats",
    "replicate",
    "fit",
    "unit",
    "variant",
    "variables",
    "standardise",
    "single_catch",
    "confidence",
)
"""The options of the census methods that `chance` takes too, and hands back to them."""


def chance_action(method: str, focal: str, competitor: str | None, options: Mapping[str, Any]) -> Action:
    """`options` are the method's own, as given or as settled. An isodar of one species has no competitor."""
    carried = {name: options[name] for name in CARRIED if options.get(name) is not None}
    chosen = {"methods": [method], "focal": focal} | ({"competitor": competitor} if competitor else {})
    plain = {name: list(value) if isinstance(value, tuple) else value for name, value in carried.items()}
    return Action("Could chance do this?", "chance", chosen | plain)
