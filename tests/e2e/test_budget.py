"""A plant keeps its carbon budget or its cap, and at the least cost."""

import csv
import datetime
import json

import pytest
from conftest import capstock, capstock_json
from plants import MONDAY, Works, day, poisson, told, week
from remanufacturers import Remanufacturer

seeds = pytest.mark.parametrize("seed", [1, 2, 3])
IDLE_LINE = {"hours": 50_000}


def green(price):
    """Remaking avoids a tonne for `price`. It sells 40 a week, at 1 t for each new unit."""
    return {"manufacture_cost": 100, "holding_cost": 1, "lost_sale_cost": 300,
            "manufacture_emissions": 1, "remanufacture_emissions": 0.1, "returned_capacity": 100,
            "remanufacture_cost": 100 + 0.9 * price}


def greens(folder, seed=1, line=None, terms=None, **settings):
    """Three items that emit 6,240 t a year, of which each can avoid 1,170."""
    folder.mkdir(exist_ok=True)
    items = {item: green(price) | (terms or {}) for item, price in zip("ABC", [20, 60, 150])}
    works = Works(folder, items, line, returns=25, seed=seed, stock={"file": "start.csv"},
                  **settings)
    works.table("start.csv", ["item", "serviceable", "returned"], *([k, 50, 25] for k in items))
    return works


def year(works, *flags):
    found = capstock_json("plan", "--store", works.store, "--date", MONDAY, "--periods", 52,
                          "--outlook", *flags)
    return found | {"sums": {key: sum(month[key] for month in found["outlook"])
                             for key in found["outlook"][0] if key != "month"}}


def budget(tonnes, emitted=0, **more):
    return {"budget": {"tonnes": tonnes, "emitted": emitted, **more}}


@seeds
@pytest.mark.parametrize("emitted, price", [(0, 20), (1100, 60), (2300, 150)])
def test_what_is_gone_is_made_up_over_the_rest_of_the_year(tmp_path, seed, emitted, price):
    works = greens(tmp_path, seed, carbon=budget(5600, emitted)).night()
    assert works.report["carbon"]["internal_price"] == pytest.approx(price, rel=0.2)
    found = year(works)
    assert 0.96 * (5600 - emitted) <= found["sums"]["emissions"] <= 5600 - emitted + 0.1
    assert min(month["fill_rate"] for month in found["outlook"][1:-1]) > 0.95


@seeds
@pytest.mark.parametrize("carbon", [{"grant": 85}, budget(4400)])
def test_a_line_that_never_binds_changes_nothing(tmp_path, seed, carbon):
    alone, on_a_line = (greens(tmp_path / name, seed, line, carbon=carbon).night()
                        for name, line in [("alone", None), ("line", IDLE_LINE)])
    assert alone.report["carbon"]["internal_price"] == pytest.approx(60, rel=0.1)
    assert on_a_line.report["carbon"]["internal_price"] == pytest.approx(60, rel=0.1)
    assert year(alone)["sums"]["emissions"] == pytest.approx(4400, rel=0.03)
    for key in ["emissions", "sales", "remade", "production_cost"]:
        assert year(on_a_line)["sums"][key] == pytest.approx(year(alone)["sums"][key], rel=0.02)


@pytest.mark.parametrize("seed", range(8))
def test_on_any_plant_a_tighter_budget_is_kept_and_never_costs_less(tmp_path, seed):
    plant = Remanufacturer(seed)
    for item in plant.items.values():
        item.pop("fill_rate", None)
    free = plant.planned_year(tmp_path / "free")
    tonnes, sales = (sum(month[key] for month in free["outlook"])
                     for key in ["emissions", "sales_value"])
    looser = free
    for share in [0.9, 0.7, 0.4]:
        found = plant.planned_year(tmp_path / str(share),
                                   carbon=plant.carbon | budget(share * tonnes))
        emitted = sum(units * plant.items[order["item"]].get(f"{process}_emissions", 0)
                      for order in found["items"] for process in ["manufacture", "remanufacture"]
                      for units in order["schedule"][process][:plant.year])
        assert 0.75 * share * tonnes <= emitted <= share * tonnes + 1e-6
        assert any(plant.cost(found, worth) >= plant.cost(looser, worth) - 0.005 * sales
                   for worth in [False, True])
        looser = found


