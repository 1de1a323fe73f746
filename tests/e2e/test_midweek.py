"""Orders are right on any day of a period, and beside the work that is released already."""

import csv
import datetime
import json

import pytest
from conftest import capstock_json
from plants import COSTS, MONDAY, Works, day, month, poisson, told, week, write_table
from remanufacturers import Remanufacturer
from weekdays import RECEIPTS, WeekdayWorks

PROCESSES = ["manufacture", "remanufacture"]


def daily_seller(folder, period, means, today):
    """The item X, with a mean demand for each of the days before `today`, the latest last."""
    write_table(folder / "history.csv", [["item", "date", "quantity"], *(
        ["X", today + datetime.timedelta(days=k - len(means)), units]
        for k, units in enumerate(poisson(means)) if units)])
    (folder / "plant.json").write_text(json.dumps({
        "period": period, "history": {"file": "history.csv"}, "defaults": COSTS}))
    store = ["--store", folder / "plant.db"]
    capstock_json("nightly", folder / "plant.json", *store)

    def order(units, *flags):
        write_table(folder / "stock.csv", [["item", "serviceable"], ["X", units]])
        [found] = capstock_json("plan", *store, "--stock", folder / "stock.csv", "--date",
                                today, *flags)["items"]
        return found | {"decided": capstock_json("decide", *store, "--policy", "X", "--date", today,
                                                 "--serviceable", units)["manufacture"]}
    return order


def test_only_the_rest_of_a_month_is_taken_from_the_stock(tmp_path):
    order = daily_seller(tmp_path, "month", [7] * 1100, datetime.date(2026, 3, 26))(100)
    assert order["schedule"]["demand"][0] == pytest.approx(42, rel=0.1)
    assert order["stockout_probability"] < 0.2 and 150 <= order["manufacture"] <= 205
    assert order["decided"] == pytest.approx(order["manufacture"], abs=2)
    assert "are still to sell this month" in order["reason"]


@pytest.mark.parametrize("today", [29, 30, 31])
def test_a_month_s_last_days_are_its_rest_too(tmp_path, today):
    order = daily_seller(tmp_path, "month", [7] * 1100, datetime.date(2026, 3, today))(100)
    assert order["schedule"]["demand"][0] == pytest.approx(7 * (32 - today), rel=0.15)


@pytest.mark.parametrize("start", ["2026-03-26", ""])
def test_an_order_that_is_due_a_lead_time_after_its_own_day_is_not_placed_again(tmp_path, start):
    order = daily_seller(tmp_path, "month", [7] * 1100, datetime.date(2026, 3, 26))
    write_table(tmp_path / "due.csv",
                [RECEIPTS[:4], ["X", order(100)["manufacture"], start, "2026-04-25"]])
    assert order(100, "--receipts", tmp_path / "due.csv")["manufacture"] == 0


@pytest.mark.parametrize("days, rest", [([20] * 5 + [0, 0], 20), ([10] * 4 + [20, 40, 0], 60)])
def test_on_a_friday_the_rest_is_what_those_weekdays_usually_sell(tmp_path, days, rest):
    friday = MONDAY + datetime.timedelta(days=4)
    order = daily_seller(tmp_path, "week", days * 80 + days[:4], friday)(80)
    assert order["schedule"]["demand"][:2] == pytest.approx([rest, 100], rel=0.12)
    assert order["manufacture"] == pytest.approx(100 + 15 - (80 - rest), abs=10)


def test_a_busy_start_raises_the_rest_of_the_week_unless_the_shelf_is_empty(tmp_path):
    uneven = [mean for k in range(80) for mean in [(10, 30, 20)[k * k % 7 % 3]] * 5 + [0, 0]]
    rests = {}
    for pace in [5, 40]:
        order = daily_seller(tmp_path, "week", uneven + [pace] * 3, MONDAY + datetime.timedelta(3))
        rests[pace] = [order(units)["schedule"]["demand"][0] for units in [50, 0]]
    assert rests[5][0] < 0.85 * rests[5][1] and rests[40][0] > 1.15 * rests[40][1]


@pytest.mark.parametrize("ahead, hours", [(0, 40), (1, 32), (4, 8), (5, 0)])
def test_the_hours_shrink_with_the_working_days(tmp_path, ahead, hours):
    works = Works(tmp_path, {"A": {}, "B": {}}, {"hours": 40}).night()
    found = works.plan({"A": 0, "B": 0}, date=day(ahead))
    assert found["resources"][0]["hours"][:2] == [hours, 40]
    assert sum(order["manufacture"] for order in found["items"]) == hours


@pytest.mark.parametrize("closed, hours", [((3, 4), 0), ((0, 2), 16), ((4, 4), 8)])
def test_on_a_thursday_only_the_open_days_hours_are_left(tmp_path, closed, hours):
    calendar = [{"from": day(closed[0]), "to": day(closed[1]), "hours": 0}]
    works = Works(tmp_path, {"A": {}, "B": {}}, {"hours": 40, "calendar": calendar}).night()
    found = works.plan({"A": 0, "B": 0}, date=day(3))
    assert sum(order["manufacture"] for order in found["items"]) == hours


