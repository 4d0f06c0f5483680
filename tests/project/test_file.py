import errno
import io
import json
import os
import random
import subprocess
import sys
import time
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

from app.export.census import write_census
from app.project import file
from app.project.assignments import Assignments, Layout, Spacing
from app.project.checking import awaits_check
from app.project.file import ChangedElsewhere, Recorded, Saved
from app.project.model import Attempt, Data, Project
from app.project.outcomes import compute, records
from app.project.outline import STANDARD, Item, Part
from app.project.prepared import prepare
from app.project.writing import FileError, write_file
from app.sheets.choices import (
    Choices,
    Correction,
    RowFilter,
    RowMark,
    Source,
    TableChoice,
    TreatmentLine,
    TypedEffort,
    Visit,
)
from tests.sample import project_of

FORMATS = Path(__file__).parent / "formats"
PROJECT = project_of()


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members["project.json"])
    change(manifest)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (members | {"project.json": json.dumps(manifest)}).items():
            archive.writestr(name, content)


def test_everything_comes_back_from_a_path_with_spaces_and_accents(tmp_path):
    choices = Choices(
        tables={"t": TableChoice(roles={"Größe": "variable"}, header_row=3, fill_down={"Site": True})},
        corrections=(Correction(RowMark("t", 4, {"Count": "-1"}), "Count", "1"),),
        filters=(RowFilter("Sex", ("M", "")),),
        effort=(TypedEffort(25, 3),),
    )
    assignments = Assignments().with_stations({("North", "A1"): "Forêt"}).with_treatment(["South"], "Removal", "2")
    data = replace(PROJECT.data, choices=choices, assignments=assignments.with_layout(["East"], Layout(2, 8)))
    path = tmp_path / "Süd äö 2024" / "étude α.sympatry"
    path.parent.mkdir()
    outline = (Item(Part.FIGURE, "isodar", "isodar", {"focal": "PL"}, "Isodar"), Item(Part.NOTE, text="Année sèche"))
    project = replace(PROJECT, data=data, question=("PL", "Mäuse"), outline=outline, checked="9f2c")
    saved = file.save(project, path, {"isodar": Recorded(b"a,b")})
    assert file.load(path) == saved


@pytest.mark.parametrize("version", range(1, file.FORMAT + 1))
def test_a_project_of_every_format_opens_whole_and_gives_its_saved_numbers(version):
    saved = file.load(FORMATS / f"format-{version}.sympatry")
    prepared = prepare(saved.project.data)
    write_census(prepared.study, census := io.StringIO())
    assert census.getvalue() == (FORMATS / f"format-{version}.csv").read_text("utf-8")
    assert prepared.reading.stops == ()
    assert prepared.study.treatments == ("Control", "Removal")
    assert len(saved.project.chosen) >= 2
    for analysis in saved.project.chosen:
        result = compute(analysis, prepared, None, saved.recorded[analysis.id]).result
        assert len(result.estimates)
        # The papers' estimates are fixed. An adjusted one may be corrected, and is then listed as changed.
        if "numbers_changed" in [note.code for note in result.notes]:
            changes = result.views[-1].page().tables[0].rows
            assert changes["Quantity"].str.contains("adjusted").all() and changes["Now"].notna().all()


def test_a_project_of_format_2_keeps_all_that_it_added():
    project = file.load(FORMATS / "format-2.sympatry").project
    choices, assignments = project.data.choices, project.data.assignments
    assert (project.question, awaits_check(project), bool(project.checked)) == (("Vole", "Mouse"), False, True)
    assert (choices.untrapped[-1], choices.trapped) == (Visit("5", "South", "Heath"), (Visit("5", "West"),))
    assert [assignments.spacing_of(site) for site in ("North", "East")] == [Spacing(10), Spacing(7.5, 15)]
    assert assignments.whole_grids
    assert {item.part for item in project.outline} == set(Part) - {Part.MAIN_TABLE}
    assert project.outline[-3] == Item(Part.NOTE, title="Discussion", text="Un été sec.\nFew voles.")
    choices_of_page = {"focal": "Vole", "pair": "Forêt and Heath"}
    assert Item(Part.FIGURE, "isodar-2", "isodar", choices_of_page, "Isodar of Vole") in project.outline