@pytest.mark.parametrize("seed", range(8))
def test_on_any_plant_an_idle_line_changes_nothing(tmp_path, seed):
    plant = Remanufacturer(seed)
    plant.calendar, plant.hours = [], dict.fromkeys(plant.hours, 1e5)
    tonnes = sum(month["emissions"] for month in plant.planned_year(tmp_path)["outlook"])
    carbon = plant.carbon | budget(0.9 * tonnes, overshoot_cost=300)
    on_lines = plant.planned_year(tmp_path / "lines", carbon=carbon)
    for item in plant.items.values():
        for process in ["manufacture", "remanufacture"]:
            item.pop(f"{process}_resource", None)
    alone = plant.planned_year(tmp_path / "alone", carbon=carbon)
    sales = sum(month["sales_value"] for month in alone["outlook"])
    assert plant.cost(on_lines) == pytest.approx(plant.cost(alone), abs=0.015 * sales)
    assert on_lines["budget"]["price"] == pytest.approx(alone["budget"]["price"], rel=0.15, abs=5)


def test_the_list_stops_at_the_budget_unless_an_overshoot_is_priced(tmp_path):
    empty = ["--stock", tmp_path / "empty.csv"]
    for more, least, most in [({}, 9, 10), ({"overshoot_cost": 5}, 100, 300)]:
        works = greens(tmp_path, carbon=budget(5000, 4990, **more),
                       terms={"fill_rate": 0.95, "lost_sale_cost": ""}).night()
        works.table("empty.csv", ["item", "serviceable", "returned"], *([k, 0, 0] for k in "ABC"))
        found = year(works, *empty)
        assert least <= found["totals"]["emissions"] <= most
        assert "runs out in the week of 2026-01-05" in told(found, "")["carbon_budget"]
        assert found["budget"]["keep_probability"] == 0
    beyond = found["sums"]["emissions"] - 10
    assert found["sums"]["carbon_cost"] == pytest.approx(5 * beyond, 1e-3)


def test_own_orders_beyond_the_budget_are_an_exception(tmp_path):
    works = greens(tmp_path, carbon=budget(5000, 4900)).night()
    found = year(works, "--set", works.table("own.csv", ["item", "manufacture"], ["A", 150]))
    assert "150 t of the carbon budget, and there are only 100" in told(found, "")["over_limit"]


def test_the_chance_to_keep_it_falls_with_the_budget(tmp_path):
    chances = [greens(tmp_path, carbon=budget(tonnes)).night().report["carbon"]["budget"]
               for tonnes in [4000, 2750, 1800]]
    assert [one["least"] for one in chances] == pytest.approx([6240 - 3 * 1170] * 3, rel=0.1)
    assert [one["keep_probability"] for one in chances] == pytest.approx([1, 0.55, 0], abs=0.3)


def test_a_budget_s_year_may_start_on_any_day(tmp_path):
    works = greens(tmp_path, carbon=budget(6500, 5400, year_start="04-01")).night()
    assert works.report["carbon"]["budget"]["year_end"] == "2026-03-31"
    found = year(works)
    quarter = sum(sum(order["schedule"]["manufacture"][:12])
                  + 0.1 * sum(order["schedule"]["remanufacture"][:12]) for order in found["items"])
    assert 1000 <= quarter <= 1100 and found["sums"]["emissions"] > 1100 + 0.7 * 6240


