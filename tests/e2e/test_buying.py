"""Suppliers: their lateness, their orders' costs and minimums, their offers, and bought cores."""

import csv
import json
import random
import re

import pytest
from bicycles import Bicycles
from conftest import ask, capstock, capstock_json, running_engine
from known_purchases import JointItems, RandomArrivals
from plants import MONDAY, day, week, write_table

PART = {"manufacture_cost": 10, "holding_cost": 0.05, "price": 20, "lead_time": 3, "supplier": "S"}
DELIVERIES = ["Part No", "Order Date", "Receipt Date"]
OFFERS = ["item", "supplier", "from_quantity", "price", "lead_time"]


def shop(folder, stock, items=None, rate=20, **tables):
    """Bought items, each of which sells so many a week."""
    return Bicycles(folder, stock, items, dict.fromkeys(stock, rate),
                    base=dict.fromkeys(stock, PART), **tables)


def known_demand(means):
    """The planner's forecast of Poisson demands, for the plant file and as its table."""
    return {"settings": {"forecast": {"file": "forecast.csv"}, "seasons": "off"},
            "forecast": [["item", "date", "demand", "sd"], *(
                [code, week(t), mean, mean ** 0.5] for code, mean in means.items()
                for t in range(110))]}


def deliveries_of(code, delays):
    return [[code, week(2 * k - 130), week(2 * k - 127 + delay)] for k, delay in enumerate(delays)]


def test_a_late_supplier_gets_more_safety_stock_and_its_cost_is_shown(tmp_path):
    late = [DELIVERIES, *deliveries_of("A", [0] * 50), *deliveries_of("B", [0, 0, 1, 2, 4] * 10)]
    stock = {"A": 100, "B": 100}
    before = shop(tmp_path / "before", stock, {"B": {"supplier": "L"}}).monday()["by"]
    listed = shop(tmp_path / "now", stock, {"B": {"supplier": "L"}}, deliveries=late).monday()
    by = listed["by"]
    assert by["A"]["reorder_point"] == before["A"]["reorder_point"]
    assert by["B"]["reorder_point"] > before["B"]["reorder_point"] + 2 * 20
    assert by["B"]["stockout_probability_without"] > before["B"]["stockout_probability_without"]
    assert "lead time is 3 weeks, but half of the deliveries take up to 4" in by["B"]["reason"]
    worst, punctual = listed["suppliers"]
    assert [worst[key] for key in ["supplier", "stated_days", "median_days", "late_share"]] == [
        "L", 21, 28, 0.6]
    # One or two weeks more of stock on hand, at 0.05 a week.
    assert 52 * 0.05 * 15 < worst["yearly_cost"] < 52 * 0.05 * 45 and punctual["yearly_cost"] == 0


def test_an_overdue_order_is_expected_when_such_orders_have_come(tmp_path):
    listed = shop(tmp_path, {"A": 100},
                  deliveries=[DELIVERIES, *deliveries_of("A", [0, 0, 4] * 17)],
                  receipts=[["item", "quantity", "Order Date", "Due Date"],
                            ["A", 50, week(-4), week(-1)], ["A", 7, week(-3), week(0)]]).monday()
    order = listed["by"]["A"]
    assert order["on_hand"] == 100 and order["schedule"]["receipts"][:3] == [0, 0, 0]
    ahead = order["schedule"]["receipts"].index(50)
    assert ahead in (3, 4) and order["schedule"]["receipts"][ahead + 1] == 7
    assert f"counted on from the week of {week(ahead)}" in listed["told"]["A", "overdue"]["message"]


def test_intervals_hold_on_later_deliveries(tmp_path):
    draw = random.Random(1)
    write_table(tmp_path / "past.csv", [DELIVERIES, *(
        [f"P{k % 7}", day(k - 1500),
         day(k - 1500 + round((20 + 8 * (k % 7)) * draw.gammavariate(6, 1 / 6)))]
        for k in range(1200))])
    found = capstock_json("deliveries", tmp_path / "past.csv")["all"]
    assert found["within_80"] == pytest.approx(0.8, abs=0.04)
    assert found["within_90"] == pytest.approx(0.9, abs=0.03)


