"""A plant that owes its allowances by the year."""

import math

import openpyxl
import pytest
from conftest import EXAMPLES, active_bytes, browse, capstock, capstock_json
from plants import Plant, poisson

SCHEME = {"allocation": 2080, "allocation_date": "06-30", "deadline": "09-30", "penalty": 100}
ITEM = {"manufacture_emissions": 1, "lost_sale_cost": 600}


def complying(folder, demand=None, scheme=None, **carbon):
    carbon = {"buy_price": 78, "sell_price": 77, "compliance": SCHEME | (scheme or {})} | carbon
    return Plant(folder, {"X": demand or poisson([60] * 104)}, ITEM, others=3,
                 carbon=carbon).night()


def books(date="2026-01-05", allowances=0, emitted=0, owed=0):
    return ["--date", date, "--allowances", allowances, "--emitted", emitted, "--owed", owed]


def position(plant, *flags, **state):
    return capstock_json("carbon", "--store", plant.store, *books(**state), *flags)


def owed_on(found, date):
    return next(day for day in found["days"] if day["date"] == date)


def test_the_position_shows_a_covered_year_and_its_cost(tmp_path):
    plant = complying(tmp_path, scheme={"other_emissions": 500})
    assert plant.report["carbon"]["internal_price"] == 78
    found = position(plant, "--out", tmp_path / "page.html")
    end = owed_on(found, "2026-12-31")
    assert end["owed"] == pytest.approx(3100 + 500, rel=0.04)
    assert end["low"] < end["owed"] < end["high"]
    assert end["held"] == pytest.approx(end["owed"], rel=0.01)
    assert found["cost"] == pytest.approx(78 * found["days"][-1]["bought"])
    assert [(one["date"], one["shortfall_probability"]) for one in found["deadlines"]] == [
        ("2026-09-30", 0), ("2027-09-30", 0)]
    assert found["covered"] and found["year_cost"] == pytest.approx(78 * (3600 - 2080), rel=0.1)
    seen = browse(tmp_path / "page.html", "seen.top = await text('.headlines');"
                  "seen.marks = await page.evaluate(() => "
                  "Object.values(Chart.instances)[0].options.plugins.marks.marks.length)")
    assert seen["top"].startswith(f"Today's trade\nBuy {found['buy']:g} t") and seen["marks"] == 2
    assert "Covered at every deadline\nYes" in seen["top"]
    position(plant, "--out", tmp_path / "p.xlsx")
    book = openpyxl.load_workbook(tmp_path / "p.xlsx")
    assert book.sheetnames == ["days", "deadlines", "summary"]
    asked = ["--store", plant.store, "--policy", "carbon-account", *books()]
    assert capstock_json("decide", *asked)["buy"] == found["buy"] > 0
    assert capstock("explain", *asked).stdout.splitlines() == found["reasons"]
    assert "serviceable is ignored" in capstock("decide", *asked, "--serviceable", 5).stderr
    assert "emitted: policy" in capstock("decide", *asked[:-4], expect=2).stderr


def test_a_season_is_in_the_emissions(tmp_path):
    plant = complying(tmp_path, poisson(
        [60 + 50 * math.sin(2 * math.pi * week / 52) for week in range(156)]))
    found = position(plant)
    assert owed_on(found, "2026-06-30")["owed"] > 0.68 * owed_on(found, "2026-12-31")["owed"]


def test_a_limit_that_leaves_the_plant_short_costs_the_penalty(tmp_path):
    plant = complying(tmp_path, buy_limit=5)
    assert plant.report["carbon"]["internal_price"] == 178
    assert "will fall short" in plant.warnings("carbon-account")
    first = position(plant, date="2026-07-06", allowances=2080, owed=3300)["deadlines"][0]
    assert first["shortfall_probability"] == 1
    assert first["expected_penalty"] == pytest.approx(100 * (3300 - 2080 - 13 * 5))


def test_the_verdict_is_for_the_worst_deadline_and_a_missed_one_has_its_penalty(tmp_path):
    plant = complying(tmp_path, buy_limit=5, scheme={"allocation": 1200})
    found = position(plant, allowances=1000, owed=1800)
    assert found["deadlines"][0]["shortfall_probability"] == 0
    assert not found["covered"] and found["worst_deadline"]["date"] == "2027-09-30"
    missed = position(plant, date="2026-10-12", allowances=2080, emitted=2400, owed=300)
    assert (missed["overdue"], missed["overdue_penalty"]) == (300, 30_000)


def test_nothing_is_sold_on_emissions_far_below_the_forecast_until_they_are_confirmed(tmp_path):
    plant, state = complying(tmp_path), {"date": "2026-11-16", "allowances": 3000, "emitted": 70}
    found = position(plant, **state)
    assert found["sell"] == found["days"][-1]["sold"] == 0 and found["sale_withheld"] > 2000
    assert "Check what you have emitted" in " ".join(found["reasons"])
    assert position(plant, "--emitted-is-right", **state)["sell"] == found["sale_withheld"]


