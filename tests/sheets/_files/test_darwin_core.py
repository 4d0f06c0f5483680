"""Darwin Core Archives, read as their meta.xml says."""

import pytest

from app.sheets.choices import Choices, RowFilter, Source
from tests.sheets._files.test_workbooks import zipped
from tests.sheets.files import caught, codes, problem, reading_of, study_of

TERMS = "http://rs.tdwg.org/dwc/terms/"
CENSUS = "2023-05-09 Ash: Sorex minutus 1; 2023-05-09 Forêt: Myodes glareolus 2, Sorex minutus 3"
ROWS = [
    ["1", "2023-05-09", "Forêt", "Sorex minutus", "3"],
    ["2", "2023-05-09", "Forêt", "Myodes glareolus", "2"],
    ["3", "2023-05-09", "Ash", "Sorex minutus", "1"],
]
FIELDS = "- eventDate locality scientificName individualCount"


def table(tag, kind, files, fields, settings="", more=""):
    """`fields` has each column's term, or a dash."""
    locations = "".join(f"<location>{name}</location>" for name in files.split())
    terms = [f'<field index="{at}" term="{TERMS}{term}"/>' for at, term in enumerate(fields.split()) if term != "-"]
    key = "id" if tag == "core" else "coreid"
    return (
        f'<{tag} rowType="{TERMS}{kind}" {settings}><files>{locations}</files>'
        f'<{key} index="0"/>{"".join(terms)}{more}</{tag}>'
    )


def opened(files, *tables, folder="", choices=None):
    files = {"meta.xml": f'<archive xmlns="http://rs.tdwg.org/dwc/text/">{"".join(tables)}</archive>', **files}
    return reading_of(
        Source("dwca.zip", zipped(**{folder + name: text for name, text in files.items()})), choices=choices
    )


def text(rows, separator=",", quote="", ending="\n"):
    return "".join(separator.join(f"{quote}{cell}{quote}" for cell in row) + ending for row in rows)


@pytest.mark.parametrize(
    ("settings", "content"),
    [
        ("", text(ROWS, quote='"')),
        (r'fieldsTerminatedBy="\t" ignoreHeaderLines="1"', text([list("abcde"), *ROWS], "\t")),
        ('fieldsTerminatedBy="$" ignoreHeaderLines="2"', text([["Site: Elm"], list("abcde"), *ROWS], "$")),
        ('fieldsTerminatedBy="||" linesTerminatedBy="~"', text(ROWS, "||", ending="~")),
        (r'''fieldsEnclosedBy="'" linesTerminatedBy="\r\n"''', text(ROWS, quote="'", ending="\r\n")),
        ('encoding="cp437"', text(ROWS).encode("cp437")),
        ('encoding="ISO-8859-1"', text(ROWS)),
        ("", text([FIELDS.split(), *ROWS], "\t")),
    ],
    ids=["defaults", "other headings", "two header lines", "odd marks", "single quotes", "cp437", "UTF-8", "untold"],
)
@pytest.mark.parametrize("folder", ["", "download/"])
def test_a_table_is_found_split_and_headed_as_described(settings, content, folder):
    core = table("core", "Occurrence", "data/Animals.dat", FIELDS, settings)
    reading = opened({"data/animals.dat": content}, core, folder=folder)
    assert caught(reading) == CENSUS
    assert "encoding_guessed" not in codes(reading)


def test_a_filter_on_the_heading_that_the_file_itself_has_still_applies():
    core = table("core", "Occurrence", "occurrence.txt", FIELDS, 'ignoreHeaderLines="1"')
    files = {"occurrence.txt": text([["id", "date", "Place", "species", "count"], *ROWS])}
    assert study_of(opened(files, core)).sites == ("Ash", "Forêt")
    assert study_of(opened(files, core, choices=Choices(filters=(RowFilter("Place", ("Ash",)),)))).sites == ("Forêt",)


