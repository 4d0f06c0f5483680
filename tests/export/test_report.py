import base64
import gc
import os
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from app import __version__
from app.export.report import Contents, document, full_report, gather, report_bytes
from app.export.report.blocks import Heading, Paragraph, on_paper
from app.export.report.provenance import settings, user_decisions
from app.project.assignments import Assignments, Spacing
from app.project.model import Analysis, Data
from app.project.outcomes import Outcome
from app.project.prepared import prepare
from app.sheets.choices import Choices
from estimators import METHODS, Cancelled, Note, Page, Selector, Study, Table, View
from estimators.figure import Axis, Figure, Points
from tests.export.making import AWKWARD_NAMES, isodar, outcome_of, trapping
from tests.export.reading import read_html, read_pdf, read_png

pytestmark = pytest.mark.usefixtures("qapp")
BOTH = pytest.mark.parametrize("suffix", [".html", ".pdf"])


def above_footer(page):
    return [words for words in page.words if abs(words.y - page.words[-1].y) > 1]


def text_of(content):
    if content.startswith(b"%PDF"):
        return " ".join(replace(page, words=above_footer(page)).text for page in read_pdf(content))
    return read_html(content.decode()).text


def holds(text, wanted):
    """Wherever the lines were broken."""
    return "".join(wanted.split()) in "".join(text.split())


def report_of(suffix, *pages, **parts):
    return report_bytes(suffix, gather(prepare(Data()), [outcome_of(*pages, **parts)]), full=True)


def scatter(name):
    return Figure(f"Title{name}", Axis(f"Axis{name}"), Axis("y"), [Points([1, 2], [3, 4], colour=1)])


@pytest.fixture(scope="module")
def prepared():
    choices = Choices(labels={"site": {"S6": "Ridge"}})
    return trapping(choices=choices, assignments=Assignments().with_treatment(["S1", "S2"], "Burnt", "2"))


@pytest.fixture(scope="module")
def outcome(prepared):
    return isodar(prepared, fit="ols", seed=42)


@pytest.fixture(scope="module")
def reports(qapp, prepared, outcome):
    refused = Outcome(Analysis("removal", "removal"), prepared.data, None, "It needs control sites.")
    return {
        suffix: report_bytes(suffix, gather(prepared, [outcome, refused]), full=True) for suffix in (".html", ".pdf")
    }


@BOTH
def test_a_report_holds_all_that_a_reader_needs(suffix, reports, prepared, outcome):
    text, method, result = text_of(reports[suffix]), METHODS["isodar"], outcome.result
    wanted = [
        "<i>traps.csv",
        prepared.reading.summary,
        prepared.reading.accounting,
        *(problem.text for problem in prepared.reading.problems),
        *prepared.reading.tables[0].set_aside,
        "“S6” is read as “Ridge”",
        "The treatment “Burnt” is assigned to sites S1 and S2 from session 2.",
        *result.reading,
        *(page.title for page in result.views[0].pages()),
        *(note.text for page in result.views[0].pages() for note in page.notes),
        result.description,
        *method.assumptions,
        *method.references,
        "It needs control sites.",
        f"Sympatry {__version__}",
        "Random seed 42",
        *AWKWARD_NAMES,
    ]
    assert [words for words in wanted if not holds(text, words)] == []
    assert not re.search(r"\b(nan|None)\b", text)


@BOTH
def test_figures_and_tables_are_numbered_in_order(suffix, reports):
    for kind in ("Figure", "Table"):
        numbers = [int(number) for number in re.findall(rf"{kind} (\d+)\.", text_of(reports[suffix]))]
        assert numbers == list(range(1, len(numbers) + 1)) and len(numbers) > 5


def test_the_html_file_needs_nothing_else_and_takes_no_markup_from_the_data(reports):
    source = reports[".html"].decode()
    page = read_html(source)
    assert not {"b", "i", "script", "link"} & set(page.tags)
    assert {link.removeprefix("#") for link in page.values_of("href")} <= set(page.values_of("id"))
    assert set(re.findall(r"url\((.{9})", source)) == {"data:font"}
    pictures = page.values_of("src")
    assert len(pictures) == page.tags.count("figcaption") == len(page.values_of("alt"))
    assert read_png(base64.b64decode(pictures[0].removeprefix("data:image/png;base64,"))).min() < 50


def test_the_pdf_has_numbered_pages_a_true_table_of_contents_and_vector_figures(reports):
    pages = read_pdf(reports[".pdf"])
    assert all(page.text.endswith(f"Page {n} of {len(pages)}") for n, page in enumerate(pages, 1))
    for number, title in enumerate(["Findings", "Data", "Isodar", "References", "Version and seed"], 1):
        listed = int(re.search(rf"{number}{title}(\d+)", pages[0].text)[1])
        assert f"{number} {title}" in pages[listed - 1].text
    assert b"/Subtype /Image" not in reports[".pdf"]
    assert set(re.findall(rb"/FontName /\w+\+(\S+)", reports[".pdf"])) == {b"DejaVuSans", b"DejaVuSans-Bold"}
    assert not any("\t" in words.text for page in pages for words in page.words)


