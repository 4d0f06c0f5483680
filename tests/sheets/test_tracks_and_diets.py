"""The sheets of track scores and of diets."""

import io

import openpyxl
import pandas as pd
import pytest

from app.sheets.blank_workbook import blank_workbook
from app.sheets.choices import Source
from tests.sheets.files import caught, codes, effort, fixed, problem, reading_of, study_of

TRACKS = {
    "a row a reading": "Night,Pair,Plot,Station,Species,Score / 1,P,a,1,GA,4 / 1,P,a,2,GA,0 / 1,P,a,1,GP,1 / "
    "1,P,a,2,GP, / 2,P,a,1,GA,2 / 2,P,a,2,GA,3 / 2,P,a,1,GP,0 / 2,P,a,2,GP,0",
    "species across": "Night,Pair,Plot,Station,GA,GP / 1,P,a,1,4,1 / 1,P,a,2,0,NA / 2,P,a,1,2,0 / 2,P,a,2,3,0",
    "stations across": "Night,Pair,Plot,Species,St1,St2,Total / "
    "1,P,a,GA,4,0,4 / ,,,GP,1,-,1 / 2,P,a,GA,2,3,5 / ,,,GP,0,0,0",
    "numbered stations across": "Night,Pair,Plot,Species,1,2 / "
    "1,P,a,GA,4,0 / 1,P,a,GP,1, / 2,P,a,GA,2,3 / 2,P,a,GP,0,0",
    "nights across": "Pair,Plot,Station,Species,Night 1,Night 2 / "
    "P,a,1,GA,4,2 / P,a,2,GA,0,3 / P,a,1,GP,1,0 / P,a,2,GP,x,0",
    "nights over species": {
        "Tracks": ",,,Night 1,,Night 2, / Pair,Plot,Station,GA,GP,GA,GP / P,a,1,4,1,2,0 / P,a,2,0,,3,0"
    },
    "pairs in another sheet": {
        "Tracks": "Night,Plot,Station,GA,GP / 1,a,1,4,1 / 1,a,2,0, / 2,a,1,2,0 / 2,a,2,3,0",
        "Plots": "Plot,Pair / a,P",
    },
}


@pytest.mark.parametrize("name", TRACKS)
def test_every_layout_of_tracks_gives_the_same_readings(name):
    tracks = study_of(reading_of(TRACKS[name])).tracks.sort_values(["night", "species", "station"])
    assert tracks["score"].fillna(-1).tolist() == [4, 0, 1, -1, 2, 3, 0, 0]
    labels = [set(tracks[name]) for name in ("night", "pair", "plot", "station", "species")]
    assert labels == [{"1", "2"}, {"P"}, {"a"}, {"1", "2"}, {"GA", "GP"}]


@pytest.mark.parametrize(
    "sheet",
    [
        "Night,Pair,Plot,Species,Activity / 1,1,a,GA,61 / 1,1,a,GP,12 / 1,1,b,GA,80 / 1,1,b,GP,0",
        "Night,Pair,Plot,GA activity,GP activity / 1,1,a,61,12 / 1,1,b,80,0",
    ],
)
def test_activity_totals_have_no_station_and_no_scale(sheet):
    tracks = study_of(reading_of(sheet)).tracks.sort_values(["plot", "species"])
    assert (tracks["score"].tolist(), set(tracks["station"])) == ([61, 12, 80, 0], {""})
    assert set(tracks["species"]) == {"GA", "GP"}


def test_a_score_outside_the_scale_is_named_by_its_cell():
    sheet = TRACKS["species across"].replace("2,P,a,2,3", "2,P,a,2,7")
    reading = reading_of(sheet)
    assert reading.study is None
    assert "cell E5" in problem(reading, "score_outside_scale").message
    assert (
        study_of(reading_of(sheet, choices=fixed(reading, "score_outside_scale", "scale"))).tracks["score"].max() == 7
    )


def test_two_scores_for_one_reading_stop():
    assert "readings_differ" in codes(reading_of(TRACKS["species across"] + " / 2,P,a,2,1,0"))


EATEN = {("Fox", "Rabbit"): 7, ("Fox", "Vole"): 2, ("Owl", "Vole"): 9}
DIETS = {
    "a list": "Predator,Prey,Number / Fox,Rabbit,7 / Fox,Vole,2 / Owl,Vole,4 / Owl,Vole,5",
    "a list in blocks": "Consumer,Food item,N / Fox,Rabbit,7 / ,Vole,2 / ,Frog,0 / Owl,Vole,9 / ,Frog,0",
    "consumers down": "Species,Rabbit,Vole,Total / Fox,7,2,9 / Owl,,9,9",
    "consumers across": "Prey,Fox,Owl / Rabbit,7,- / Vole,2,9 / Total,9,9",
    "a blank corner": ",Rabbit,Vole / Fox,7,2 / Owl,0,9",
    "turned by the consumers": {
        "Diet": "Species,Fox,Owl / Rabbit,7,0 / Vole,2,9",
        "Others": "Species,Population / Fox,40",
    },
    "a sheet a consumer": {"Fox": "Prey,Number / Rabbit,7 / Vole,2", "Owl": "Prey,Number / Vole,9"},
}


def eaten(reading, amount="number"):
    diet = study_of(reading).diet
    return {(s, r): n for s, r, n in diet[["species", "resource", amount]].itertuples(index=False) if n > 0}


@pytest.mark.parametrize("name", DIETS)
def test_every_layout_of_diets_gives_the_same_amounts(name):
    assert eaten(reading_of(DIETS[name])) == EATEN


