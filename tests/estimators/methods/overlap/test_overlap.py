import numpy as np
import pandas as pd
import pytest

from estimators import Study, run
from estimators._methods.overlap.indices import pianka
from estimators.catalogue import METHODS
from resources.simulators.diets import simulate_diets
from tests.estimators.rendering import assert_presentable, codes, one

METHOD = METHODS["overlap"]
DIETS = simulate_diets()


def overlap(options=None, **tables):
    tables = {"diet": DIETS.diet, "consumers": DIETS.consumers, "resources": DIETS.resources} | tables
    return run("overlap", Study.from_tables(**tables), draws=99, **options or {})


def listed(rows, column="number"):
    table = pd.DataFrame(rows).rename_axis("resource").reset_index()
    return table.melt("resource", var_name="species", value_name=column)


def only(diet, **options):
    return overlap(options, diet=diet, consumers=None, resources=None)


@pytest.mark.parametrize("intake", [[4, 100], [np.nan, np.nan]])
def test_lomans_table_1(intake):
    diet = listed({"A": [150, 45, 5, 0], "B": [800, 400, 400, 400]}, "mass")
    consumers = pd.DataFrame({"species": ["A", "B"], "population": [50, 20], "intake": intake})
    result = overlap(diet=diet, consumers=consumers, resources=None)
    found = [one(result, f"capacity_{end}", focal=name)["value"] for end in ("maximum", "minimum") for name in "AB"]
    assert found == pytest.approx([450, 22, 350, 22])
    assert one(result, "capacity_a7", focal="B")["value"] == pytest.approx(20 + 50 * (0.4 + 0.2 + 0.025))
    assert ("intake_from_diet" in codes(result)) == np.isnan(intake[0])
    assert_presentable(result)


def test_the_tables_of_contradictions_and_exclusions_follow_from_the_estimates():
    result = overlap()
    winter = result.estimates[result.estimates["session"] == "Winter"]
    capacities = winter[winter["quantity"].str.startswith("capacity")].pivot(
        index="focal", columns="quantity", values="value"
    )
    views = {view.id: view for view in result.views}
    table = views["capacities"].page().tables[0].rows
    for end in ("minimum", "maximum"):
        expected = [(capacities[f"capacity_a{n}"] > capacities[f"capacity_{end}"]).sum() for n in range(1, 19)]
        assert list(table[f"Winter {end[:3]}"]) == expected
    pairs, ceiling = winter[winter["quantity"].str.startswith("overlap")], capacities["capacity_minimum"]
    excluded = pairs[pairs["value"] > pairs["focal"].map(ceiling) / pairs["competitor"].map(ceiling)]
    assert len(excluded)
    for row in views["exclusions"].page().tables[0].rows.to_dict("records"):
        assert row["Winter, excluded"] == (excluded["focal"] == row["Species"]).sum()
        assert row["Winter, excludes"] == (excluded["competitor"] == row["Species"]).sum()
    assert one(result, "times_excluded", focal="Fox", session="Winter")["n"] == 18 * 5
    assert_presentable(result, most=4)


def test_intervals_cover_the_true_overlap():
    covered = []
    for seed in range(4):
        diets = simulate_diets(seed)
        found = run("overlap", Study.from_tables(diet=diets.diet), sessions="Winter", draws=299).estimates
        found = found[(found["quantity"] == "overlap_a3") & (found["session"] == "Winter")]
        shares = diets.truth.query("season == 'Winter'").pivot(index="species", columns="resource", values="share")
        truth = pd.DataFrame(pianka(shares.to_numpy()), shares.index, shares.index)
        covered += [row.low <= truth.at[row.focal, row.competitor] <= row.high for row in found.itertuples()]
    assert np.mean(covered) > 0.85


@pytest.mark.parametrize(
    "diet",
    [
        listed({"A": [60, 30, 10], "B": [20, 20, 59]}),
        listed({"A": [0.6, 0.3, 0.1], "B": [1, 0, 0]}),
        listed({"A": [600, 30, 10], "B": [20, 20, 5]}, "mass"),
    ],
)
def test_percentages_and_masses_are_not_resampled(diet):
    result = only(diet)
    assert "sample_size_unknown" in codes(result)
    assert result.estimates.query("focal.notna()")[["se", "low", "high", "n"]].isna().all(axis=None)