@BOTH
def test_the_overview_comes_first(suffix, monkeypatch):
    verdicts = outcome_of(Page(title="Verdicts", reading=["A harms B."])).result
    monkeypatch.setattr("app.export.report.contents.overview", lambda *_: verdicts)
    text = text_of(report_of(suffix, reading=["One method's finding."]))
    assert text.index("A harms B.") < text.index("One method's finding.")


@BOTH
def test_any_text_is_printed_as_text(suffix):
    odd = 'a\x00\x1b\ud800"></style><script>&lt;'
    figure = Figure(odd, Axis(odd, categories=[odd]), Axis(odd), [Points([0], [0], name=odd)], caption=odd)
    page = Page(
        title=odd, reading=[odd], figures=[figure], tables=[Table(odd, pd.DataFrame({odd: [odd]}, dtype=object), odd)]
    )
    content = report_of(suffix, page, name=odd, notes=[Note("odd", odd)])
    assert text_of(content).count('a���"></style><script>&lt;') >= 10
    assert b"<script>" not in content


@BOTH
def test_a_project_with_nothing_in_it_gives_a_report_that_says_so(suffix):
    assert "No analysis has been run." in text_of(report_bytes(suffix, gather(prepare(Data()), []), full=True))


def test_a_species_paired_with_itself_is_not_a_page_left_out():
    selectors = [Selector(role, role, ["A", "B"]) for role in ("focal", "competitor")]
    pairs = [{"focal": "A", "competitor": "B"}, {"focal": "B", "competitor": "A"}]
    view = View("pair", "One pair", lambda **_: Page(title="Pair"), selectors, highlights=pairs)
    assert "Left out" not in text_of(report_of(".html", views=[view]))
    assert "(1 of 2 printed)" in text_of(report_of(".html", views=[replace(view, highlights=pairs[:1])]))
    answers = outcome_of(views=[replace(view, highlights=pairs[:1])], method="overview").result
    assert "Left out" not in text_of(report_bytes(".html", Contents(prepare(Data()), [], answers), full=True))


def test_a_huge_result_is_cut_short_and_says_so():
    built = []

    def build(focal):
        built.append(focal)
        return Page(title=focal, tables=[Table("Long", pd.DataFrame(np.ones((5000, 30))))])

    view = View("each", "Each species", build, [Selector("focal", "Species", [f"sp{n}" for n in range(500)])])
    text = text_of(report_of(".html", views=[view], notes=[Note("n", f"Note {n}") for n in range(100)]))
    assert len(built) == 6
    assert "“Each species” (6 of 500 printed)" in text
    assert "Only the first 20 of 5,000 rows and 24 of 30 columns are printed" in text
    assert "The workbook lists 70 further notes." in text


@pytest.mark.parametrize("seed", range(3))
def test_nothing_is_parted_from_what_belongs_to_it(seed):
    random = np.random.default_rng(seed)

    def random_page(n):
        rows = pd.DataFrame({f"Head{n}x": [f"Row{n}x{row}x" for row in range(random.integers(1, 40))]})
        return Page(
            title=f"Heading{n}x",
            reading=[f"Answer{n}x", "word " * random.integers(0, 300)],
            figures=[scatter(f"{n}x")] * random.integers(0, 2),
            tables=[Table(f"Caption{n}x", rows)],
        )

    given = [random_page(n) for n in range(12)]
    pages = read_pdf(report_of(".pdf", *given))
    texts = [page.text for page in pages]
    for n, page in enumerate(given):
        for pair in (("Heading", "Answer"), ("Title", "Axis"), ("Head", "Row")):
            assert len({tuple(f"{word}{n}x" in text for text in texts) for word in pair}) == 1
        assert any(f"Caption{n}x" in text and f"Row{n}x0x" in text for text in texts)
        assert re.findall(rf"Row{n}x\d+x", " ".join(texts)) == page.tables[0].rows.iloc[:, 0].tolist()
    for page in pages:
        assert max(words.y for words in above_footer(page)) < page.words[-1].y - 20


def test_a_wide_table_stays_on_the_page_and_loses_no_cell():
    numbers = {f"Measurement {n}": [1000.0 * n + 111, 1000.0 * n + 222] for n in range(1, 22)}
    rows = pd.DataFrame({"Species": ["Mus", "Rattus"], **numbers, "Remark": ["long " * 400, "x" * 400]})
    pages = read_pdf(report_of(".pdf", Page(title="Wide", tables=[Table("Wide", rows)])))
    words = [words for page in pages for words in page.words]
    assert {f"{value:,.0f}" for values in numbers.values() for value in values} <= {each.text for each in words}
    assert sum(each.text == "Rattus" for each in words) == 1 + sum(page.text.count("continued") for page in pages) > 2
    assert max(each.x + 4 * len(each.text.strip()) for each in words) < pages[0].width - 75
    assert max(each.y for each in words) < pages[0].height - 40