@pytest.mark.parametrize(
    "sheet",
    [
        "Prey,Fox,Owl / Rabbit,7,0 / Vole,2,9 / Frog,0,0 / No. of scats,40,12 / Niche breadth,1.5,1",
        "Species,Rabbit,Vole,Frog,n / Fox,7,2,0,40 / Owl,0,9,0,12",
        "Species,Rabbit,Vole,Frog,Sample size / Fox,7,2,0,40 / Owl,0,9,0,12",
    ],
)
def test_a_sample_size_is_not_a_food(sheet):
    assert eaten(reading_of(sheet)) == EATEN


def test_an_enclosure_of_two_subplots_is_a_pair():
    sheet = {"Tracks": "Night,Enclosure,Subplot,Tray,GA / 1,E1,a,1,4 / 1,E1,b,1,0 / 1,E2,a,1,2 / 1,E2,b,1,3"}
    tracks = study_of(reading_of(sheet)).tracks
    assert sorted(zip(tracks["pair"], tracks["score"], strict=True)) == [("E1", 0), ("E1", 4), ("E2", 2), ("E2", 3)]


def test_a_matrix_can_be_turned_round():
    sheet = ",Fox,Owl / Rabbit,7,0 / Vole,2,9"
    assert eaten(reading_of(sheet, choices=fixed(reading_of(sheet), "diet_matrix", "resources"))) == EATEN


def test_percentages_become_shares():
    assert eaten(reading_of("Prey,Fox,Owl / Rabbit,75%,0 / Vole,25%,100%")) == {
        ("Fox", "Rabbit"): 0.75, ("Fox", "Vole"): 0.25, ("Owl", "Vole"): 1,
    }  # fmt: skip


def test_matrices_of_numbers_and_of_masses_make_one_diet():
    reading = reading_of(
        {"Numbers": DIETS["consumers down"], "Biomass": "Species,Rabbit,Vole / Fox,6300,60 / Owl,0,270"}
    )
    assert eaten(reading) == EATEN
    assert eaten(reading, "mass")["Owl", "Vole"] == 270


def test_a_sheet_for_each_season_with_its_resources():
    resources = "Prey,Mean mass (g),Density / Rabbit,900,40 / Vole,30,"
    study = study_of(reading_of({"Winter": DIETS["a list"], "Summer": DIETS["consumers down"], "Field": resources}))
    assert set(study.diet["season"]) == {"Winter", "Summer"}
    assert study.resources[["mass", "abundance"]].fillna(-1).to_numpy().tolist() == [[900, 40], [30, -1]]


def filled_in(plan=None, **sheets):
    book = openpyxl.load_workbook(io.BytesIO(blank_workbook(plan)))
    for name, rows in sheets.items():
        for row in rows:
            book[name].append([row.get(cell.value) for cell in book[name][1]])
    saved = io.BytesIO()
    book.save(saved)
    return reading_of(Source("mine.xlsx", saved.getvalue()))


def test_the_blank_workbook_says_that_it_is_empty():
    reading = filled_in()
    assert [each.code for each in reading.problems] == ["no_records"]
    assert [t.kind for t in reading.tables if t.kind != "ignore"] == [
        "captures", "effort", "stations", "treatments", "tracks", "diet", "consumers", "resources",
    ]  # fmt: skip


def test_the_blank_workbook_needs_only_dates_and_species():
    reading = filled_in(Captures=[{"Date": "2024-05-17", "Species": "DM"}] * 2)
    assert caught(reading) == "2024-05-17 Study site: DM 2"
    assert {each.severity for each in reading.problems} == {"info"}


def test_the_blank_workbook_filled_in_for_trapping():
    reading = filled_in(
        Captures=[{"Session": 1, "Site": "A", "Species": "DM", "Count": 3}],
        Effort=[{"Session": 1, "Site": site, "Trap nights": 20} for site in "AB"],
        Stations=[{"Site": "A", "Habitat": "Wood"}, {"Site": "B", "Habitat": "Field"}],
    )
    assert (caught(reading), effort(reading), reading.problems) == ("1 A Wood: DM 3; 1 B Field:", [20, 20], ())


def test_the_blank_workbook_filled_in_for_tracks_and_diets():
    reading = filled_in(
        Tracks=[{"Night": 1, "Pair": 1, "Plot": "a", "Species": "GA", "Score": 61}],
        Diet=[{"Species": "Fox", "Resource": "Vole", "Mass": 30}],
    )
    assert (study_of(reading).tracks["score"].tolist(), eaten(reading, "mass")) == ([61], {("Fox", "Vole"): 30})


def test_a_workbook_filled_in_from_a_plan_reads_back_with_its_treatments():
    visits = [(session, site) for session in "12" for site in "AB"]
    plan = {
        "Effort": pd.DataFrame([(*visit, 20) for visit in visits], columns=["Session", "Site", "Trap nights"]),
        "Stations": pd.DataFrame(
            [(*visit, 1, 0, 10, "Removal" if visit == ("2", "B") else "Control") for visit in visits],
            columns=["Session", "Site", "Station", "X", "Y", "Treatment"],
        ),
    }
    typed = [{"Session": s, "Night": n, "Site": "A", "Station": 1, "Species": "DM"} for s in "12" for n in (1, 3)]
    study = study_of(filled_in(plan, Captures=typed))
    assert study.units[["session", "site", "treatment", "trap_nights", "y"]].to_numpy().tolist() == [
        [*visit, "Removal" if visit == ("2", "B") else "Control", 20, 10] for visit in visits
    ]
    assert study.captures["night"].tolist() == [1, 3, 1, 3]