@pytest.mark.parametrize("columns", [[0, 1, 2, 3, 4], [0, 1, 3]])
def test_a_friday_s_own_schedule_fills_the_line_once(tmp_path, columns):
    works = Works(tmp_path, {"A": {}, "B": {}}, {"hours": 40}).night()
    works.plan({"A": 0, "B": 0}, "--schedule", tmp_path / "mps.csv", date=day(4))
    header, *rows = csv.reader((tmp_path / "mps.csv").open(encoding="utf-8-sig"))
    due = works.table("due.csv", *([row[k] for k in columns] for row in [header, *rows]
                                   if row[2] in ["start_date", day(4)]))
    assert works.plan({"A": 0, "B": 0}, "--receipts", due, date=day(4))["totals"]["orders"] == 0


@pytest.mark.parametrize("emitted", [{"emitted": 0}, {}])
@pytest.mark.parametrize("start", [0, 1])
def test_released_work_takes_its_tonnes_of_a_budget_once(tmp_path, start, emitted):
    dirty = {"manufacture_emissions": 1, "fill_rate": 0.9, "lost_sale_cost": ""}
    works = Works(tmp_path, {"A": dirty, "B": dirty}, carbon={"budget": {"tonnes": 3020} | emitted},
                  receipts={"file": "due.csv"}, production={"file": "made.csv"})
    works.table("made.csv", ["item", "date", "quantity"], ["A", day(-30), 1])
    works.table("due.csv", RECEIPTS[:4], ["A", 3000, week(start), week(start + 1)])
    found = works.night().plan({"A": 0, "B": 0})
    assert sum(sum(order["schedule"]["manufacture"]) for order in found["items"]) == 20


def test_a_night_s_stock_that_is_days_old_is_an_exception(tmp_path):
    assert "stale" not in told(WeekdayWorks(tmp_path, seed=1, count=1).plan(2), "")
    friday = ["plan", "--store", tmp_path / "plant.db", "--date", day(4)]
    assert f"the night before {day(2)}" in told(capstock_json(*friday), "")["stale"]
    assert "stale" not in told(capstock_json(*friday, "--stock", tmp_path / "stock.csv"), "")


def test_released_work_takes_the_hours_of_the_week_in_which_it_starts(tmp_path):
    works = Works(tmp_path, {"A": {"lead_time": 2}, "B": {"lead_time": 2}}, {"hours": 40}).night()

    def planned(*rows, header=RECEIPTS[:4], date=MONDAY):
        found = works.plan({"A": 0, "B": 0}, "--receipts", works.table("due.csv", header, *rows),
                           date=date)
        schedules = [order["schedule"]["manufacture"][:3] for order in found["items"]]
        return list(map(sum, zip(*schedules))), " ".join(found["notes"])

    assert planned(["A", 30, week(0), week(2)])[0] == [10, 40, 40]
    assert planned(["A", 30, week(0), week(2)], date=day(1))[0] == [8, 40, 40]
    assert planned(["A", 30, week(-1), week(2)], ["B", 25, week(1), week(3)])[0] == [40, 15, 40]
    units, notes = planned(["A", 30, week(2)], ["B", 9, week(1)],
                           header=["item", "Qty", "Due Date"])
    assert units == [10, 40, 40] and "For 1 open order without a start date" in notes
    assert planned(["A", 30, week(0), ""])[0] == [10, 40, 40]
    assert planned(["A", 30, week(0), week(2), "buy"], header=RECEIPTS)[0] == [40, 40, 40]


@pytest.mark.parametrize("start, cores, left",
                         [(0, "", 10), (0, 0, 50), (-1, "", 50), (-1, 25, 25)])
def test_released_remaking_takes_its_cores_from_the_pool(tmp_path, start, cores, left):
    remade = {"remanufacture_cost": 2, "remanufacture_yield": 0.75, "core": "K"}
    works = Works(tmp_path, {"A": remade, "B": remade}, returns=10).night()
    due = works.table("due.csv", [*RECEIPTS, "Cores to issue"],
                      ["A", 30, week(start), week(1), "Reman", cores])
    found = works.plan({"A": 40, "B": 0, "K": 50}, "--receipts", due)
    assert [order["cores"] for order in found["items"]] == [left, left]
    assert sum(order["remanufacture"] for order in found["items"]) <= left


def replanned(folder, seed, days_later):
    """The orders of a random plant's list after the first list has been released."""
    plant = Remanufacturer(seed)
    start = datetime.date.fromisoformat(plant.planned_year(folder)["date"])
    start += datetime.timedelta(days_later)
    first = capstock_json("plan", "--store", folder / "plant.db", "--date", start)
    dates = week if plant.year == 52 else month
    write_table(folder / "released.csv", [RECEIPTS, *(
        [order["item"], order[process] * plant.items[order["item"]].get(f"{process}_yield", 1),
         start, dates(order["schedule"][f"{process}_lead_time"]), process]
        for order in first["items"] for process in PROCESSES if order[process])])
    again = capstock_json("plan", "--store", folder / "plant.db", "--receipts",
                          folder / "released.csv", "--date", start)
    return [(order["item"], process, order[process])
            for order in again["items"] for process in PROCESSES if order[process]]


@pytest.mark.parametrize("seed", range(20))
def test_on_any_plant_planning_again_after_a_release_orders_nothing_more(tmp_path, seed):
    assert replanned(tmp_path, seed, days_later=seed % 5) == []


def test_planning_every_working_day_costs_no_more_than_planning_on_mondays(tmp_path):
    def cost(planning_days, seed):
        (folder := tmp_path / f"{len(planning_days)}-{seed}").mkdir()
        return WeekdayWorks(folder, seed).avoidable_cost(planning_days)

    # Twenty weeks of one plant leave about 2% to chance.
    assert cost(range(5), 1) + cost(range(5), 2) <= cost([0], 1) + cost([0], 2)
