"""Counts that are not known: a method sees only the units in which all the species that it uses were counted."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from estimators._text.words import counted, listed
from estimators.result import Note
from estimators.study import Study

_SPECIES_OPTIONS = ("focal", "competitor", "competitors", "species")


def complete_cases(study: Study, options: Mapping[str, Any]) -> tuple[Study, tuple[Note, ...]]:
    """A study with nothing unknown, for a method with these parsed options, and notes on what that cost."""
    study, of_counts = _complete_counts(study, options)
    study, of_diets = _complete_diets(study) if "resources" in options else (study, ())
    return study, (*of_counts, *of_diets)


def _complete_diets(study: Study) -> tuple[Study, tuple[Note, ...]]:
    """Diets are compared on the resources whose amounts are known for every consumer in that season."""
    diet = study.diet
    unknown = diet["number"].isna() & diet["mass"].isna()
    if unknown.all() or not unknown.any():
        return study, ()
    dropped = unknown.groupby([diet["season"], diet["resource"]], observed=True).transform("any")
    text = (
        f"The amount of {listed(diet['resource'][unknown].unique())} is not known for "
        f"{listed(diet['species'][unknown].unique())}, so it was left out of every diet there, not taken as none eaten."
    )
    return replace(study, diet=diet[~dropped].reset_index(drop=True)), (Note("amounts_unknown", text),)


def _complete_counts(study: Study, options: Mapping[str, Any]) -> tuple[Study, tuple[Note, ...]]:
    """Drop the units, or the species, that have unknown counts.

    Units are dropped for the sake of the species that the options name or, where they leave the choice open, of every
    species that was counted in at least half the units. Any other species with a gap is dropped instead.
    """
    gaps = study.uncounted
    if gaps.empty:
        return study, ()
    chosen = [options[name] for name in _SPECIES_OPTIONS if name in options]
    needed = {name for value in chosen if value for name in ([value] if isinstance(value, str) else value)}
    is_open = not chosen or not all(chosen)
    if is_open:
        lacking = gaps.groupby("species", observed=True)["unit"].nunique()
        needed |= set(lacking.index[2 * lacking <= len(study.units)])
    costly = gaps[gaps["species"].isin(needed)]
    kept = ~np.isin(np.arange(len(study.units)), costly["unit"])
    complete = study._subset(kept)
    partial = complete.uncounted["species"].unique().tolist()
    complete = complete._counting(~complete.captures["species"].isin(partial).to_numpy())

    notes = []
    if len(costly):
        visits = counted(len(study.units.loc[~kept, ["session", "site"]].drop_duplicates()), "site visit")
        text = f"The count of {listed(costly['species'].unique())} is not known in all or part of {visits}."
        notes.append(Note("counts_unknown", f"{text} Those places were left out, not taken as zeros."))
    if partial and is_open:
        text = f"{listed(partial)}: left out, as the count is not known in most places. Choose a species to analyse it."
        notes.append(Note("species_seldom_counted", text))
    return replace(complete, uncounted=gaps[:0]), tuple(notes)