def test_diets_by_mass_give_the_same_indices_as_by_number():
    weighed = DIETS.diet.merge(DIETS.resources).eval("mass = mass * number")[["season", "species", "resource", "mass"]]
    assert list(overlap(diet=weighed).estimates["value"]) == pytest.approx(list(overlap().estimates["value"]))


def test_the_whole_year_pools_the_seasons_unless_the_sheet_has_its_own():
    pooled = DIETS.diet.groupby(["species", "resource"], as_index=False)["number"].sum()
    pair = {"focal": "Fox", "competitor": "Owl", "session": None}
    expected = one(only(pooled), "overlap_a1", **pair)["value"]
    assert one(only(DIETS.diet), "overlap_a1", **pair)["value"] == pytest.approx(expected)
    with_year = pd.concat([DIETS.diet.query("season == 'Winter'"), pooled.assign(season="Whole year")])
    assert one(only(with_year), "overlap_a1", **pair)["value"] == pytest.approx(expected)


def test_missing_inputs_are_named_and_the_rest_computes():
    result = only(DIETS.diet)
    found = result.estimates["quantity"]
    assert set(found[found.str.startswith("overlap")]) == {"overlap_a1", "overlap_a2", "overlap_a3"}
    assert "indices_unavailable" in codes(result)


def test_a_resource_without_abundance_is_named_and_left_out_of_the_weighted_indices():
    result = overlap(
        resources=DIETS.resources.assign(abundance=lambda t: t["abundance"].mask(t["resource"] == "Frog", 0))
    )
    assert "Frog" in next(note.text for note in result.notes if note.code == "resource_without_abundance")
    pair = {"focal": "Polecat", "competitor": "Owl", "session": "Winter"}
    assert one(result, "overlap_a3", **pair)["value"] == one(overlap(), "overlap_a3", **pair)["value"]
    pair["focal"] = "Fox"  # which eats no frogs
    assert one(result, "overlap_a16", **pair)["value"] == pytest.approx(one(overlap(), "overlap_a16", **pair)["value"])


def test_empty_diets_specialists_and_tiny_tables_get_notes():
    result = only(listed({"A": [40, 0], "B": [0, 50], "C": [0, 0]}))
    assert {"empty_diet", "single_resource", "nothing_shared", "null_model_powerless"} <= codes(result)
    assert one(result, "overlap_a3", focal="A")["value"] == 0
    assert_presentable(result)


def test_a_handful_of_items_gives_no_interval():
    result = only(listed({"A": [40, 10], "B": [20, 50], "C": [2, 1]}))
    limits = [one(result, "overlap_a3", focal="A", competitor=other)["low"] for other in "BC"]
    assert list(np.isnan(limits)) == [False, True]


def captures():
    counts = listed({"Fox": [30, 10], "Owl": [10, 30]}, "count").rename(columns={"resource": "site"}).assign(session=1)
    return {
        "captures": counts.assign(habitat=counts["site"].map({0: "Field", 1: "Wood"})),
        "effort": pd.DataFrame({"session": 1, "site": [0, 1], "trap_nights": [300, 100]}),
    }


def test_habitat_overlap_follows_catch_rates_and_not_effort():
    def found(nights):
        counts = listed({"Fox": [0.3, 0.1], "Owl": [0.1, 0.3]}, "count").assign(session=1)
        counts = counts.assign(
            site=counts["resource"], habitat=counts["resource"], count=counts["count"] * (nights * 2)
        )
        effort = pd.DataFrame({"session": 1, "site": [0, 1], "trap_nights": nights})
        return run("overlap", Study.from_tables(counts.round(), effort=effort))

    even, uneven = found([500, 500]), found([900, 100])
    assert list(uneven.estimates["value"]) == pytest.approx(list(even.estimates["value"]))
    even, uneven = (one(result, "overlap_a3", focal="Fox") for result in (even, uneven))
    assert uneven["value"] == pytest.approx(0.6)
    assert uneven["se"] > even["se"]


