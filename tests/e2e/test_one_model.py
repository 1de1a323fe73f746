"""An item has one model, so a line or a date that does not matter changes none of its answers."""

import contextlib
import math
import random
import sqlite3

import pytest
from conftest import capstock, capstock_json
from plants import MONDAY, Plant, Works, poisson, told, week

seeds = pytest.mark.parametrize("seed", [1, 2, 3])
# Remaking costs 1 more than making, and emits 0.09 t less.
GREEN = {"remanufacture_cost": 11, "manufacture_emissions": 0.1, "remanufacture_emissions": 0.01}
IDLE_LINE = {"hours": 5000}


def year(works, stocks, **columns):
    """The order list, with the outlook's totals as `sums`."""
    found = works.plan(stocks, "--periods", 52, "--outlook", **columns)
    return found | {"sums": {key: sum(month[key] for month in found["outlook"])
                             for key in ["demand", "sales", "remade", "shortage_cost"]}}


def orders(plan):
    return {item: (one["manufacture"], one["remanufacture"]) for item, one in plan["by"].items()}


@seeds
@pytest.mark.parametrize("line", [None, IDLE_LINE])
def test_cores_are_remade_at_a_loss_where_scrapping_them_is_dearer(tmp_path, seed, line):
    item = GREEN | {"returned_capacity": 100, "disposal_cost": 3}
    works = Works(tmp_path, {"X": item}, line, returns=25, seed=seed).night()
    assert year(works, {"X": 50}, returned=90)["sums"]["remade"] == pytest.approx(1300, rel=0.15)


@seeds
@pytest.mark.parametrize("line", [None, IDLE_LINE])
def test_today_s_carbon_price_counts_on_a_line_and_with_a_dated_order(tmp_path, seed, line):
    prices = {"price_levels": [{"buy": 2, "sell": 1}, {"buy": 80, "sell": 70}],
              "price_transitions": [{"to": [0.95, 0.05]}, {"to": [0.05, 0.95]}]}
    works = Works(tmp_path, {"X": GREEN | {"returned_holding_cost": 0.005}}, line, returns=25,
                  seed=seed, carbon=prices).night()
    far = works.table("far.csv", ["item", "quantity", "date"], ["X", 60, week(40)])
    cheap, dear = (works.plan({"X": 20}, "--allowance-price", price, "--customer-orders", far,
                              returned=100)["by"]["X"]["remanufacture"] for price in [2, 80])
    assert cheap == 0 and dear >= 25


@pytest.fixture(scope="module", params=[1, 2, 3])
def mixed(request, tmp_path_factory):
    """Thirty items of all sizes, of which half are remade, with their stock and their rates."""
    draw, items, rates, stock = random.Random(request.param), [], {}, []
    for i in range(30):
        cost, lead_time = draw.randint(40, 200), draw.randint(1, 5)
        rate = rates[f"I{i}"] = math.exp(draw.uniform(1, 4))
        items.append([f"I{i}", cost, draw.randint(20, 300), cost / 200, 2.5 * cost, lead_time,
                      *([cost / 2, 40, draw.choice([1, lead_time])] if i % 2 else [""] * 3)])
        stock.append([f"I{i}", round(rate * draw.uniform(0.3, 1.6) * (lead_time + 1)),
                      round(i % 2 * rate * draw.uniform(0, 2))])
    plant = Plant(
        tmp_path_factory.mktemp("mixed"), others=0, stock={"file": "stock.csv"},
        demand={item: poisson([rate] * 104, draw.random()) for item, rate in rates.items()},
        returns={item: poisson([rate / 2] * 104, draw.random()) for item, rate in rates.items()})
    plant.table("items.csv", ["item", "manufacture_cost", "manufacture_setup_cost", "holding_cost",
                              "price", "lead_time", "remanufacture_cost",
                              "remanufacture_setup_cost", "remanufacture_lead_time"], *items)
    plant.table("stock.csv", ["item", "serviceable", "returned"], *stock)
    plant.rates = rates
    return plant.night()


def listed(plant, *flags):
    found = capstock_json("plan", "--store", plant.store, "--date", MONDAY, *flags)
    return found | {"by": {order["item"]: order for order in found["items"]}}