def test_an_order_reaches_the_minimum_with_what_is_next_due_and_says_so(tmp_path):
    listed = shop(tmp_path, {"A": 40, "B": 130, "C": 150, "D": 3000}, suppliers=[
        ["Vendor", "Order Cost", "Minimum Order Value"], ["s", 30, 4000]]).monday("--periods", 30)
    by, (order,) = listed["by"], listed["purchase_orders"]
    assert [line["item"] for line in order["lines"]] == ["A", "B", "C"]
    assert 4000 <= order["value"] <= 4200 and listed["totals"]["spend"] == order["value"] + 30
    assert "added to the order to S" in by["C"]["reason"] and "C" in order["reason"]
    values = [10 * sum(week)
              for week in zip(*(one["schedule"]["manufacture"] for one in by.values()))]
    assert all(value == 0 or value >= 4000 for value in values) and 3 <= sum(map(bool, values)) <= 6
    assert sum(by["B"]["schedule"]["shortage"]) == 0


def test_one_small_need_waits_and_a_planner_s_own_order_is_filled_up(tmp_path):
    plant = shop(tmp_path, {"A": 95, "B": 900, "C": 900},
                 suppliers=[["supplier", "order_cost", "minimum_value"], ["S", 400, 2000]])
    assert plant.monday()["purchase_orders"] == []
    write_table(tmp_path / "own.csv", [["item", "manufacture"], ["B", 5]])
    assert plant.monday("--set", tmp_path / "own.csv")["purchase_orders"][0]["value"] >= 2000
    write_table(tmp_path / "own.csv", [["item", "manufacture"], ["A", 0], ["B", 5], ["C", 0]])
    told = plant.monday("--set", tmp_path / "own.csv")["told"]
    assert "do not reach its minimum" in told["", "over_limit"]["message"]


def test_the_cheapest_supplier_in_all_is_taken_and_a_break_where_it_pays(tmp_path):
    by = shop(tmp_path, dict.fromkeys("ABC", 60), offers=[
        OFFERS, ["A", "S", 200, 9, ""], ["B", "S", 20_000, 9.8, ""], ["B", "Far", 9000, 9.5, 3],
        ["C", "Near", 1, 9.5, 3]]).monday()["by"]
    assert by["A"]["manufacture"] == 200 and by["A"]["spend"] == 1800
    assert "costs 9.00 in place of 10.00" in by["A"]["reason"]
    assert by["B"]["supplier"] == "S" and by["B"]["manufacture"] < 80
    assert by["C"]["supplier"] == "Near" and by["C"]["spend"] == 9.5 * by["C"]["manufacture"]


@pytest.mark.parametrize("stock, price, low, high",
                         [(20, 12, 18, 90), (20, 25, 0, 0), (150, 12, 0, 0)])
def test_a_quick_supplier_is_used_when_a_shortage_is_worth_it(tmp_path, stock, price, low, high):
    listed = shop(tmp_path, {"A": stock}, {"A": {"lead_time": 5}},
                  offers=[OFFERS, ["A", "Quick", 1, price, 1]]).monday()
    order = listed["by"]["A"]
    assert low <= order["rush"] <= high and order["supplier"] == "S"
    if low:
        assert [one["supplier"] for one in listed["purchase_orders"]] == ["Quick", "S"]
        assert sum(order["schedule"]["shortage"][1:]) < 10 and "from Quick" in order["reason"]


