"""Ordinary items for which an absurd order is easy to give."""

import json
import random

import pytest
from conftest import capstock, capstock_json
from plants import COSTS, Plant, poisson, told, week, write_table

seeds = pytest.mark.parametrize("seed", [1, 2, 3])
TARGET = {"lost_sale_cost": "", "fill_rate": 0.97}


def listed(folder, sales, columns=None, seed=1, returns=None, **stock):
    plant = Plant(folder, {"X": sales}, columns, returns, others=12, seed=seed).night()
    found = plant.plan({"X": 0}, **stock)
    return found["by"]["X"] | {"told": told(found), "plant": plant}


def normal(mean, sd, seed, digits):
    draw = random.Random(seed)
    return [round(draw.gauss(mean, sd), digits) for _ in range(104)]


@seeds
def test_fractions_of_a_unit_are_planned(tmp_path, seed):
    order = listed(tmp_path, normal(0.42, 0.03, seed, 2), TARGET, seed)
    assert order["forecast"] == pytest.approx(0.42, abs=0.04)
    assert 0.4 <= order["manufacture"] <= 0.7
    contest = capstock_json("backtest", order["plant"].path, "--fit", 94)
    [own] = [one for one in contest["items"] if one["item"] == "X"]
    assert own["capstock"]["demand"] == pytest.approx(4.2, rel=0.1)


@seeds
def test_a_lot_may_be_a_fraction(tmp_path, seed):
    order = listed(tmp_path, normal(6, 1, seed, 1), {"manufacture_lot_multiple": 1.5}, seed)
    assert order["manufacture"] in (6, 7.5, 9)


@seeds
@pytest.mark.parametrize("columns, least, most", [
    pytest.param({"manufacture_min_lot": 12_000, "holding_cost": 0.001, "lost_sale_cost": 100},
                 12_000, 12_500, id="a lot for years"),
    pytest.param({"manufacture_cost": 0.02, "holding_cost": 0.0001, "manufacture_setup_cost": 80,
                  **TARGET}, 1000, 8000, id="a cheap part"),
    pytest.param({"manufacture_min_lot": 1000, "end_date": week(6), **TARGET}, 1000, 1000,
                 id="a last lot"),
    pytest.param({"holding_cost": 0.05, "manufacture_setup_cost": 50, "backlog_cost": 1,
                  "max_backlog": 999_999}, 190, 310, id="any backlog"),
    pytest.param({"manufacture_setup_cost": 300, **TARGET, "fill_rate": 0.9}, 60, 200,
                 id="a low target"),
])
def test_an_empty_shelf_gets_a_sensible_lot(tmp_path, seed, columns, least, most):
    order = listed(tmp_path, poisson([25] * 104, seed), columns, seed)
    assert least <= order["manufacture"] <= most


def test_a_limit_on_steps_is_still_accepted_and_changes_nothing(tmp_path):
    plant = Plant(tmp_path, {"X": poisson([25] * 104)}, {"manufacture_setup_cost": 200}, others=0)
    found = plant.night("--max-steps", 2).plan({"X": 0})
    assert found["items"][0]["manufacture"] == plant.night().order()
    assert 70 <= found["by"]["X"]["manufacture"] <= 150


@seeds
@pytest.mark.parametrize("bulk", [{95: 6000, 99: 3500}, {100: 200}])
def test_rare_bulk_orders_are_named_and_not_stocked_for(tmp_path, seed, bulk):
    sales = [bulk.get(t, units) for t, units in enumerate(poisson([25] * 104, seed))]
    order = listed(tmp_path, sales, seed=seed)
    assert 25 <= order["manufacture"] <= 50
    assert str(max(bulk.values())) in order["told"]["bulk_order"]


@seeds
def test_an_item_that_is_truly_lumpy_is_left_as_it_is(tmp_path, seed):
    draw = random.Random(seed)
    sales = [draw.choice([2, 5, 8, 150]) for _ in range(104)]
    order = listed(tmp_path, sales, seed=seed)
    assert "bulk_order" not in order["told"]
    assert order["forecast"] > 15  # Without the large ones, 5.


@seeds
@pytest.mark.parametrize("sales, lead_time, most", [
    ([0] * 97 + [450] + [0] * 6, 1, 450), ([0] * 100 + [1, 10, 100, 300], 12, 2500)])
def test_a_thin_history_is_met_with_caution(tmp_path, seed, sales, lead_time, most):
    columns = {"holding_cost": 0.05, "manufacture_setup_cost": 50, "lead_time": lead_time}
    order = listed(tmp_path, sales, columns, seed, on_order=0)
    assert order["manufacture"] <= most and "thin_history" in order["told"]


@seeds
def test_cores_come_before_cash(tmp_path, seed):
    columns = {"manufacture_cost": 90, "remanufacture_cost": 42, "remanufacture_yield": 0.8,
               "holding_cost": 0.4, "lost_sale_cost": 140, "manufacture_setup_cost": 55,
               "remanufacture_setup_cost": 40, "lead_time": 2}
    order = listed(tmp_path, poisson([200] * 104, seed), columns, seed,
                   {"X": poisson([110] * 104, seed + 9)}, returned=280, on_order=0)
    assert order["remanufacture"] >= 220


def test_a_target_of_all_demand_is_refused_in_its_own_name(tmp_path):
    plant = Plant(tmp_path, {"X": [5] * 30}, {**TARGET, "fill_rate": "100%"}, others=0)
    error = capstock("nightly", plant.path, "--store", plant.store, expect=1).stderr
    assert "fill_rate: want a share below 1" in error and "lost_sale_cost" not in error


def test_codes_change_no_forecast(tmp_path):
    draw = random.Random(1)
    sales = [[round(draw.gammavariate(3, size / 3)) for _ in range(104)]
             for size in [draw.lognormvariate(3, 1) for _ in range(400)]]
    (tmp_path / "plant.json").write_text(json.dumps(
        {"period": "week", "history": {"file": "history.csv"}, "defaults": COSTS}))

    def forecasts(codes):
        write_table(tmp_path / "history.csv", [["item", *map(week, range(-104, 0))], *sorted(
            [f"P{code}", *past] for code, past in zip(codes, sales))])
        found = capstock_json("forecast", tmp_path / "plant.json")["items"]
        by_code = {one["item"]: one["demand"][0] for one in found}
        return [by_code[f"P{code}"] for code in codes]

    shuffled = draw.sample(range(400), 400)
    assert forecasts(shuffled) == pytest.approx(forecasts(range(400)), rel=0.005)


def test_the_simple_rules_of_an_item_meet_its_demand(store):
    for item, tonnes in [("SEAL-KIT", 0.92), ("PUMP-100", None)]:
        rules = capstock_json("explain", item, "--store", store)["rules"]
        assert all(level >= 0 for rule in rules for level in rule.get("parameters", {}).values())
        assert tonnes is None or rules[0]["emissions"] == pytest.approx(tonnes, rel=0.05)