def test_a_far_customer_order_changes_hardly_any_order(mixed):
    far = mixed.table("far.csv", ["item", "quantity", "date"], *(
        [item, round(1.3 * rate) + 2, week(45)] for item, rate in mixed.rates.items()))
    before, after = orders(listed(mixed)), orders(listed(mixed, "--customer-orders", far))
    assert sum(before[item] != after[item] for item in before) <= 1


def test_no_other_order_is_said_to_be_cheaper_than_the_advice(mixed):
    for order in listed(mixed)["items"]:
        assert min(order.get("cost_of_waiting", 0), order.get("cost_of_remaking_all", 0)) >= 0
        assert "might save" not in order["reason"]


def test_setting_one_advised_quantity_leaves_the_other(mixed):
    before = orders(listed(mixed))
    for place, process in enumerate(["manufacture", "remanufacture"]):
        own = mixed.table("own.csv", ["item", process],
                          *([item, order[place]] for item, order in before.items()))
        assert orders(listed(mixed, "--set", own)) == before


def wheels(folder, cell_hours, seed):
    """Two items share a core and a small cell. Their line has five times the hours they need."""
    wheel = {"manufacture_setup_cost": 30, "lead_time": 2, "remanufacture_cost": 6, "core": "K",
             "remanufacture_hours": 1, "remanufacture_resource": "Cell", "manufacture_hours": 1,
             "remanufacture_setup_cost": 6, "remanufacture_lead_time": 1, "holding_cost": 0.05,
             "manufacture_resource": "Casting"}
    return Works(folder, {"A": wheel, "B": wheel}, returns=16, seed=seed, resources=[
        {"name": "Casting", "hours": 400}, {"name": "Cell", "hours": cell_hours}]).night()


@seeds
def test_a_small_cell_is_no_reason_to_hoard(tmp_path, seed):
    found = wheels(tmp_path, 20, seed).plan({"A": 800, "B": 800, "K": 800})
    assert [order["manufacture"] for order in found["items"]] == [0, 0]


@seeds
@pytest.mark.parametrize("hours", [16, 24, 30, 36])
def test_new_units_take_over_what_the_cell_cannot_remake(tmp_path, seed, hours):
    works = wheels(tmp_path, hours, seed)
    sums = year(works, {"A": 160, "B": 160, "K": 40})["sums"]
    assert sums["sales"] >= 0.985 * sums["demand"]
    assert works.report["year_plan"]["converged"] and works.report["year_plan"]["gap"] < 1e-4


@seeds
def test_a_service_target_holds_on_a_line_where_cores_fall_short(tmp_path, seed):
    item = {"fill_rate": 0.95, "manufacture_setup_cost": 20, "manufacture_setup_hours": 5,
            "remanufacture_cost": 5, "remanufacture_setup_cost": 5, "remanufacture_yield": 0.8}
    works = Works(tmp_path, {"X": item}, {"hours": 54}, returns=22, seed=seed).night()
    sums = year(works, {"X": 80}, returned=0)["sums"]
    assert 0.93 <= sums["sales"] / sums["demand"] <= 0.985


@pytest.mark.parametrize("remake_lead_time", [1, 3])
def test_the_sql_of_an_item_on_a_line_decides_as_the_engine_does(tmp_path, remake_lead_time):
    item = {"remanufacture_cost": 6, "manufacture_setup_cost": 20, "lead_time": 3,
            "remanufacture_lead_time": remake_lead_time}
    works = Works(tmp_path, {"X": item}, {"hours": 120}, returns=25).night()
    states = [(stock, cores, on_order) for stock in [0, 31, 77, 200, 9000]
              for cores in [0, 26, 90, 5000] for on_order in [0, 45, 170]]
    table = works.table("states.csv", ["item", "serviceable", "returned", "on_order"],
                        *(["X", *state] for state in states))
    rows = capstock_json("decide", "--store", works.store, "--states", table)["rows"]
    query = capstock("export", "X", "--store", works.store, "--format", "sql").stdout
    with contextlib.closing(sqlite3.connect(":memory:")) as database:
        database.row_factory = sqlite3.Row
        database.execute("CREATE TABLE states (id, serviceable, returned, on_order)")
        database.executemany("INSERT INTO states VALUES (?, ?, ?, ?)",
                             [(i, *state) for i, state in enumerate(states)])
        found = sorted(database.execute(query), key=lambda row: row["id"])
    answers = [(row["manufacture"], row["remanufacture"]) for row in found]
    assert answers == [(row["decision"]["manufacture"], row["decision"]["remanufacture"])
                       for row in rows]
    assert len(set(answers)) > 5