def remanufacturer(folder, cores, item, returns=4, **tables):
    costs = {"manufacture_cost": 10, "holding_cost": 0.1, "price": 20, "remanufacture_cost": 4}
    plant = Bicycles(folder, {}, base={"X": {**costs, **item}}, **tables)
    write_table(folder / "stock.csv", [["item", "on hand", "cores"], ["X", 30, cores]])
    write_table(folder / "history.csv", [["item", "date", "demand", "returns"], *(
        ["X", week(t), 20 + t % 5 - 2, returns] for t in range(-104, 0))])
    return plant


def test_cores_are_bought_where_they_pay_within_the_cell_and_the_limit(tmp_path):
    def bought(name, item, **more):
        schedule = remanufacturer(tmp_path / name, 0, item, **more).monday("--periods", 40)[
            "by"]["X"]["schedule"]
        return sum(schedule["buy_cores"][10:]) / 30

    assert bought("cheap", {"core_price": 2}) == pytest.approx(16, abs=1.5)
    assert bought("dear", {"core_price": 7}) == 0
    assert bought("few", {"core_price": 2, "core_limit": 5}) == pytest.approx(5, abs=0.5)
    in_cell = {"core_price": 2, "remanufacture_resource": "cell", "remanufacture_hours": 1}
    cell = {"resources": [{"name": "cell", "hours": 12}]}
    assert bought("cell", in_cell, settings=cell) == pytest.approx(8, abs=1)


def test_cores_on_order_count_and_a_useless_pile_is_to_be_scrapped(tmp_path):
    item = {"core_price": 2, "core_lead_time": 3, "core": "OLD", "core_supplier": "Yard"}
    listed = remanufacturer(tmp_path / "none", 0, item).monday()
    (order,) = listed["purchase_orders"]
    assert (order["supplier"], order["lines"][0]["item"]) == ("Yard", "OLD")
    due = remanufacturer(tmp_path / "due", 0, item, receipts=[
        ["item", "quantity", "date"], ["OLD", 15, week(2)]]).monday()["by"]["X"]
    assert due["buy_cores"] < listed["by"]["X"]["buy_cores"]
    told = remanufacturer(tmp_path / "pile", 9000, {"returned_holding_cost": 0.05}).monday()["told"]
    # The pile falls by 16 a week, and a core that waits for over 120 weeks costs more than its 6.
    assert re.search("Scrap about (6,9|7,0)", told["X", "cores"]["message"])


def test_purchase_orders_and_work_orders_can_be_sent(tmp_path):
    odd = "<b>Tubes</b> & ../Co"
    plant = Bicycles(tmp_path, {"A": 20, "B": 900, "FRAME": 37},
                     {"FRAME": {"supplier": odd, "description": "=Frame <26>"}})
    listed = plant.monday("--purchase-orders", tmp_path / "out",
                          "--work-orders", tmp_path / "work.csv")
    table, page = sorted((tmp_path / "out").iterdir())
    (line,) = csv.DictReader(table.open())
    units = listed["by"]["FRAME"]["manufacture"]
    assert (line["supplier"], float(line["value"]), line["delivery_date"]) == (
        odd, 40 * units, week(4))
    assert line["description"] == "'=Frame <26>" and line["reference"] in page.name
    text = page.read_text()
    assert "&lt;b&gt;Tubes" in text and "<26>" not in text
    assert "stock" not in text and ">37<" not in text
    (work,) = csv.DictReader((tmp_path / "work.csv").open())
    assert [work[key] for key in ["reference", "start_date", "due_date"]] == [
        "WO-20260105-M-A", week(0), week(1)]


@pytest.mark.parametrize("key, rows, message", [
    ("suppliers", [["supplier", "order_cost"], ["S", 5], ["s", 6]], "is also on line 2"),
    ("suppliers", [["supplier", "order_cost"], ["S", "free"]], 'want a number from 0, got "free"'),
    ("offers", [["item", "price", "Currency"], ["A", 5, "EUR"], ["A", 6, "USD"]], "in both"),
    ("offers", [["item", "price"], ["A", 5], ["A", 6]], "a second price"),
    ("offers", [["item", "price", "Lead Time"], ["A", 5, 14]], "this header has no unit"),
    ("deliveries", [["item", "Order Date", "Promised Date"], ["A", day(-9), day(-2)]],
     "receipt_date"),
])
def test_a_fault_in_a_table_stops_the_night_and_names_its_cause(tmp_path, key, rows, message):
    plant = shop(tmp_path, {"A": 0}, **{key: rows})
    assert message in capstock("nightly", plant.path, *plant.store, expect=2).stderr