def test_a_project_of_format_3_keeps_all_that_it_added():
    project = file.load(FORMATS / "format-3.sympatry").project
    choices = project.data.choices
    assert (project.data.selection, project.analysis("isodar-2").selection) == (("session=1..5",), ("session=1..4",))
    assert project.attempts == (Attempt(("Mouse", "Vole")), Attempt(("Mouse", "Vole"), ("session=1..5",)))
    assert choices.experiment == (
        TreatmentLine("Control", "control"),
        TreatmentLine("Removal", "removed", "Vole", 0.5, "3"),
    )
    assert choices.answers == {"possible-count-observer": "Is “Observer” the number of animals? No"}
    table = choices.tables["traps.xlsx / Captures"]
    assert (table.overlap, table.count_twice, table.species_by_tag) == ("continues", True, True)


def test_a_project_of_format_1_scans_the_community_and_has_the_standard_report(tmp_path):
    project = file.load(FORMATS / "format-1.sympatry").project
    assert (project.question, project.outline) == (None, STANDARD)
    assert file.load(file.save(project, tmp_path / "p.sympatry", {}).path).project == project


def test_numbers_that_come_out_differently_are_listed():
    prepared, (analysis,) = prepare(PROJECT.data), PROJECT.analyses
    first = compute(analysis, prepared)
    (recorded,) = records(PROJECT, [first], Saved()).values()
    assert compute(analysis, prepared, None, recorded).result.notes == first.result.notes

    slope = first.result.estimates.set_index("quantity").value["slope"]
    older = Recorded(recorded.estimates.replace(f"{slope:.12g}".encode(), b"7.5"), "0.9")
    result = compute(analysis, prepared, None, older).result
    assert "Sympatry 0.9" in result.notes[0].text
    assert result.views[-1].page().tables[0].rows[["Saved", "Now"]].to_numpy().tolist() == [[7.5, slope]]


def test_a_newer_project_is_refused_and_left_alone(tmp_path):
    path = file.save(PROJECT, tmp_path / "p.sympatry", {}).path
    rewritten(path, lambda manifest: manifest.update(format=file.FORMAT + 1, sympatry="9.1"))
    before = path.read_bytes()
    with pytest.raises(FileError, match=r"newer Sympatry \(9.1\)"):
        file.load(path)
    assert path.read_bytes() == before


def test_an_older_project_goes_through_each_migration(tmp_path, monkeypatch):
    path = file.save(PROJECT, tmp_path / "p.sympatry", {}).path
    monkeypatch.setattr(file, "MIGRATIONS", {file.FORMAT: lambda manifest: manifest | {"analyses": []}})
    monkeypatch.setattr(file, "FORMAT", file.FORMAT + 1)
    assert file.load(path).project == Project(PROJECT.data)


@pytest.mark.parametrize(
    "change",
    [
        lambda manifest: manifest.pop("sources"),
        lambda manifest: manifest["choices"].update(sprung_weight="print('code')"),
        lambda manifest: manifest["choices"].update(unheard_of=1),
        lambda manifest: manifest.update(analyses=[["isodar"]]),
        lambda manifest: manifest.update(format=0),
        lambda manifest: manifest.update(question=["PL"]),
        lambda manifest: manifest.update(outline=[{"part": "poem"}]),
    ],
)
def test_a_project_of_the_wrong_shape_is_refused(tmp_path, change):
    path = file.save(PROJECT, tmp_path / "p.sympatry", {}).path
    rewritten(path, change)
    with pytest.raises(FileError, match=r"p\.sympatry is damaged"):
        file.load(path)