def test_text_longer_than_a_page_runs_on():
    figure = replace(scatter(""), caption="caption " * 500)
    pages = read_pdf(report_of(".pdf", Page(title="heading " * 900, reading=["word " * 2500], figures=[figure])))
    assert [sum(page.text.count(word) for page in pages) for word in ("heading", "word", "caption")] == [900, 2500, 500]
    assert max(words.y for page in pages for words in page.words) < pages[0].height - 40


def test_advice_about_the_mouse_is_not_printed():
    caption = "Click a cell. A point above 0.5 matters. Point at it for its name. Drag it by 0.5 or more"
    assert on_paper(caption) == "A point above 0.5 matters."
    assert (
        on_paper("Its height is not known: drag the point. It is dashed.") == "Its height is not known. It is dashed."
    )


def test_options_are_those_really_used_in_the_words_of_the_form(prepared, outcome):
    used = dict(settings(outcome, prepared.study).rows.to_numpy())
    options = {option.name: option for option in METHODS["isodar"].options}
    assert used[options["fit"].label] == options["fit"].choices["ols"]
    assert (used["Count"], used["Per 100 trap-nights"], used["Sessions"]) == ("Captures", "No", "All that are selected")


def test_a_long_run_of_sessions_is_given_by_its_ends():
    study = Study.from_tables(pd.DataFrame({"session": [str(n) for n in range(1, 60)], "species": "A"}))
    chosen = outcome_of(options={"sessions": ("1", "2", *study.sessions[9:50], "55")})
    assert dict(settings(chosen, study).rows.to_numpy())["Sessions"] == "1, 2, 10 to 50, 55"


def test_assignments_are_told_in_words(prepared):
    assignments = (
        Assignments(renamed={"Wood": "Forest"})
        .with_sites(["S10", "S2"], "Dune")
        .with_stations({("S3", "a"): "Dune", ("S3", "b"): "Dune", ("S3", "c"): ""})
        .with_left_out([("S3", "d")], True)
        .with_pair(["S4", "S5"], "North")
        .with_spacing(Spacing(10))
        .with_spacing(Spacing(6.25, 20), ["S4"])
    )
    assert user_decisions(replace(prepared, data=Data(assignments=assignments))) == [
        "The habitat “Wood” is renamed “Forest”.",
        "The habitat “Dune” is assigned to sites S2 and S10.",
        "The habitat “Dune” is assigned to 2 stations of site S3.",
        "No habitat is assigned to 1 station of site S3.",
        "Left out of site S3: station d.",
        "The pair “North” is assigned to sites S4 and S5.",
        "At site S4, traps are 6.25 m apart, in lines 20 m apart.",
        "Elsewhere, traps are 10 m apart.",
        "Stations that a grid implies, but that caught nothing, count as trapped.",
    ]


def test_a_caution_on_a_page_is_not_printed_twice():
    note = Note("n", "Take care.")
    blocks = full_report(gather(prepare(Data()), [outcome_of(Page(title="One", notes=[note]), notes=[note])]))
    assert sum(isinstance(block, Paragraph | Heading) and block.text == note.text for block in blocks) == 1


def test_gathering_can_be_cancelled(prepared, outcome):
    def cancel(share, doing):
        if share:
            raise Cancelled

    with pytest.raises(Cancelled):
        full_report(gather(prepared, [outcome]), cancel)


@BOTH
def test_a_document_takes_a_step_for_each_figure_and_can_be_given_up_at_any(suffix, capfd):
    contents = gather(prepare(Data()), [outcome_of(Page(title="Many", diagnostics=[scatter(n) for n in range(12)]))])
    blocks = full_report(contents)
    shares = [step for step in document(blocks, suffix) if not callable(step)]
    assert shares == sorted(shares) and 0 <= shares[0] <= shares[-1] <= 1
    assert len(shares) >= 12
    for taken in (0, 1, len(shares) // 2, len(shares)):
        steps = document(blocks, suffix)
        for _ in range(taken):
            next(steps)
        steps.close()
    gc.collect()
    assert capfd.readouterr().err == ""


def test_the_command_line_writes_all_three_with_no_display(tmp_path, prepared):
    (tmp_path / "traps.csv").write_bytes(prepared.data.sources[0].content)
    paths = [tmp_path / f"mön rapport{suffix}" for suffix in (".html", ".PDF", ".xlsx")]
    command = [sys.executable, Path(__file__).parents[2] / "main.py", "analyse", "traps.csv", "--method", "isodar"]
    bare = {k: v for k, v in os.environ.items() if k not in ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY")}
    options = ["--full", "--set", "focal==1+1", *(f"--report={path}" for path in paths)]
    subprocess.run([*command, *options], check=True, cwd=tmp_path, env=bare, capture_output=True)
    assert all("Isodar of =1+1" in text_of(path.read_bytes()) for path in paths[:2])
    assert set(pd.read_excel(paths[2], "Isodar", engine="calamine")["Species"]) == {"=1+1"}
