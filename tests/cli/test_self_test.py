import os
import subprocess
import sys

import pytest

from app.cli.self_test import drawing, run_steps, trial, window
from app.cli.self_test.step import Step, Unmet, expect
from app.export import figures
from app.home import log_fault
from estimators import METHODS
from estimators.figure import Layer
from installer.bootstrap import ROOT
from resources.examples import EXAMPLES


def test_this_checkout_passes_with_no_display_and_leaves_nothing_behind(tmp_path, private_home):
    environment = {name: value for name, value in os.environ.items() if name not in ("DISPLAY", "QT_QPA_PLATFORM")}
    environment["TMPDIR"] = str(tmp_path)
    command = [sys.executable, ROOT / "main.py", "--self-test"]
    ended = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8")
    assert ended.returncode == 0, ended.stdout + ended.stderr
    assert all(each.title in ended.stdout for each in (*EXAMPLES, *METHODS.values()))
    assert [*tmp_path.iterdir(), *private_home.iterdir()] == []


def test_a_failed_step_is_named_and_the_rest_still_run(capsys):
    steps = [Step("First", lambda: expect(False, "it was wrong")), Step("Second", lambda: None)]
    assert run_steps(iter(steps)) == 1
    lines = capsys.readouterr().out.splitlines()
    assert lines[0].startswith("FAILED  First: it was wrong")
    assert lines[1].startswith("ok      Second")
    assert lines[2] == "1 passed, 1 failed"


def test_a_library_that_will_not_load_is_a_failure_and_not_a_traceback(capsys):
    def steps():
        yield Step("First", lambda: None)
        raise ImportError("libEGL.so.1: cannot open shared object file")

    assert run_steps(steps()) == 1
    assert "libEGL.so.1" in capsys.readouterr().out


@pytest.mark.parametrize("holds", [True, False])
def test_it_copes_with_no_console(monkeypatch, holds):
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    assert run_steps(iter([Step("Only", lambda: expect(holds, "it was wrong"))])) == int(not holds)


def test_there_is_a_sample_of_every_kind_of_layer():
    assert {type(layer) for layer in drawing.SAMPLES} == set(Layer.__subclasses__())


def test_blank_plots_are_noticed(qapp, monkeypatch):
    monkeypatch.setattr(figures, "paint_figure", lambda painter, area, *_: painter.fillRect(area, "white"))
    with pytest.raises(Unmet, match="left no mark"):
        drawing.draw_every_kind()
    with pytest.raises(Unmet, match="is blank"):
        drawing.draw(drawing._figure(*drawing.SAMPLES))


def test_a_missing_page_of_the_manual_is_noticed(tmp_path, monkeypatch):
    (tmp_path / "index.md").write_text("[Lost](methods/lost.md#options)")
    monkeypatch.setattr(trial, "MANUAL", tmp_path)
    with pytest.raises(Unmet, match=r"methods/lost\.md is missing"):
        trial._find_manual()


def test_a_fault_that_the_window_survived_is_noticed():
    log_fault(KeyError("habitat"))
    with pytest.raises(Unmet, match="habitat"):
        window._raise_logged_fault()
