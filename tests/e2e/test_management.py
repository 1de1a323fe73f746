"""The year's balance and profit, the worth of each limit, abatement, and investments."""

import json
import random

import pytest
from conftest import ROOT, browse, capstock, capstock_json
from plants import MONDAY, Works
from remanufacturers import Remanufacturer

EXAMPLE = ROOT / "examples/plant/management.yaml"
COSTS = ["production_cost", "purchase_cost", "carbon_cost", "holding_cost", "overtime_cost",
         "backlog_cost"]


def outlook(plant):
    return capstock_json("plan", "--store", plant.night().store, "--date", MONDAY, "--outlook")


def gain(path, change):
    found = capstock_json("whatif", path, "--change", change)
    return found["changed"]["profit"] - found["today"]["profit"]


@pytest.mark.parametrize("seed", range(8))
def test_the_year_of_any_plant_balances_and_its_profit_is_the_sum_of_its_months(tmp_path, seed):
    plant = Remanufacturer(seed, bill=seed % 2 == 1, buying=seed % 4 == 3)
    plan = plant.planned_year(tmp_path)
    year, totals = plan["year"], plan["year"]["totals"]
    assert year["opening_stock"] == sum(order["on_hand"] for order in plan["items"])
    assert year["closing_stock"] == pytest.approx(
        year["opening_stock"] + year["received"] - year["sales"] - year["used"], abs=0.1)
    assert year["closing_value"] == pytest.approx(
        year["opening_value"] + year["received_value"] - year["cost_of_sales"]
        - year["used_value"], abs=0.1)
    scheduled = sum(order["schedule"]["stock"][plant.year - 1] for order in plan["items"])
    assert year["closing_stock"] == pytest.approx(scheduled, abs=1 + 0.01 * year["received"])
    assert totals["sales"] <= year["sales"] + 0.1
    assert year["profit"] == pytest.approx(sum(one["profit"] for one in plan["outlook"]), abs=1)
    assert year["profit"] == pytest.approx(
        totals["sales_value"] + totals["stock_change"] - sum(totals[key] for key in COSTS), abs=1)


def limited_works(folder, seed, limit):
    """Three remade items with their own costs. Hours or cores are short, or else tonnes are, and
    make them remake although that is dearer."""
    draw = random.Random(seed)
    dearer = 10 if limit == "tonnes" else 0
    items = {code: {"lost_sale_cost": draw.uniform(25, 40), "manufacture_emissions": 1,
                    "remanufacture_cost": dearer + draw.uniform(3, 6), "core": "CORE",
                    "remanufacture_emissions": 0.2, "manufacture_setup_cost": draw.choice([0, 10])}
             for code in "ABC"}
    share = draw.uniform(0.7, 0.85)
    budget = {"carbon": {"budget": {"tonnes": round(52 * 120 * share)}}} if dearer else {}
    plant = Works(folder, items, returns=12 + 2 * dearer, seed=seed, stock={"file": "stock.csv"},
                  line={"hours": round(3 * (40 - 12) * (share if limit == "hours" else 2))},
                  **budget)
    plant.table("stock.csv", ["item", "stock"], *([code, 60] for code in "ABC"), ["CORE", 30])
    return plant


@pytest.mark.parametrize("seed", range(1, 5))
@pytest.mark.parametrize("kind, change", [("hours", "hours"), ("cores", "returns"),
                                          ("tonnes", "budget")])
def test_the_worth_of_a_limit_predicts_a_small_what_if(tmp_path, seed, kind, change):
    plant = limited_works(tmp_path, seed, kind)
    limit = next(one for one in outlook(plant)["limits"] if one["kind"] == kind)
    assert limit["saving"] > 0
    assert gain(plant.path, f"{change}=+10%") == pytest.approx(limit["saving"], rel=0.2)


def test_an_item_without_stock_is_named_as_left_out(tmp_path):
    plan = Works(tmp_path, {"A": {}, "B": {}}).night().plan({"A": 50}, "--outlook")
    assert plan["year"]["left_out"] == ["B"]
    assert any("leaves out 1 item without an order: B" in note for note in plan["notes"])


def test_each_item_switches_at_the_price_at_which_remaking_costs_the_same(tmp_path):
    items = {code: {"remanufacture_cost": 10 + extra, "manufacture_emissions": 0.3,
                    "remanufacture_emissions": 0.1} for code, extra in [("A", 4), ("B", 12)]}
    plant = Works(tmp_path, {code: own | {"lost_sale_cost": 200} for code, own in items.items()},
                  returns=20)
    curve = capstock_json("abatement", plant.path, "--out", tmp_path / "curve.html")
    assert {one["item"]: one["switch_price"] for one in curve["items"]} == pytest.approx(
        {"A": 20, "B": 60}, abs=3)
    assert [one["tonnes_avoided"] for one in curve["items"]] == pytest.approx([208] * 2, rel=0.1)
    assert curve["points"][-1]["cost"] == pytest.approx(20 * 52 * (4 + 12), rel=0.1)
    assert "cores" in curve["points"][-1]["limit"]
    assert browse(tmp_path / "curve.html", "seen.charts = await charts();")["charts"] == 2


def invest(plant, folder, **choices):
    (folder / "options.json").write_text(json.dumps({"years": 5} | choices))
    return capstock_json("invest", plant, folder / "options.json")


def test_the_strategys_first_year_is_the_outlook_or_says_that_it_is_not(tmp_path):
    agreed = 0
    for seed in range(10):
        path = Remanufacturer(seed, bill=seed % 3 == 2).write(tmp_path)
        plan = invest(path, tmp_path, options=[{"name": "A", "cost": 1e9, "cuts_emissions": 0.1}])
        agrees = all(plan["years"][0][figure] == pytest.approx(plan["outlook"][figure], rel=0.03)
                     for figure in ["profit", "sales", "emissions"])
        assert agrees != any("differs from the outlook" in note for note in plan["notes"])
        assert "year" not in plan["options"][0] and plan["npv_gain"] == 0
        agreed += agrees
    assert agreed >= 9


def test_more_hours_pay_back_as_the_what_if_says_and_abatement_waits_for_its_price(tmp_path):
    plant = limited_works(tmp_path, 1, "hours")
    yearly = gain(plant.path, "hours=+10%")
    hours = json.loads(plant.path.read_text())["resources"][0]["hours"]
    plan = invest(plant.path, tmp_path, carbon_price=[0, 0, 0, 4], discount_rate=0.1, options=[
        {"name": "shift", "cost": 2 * yearly, "resource": "Line A", "hours": hours / 10},
        {"name": "filter", "cost": 3000, "cuts_emissions": 0.5}])
    assert [one["year"] for one in plan["options"]] == [1, 4]
    assert plan["options"][0]["payback_years"] == pytest.approx(2, rel=0.2)


def test_a_wrong_option_names_its_field(tmp_path):
    (tmp_path / "options.yaml").write_text(
        "years: 3\noptions:\n  - {name: x, cost: 5, resource: Oven, hours: 4}\n")
    said = capstock("invest", EXAMPLE, tmp_path / "options.yaml", expect=2).stderr
    assert "options.yaml:3" in said and "want one of the plant's resources" in said