def test_a_deadline_in_california_accepts_no_later_vintage(tmp_path):
    plant = complying(tmp_path, buy_limit=100, scheme={
        "allocation": 900, "allocation_date": "10-24", "allocation_in_advance": True,
        "deadline": "11-01"})
    first = position(plant, date="2027-10-11", allowances=2650, emitted=2400,
                     owed=2750)["deadlines"][0]
    # Of the 2,650 t, 900 are this year's vintage. Four more Mondays buy 100 t each.
    assert (first["due"] - first["held"], first["shortfall_probability"]) == (600, 1)


def test_a_night_in_shards_gives_the_same_account(tmp_path):
    plant = complying(tmp_path)
    for index in range(2):
        capstock("nightly", plant.path, "--shard", f"{index}/2", "--store",
                 tmp_path / f"{index}.db")
    capstock("policies", "merge", tmp_path / "0.db", tmp_path / "1.db", "--store",
             tmp_path / "merged.db")
    assert active_bytes(tmp_path / "merged.db") == active_bytes(plant.store)
    assert plant.night().report["compiled"] == 0


@pytest.mark.parametrize("name, due", [("eu", 1000), ("california", 0.3 * 1000)])
def test_the_examples_collect_what_their_rules_say(tmp_path, name, due):
    store = tmp_path / "plant.db"
    capstock("nightly", EXAMPLES / f"plant/{name}.yaml", "--store", store, "--max-states", 600)
    found = capstock_json("carbon", "--store", store, *books(owed=1000))
    assert 0.94 * due <= found["deadlines"][0]["due"] <= due
    assert all(one["shortfall_probability"] == 0 for one in found["deadlines"])
    capstock("report", "--store", store, "--out", tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text()
    assert "The account" in report and "Today's trade" not in report


@pytest.fixture(scope="module")
def california(tmp_path_factory):
    store = tmp_path_factory.mktemp("california") / "plant.db"
    capstock("nightly", EXAMPLES / "plant/california.yaml", "--store", store)

    def position(date, allowances, owed, *flags):
        words = ["carbon", "--store", store, "--date", date, "--allowances", allowances,
                 "--emitted", 950 if date > "2026-10" else 20, "--owed", owed, *flags]
        return capstock_json(*words) | {"text": capstock(*words).stdout}
    return position


def test_after_a_part_surrender_the_verdict_names_its_assumption_or_checks_it(california):
    assumed = california("2026-11-09", 4000, 2000)
    assert assumed["covered"]
    assert "assumes that the 30% that was due on 2026-11-01" in assumed["text"]
    assert california("2026-11-09", 4000, 1400, "--surrendered", 600)["covered"]
    missed = california("2026-11-09", 9000, 2000, "--surrendered", 0)
    # 30% of 2,000 t, of which offsets cover at most 4%.
    assert not missed["covered"] and 0.96 * 600 <= missed["overdue"] < 600
    assert missed["text"].startswith("!! First surrender") and missed["sell"] > 0
    assert f"Sell {missed['sell']:,} t, at 29.00" in missed["text"]
    assert "!! Covered at every deadline: No" in missed["text"] and "!!" not in assumed["text"]


def test_offsets_cover_four_per_cent_while_emissions_before_2026_are_owed(tmp_path, plant):
    path = plant / "california.yaml"
    path.write_text(path.read_text().replace("offsets: 50", "offsets: 5000"))
    capstock("nightly", path, "--store", tmp_path / "plant.db")
    position = capstock_json("carbon", "--store", tmp_path / "plant.db", "--date", "2026-01-05",
                             "--allowances", 3000, "--emitted", 0, "--owed", 1000)
    assert position["deadlines"][0]["due"] == pytest.approx(0.3 * 0.96 * 1000)


def test_a_reason_accounts_for_the_whole_purchase(california):
    found = california("2026-10-30", 900, 1000)
    assert found["buy"] > 1100
    assert "that are due, and 900 t to make up the later allocations" in found["reasons"][-1]


def test_an_old_store_and_a_limit_that_cannot_keep_up_are_warned_of(plant, tmp_path, california):
    assert "run the night again" in " ".join(california("2026-11-09", 4000, 2000)["warnings"])
    assert california("2026-01-12", 4000, 2000)["warnings"] == []
    path = plant / "california.yaml"
    path.write_text(path.read_text().replace("allocation: 900", "allocation: 100")
                    .replace("  sell_price: 29", "  sell_price: 29\n  buy_limit: 2"))
    night = capstock_json("nightly", path, "--store", tmp_path / "plant.db")
    position = capstock_json("carbon", "--store", tmp_path / "plant.db", "--date", "2026-01-05",
                             "--allowances", 9000, "--emitted", 0, "--owed", 0)
    said = "more than is allocated and may be bought"
    assert position["covered"] and said in position["warnings"][0]
    assert said in night["carbon"]["reason"]