@pytest.mark.parametrize("carbon", [{"grant": 20, "buy_limit": 0}, budget(1000)])
def test_a_cap_that_the_targets_cannot_keep_says_the_least_that_they_can(tmp_path, carbon):
    works = greens(tmp_path, carbon=carbon, terms={"fill_rate": 0.97, "lost_sale_cost": ""}).night()
    least = works.warnings("").partition("is about ")[2].partition(" t")[0]
    assert "cannot be kept with the service targets" in works.warnings("")
    assert float(least.replace(",", "")) == pytest.approx(0.97 * 6240 - 3 * 1170, rel=0.12)
    assert 140 <= works.report["carbon"]["internal_price"] <= 1000
    assert max(order["manufacture"] for order in year(works)["items"]) < 100


def test_a_budget_stands_beside_an_account(tmp_path):
    account = {"buy_price": 30, "sell_price": 29, "grant": 10}
    works = greens(tmp_path, carbon=account | budget(4400)).night()
    carbon = works.report["carbon"]
    assert carbon["internal_price"] == pytest.approx(60, rel=0.1)
    assert carbon["budget"]["price"] == pytest.approx(carbon["internal_price"] - 30)
    sums = year(works)["sums"]
    assert sums["carbon_cost"] == pytest.approx(30 * (sums["emissions"] - 520), rel=1e-3)


def test_the_night_the_outlook_the_what_if_and_the_account_agree(tmp_path):
    scheme = {"allocation": 3000, "allocation_date": "06-30", "deadline": "09-30", "penalty": 100,
              "other_emissions": 500}
    works = greens(tmp_path, carbon={"buy_price": 40, "compliance": scheme}).night()
    tonnes = 365.25 / 7 * works.report["carbon"]["emissions"]
    assert tonnes == pytest.approx(6240 - 1170 + 500, rel=0.04)
    position = capstock_json("carbon", "--store", works.store, "--date", "2026-01-01",
                             "--allowances", 0, "--emitted", 0, "--owed", 0)
    outlook = year(works)["sums"]
    compared = capstock_json("whatif", works.path, "--change", "carbon_price=41")["today"]
    assert [outlook["emissions"], compared["emissions"]] == pytest.approx([tonnes] * 2, rel=0.02)
    assert [position["year_cost"], outlook["carbon_cost"], compared["carbon_cost"]] == (
        pytest.approx([40 * (tonnes - 3000)] * 3, rel=0.04))


PRODUCTION = [["Part No", "Posting Date", "Qty", "Process"], ["A", "2025-12-30", 100, "Make"],
              ["A", "2026-01-02", 30, "manufacture"], ["A", "2026-01-03", 50, "Reman"],
              ["A", "2026-01-03", -10, "manufacture"], ["GONE", "2026-01-03", 5, "new"]]


def test_production_gives_an_auditor_s_table_and_what_was_emitted(tmp_path):
    works = greens(tmp_path, carbon={"budget": {"tonnes": 6000}}, production={"file": "made.csv"},
                   receipts={"file": "due.csv"})
    works.table("made.csv", *PRODUCTION)
    works.table("due.csv", ["item", "Open Qty", "Due Date"], ["B", 7, week(1)])
    report = capstock_json("emissions", works.path, "--out", tmp_path / "tonnes.csv")
    assert report["tonnes"] == 125 and "not measured" in report["notes"][0]
    with (tmp_path / "tonnes.csv").open(encoding="utf-8-sig") as file:
        assert [list(row.values())[:6] for row in csv.DictReader(file)] == [
            ["2025-12", "A", "manufacture", "100", "1", "100"],
            ["2026-01", "A", "manufacture", "20", "1", "20"],
            ["2026-01", "A", "remanufacture", "50", "0.1", "5"]]
    assert capstock_json("emissions", works.path, "--from", day(-4))["tonnes"] == 25
    assert works.night().report["carbon"]["budget"]["emitted"] == 25 + 7
    assert '"GONE" is left out' in works.warnings("")


