import io
import json
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import estimators
from app.cli import main, progress
from app.project import file
from tests.sample import trap_sheet, write_sheet


@pytest.fixture
def sympatry(capsys):
    def call(*arguments):
        code = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        assert "Traceback" not in err
        return code, out, err

    return call


@pytest.fixture
def sheet(tmp_path):
    return write_sheet(tmp_path / "traps.csv")


def test_the_census_adds_up_to_the_sheet(sympatry, sheet):
    code, out, _ = sympatry("census", sheet)
    census = pd.read_csv(io.StringIO(out))
    expected = trap_sheet().groupby(["Session", "Site", "Habitat", "Species"])["Count"].sum()
    assert (code, out.split()[0]) == (0, "session,site,habitat,species,captures,individuals,trap_nights")
    assert census.set_index(["session", "site", "habitat", "species"])["captures"].to_dict() == expected.to_dict()
    assert census["individuals"].isna().all()


def test_json_has_the_promised_keys_and_no_nan(sympatry, sheet):
    code, out, err = sympatry("analyse", sheet, "--method", "isodar", "--set", "focal=vole", "--json")
    document = json.loads(out, parse_constant=pytest.fail)
    slope = next(estimate for estimate in document["estimates"] if estimate["quantity"] == "slope")
    assert code == 0
    assert set(slope) >= {"method", "quantity", "focal", "competitor", "habitat", "session"}
    assert set(slope) >= {"value", "se", "low", "high", "p", "n"}
    assert (slope["focal"], slope["competitor"], slope["n"]) == ("Vole", None, 16)
    assert slope["low"] < 2 < slope["high"]
    assert all(note["text"] in err for note in document["notes"])


def test_a_saved_project_gives_the_same_numbers_without_its_sheet(sympatry, sheet, tmp_path):
    project = tmp_path / "p.sympatry"
    _, first, _ = sympatry("analyse", sheet, "--method", "isodar", "--set", "fit=ma", "--json", "--save", project)
    sheet.unlink()
    assert json.loads(sympatry("analyse", project, "--json")[1])["estimates"] == json.loads(first)["estimates"]
    assert sympatry("analyse", project, "--json", "--set", "fit=ols")[1] != first


def test_with_no_method_all_that_the_data_allow_are_run(sympatry, sheet):
    code, out, err = sympatry("analyse", sheet)
    assert code == 0
    assert estimators.METHODS["isodar"].title in out
    assert estimators.METHODS["dynamic"].title in out
    assert f"{estimators.METHODS['removal'].title} was not run" in err
    assert "nan" not in out.split()


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (["--method", "isobar"], "The methods are"),
        (["--method", "isodar", "--set", "fits=ma"], "The options are"),
        (["--method", "isodar", "--set", "focal=Yeti"], "one of: "),
        (["--save", "traps.csv"], ".sympatry"),
        (["--report", "out.odt"], ".html"),
        (["--full"], "--report"),
        (["--pair", "Vole,Yeti"], "one of: "),
        (["--pair", "Vole,vole"], "two different species"),
        (["--pair", ""], "two different species"),
        (["missing.xlsx"], "not found"),
        (["missing.sympatry"], "not found"),
        (["--example", "none"], "The examples are"),
    ],
)
def test_a_wrong_request_exits_with_2_and_the_remedy(sympatry, sheet, arguments, remedy):
    code, out, err = sympatry("analyse", sheet, *arguments)
    assert (code, out) == (2, "")
    assert remedy in err


@pytest.mark.parametrize(
    ("change", "code", "cause"),
    [
        (lambda sheet: sheet.drop(columns="Species"), 0, "No column gives the species"),
        (lambda sheet: sheet.iloc[:0, :0], 2, "empty"),
        (lambda sheet: sheet.assign(Habitat="Wood"), 2, "only one habitat"),
        (lambda sheet: sheet[(sheet["Site"] == "East") & (sheet["Session"] < 3)], 0, "2 replicates"),
        (lambda sheet: sheet.assign(Count=1), 0, "constant"),
    ],
)
def test_bad_data_are_explained(sympatry, tmp_path, change, code, cause):
    found, _, err = sympatry("analyse", write_sheet(tmp_path / "bad.csv", change(trap_sheet())), "--method", "isodar")
    assert found == code
    assert cause in err