def test_many_sessions_are_resampled_only_on_their_pages():
    cells = np.indices((12, 5, 12)).reshape(3, -1).T
    table = pd.DataFrame(cells, columns=["session", "habitat", "species"]).assign(site=lambda t: t["habitat"])
    study = Study.from_tables(table.assign(count=np.random.default_rng(1).poisson(6, len(table))))
    result = run("overlap", study, by_session=True, draws=4999)
    pair = {"focal": "1", "competitor": "2"}
    alone = one(run("overlap", study, sessions="3", draws=4999), "overlap_a3", **pair)
    assert "sessions_not_resampled" in codes(result)
    assert one(result, "overlap_a3", session="3", **pair)["value"] == pytest.approx(alone["value"])
    rows = result.views[0].page(period="3").tables[0].rows
    assert np.isclose(rows["Lower limit"], alone["low"], atol=0.01)[np.isclose(rows["Overlap"], alone["value"])].all()


def test_captures_by_habitat_can_take_effort_as_the_supply():
    result = run("overlap", Study.from_tables(**captures()), effort_as_availability=True)
    assert one(result, "overlap_a1", focal="Fox")["value"] == pytest.approx(0.5)
    assert one(result, "overlap_a16", focal="Fox")["value"] == pytest.approx((0.25 + 0.75) / (0.75 + 0.25))
    assert one(result, "overlap_a16", focal="Owl")["value"] == pytest.approx((0.25 + 0.75) / (1 / 12 + 2.25))
    assert "uneven_effort" in codes(result)
    assert_presentable(result)


def test_two_dimensions_combine_as_a_geometric_mean():
    pair = {"focal": "Fox", "competitor": "Owl"}
    result = overlap(**captures())
    food = one(result, "overlap_a1", session=None, **pair)["value"]
    assert one(result, "combined_a1", **pair)["value"] == pytest.approx((food * 0.6) ** 0.5)
    assert_presentable(result)
    result = overlap({"dimensions": "Spring,Winter"})
    each = [one(result, "overlap_a3", session=name, **pair)["value"] for name in ("Spring", "Winter")]
    assert one(result, "combined_a3", **pair)["value"] == pytest.approx(np.prod(each) ** 0.5)


def test_what_is_missing_is_said():
    assert "Diet sheet" in METHOD.obstacle(Study())
    assert "two species" in METHOD.obstacle(Study.from_tables(diet=DIETS.diet.query("species == 'Fox'")))
    assert "two species" in METHOD.obstacle(Study.from_tables(diet=listed({"A": [4, 1], "B": [0, 0]})), strict=True)
    both = Study.from_tables(**captures(), diet=DIETS.diet)
    assert "Stoat" in METHOD.obstacle(both, {"resources": "habitats", "focal": "Stoat"})


def test_macarthurs_warblers(shared):
    table = pd.read_csv(shared / "data/warblers/macarthur.csv", index_col=0)
    result = run("overlap", Study.from_tables(diet=listed(table.T)))
    cosines = [a @ b / np.sqrt((a @ a) * (b @ b)) for i, a in enumerate(table.to_numpy()) for b in table.to_numpy()[:i]]
    assert one(result, "mean_overlap")["value"] == pytest.approx(np.mean(cosines))
    assert one(result, "null_ra3")["p"] < 0.05
    assert "sample_size_unknown" in codes(result)


@pytest.mark.parametrize("seed", range(6))
def test_sheets_full_of_gaps_still_give_pages(seed):
    random = np.random.default_rng(seed)

    def gappy(table, share):
        table = table.sample(frac=share, random_state=seed)
        numbers = table.select_dtypes("number").astype(float)
        return table.assign(**numbers.mask(random.random(numbers.shape) < 0.15, random.choice([0, np.nan])))

    diet = DIETS.diet.assign(mass=DIETS.diet["number"] * 3.5) if seed % 4 == 0 else DIETS.diet
    result = overlap(
        {"focal": ["Fox"] * (seed % 5 == 0)},
        diet=pd.concat([gappy(diet, random.choice([0.06, 0.3, 1])), DIETS.diet[:1]]),
        consumers=gappy(DIETS.consumers, random.choice([0.4, 1])),
        resources=gappy(DIETS.resources, random.choice([0.2, 1])),
    )
    assert_presentable(result, most=3)
