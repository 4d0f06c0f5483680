"""What is new between two readings, as after a reload or the next trip's sheet."""

from collections.abc import Iterable, Iterator

from app.sheets.importing import Reading
from estimators import Study
from estimators.text import counted, listed


def what_is_new(before: Reading, after: Reading) -> tuple[str, ...]:
    """Short sentences; none if nothing that matters has changed."""
    lines = list(_came_and_went("table", (t.id for t in before.tables), (t.id for t in after.tables)))
    for table in after.tables:
        if (old := before.table(table.id)) and (more := table.row_count - old.row_count):
            lines.append(f"{table.id} has {counted(abs(more), 'row')} {'more' if more > 0 else 'fewer'}.")
    if before.study and after.study:
        lines += _study_changes(before.study, after.study)
    known = {problem.code for problem in before.problems}
    if fresh := [p for p in after.problems if p.code not in known and p.severity != "info"]:
        lines.append(f"{counted(len(fresh), 'new problem')} to look at.")
    return tuple(lines)


def _study_changes(old: Study, new: Study) -> Iterator[str]:
    yield from _came_and_went("session", old.sessions, new.sessions)
    yield from _came_and_went("site", old.sites, new.sites)
    yield from _came_and_went("habitat", old.habitats, new.habitats)
    yield from _came_and_went("species", _species(old), _species(new))
    was, now = old.captures["count"].sum(), new.captures["count"].sum()
    if was != now:
        yield f"Captures went from {was:,.0f} to {now:,.0f}."
    elif old.sessions == new.sessions and not old.census().counts.equals(new.census().counts):
        yield "Some captures have changed their species, site or session."
    was, now = old.units["trap_nights"].sum(), new.units["trap_nights"].sum()
    if round(was) != round(now):
        yield f"Trap-nights went from {was:,.0f} to {now:,.0f}."
    for name, words in (("tracks", "track scores"), ("diet", "diets")):
        if not getattr(old, name).equals(getattr(new, name)):
            yield f"The {words} have changed."


def _species(study: Study) -> list[str]:
    return [*study.species, *study.tracks["species"].unique(), *study.diet["species"].unique()]


def _came_and_went(noun: str, before: Iterable[str], after: Iterable[str]) -> Iterator[str]:
    old, new = dict.fromkeys(before), dict.fromkeys(after)
    for lead, names in (("New", [n for n in new if n not in old]), ("Lost", [n for n in old if n not in new])):
        if names:
            yield f"{lead} {noun if len(names) == 1 or noun == 'species' else noun + 's'}: {listed(names)}."
