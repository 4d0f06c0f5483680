"""The study in a paragraph: its size, its design and its species."""

from collections.abc import Iterator

from app.export.report.blocks import sentence
from app.project.prepared import Prepared
from app.sheets.roles import Kind
from estimators import Study
from estimators.text import counted, listed

_MOST_SPECIES = 4


def study_sentences(prepared: Prepared) -> Iterator[str]:
    study = prepared.selected
    if example := prepared.data.example:
        yield example.introduction
    yield sentence(f"In all: {prepared.reading.summary}")
    if prepared.data.selection:
        sizes = [counted(len(study.sessions), "session"), counted(len(study.sites), "site")]
        sizes += [] if study.densities else [counted(study.captures["count"].sum(), "capture")]
        yield f"The selection, which is described from here on, has {listed(sizes)}."
    if len(dates := sorted(study.dates[session] for session in study.sessions if session in study.dates)) > 1:
        first, last = (f"{day:%B %Y}" for day in (dates[0], dates[-1]))
        yield f"The sessions were in {first}." if first == last else f"The sessions ran from {first} to {last}."
    if len(study.habitats) > 1:
        yield f"The habitats were {listed(study.habitats)}."
    if len(study.treatments) > 1:
        yield f"The treatments were {listed(study.treatments)}."
    if len(study.species) > 2 and not study.densities:
        yield _species(study)
    yield _accounting(prepared)


def _species(study: Study) -> str:
    totals = study.captures.groupby("species", observed=True)["count"].sum()
    shown = [species for species in study.species if species not in study.unidentified][:_MOST_SPECIES]
    names = listed(_named(study, species, counted(totals[species], "capture")) for species in shown)
    return f"The {'species' if len(shown) == len(study.species) else 'commonest species'} were {names}."


def _named(study: Study, species: str, captures: str) -> str:
    """With the code, which figures and tables may use."""
    name = study.names.get(species, species)
    return f"{name} ({captures})" if name == species else f"{name} ({species}; {captures})"


def _accounting(prepared: Prepared) -> str:
    tables = [table for table in prepared.reading.tables if table.kind is not Kind.IGNORE]
    rows, used = sum(table.row_count for table in tables), sum(int(table.used.sum()) for table in tables)
    if used == rows:
        return "No row was set aside."
    return (
        f"Of {counted(rows, 'row')} in the sheets, {rows - used:,} {'was' if rows - used == 1 else 'were'} set aside."
    )