@pytest.mark.parametrize("rows, said", [
    ([PRODUCTION[0], ["A", "2026-01-02", 30, "repair"]], "made.csv:2: Process: want manufacture"),
    ([PRODUCTION[0], ["A", "2026-01-02", "n/a", "new"]], "made.csv:2: Qty: want a quantity"),
    ([PRODUCTION[0], ["A", "2025", 30, "new"]], "made.csv:2: Posting Date: want a"),
    ([PRODUCTION[0] + ["Scrap"], PRODUCTION[1] + [3]], "scrap emits too"),
    ([PRODUCTION[0] + ["Cancelled"], PRODUCTION[1] + ["partly"]], "production.statuses"),
    ([row[:3] for row in PRODUCTION], "process"),
    ([PRODUCTION[0] + ["Status"], PRODUCTION[1] + ["Planned"]], "production.only")])
def test_production_that_is_in_doubt_stops_the_night(tmp_path, rows, said):
    works = greens(tmp_path, carbon={"budget": {"tonnes": 6000}}, production={"file": "made.csv"})
    works.table("made.csv", *rows)
    assert said in capstock("nightly", works.path, "--store", works.store, expect=2).stderr


@pytest.mark.parametrize("days, said", [
    ([], "no row since then"), (["2025-12-30"], "rows only from 2025-12-30"),
    (["2025-07-02", "2025-09-01"], "to 2025-09-01"), (["2026-03-02"], "as late as 2026-03-02"),
    (["2025-07-02", "2025-12-30"], None)])
def test_production_that_does_not_cover_the_year_so_far_is_warned_of(tmp_path, days, said):
    works = greens(tmp_path, carbon={"budget": {"tonnes": 6000, "year_start": "07-01"}},
                   production={"file": "made.csv"})
    works.table("made.csv", PRODUCTION[0], *(["A", one, 5, "buy"] for one in days))
    warned = works.night().warnings("")
    assert said in warned if said else not warned


def test_the_old_year_s_tonnes_are_not_charged_to_a_week_of_the_new_one(tmp_path):
    works = greens(tmp_path, carbon=budget(6500, 6400, year_start="01-07")).night()
    assert works.report["carbon"]["budget"]["emitted"] == 0
    assert "taken to be the last year's" in works.warnings("")


def example_under(plant, limit):
    """The example's night and its year, with lines, shared cores and dated orders."""
    path, store = plant / "lines.yaml", plant / "plant.db"
    path.write_text(path.read_text().replace("budget: {tonnes: 1150}", limit))
    return capstock_json("nightly", path, "--store", store)["carbon"], capstock_json(
        "plan", "--store", store, "--date", MONDAY, "--periods", 52, "--outlook")


@pytest.mark.parametrize("tonnes", [950, 800, 500])
def test_a_budget_that_costs_sales_is_used_up_evenly_and_says_so(plant, tonnes):
    carbon, found = example_under(plant, f"budget: {{tonnes: {tonnes}}}")
    left = tonnes - carbon["budget"]["emitted"]
    assert 0.94 * left <= sum(month["emissions"] for month in found["outlook"][:12]) <= left + 0.1
    assert found["outlook"][11]["fill_rate"] > 0.85
    assert "gives up about" in told(found, "PUMP-100")["carbon_budget"]
    assert "PUMP-100" not in told(found, "").get("bottleneck", "")


@pytest.mark.parametrize("grant", [19, 18, 16, 14, 12, 8])
def test_a_grant_that_costs_sales_is_kept_on_average(plant, grant):
    carbon, found = example_under(plant, f"grant: {grant}\n  buy_limit: 0")
    assert 0.88 * grant <= carbon["emissions"] <= 1.04 * grant
    assert sum(month["emissions"] for month in found["outlook"]) == pytest.approx(52 * grant, 0.1)


@pytest.mark.parametrize("given, said", [
    ({"emitted": 1}, "carbon.budget.tonnes"), ({"tonnes": -1}, "carbon.budget.tonnes"),
    ({"tonnes": 1, "year_start": "1 April"}, "such as 04-01")])