def test_random_damage_is_refused_or_harmless(tmp_path):
    path = file.save(PROJECT, tmp_path / "p.sympatry", {}).path
    whole, generator, refused = path.read_bytes(), random.Random(1), 0
    for trial in range(300):
        damaged, at = bytearray(whole), generator.randrange(len(whole))
        damaged[at] ^= generator.randrange(1, 256)
        path.write_bytes(damaged if trial % 4 else whole[:at])
        try:
            assert file.load(path).project == PROJECT
        except FileError:
            refused += 1
    assert refused > 250


@pytest.mark.parametrize(
    ("owner", "step", "code", "remedy"),
    [
        (os, "fsync", errno.ENOSPC, "disk is full"),
        (os, "fsync", errno.EIO, "USB stick"),
        (Path, "open", errno.EROFS, "read-only"),
        (Path, "replace", errno.EACCES, "Excel"),
    ],
)
def test_a_failed_save_keeps_the_old_file_and_says_what_to_do(tmp_path, monkeypatch, owner, step, code, remedy):
    path = file.save(PROJECT, tmp_path / "p.sympatry", {}).path

    def fail(*arguments):
        raise OSError(code, os.strerror(code))

    with monkeypatch.context() as patch:
        patch.setattr(owner, step, fail)
        patch.setattr(time, "sleep", lambda seconds: None)
        with pytest.raises(FileError, match=remedy):
            file.save(Project(), path, {})
    assert file.load(path).project == PROJECT
    assert list(tmp_path.iterdir()) == [path]


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(FileError, match="folder or drive is not there"):
        file.save(PROJECT, tmp_path / "gone" / "p.sympatry", {})


def test_a_source_file_is_never_written_over(tmp_path):
    (sheet := tmp_path / "traps.xlsx").write_bytes(b"mine")
    with pytest.raises(FileError, match="never changes"):
        write_file(sheet, b"report", sources=[Source(sheet.name, b"mine", str(sheet))])
    assert sheet.read_bytes() == b"mine"


def test_two_windows_do_not_overwrite_each_other(tmp_path):
    path = file.save(PROJECT, tmp_path / "p.sympatry", {}).path
    first, second = file.load(path), file.load(path)
    file.save(Project(PROJECT.data), path, {}, over=first)
    with pytest.raises(ChangedElsewhere):
        file.save(Project(), path, {}, over=second)
    assert file.load(path).project == Project(PROJECT.data)


# The archives are packed once, so that the process spends its time writing.
_SAVING_FOR_EVER = """
import itertools, os, pathlib, sys
from app.project import file, model
from app.sheets.choices import Source
projects = [model.Project(model.Data((Source(name, os.urandom(2_000_000)),))) for name in "ab"]
packed = {id(project): file._packed(project, {}, pathlib.Path()) for project in projects}
file._packed = lambda project, *_: packed[id(project)]
for turn, project in enumerate(itertools.cycle(projects)):
    file.save(project, pathlib.Path(sys.argv[1]), {})
    if turn == 1:
        print("saving", flush=True)
"""


def test_killing_the_process_in_the_middle_of_saves_leaves_a_whole_project(tmp_path):
    path, generator = tmp_path / "p.sympatry", random.Random(2)
    for _ in range(6):
        command = [sys.executable, "-c", _SAVING_FOR_EVER, path]
        with subprocess.Popen(command, cwd=Path(__file__).parents[2], stdout=subprocess.PIPE) as process:
            started = process.stdout.readline().strip()
            time.sleep(generator.uniform(0, 0.05))
            process.kill()
        (source,) = file.load(path).project.data.sources
        assert (started, len(source.content)) == (b"saving", 2_000_000)
    file.save(PROJECT, path, {})
    assert list(tmp_path.iterdir()) == [path]


def test_a_reloaded_file_keeps_its_place_and_a_namesake_is_added():
    data = Data().with_sources([Source("traps.csv", b"old", "2024/traps.csv")])
    assert [s.content for s in data.with_sources([Source("traps.csv", b"new", "2024/traps.csv")]).sources] == [b"new"]
    added = data.with_sources([Source("traps.csv", b"other", "2025/traps.csv")])
    assert [source.name for source in added.sources] == ["traps.csv", "traps (2).csv"]
