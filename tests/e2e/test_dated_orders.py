"""Receipts and customer orders count on their dates, and the schedule shows what follows."""

import csv
import re

import pytest
from conftest import capstock, capstock_json
from plants import Plant, poisson, told, week, write_table

seeds = pytest.mark.parametrize("seed", [1, 2, 3])
HEADER = ["Order No", "Part No", "Open Qty", "Due Date"]


def steady(folder, seed=1, mean=30, **columns):
    return Plant(folder, {"X": poisson([mean] * 104, seed)}, columns, others=8, seed=seed).night()


def with_receipts(plant, stock, *receipts):
    rows = ([f"WO-{i}", "X", units, week(ahead)] for i, (units, ahead) in enumerate(receipts))
    return plant.plan({"X": stock}, "--receipts", plant.table("receipts.csv", HEADER, *rows))


@seeds
def test_a_late_receipt_does_not_cover_the_weeks_before_it(tmp_path, seed):
    plant = steady(tmp_path, seed, lead_time=2)
    found = plant.plan({"X": 35}, **{f"due_{k}": 400 * (k == 7) for k in range(1, 8)})
    order = found["by"]["X"]
    assert 27 <= order["manufacture"] <= 60 and order["stockout_probability"] > 0.9
    assert "expedite" in told(found)
    decided = capstock("decide", "--store", plant.store, "--states", tmp_path / "stock.csv").stdout
    assert float(next(csv.DictReader(decided.splitlines()))["manufacture"]) == order["manufacture"]


@seeds
def test_a_list_of_receipts_counts_each_on_its_date(tmp_path, seed):
    plant = steady(tmp_path, seed, lead_time=3)
    assert with_receipts(plant, 70, (150, 1), (90, 2))["by"]["X"]["manufacture"] == 0
    assert 27 <= with_receipts(plant, 70, (150, 9), (90, 10))["by"]["X"]["manufacture"] <= 65


def test_the_reason_names_a_late_receipt_and_a_large_later_customer_order(tmp_path):
    plant = steady(tmp_path, lead_time=5)
    found = plant.plan(
        {"X": 40}, "--receipts", plant.table("due.csv", HEADER, ["WO-1", "X", 400, week(5)]),
        "--customer-orders", plant.table("sold.csv", HEADER, ["SO-1", "X", 200, week(9)]),
        on_order=0)
    assert "so try to get what is due sooner" in found["by"]["X"]["reason"]
    assert f"Customers have ordered 200 for the week of {week(9)}" in found["by"]["X"]["reason"]
    assert "as for X: 400 against 0" in " ".join(found["notes"])


@seeds
def test_a_gap_is_bridged_and_no_more(tmp_path, seed):
    plant = steady(tmp_path, seed, manufacture_setup_cost=2000, lost_sale_cost=200)
    assert plant.plan({"X": 30})["by"]["X"]["manufacture"] > 280
    assert 55 <= with_receipts(plant, 30, (400, 3))["by"]["X"]["manufacture"] <= 120


def test_receipts_that_are_overdue_early_or_needless_are_exceptions(tmp_path):
    plant = steady(tmp_path)
    assert "WO-0" in told(with_receipts(plant, 60, (40, -2)))["overdue"]
    assert "WO-0" in told(with_receipts(plant, 300, (200, 1)))["postpone"]
    assert "WO-0" in told(with_receipts(plant, 5000, (200, 1)))["cancel"]
    assert told(with_receipts(plant, 50, (30, 1))) == {}


def ordered(folder, seed, *orders):
    write_table(folder / "orders.csv",
                [HEADER, *(["SO", "X", units, week(ahead)] for units, ahead in orders)])
    plant = Plant(folder, {"X": poisson([30] * 104, seed)}, others=8, seed=seed,
                  customer_orders={"file": "orders.csv"}).night()
    return plant.plan({"X": 40})["by"]["X"]


@seeds
def test_a_customer_order_is_made_for_its_date(tmp_path, seed):
    made = ordered(tmp_path, seed, (300, 8))["schedule"]["manufacture"]
    assert max(made[:7]) <= 60 and made[7] >= 270


def test_a_new_item_is_made_for_its_customer_orders_alone(tmp_path):
    write_table(tmp_path / "sold.csv",
                [HEADER, ["SO-1", "X", 40, week(2)], ["SO-2", "X", 2.5, week(9)]])
    plant = Plant(tmp_path, {"X": None, "Y": poisson([30] * 104)}, {"lead_time": 2}, others=8,
                  customer_orders={"file": "sold.csv"}).night()
    found = plant.plan({"X": 0})
    assert found["by"]["X"]["schedule"]["manufacture"] == [40, *[0] * 6, 2.5, *[0] * 5]
    assert "made only for its customer orders" in told(found)["thin_history"]


@pytest.mark.parametrize("columns, lot", [
    ({"manufacture_min_lot": 12}, 12), ({"manufacture_min_lot": 200}, 200),
    ({"manufacture_lot_multiple": 8}, 16), ({"manufacture_setup_cost": 500}, 10),
    ({"lost_sale_cost": "", "fill_rate": 0.95, "manufacture_setup_cost": 50}, 10)])
def test_a_customer_order_is_met_on_time_where_losing_it_would_be_cheaper(tmp_path, columns, lot):
    write_table(tmp_path / "sold.csv", [HEADER, ["SO-1", "X", 10, week(5)]])
    plant = Plant(tmp_path, {"X": None, "Y": poisson([30] * 104)}, {"lead_time": 2} | columns,
                  others=8, customer_orders={"file": "sold.csv"}).night()
    schedule = plant.plan({"X": 0})["by"]["X"]["schedule"]
    assert schedule["manufacture"] == [0, 0, 0, lot, *[0] * 9] and not any(schedule["shortage"])