def test_a_fault_is_logged_and_explained(sympatry, sheet, monkeypatch, private_home):
    monkeypatch.setattr(estimators, "run", lambda *arguments, **options: 1 / 0)
    code, _, err = sympatry("analyse", sheet, "--method", "isodar")
    assert code == 1
    assert "sympatry.log" in err
    assert "ZeroDivisionError" in (private_home / "sympatry.log").read_text()


def test_with_no_display_the_headless_command_is_shown(sympatry, monkeypatch):
    monkeypatch.setattr("sys.platform", "linux")
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    code, _, err = sympatry()
    assert code == 2
    assert "analyse --example" in err


def test_an_example_says_that_it_is_simulated_wherever_it_goes(capsys, tmp_path):
    report = tmp_path / "report.html"
    assert main(["analyse", "--example", "--method", "isodar", "--report", str(report)]) == 0
    assert "simulated, not field data" in capsys.readouterr().err
    assert "woodland.xlsx (simulated data)" in report.read_text("utf-8")


def test_a_report_is_short_unless_the_full_one_is_asked_for(sympatry, sheet, tmp_path):
    for name, flags in (("short.html", []), ("full.html", ["--full"])):
        assert sympatry("analyse", sheet, "--method", "isodar", "--report", tmp_path / name, *flags)[0] == 0
    assert "options used" in (tmp_path / "full.html").read_text("utf-8")
    assert "options used" not in (tmp_path / "short.html").read_text("utf-8")


def test_raw_data_survive_a_report_of_their_name_after_the_folder_is_renamed(sympatry, tmp_path):
    (folder := tmp_path / "old").mkdir()
    trap_sheet().to_excel(folder / "traps.xlsx", index=False)
    sympatry("analyse", folder / "traps.xlsx", "--method", "isodar", "--save", folder / "p.sympatry")
    folder = folder.rename(tmp_path / "new")
    raw = (folder / "traps.xlsx").read_bytes()
    code, out, err = sympatry("analyse", folder / "p.sympatry", "--report", folder / "traps.xlsx")
    assert (code, out, (folder / "traps.xlsx").read_bytes()) == (2, "", raw)
    assert "never changes" in err


def test_saving_over_another_project_keeps_it_and_any_name_opens(sympatry, sheet, tmp_path):
    project = tmp_path / "p.sympatry"
    first = sympatry("analyse", sheet, "--method", "isodar", "--json", "--save", project)[1]
    assert "p (backup).sympatry" in sympatry("analyse", sheet, "--method", "overlap", "--save", project)[2]
    renamed = (tmp_path / "p (backup).sympatry").rename(tmp_path / "old.zip")
    assert json.loads(sympatry("analyse", renamed, "--json")[1])["estimates"] == json.loads(first)["estimates"]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("buffering", [1, 1 << 20])
def test_a_full_disk_under_the_output_is_no_fault(sympatry, sheet, tmp_path, monkeypatch, private_home, buffering):
    with Path("/dev/full").open("w", buffering) as full, monkeypatch.context() as patch:
        patch.setattr("sys.stdout", full)
        code, _, err = sympatry("analyse", sheet, "--method", "isodar", "--save", tmp_path / "p.sympatry")
    assert (code, "the disk is full" in err) == (2, True)
    assert not (private_home / "sympatry.log").exists()
    assert (tmp_path / "p.sympatry").is_file()


def test_a_terminal_is_shown_progress_and_the_time_left_and_a_pipe_is_not(capsys, monkeypatch):
    with progress.shown_progress("Fitting") as report:
        assert report is None
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    monkeypatch.setattr(progress, "monotonic", iter([0, 0.5, 10, 60]).__next__)
    with progress.shown_progress("Fitting") as report:
        for share in (0.01, 0.25, 0.25):
            report(share, "")
    lines = [line.strip() for line in capsys.readouterr().err.split("\r") if line]
    assert lines == ["Fitting: 25%, about 30 s left", "Fitting: 25%, about 3 min left", ""]


