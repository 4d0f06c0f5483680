"""Public field data, each against a count made directly from its cells."""

from collections import Counter

import pandas as pd

from app.sheets.choices import Choices
from app.sheets.sources import load_source
from tests.sheets.files import fixed, problem, reading_of, study_of


def opened(shared, *names):
    return [load_source(shared / "data" / name) for name in names]


def raw(shared, name):
    return pd.read_csv(shared / "data" / name, dtype=str, keep_default_na=False)


def counts(study, *by):
    census = study.census(by)
    stacked = census.counts.set_index([census.units[name].astype(str) for name in by]).stack()
    return stacked[stacked > 0].to_dict()


def test_portal_with_its_effort_treatments_and_species_list(shared):
    names = [f"portal/Portal_{name}.csv" for name in ("rodent", "rodent_trapping", "plots", "rodent_species")]
    reading = reading_of(*opened(shared, *names))
    study = study_of(reading)
    rodents, trapping, plots, _ = (raw(shared, name) for name in names)
    trapped = trapping[(trapping["sampled"] == "1") & (trapping["period"].astype(int) <= 448)]
    kept = rodents[rodents["species"] != ""].merge(trapped[["period", "plot"]])
    assert counts(study, "session", "site") == kept.groupby(["period", "plot", "species"]).size().to_dict()
    assert round(study.units["trap_nights"].sum()) == trapped["effort"].astype(int).sum()

    by_month = plots.set_index(["year", "month", "plot"])["treatment"].to_dict()
    for session, site, treatment, _ in study.census(("session", "site", "treatment")).units.to_numpy():
        day = study.dates[session]
        assert treatment == by_month.get((str(day.year), str(day.month), site), treatment)
    assert {"AB", "AH"} < set(fixed(reading, "not_target").codes)


def test_portal_typed_twice(shared):
    (source,) = opened(shared, "portal/rodent_test_data.xlsx")
    sheet = pd.read_excel(source.path, "EKB", engine="calamine", dtype=str, keep_default_na=False)
    expected = sheet[sheet["plot"] != ""].groupby(["plot", "species"]).size().to_dict()
    assert counts(study_of(reading_of(source)), "site") == expected


def test_the_teaching_surveys_get_sessions_from_their_dates(shared):
    names = [f"portal-teaching/{name}.csv" for name in ("surveys", "plots", "species")]
    reading = reading_of(*opened(shared, *names))
    surveys = raw(shared, names[0])
    assert (
        counts(study_of(reading), "site")
        == surveys[surveys["species_id"] != ""].groupby(["plot_id", "species_id"]).size().to_dict()
    )
    assert max((session.last - session.first).days for session in reading.sessions) < 21
    assert len(reading.study.treatments) == 5


def test_the_workbook_made_messy_on_purpose(shared):
    (source,) = opened(shared, "portal-teaching/survey_data_spreadsheet_messy.xls")
    reading = reading_of(source)
    assert problem(reading, "repeats_differ").place.address == "B5"
    study = study_of(reading_of(source, choices=fixed(reading, "species_with_sex")))
    totals = Counter(study.census(("site",)).counts.sum().to_dict())
    assert totals == {"DM": 37, "DS": 16, "DO": 13, "NA": 7, "OT": 6, "PF": 4, "OL": 2, "PE": 1, "OX": 1}


def test_lassa_has_six_species_among_its_totals_and_rates(shared):
    name = "lassa/visit_level_data.csv"
    study = study_of(reading_of(*opened(shared, name), choices=Choices()))
    visits = raw(shared, name).set_index(["visit", "site"])
    expected = visits[["n_Mna", "n_Rra", "n_Mer", "n_Mma", "n_Pda", "n_Pro"]].astype(int).stack()
    assert counts(study, "session", "site") == expected[expected > 0].to_dict()
    assert study.units["trap_nights"].sum() == visits["tot_traps"].astype(int).sum()


def test_the_warblers_open_as_diets(shared):
    diet = study_of(reading_of(*opened(shared, "warblers/macarthur.csv"))).diet
    assert (diet["species"].nunique(), diet["resource"].nunique()) == (5, 16)
    assert round(diet.set_index(["species", "resource"])["number"]["Cape May warbler", "X1T"], 6) == 0.499