def test_the_tree_of_an_item_that_is_all_remade_remakes(tmp_path):
    item = {"remanufacture_cost": 4, "lead_time": 3, "remanufacture_lead_time": 1}
    works = Works(tmp_path, {"X": item}, {"hours": 120}, returns=46).night()
    lines = capstock_json("explain", "X", "--store", works.store, "--tree-leaves", 4)["tree_lines"]
    assert any("remake up to" in line or "remake all" in line for line in lines)


@seeds
def test_returns_may_be_booked_under_the_core_s_own_code(tmp_path, seed):
    plant = Plant(tmp_path, {"X": poisson([40] * 104, seed), "K": [0] * 104}, others=0,
                  returns={"K": poisson([25] * 104, seed + 9)})
    plant.table("items.csv", ["item", "manufacture_cost", "remanufacture_cost", "holding_cost",
                              "lost_sale_cost", "core"], ["X", 10, 4, 0.1, 20, "K"])
    sums = year(plant.night(), {"X": 50, "K": 20})["sums"]
    assert sums["remade"] == pytest.approx(1300, rel=0.15)


@seeds
def test_a_lot_that_needs_more_hours_than_a_week_has_runs_over_several(tmp_path, seed):
    works = Works(tmp_path, {"X": {"manufacture_min_lot": 150}}, {"hours": 60}, seed=seed).night()
    found = year(works, {"X": 130})
    assert 150 <= found["by"]["X"]["manufacture"] <= 180
    assert found["by"]["X"]["schedule"]["manufacture_lead_time"] == 3
    [line] = found["resources"]
    assert max(line["load"]) <= 60 and min(line["load"][:3]) >= 50
    assert found["sums"]["sales"] > 0.9 * found["sums"]["demand"]


def test_new_units_that_fail_are_started_in_addition(tmp_path):
    works = Works(tmp_path, {"A": {}, "B": {"manufacture_yield": "80%"}}, IDLE_LINE).night()
    for item, share in [("A", 1), ("B", 0.8)]:
        schedule = year(works, {"A": 50, "B": 50})["by"][item]["schedule"]
        assert share * sum(schedule["manufacture"]) == pytest.approx(sum(schedule["demand"]),
                                                                     rel=0.02)
    works = Works(tmp_path, {"A": {}, "B": {"manufacture_yield": 80}})
    assert "manufacture_yield" in works.night(expect=3).report["failures"][0]["message"]


def test_a_minimum_share_is_kept_and_is_never_shown_as_money(tmp_path):
    works = Works(tmp_path, {"X": GREEN | {"min_share": 0.5}}, IDLE_LINE, returns=20).night()
    order = works.plan({"X": 200}, returned=60)["by"]["X"]
    assert order["remanufacture"] == 30 and abs(order.get("cost_of_waiting", 0)) < 1000
    own = works.table("own.csv", ["item", "remanufacture"], ["X", 0])
    totals = works.plan({"X": 200}, "--set", own, returned=60)["totals"]
    assert abs(totals["cost_of_changes"]) < 1000


def test_a_young_item_with_one_burst_of_sales_is_not_ordered_for_years(tmp_path):
    plant = Plant(tmp_path, {"X": [0] * 95 + [90, 0, 0, 0, 75, 0, 0, 0, 2]},
                  {"fill_rate": 0.99, "holding_cost": 0.02}).night()
    assert plant.plan({"X": 0})["by"]["X"].get("cover_after", 0) < 70


def test_an_order_for_over_a_year_is_an_exception(tmp_path):
    works = Works(tmp_path, {"X": {"manufacture_min_lot": 3000, "lost_sale_cost": 90}}).night()
    assert "That is its smallest lot" in told(works.plan({"X": 0}))["long_cover"]


def test_a_damaged_policy_is_a_failed_item_of_the_list(tmp_path):
    works = Works(tmp_path, {"A": {}, "B": {}}).night()
    with contextlib.closing(sqlite3.connect(works.store)) as database, database:
        [[trigger]] = database.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        database.execute(f"DROP TRIGGER {trigger}")
        database.execute("UPDATE policy_version SET compiled = substr(compiled, 1, 900) "
                         "WHERE name = 'B'")
    found = works.plan({"A": 0, "B": 0}, expect=3)
    assert list(found["by"]) == ["A"] and "failed" in told(found, "B")