@pytest.fixture
def community(tmp_path):
    shrews = trap_sheet(species=("Shrew, pygmy",)).assign(Count=lambda sheet: sheet["Count"].to_numpy()[::-1] // 2)
    return write_sheet(tmp_path / "community.csv", pd.concat([trap_sheet(), shrews]))


def test_a_pair_is_the_saved_question_and_confines_the_analyses(sympatry, community, tmp_path):
    path = tmp_path / "p.sympatry"
    code, out, _ = sympatry("analyse", community, "--pair", "shrew, pygmy,VOLE", "--method", "dynamic", "--save", path)
    assert code == 0
    assert "Do Shrew, pygmy and Vole compete?" in out
    assert "Mouse" not in out
    assert file.load(path).project.question == ("Shrew, pygmy", "Vole")


def test_a_pair_picked_from_a_saved_scan_keeps_the_scans_correction(sympatry, community, tmp_path):
    path = tmp_path / "p.sympatry"
    sympatry("analyse", community, "--method", "dynamic", "--save", path)
    out = sympatry("analyse", path, "--pair", "Mouse,Shrew, pygmy", "--method", "dynamic", "--save", path)[1]
    assert "Do Mouse and Shrew, pygmy compete?" in out
    assert file.load(path).project.question is None


def test_the_spacing_of_traps_is_saved(sympatry, sheet, tmp_path):
    sympatry("analyse", sheet, "--method", "isodar", "--spacing", "12.5", "--save", tmp_path / "p.sympatry")
    assert file.load(tmp_path / "p.sympatry").project.data.assignments.spacing.traps == 12.5


@pytest.mark.parametrize("metres", ["0", "nan", "inf", "ten"])
def test_an_impossible_spacing_is_refused(sheet, capsys, metres):
    with pytest.raises(SystemExit, match="2"):
        main(["census", str(sheet), "--spacing", metres])
    assert "metres above 0" in capsys.readouterr().err


def test_capture_histories_are_written_where_there_are_any(sympatry, sheet, tmp_path):
    path = tmp_path / "histories.zip"
    code, _, err = sympatry("census", sheet, "--histories", path)
    assert (code, "no capture histories" in err, path.exists()) == (2, True, False)
    assert sympatry("census", "--example", "--histories", path)[:2] == (0, "")
    with zipfile.ZipFile(path) as archive:
        assert any(name.endswith(".inp") for name in archive.namelist())


def test_check_asks_and_an_answer_is_followed_and_saved(sympatry, tmp_path):
    frame = trap_sheet().rename(columns={"Count": "Osobniki"})
    path, project = write_sheet(tmp_path / "t.csv", frame), tmp_path / "p.sympatry"
    code, out, _ = sympatry("check", path, "--json")
    (question,), queries = json.loads(out)["questions"], json.loads(out)["queries"]
    total = frame["Osobniki"].sum()
    assert (code, queries, question["id"], question["assumed"]) == (0, [], "possible-count-osobniki", "no")
    assert [(each["id"], each["consequence"]) for each in question["answers"]] == [
        ("yes", f"{total:,} captures"), ("no", f"{len(frame):,} captures"),
    ]  # fmt: skip
    assert "--answer possible-count-osobniki=yes" in sympatry("census", path)[2]
    flags = "--answer", "possible-count-osobniki=yes"
    assert json.loads(sympatry("check", path, "--json", *flags)[1])["questions"] == []
    sympatry("analyse", path, "--method", "isodar", "--save", project, *flags)
    assert pd.read_csv(io.StringIO(sympatry("census", project)[1]))["captures"].sum() == total


def test_check_succeeds_where_the_reader_cannot_go_on_but_not_on_a_wrong_answer(sympatry, tmp_path, sheet):
    path = write_sheet(tmp_path / "t.csv", trap_sheet().rename(columns={"Species": "Elain"}).replace("Vole", "Myyra"))
    code, out, _ = sympatry("check", path, "--json")
    assert (code, json.loads(out)["questions"][0]["assumed"]) == (0, None)
    code, _, err = sympatry("census", path)
    assert (code, "--answer no-species-column-session=elain" in err) == (2, True)
    code, _, err = sympatry("census", path, "--answer", "no-species-column-session=what")
    assert (code, "The answers are elain" in err) == (2, True)
    assert sympatry("census", sheet, "--answer", "any=yes")[0] == 2
    assert sympatry("check", sheet)[1].endswith("There is nothing to ask.\n")
