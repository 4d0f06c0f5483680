"""From "Do these two species compete?" to the analyses that suit that pair and the study's design."""

from collections.abc import Iterable, Mapping
from typing import Any

from estimators._study.proposal import competitors
from estimators._verdicts.basis import Rank
from estimators._verdicts.eligibility import animals_of
from estimators._verdicts.names import members
from estimators._verdicts.verdict import Pair
from estimators.method import Method
from estimators.study import Study

THE_OTHERS = ""
"""In the second place of a question: every species whose response an experiment can show."""
SPECIES_OPTIONS = ("focal", "competitors")


def species_of(study: Study, methods: Iterable[Method]) -> list[str]:
    """Those that any method can be asked about: the commonest first, and the unidentified last."""
    offered = (
        name for m in methods for option in m.options if option.name == "focal" for name in option.offered(study)
    )
    return sorted(dict.fromkeys([*animals_of(study).index, *offered]), key=lambda name: name in study.unidentified)


def removed_in(study: Study) -> list[str]:
    return [removal.name for removal in competitors(study)]


def proposed(study: Study, methods: Iterable[Method]) -> Pair | None:
    """What an experiment removed, or else the two commonest species."""
    for removal in competitors(study):
        return removal.name, removal.responders[0] if len(removal.responders) == 1 else THE_OTHERS
    species = species_of(study, methods)
    return (species[0], species[1]) if len(species) > 1 else None


def options_for(method: Method, study: Study, pair: Pair) -> Mapping[str, Any] | None:
    """The options that confine a method to a pair, or None if it has nothing to say of that pair."""
    offered = {option.name: option.offered(study) for option in method.options if option.name in SPECIES_OPTIONS}
    species = [name for label in pair if label != THE_OTHERS for name in members(label)]
    if method.basis and method.basis({}, None).rank is Rank.REMOVAL:
        # Its `competitors` say what was removed, which is not the question's to change.
        asked = [each for each in competitors(study) if set(species) & set(each.species)]
        responders = tuple(name for name in species if any(name in each.responders for each in asked))
        if responders or (asked and THE_OTHERS in pair):
            return {"focal": responders or None}
        return None if competitors(study) else {}
    if len(species) != 2 or THE_OTHERS in pair or any(not set(species) <= set(each) for each in offered.values()):
        return None
    return dict.fromkeys(offered, tuple(species))