def test_no_lot_is_made_for_a_customer_order_that_the_stock_covers(tmp_path):
    write_table(tmp_path / "sold.csv", [HEADER, ["SO-1", "X", 3, week(2)]])
    columns = {"lead_time": 2, "manufacture_min_lot": 5000, "end_date": week(3)}
    plant = Plant(tmp_path, {"X": poisson([5] * 104)}, columns, others=8,
                  customer_orders={"file": "sold.csv"}).night()
    assert not any(plant.plan({"X": 17})["by"]["X"]["schedule"]["manufacture"])


def test_a_customer_order_below_the_forecast_is_met_though_the_item_does_not_pay(tmp_path):
    plant = steady(tmp_path, manufacture_cost=25, lead_time=2)
    sold = plant.table("sold.csv", HEADER, ["SO-1", "X", 10, week(2)])
    assert plant.plan({"X": 0})["by"]["X"]["manufacture"] == 0
    assert plant.plan({"X": 0}, "--customer-orders", sold)["by"]["X"]["manufacture"] == 10


def test_a_customer_order_beyond_the_capacity_is_an_exception(tmp_path):
    plant = steady(tmp_path, manufacture_capacity=50)
    sold = plant.table("sold.csv", HEADER, ["SO-1", "X", 400, week(4)])
    found = plant.plan({"X": 30}, "--customer-orders", sold)
    assert found["by"]["X"]["manufacture"] == 50
    assert f"ordered 400 for the week of {week(4)}, and the schedule" in told(found)["late_order"]
    assert "late_order" not in told(plant.plan({"X": 400}, "--customer-orders", sold))


def test_an_item_without_a_policy_names_what_customers_have_ordered(tmp_path):
    plant = Plant(tmp_path, {"X": None, "Y": poisson([30] * 104)}, others=8).night(expect=3)
    sold = plant.table("sold.csv", HEADER, ["SO-1", "X", 40, week(2)], ["SO-2", "X", 5, week(-1)])
    found = plant.plan({"X": 0, "Y": 0}, "--customer-orders", sold, expect=3)
    assert told(found)["failed"].startswith("Customers have ordered 45. It has no policy")


@seeds
def test_customer_orders_consume_the_forecast(tmp_path, seed):
    order = ordered(tmp_path, seed, *((22, ahead) for ahead in range(8)))
    assert 150 <= sum(order["schedule"]["manufacture"][:6]) <= 230


@seeds
def test_a_backorder_is_counted_once(tmp_path, seed):
    plant = steady(tmp_path, seed, mean=12, lead_time=4, max_backlog=300, backlog_cost=2)
    message = told(plant.plan({"X": 0}, on_order=0))["runs_out"]
    assert 40 <= float(re.search(r"by about ([\d.]+\d)", message)[1]) <= 58


def test_plan_and_decide_agree_on_open_orders_at_a_lead_time_of_one(tmp_path):
    plant = steady(tmp_path)
    listed = plant.plan({"X": 10}, on_order=50)["by"]["X"]["manufacture"]
    decided = capstock_json("decide", "--store", plant.store, "--policy", "X", "--serviceable", 10,
                            "--on-order", 50, "--count-on-order")
    assert listed == decided["manufacture"] < 20
    assert plant.order(serviceable=10, on_order=50) == plant.order(serviceable=10) > 25
    assert plant.order(serviceable=10, on_order=50, due=0) == plant.order(serviceable=10)


def test_the_schedule_is_whole_lots_for_up_to_a_year(tmp_path):
    plant = steady(tmp_path, manufacture_setup_cost=100, manufacture_lot_multiple=25)
    order = plant.plan({"X": 20}, "--periods", 52, "--schedule", tmp_path / "mps.csv")["by"]["X"]
    made = order["schedule"]["manufacture"]
    assert len(made) == len(order["schedule"]["stock"]) == 52 and made[0] == order["manufacture"]
    assert all(units % 25 == 0 for units in made)
    assert sum(made) == pytest.approx(52 * 30, rel=0.12)
    with (tmp_path / "mps.csv").open(encoding="utf-8-sig") as file:
        rows = [row for row in csv.DictReader(file) if row["item"] == "X"]
    assert [(float(row["quantity"]), row["start_date"], row["due_date"]) for row in rows] == [
        (units, week(ahead), week(ahead + 1)) for ahead, units in enumerate(made) if units]


@pytest.mark.parametrize("columns, cells", [
    (["Due Date"], [week(8) + "T00:00:00+0000"]),
    (["Confirmed Date", "Due Date"], ["", week(8)]),
    (["Due Date", "Status"], [week(8), "Shipped"]),
])
def test_a_receipt_is_not_lost_and_keeps_its_date(tmp_path, columns, cells):
    plant = steady(tmp_path)
    receipts = plant.table("receipts.csv", ["Part No", "Open Qty", *columns], ["X", 500, *cells])
    order = plant.plan({"X": 0}, "--receipts", receipts)["by"]["X"]
    assert order["schedule"]["receipts"][8] == 500 and order["manufacture"] > 25


def test_customer_orders_are_not_taken_for_receipts(tmp_path):
    plant = steady(tmp_path)
    orders = plant.table("orders.csv", ["Sales Order", *HEADER[1:]], ["S1", "X", 50, week(1)])
    stock = plant.table("stock.csv", ["item", "stock"], ["X", 0])
    assert "seem to be customer orders" in capstock(
        "plan", "--store", plant.store, "--stock", stock, "--receipts", orders, expect=2).stderr
