"""What the user should know of how the study was taken."""

from estimators._study.proposal import undisturbed
from estimators._text.words import counted, listed
from estimators.result import Level, Note
from estimators.study import Study


def identity_notes(study: Study) -> list[Note]:
    identity, notes = study._identity, []
    if identity.reused:
        text = (
            f"{counted(len(identity.reused), 'tag')} came back after the animal had died or been removed, was marked "
            f"as new, or had been gone for three years ({listed(identity.reused, 4)}). From then on each is taken to "
            "be another animal."
        )
        notes.append(Note("tags_reused", text, Level.INFO))
    if identity.retagged:
        text = (
            f"{counted(identity.retagged, 'animal')} marked as a recapture had a new tag, on the first visit to a "
            "site. Each is taken to have lost its tag, and is joined to the nearest animal that was not seen again."
        )
        notes.append(Note("tags_lost", text, Level.INFO))
    return notes


def manipulated_notes(study: Study) -> list[Note]:
    if (part := undisturbed(study)) is study:
        return []
    text = (
        f"The verdicts rest on the {counted(len(part.sites), 'site')} where, and while, nothing was done. A treatment "
        "can make two species rise or fall together. The paper's own estimates use every site."
    )
    return [Note("manipulated_left_out", text, Level.INFO)]