def test_random_lead_times_cost_at_most_15_7_through_the_engine(tmp_path):
    codes = [f"P{copy:02}" for copy in range(100)]
    item = {"manufacture_cost": 1, "lost_sale_cost": 10, "holding_cost": 1, "supplier": "S",
            "lead_time": RandomArrivals.STATED}
    plant = Bicycles(tmp_path, dict.fromkeys(codes, 0), sales=dict.fromkeys(codes, 5),
                     base=dict.fromkeys(codes, item), **known_demand(dict.fromkeys(codes, 5)),
                     deliveries=[DELIVERIES, *RandomArrivals.deliveries(codes[0], 2000)])
    plant.night()
    with running_engine(plant.store[1], "--http", "127.0.0.1:0") as engine:
        def served(stocks, orders):
            _, text = ask(engine.http, "/v1/plan", {
                "date": str(MONDAY),
                "stock": [{"item": code, "on_hand": units} for code, units in zip(codes, stocks)],
                "receipts": [{"item": code, "quantity": units,
                              "date": week(item["lead_time"] - age)}
                             for code, own in zip(codes, orders) for age, units in own]})
            return [order["manufacture"] for order in json.loads(text)["orders"]]
        cost = RandomArrivals.cost(served, len(codes), 400)
    base_stock = min(RandomArrivals.cost(lambda stocks, orders: [
        max(level - stock - sum(units for _, units in own), 0)
        for stock, own in zip(stocks, orders)],
        len(codes), 400) for level in range(28, 34))
    print(f"{cost:.2f} against a base stock's {base_stock:.2f}")
    assert base_stock == pytest.approx(RandomArrivals.BEST_BASE_STOCK, abs=0.2)
    assert cost - base_stock + RandomArrivals.BEST_BASE_STOCK <= 15.7


@pytest.mark.parametrize("means, top, order_cost, minimum", [
    ((2, 1), 18, 20, 0), ((2, 0.5), 18, 0, 100), ((1.5, 1), 18, 10, 140), ((1, 1, 0.5), 8, 10, 0)])
def test_a_joint_order_is_within_3_percent_of_a_brute_force(tmp_path, means, top, order_cost,
                                                            minimum):
    case = JointItems(means, top, order_cost, minimum)
    sales = dict(zip("ABC", means))
    item = {"manufacture_cost": case.PRICE, "lost_sale_cost": case.PRICE + case.MARGIN,
            "holding_cost": case.HOLDING, "manufacture_setup_cost": case.SETUP, "lead_time": 0,
            "supplier": "S"}
    plant = Bicycles(tmp_path, dict.fromkeys(sales, 0), sales=sales,
                     base=dict.fromkeys(sales, item),
                     **known_demand(sales),
                     suppliers=[["supplier", "order_cost", "minimum_value"],
                                ["S", order_cost, minimum]])
    plant.night()
    with running_engine(plant.store[1], "--http", "127.0.0.1:0") as engine:
        orders = {state: [one["manufacture"] for one in json.loads(ask(engine.http, "/v1/plan", {
            "date": str(MONDAY), "items": [{"policy": code, "state": {"serviceable": units}}
                                           for code, units in zip(sales, state)]})[1])["orders"]]
                  for state in case.states}
    assert all(sum(own) == 0 or case.PRICE * sum(own) >= minimum for own in orders.values())
    share = case.cost(orders) / case.cost()
    print(f"{share:.3f} of the optimum")
    assert share < 1.03