def test_quotes_are_plain_letters_where_nothing_encloses_a_field():
    rows = [[*row, note] for row, note in zip(ROWS, ['"wet', "cold", 'tail 3"'], strict=True)]
    core = table("core", "Occurrence", "a.csv", f"{FIELDS} occurrenceRemarks", 'fieldsEnclosedBy=""')
    reading = opened({"a.csv": text(rows)}, core)
    assert (caught(reading), reading.tables[0].text(0, 5)) == (CENSUS, '"wet')


def test_defaults_fill_blank_cells_and_whole_columns():
    defaults = f'<field index="1" term="{TERMS}locality" default="Forêt"/>'
    defaults += f'<field term="{TERMS}eventDate" default="2023-05-09"/>'
    core = table("core", "Occurrence", "a.csv", "- - scientificName individualCount", more=defaults)
    rows = [[row[0], row[2].replace("Forêt", ""), *row[3:]] for row in ROWS]
    assert caught(opened({"a.csv": text(rows) + "\n"}, core)) == CENSUS


def test_a_table_in_two_files_is_read_once_beside_its_verbatim_copy():
    head, skip = [list("abcde")], 'ignoreHeaderLines="1"'
    files = {"a.csv": text(head + ROWS[:2]).strip(), "b.csv": text(head + ROWS[2:]), "verbatim.txt": text(head + ROWS)}
    core = table("core", "Occurrence", "a.csv b.csv", FIELDS, skip)
    assert caught(opened(files, core, table("extension", "Occurrence", "verbatim.txt", FIELDS, skip))) == CENSUS


@pytest.mark.parametrize("header_lines", [0, 1])
@pytest.mark.parametrize("names", [None, ["visit-a", "visit-b", "visit-c"], ["May", "May", "May"]])
def test_occurrences_are_joined_to_their_events_by_id(names, header_lines):
    events = [["1", "2023-05-09", "Forêt"], ["2", "2023-05-09", "Ash"], ["3", "2023-05-09", "Elm"]]
    events = [[*row, name] for row, name in zip(events, names, strict=True)] if names else events
    animals = [["1", "Sorex minutus"]] * 3 + [["1", "Myodes glareolus"]] * 2 + [["2", "Sorex minutus"]]
    files = {
        "visits.csv": text([["id", *"bcd"][: len(events[0])]] * header_lines + events),
        "animals.csv": text([["id", "b"]] * header_lines + animals),
    }
    skip = f'ignoreHeaderLines="{header_lines}"'
    reading = opened(
        files,
        table("core", "Event", "visits.csv", "- eventDate locality" + " eventID" * bool(names), skip),
        table("extension", "Occurrence", "animals.csv", "- scientificName", skip),
    )
    assert caught(reading) == CENSUS.replace("; ", "; 2023-05-09 Elm:; ")
    assert not reading.study.captures["tag"].astype(str).any()


@pytest.mark.parametrize("location", ["Occurrences.txt", "renamed.txt"])
def test_a_file_with_a_usual_name_keeps_its_id_and_its_rows(location):
    rows = [["id", *FIELDS.split()[1:]], *ROWS, ["4", "2023-05-09", "Ash", "Sorex minutus", "-1"]]
    core = table("core", "Occurrence", location, FIELDS, 'ignoreHeaderLines="1"')
    reading = opened({"Occurrences.txt": text(rows)}, core)
    assert [each.id for each in reading.tables] == ["dwca.zip / Occurrence"]
    assert reading.stops[0].place.address == "E5"


def test_a_file_that_is_described_and_absent_is_named():
    reading = opened({}, table("core", "Occurrence", "animals.txt", FIELDS))
    assert (
        "lacks a file of occurrences that its meta.xml names (animals.txt)" in problem(reading, "file_unreadable").text
    )


def test_an_empty_table_is_not_taken_for_damage():
    reading = opened({"a.txt": ""}, table("core", "Occurrence", "a.txt", FIELDS))
    assert [each.code for each in reading.stops] == ["no_records"]