def test_a_faulty_budget_names_its_field(tmp_path, given, said):
    works = greens(tmp_path, carbon={"budget": given})
    assert said in capstock("nightly", works.path, "--store", works.store, expect=2).stderr


def test_a_closed_loop_makes_up_for_a_busy_spring_without_stopping_in_december(tmp_path):
    works, weeks = greens(tmp_path), 52
    past = list(csv.reader((tmp_path / "history.csv").open()))
    demand = {item: poisson([50] * 13 + [40] * 39, i) for i, item in enumerate("ABC")}
    stock, cores, emitted, lost = dict.fromkeys("ABC", 50), dict.fromkeys("ABC", 25), 0, [0] * weeks
    plant = json.loads(works.path.read_text())
    for t in range(weeks):
        works.table("history.csv", *past)
        works.table("start.csv", ["item", "serviceable", "returned"],
                    *([item, stock[item], cores[item]] for item in "ABC"))
        works.path.write_text(json.dumps(plant | {"carbon": budget(4600, emitted)}))
        today = MONDAY + datetime.timedelta(weeks=t)
        found = capstock_json("plan", "--store", works.night().store, "--date", today)
        for order in found["items"]:
            item, made, remade = order["item"], order["manufacture"], order["remanufacture"]
            lost[t] += max(demand[item][t] - stock[item], 0)
            stock[item] = max(stock[item] - demand[item][t], 0) + made + remade
            cores[item] = min(cores[item] - remade + 25, 100)
            emitted += made + 0.1 * remade
            past.append([item, today, demand[item][t], 25])
    assert 0.98 * 4600 <= emitted <= 4600
    assert sum(lost[-8:]) < 0.03 * 8 * 120 and min(stock.values()) > 20


def test_the_last_week_of_a_slack_year_builds_a_bounded_stock_and_the_next_year_remakes(tmp_path):
    """Tonnes are free for one more week, and then far too few for the service targets."""
    target = {"manufacture_cost": 100, "holding_cost": 0.2, "fill_rate": 0.95}
    items = {"A": target | {"manufacture_emissions": 1, "remanufacture_emissions": 0.2,
                            "remanufacture_cost": 99, "manufacture_setup_cost": 50,
                            "manufacture_resource": "Line A", "manufacture_hours": 1},
             "SEAL": target | {"manufacture_emissions": 0.02, "manufacture_cost": 2,
                               "holding_cost": 0.01}}
    works = Works(tmp_path, items, returns=15, stock={"file": "start.csv"},
                  resources=[{"name": "Line A", "hours": 80}],
                  carbon=budget(1300, year_start="01-12"))
    works.table("start.csv", ["item", "serviceable", "returned"], ["A", 80, 15], ["SEAL", 80, 0])
    works.night()
    assert any("check carbon.budget.emitted" in one["message"] for one in works.report["warnings"])
    found = year(works)
    assert all(one["manufacture"] < 52 * 40 for one in found["items"])
    assert found["sums"]["remade"] > 0.8 * 52 * 15
    assert "year ended on 2026-01-11" in capstock("plan", "--store", works.store, "--date",
                                                  week(1)).stdout


def test_an_item_that_gives_up_sales_for_the_budget_still_meets_a_customer_order(tmp_path):
    dirty = {"manufacture_cost": 100, "holding_cost": 1, "lost_sale_cost": 150,
             "manufacture_emissions": 1, "manufacture_setup_cost": 50}
    works = Works(tmp_path, {"A": dirty}, stock={"file": "start.csv"},
                  customer_orders={"file": "orders.csv"}, carbon=budget(700))
    works.table("start.csv", ["item", "serviceable"], ["A", 0])
    works.table("orders.csv", ["item", "quantity", "date"], ["A", 120, week(3)])
    found = year(works.night())
    assert found["items"][0]["schedule"]["shortage"][3] < 1
    assert 0.9 * 700 < found["sums"]["emissions"] <= 700.1
