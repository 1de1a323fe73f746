"""A remanufacturer's situations, and the range of answers that a planner would accept."""

import random
import re
import sqlite3

import pytest
from conftest import capstock, capstock_json
from plants import Plant, poisson, returns_of, week, write_table

seeds = pytest.mark.parametrize("seed", [1, 2, 3])
REMAKE = {"remanufacture_cost": 4, "returned_holding_cost": 0.02}


def remade(folder, seed, demand, returns, **columns):
    return Plant(folder, {"X": poisson([demand] * 104, seed)}, REMAKE | columns, others=3,
                 returns={"X": poisson([returns] * 104, seed + 50)}, seed=seed).night()


@seeds
def test_a_rise_in_sales_shows_in_returns_months_later(tmp_path, seed):
    sales = poisson([30] * 60 + [90] * 30 + [30] * 50 + [120] * 16, seed)
    item = Plant(tmp_path, {"X": sales}, REMAKE,
                 returns={"X": returns_of(sales, 0.6, range(18, 23), seed)}).forecast()
    assert 12 <= item["returns"][0] <= 30 and 52 <= item["returns"][8] <= 90
    assert re.search(r"(5[5-9]|6[0-5])% of sales, about (19|20|21) weeks later", item["basis"])


def test_a_launch_takes_its_share_and_its_lag_from_the_other_items(tmp_path):
    old = {f"OLD{i}": poisson([20 + 40 * ((t + 9 * i) // 25 % 2) for t in range(120)], i)
           for i in range(5)}
    returns = {item: returns_of(sales, 0.5, range(14, 19), 1) for item, sales in old.items()}
    item = Plant(tmp_path, {"X": [0] * 110 + [100] * 10} | old, REMAKE, returns, 0).forecast()
    assert item["returns"][0] < 8 and 30 < item["returns"][11] < 60


@seeds
def test_a_pile_of_cores_is_used_first_and_only_when_needed(tmp_path, seed):
    plant = remade(tmp_path, seed, 80, 45, manufacture_setup_cost=15, remanufacture_setup_cost=6,
                   lead_time=5)
    empty = plant.decide(on_order=0, returned=3000)
    assert empty["manufacture"] == 0 and empty["remanufacture"] > 70
    assert plant.decide(serviceable=4000, on_order=0, returned=3000)["remanufacture"] == 0


@seeds
def test_cores_are_remade_before_any_has_been_returned(tmp_path, seed):
    assert 40 <= remade(tmp_path, seed, 40, 0).decide(returned=100)["remanufacture"] <= 100


@seeds
def test_more_cores_are_started_where_half_are_scrapped(tmp_path, seed):
    plant = remade(tmp_path, seed, 40, 30, remanufacture_cost=2, remanufacture_yield="50%")
    assert 85 <= plant.decide(returned=300)["remanufacture"] <= 130


@seeds
def test_dear_cores_bridge_the_wait_for_new_units(tmp_path, seed):
    plant = remade(tmp_path, seed, 40, 10, remanufacture_cost=11, lead_time=8,
                   remanufacture_lead_time=1)
    assert 35 <= plant.decide(on_order=0, returned=200)["remanufacture"] <= 70
    assert plant.decide(due="0,0,0,0,0,0,600", returned=200)["remanufacture"] >= 35
    assert plant.decide(due="600", returned=200)["remanufacture"] == 0


def test_promised_units_raise_the_order_in_the_engine_and_in_sql(tmp_path):
    plant = remade(tmp_path, 1, 40, 20, remanufacture_yield=0.8, manufacture_lot_multiple=5)
    assert 500 <= plant.order(returned=0, committed=500) <= 600
    assert plant.order(returned=3000, committed=500) == 0
    states = [[stock, cores, units] for stock in (0, 30, 200) for cores in (0, 70, 900)
              for units in (0, 25, 333)]
    write_table(tmp_path / "states.csv", [["serviceable", "returned", "Committed"], *states])
    answers = capstock_json("decide", "--store", plant.store, "--policy", "X", "--states",
                            tmp_path / "states.csv")["rows"]
    database = sqlite3.connect(":memory:")
    database.execute("CREATE TABLE states (id, serviceable, returned, committed)")
    database.executemany("INSERT INTO states VALUES (?, ?, ?, ?)",
                         [[i, *state] for i, state in enumerate(states)])
    query = capstock("export", "X", "--store", plant.store, "--format", "sql").stdout
    assert [row[4:6] for row in sorted(database.execute(query))] == [
        (row["decision"]["manufacture"], row["decision"]["remanufacture"]) for row in answers]


@pytest.mark.parametrize("columns", [{}, {"lead_time": 3}, {"manufacture_setup_cost": 300}])
def test_a_fill_rate_is_met_on_the_true_demand(tmp_path, columns):
    sales = poisson(random.Random(1).choices([15, 30, 40, 75], k=700))
    plant = Plant(tmp_path, {"X": sales}, {"lost_sale_cost": "", "fill_rate": 0.95} | columns,
                  others=3)
    result = capstock_json("backtest", plant.path, "--fit", 150, "--refit", 6)
    [fill] = [item["capstock"]["fill_rate"] for item in result["items"] if item["item"] == "X"]
    assert 0.93 <= fill <= 0.98
    shown = capstock_json("policies", "show", "X", "--store", plant.night().store)
    assert shown["provenance"]["result"]["implied_lost_sale_cost"] > 11


TARGET = {"lost_sale_cost": "", "fill_rate": 97, "holding_cost": 0.05, "remanufacture_cost": 6,
          "manufacture_setup_cost": 50, "remanufacture_setup_cost": 20}


def test_a_target_is_kept_in_an_items_last_weeks(tmp_path):
    assert 100 < remade(tmp_path, 1, 40, 0, **TARGET, end_date=week(4)).order(returned=0) < 150


def test_an_item_that_has_stopped_selling_is_not_stocked_for_a_target(tmp_path):
    plant = Plant(tmp_path, {"X": poisson([30] * 30 + [0] * 80)}, TARGET, others=3).night()
    assert plant.order(returned=0) == 0 and "stopped selling" in plant.warnings()


def test_cores_that_are_free_to_keep_are_not_hoarded(tmp_path):
    plant = remade(tmp_path, 1, 40, 20, **TARGET | {"returned_holding_cost": ""})
    assert plant.order(returned=2000) == 0


def test_an_exports_own_rates_do_not_stop_the_night(tmp_path):
    plant = Plant(tmp_path, {"X": [5] * 9}, {"bill_rate": 80, "fill_rate": 100}, others=0).night()
    assert "items.csv:2: fill_rate: want a share below 1" in plant.warnings()


def test_a_reports_rules_cost_no_less_than_its_headline(tmp_path):
    plant = remade(tmp_path, 1, 80, 0, lead_time=3)
    page = capstock("report", "X", "--store", plant.store, "--out", "-").stdout
    [policy] = [one for one in plant.report["policies"] if one["name"] == "X"]
    costs = [float(text.replace(",", "")) for text in re.findall(
        r"<td>([\d,.]+)(?:</td>)?<td>[\d.]+%(?:</td>)?<td>[\d.]+%", page)]
    assert costs and policy["cost"] - 0.01 <= min(costs) < 1.03 * policy["cost"]
