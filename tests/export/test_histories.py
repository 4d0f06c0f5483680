import io
import zipfile

import pandas as pd
import pytest

from app.export.histories import history_archive, history_files
from app.sheets.choices import Source
from estimators import AnalysisError, Study, run
from estimators._data.recaptures.assessment import assess
from estimators._simulation.individuals import Species
from tests.estimators.methods.abundance.studies import captures_of, rows_of, study_of, world
from tests.sheets import files


@pytest.fixture(scope="module")
def study():
    simulated = world(sites=2, sessions=3)
    captures = simulated.captures.query("not (session == 2 and site == 'G1')")
    last = ~captures.duplicated("tag", keep="last")
    return study_of(simulated, captures=captures.assign(removed=last & (captures["tag"] % 5 == 0)))


def read_back(study, *names):
    with zipfile.ZipFile(io.BytesIO(history_archive(study))) as archive:
        return files.study_of(files.reading_of(*(Source(name.partition("/")[2], archive.read(name)) for name in names)))


def captures_in(study, *, placed):
    found = assess(study)
    histories = found.marking.of("Vole")
    table = found.visits.labels.loc[histories.visit, ["session", "site"]]
    table = table.assign(tag=histories.tag, night=histories.occasion, removed=histories.removed)
    table = table.assign(place=found.positions[histories.unit]) if placed else table
    return set(table.itertuples(index=False, name=None))


def test_mark_files_read_back_to_the_same_histories(study):
    names = [name for name in history_files(study) if name.endswith(".inp")]
    assert len(names) == 5
    assert captures_in(read_back(study, *names), placed=False) == captures_in(study, placed=False)


def test_secr_files_read_back_to_the_same_histories_and_densities(study):
    back = read_back(study, *(name for name in history_files(study) if name.startswith("secr/")))
    assert captures_in(back, placed=True) == captures_in(study, placed=True)
    ours, theirs = (rows_of(run("abundance", each), "density")["value"].tolist() for each in (study, back))
    assert theirs == pytest.approx(ours, rel=1e-3)


def test_sprung_traps_go_into_the_trap_file_and_read_back():
    simulated = world(sites=1, sessions=1, nights=3)
    effort = simulated.stations[["site", "station"]].merge(pd.DataFrame({"night": [1, 2, 3]}), how="cross")
    study = study_of(simulated, effort=effort.assign(session=1, trap_nights=[1, 0.5, *[1] * 145]))
    assert "A1 0 0 1 0.5 1" in history_files(study)["secr/G1_traps.txt"].splitlines()
    back = read_back(study, "secr/G1_traps.txt", "secr/Vole_G1_captures.txt")
    assert captures_in(back, placed=True) == captures_in(study, placed=True)


def test_awkward_names_neither_break_a_file_nor_merge_two_animals():
    captures = captures_of("11 10", site="../Oak */ wood").assign(tag=["L 1", "L 1", "L_1"])
    (name, text), *_ = [each for each in history_files(Study.from_tables(captures)).items() if each[0].endswith(".inp")]
    assert name == "mark/Vole_-Oak-wood_1.inp"
    assert text.splitlines()[1:] == ["/* L-1 */ 11 1;", "/* L-1-2 */ 10 1;"]
    assert text.splitlines()[0].count("*/") == 1


def test_a_study_of_single_nights_has_nothing_to_export():
    with pytest.raises(AnalysisError, match="one night"):
        history_files(world(nights=1).study)


def trapped_differently(change):
    """Two species at two sites in three sessions. `change` is applied to a table of every trap check."""
    simulated = world(Species("Vole", 30), Species("Mouse", 20), sites=2, sessions=3, nights=3)
    checks = simulated.stations[["site", "station"]].merge(pd.DataFrame({"night": [1, 2, 3]}), how="cross")
    checks = change(checks.merge(pd.DataFrame({"session": [1, 2, 3]}), how="cross").assign(trap_nights=1.0))
    captures = simulated.captures.merge(checks[["session", "site", "station", "night"]])
    return study_of(simulated, captures=captures, effort=checks)


def sprung(checks, which):
    return checks.assign(trap_nights=checks["trap_nights"].mask(checks.eval(which), 0.5))


@pytest.mark.parametrize(
    "change",
    [
        lambda checks: sprung(checks, "station == 'A1' and night == session"),
        lambda checks: sprung(checks, "station == 'A1' and session == 2 and site == 'G1'"),
        lambda checks: sprung(checks, "station == 'A1' and site == 'G1'"),
        lambda checks: checks.query("not (session == 2 and night == 3)"),
        lambda checks: checks.query("not (session == 1 and station < 'B')"),
    ],
    ids=["sprung in each session", "sprung at one visit", "sprung at one site", "fewer nights", "fewer traps"],
)
def test_sessions_with_trap_files_of_their_own_read_back(change):
    study = trapped_differently(change)
    back = read_back(study, *(name for name in history_files(study) if name.startswith("secr/")))
    assert captures_in(back, placed=True) == captures_in(study, placed=True)
    ours, theirs = (each.census(("session", "site")).units.astype(str) for each in (study, back))
    assert theirs.to_numpy().tolist() == ours.to_numpy().tolist()
    ours, theirs = (rows_of(run("abundance", each), "density")["value"].tolist() for each in (study, back))
    assert theirs == pytest.approx(ours, rel=1e-3)
