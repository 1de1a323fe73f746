"""Prices, promotions and moving holidays, on made-up demand whose truth is known."""

import datetime
import random

import pytest
from conftest import capstock, capstock_json
from plants import MONDAY, Plant, poisson, week

WEEKS = range(-104, 13)
DRIVERS = {"drivers": "drivers.csv"}


def promoted(folder, seed=1, future=None, **settings):
    """20 items of 40 a week that sell 85% more on promotion, and less at a higher price."""
    draw, rows, demand = random.Random(seed), [], {}
    for i, item in enumerate(["X", *(f"P{i}" for i in range(19))]):
        known = {k: (int(draw.random() < 0.15), round(draw.uniform(8, 12), 2)) for k in WEEKS}
        if item == "X":
            known |= {k: (0, 10) for k in range(13)} | (future or {1: (1, 10), 3: (0, 8)})
        rows += [[item, week(k), *known[k], draw.random()] for k in WEEKS]
        demand[item] = poisson([40 * 1.85 ** known[k][0] * (known[k][1] / 10) ** -2
                                for k in range(-104, 0)], 50 * seed + i)
    plant = Plant(folder, demand, others=0, forecast=DRIVERS | settings)
    plant.table("drivers.csv", ["item", "date", "promotion", "price", "moon"], *rows)
    return plant


def test_each_effect_is_learnt_and_named_and_a_useless_driver_is_dropped(tmp_path):
    plant = promoted(tmp_path).night()
    found = plant.forecast()
    assert found["demand"][:4] == pytest.approx([40, 74, 40, 62.5], rel=0.08)
    assert int(found["effects"][1].split("% for the promotion")[0]) == pytest.approx(85, abs=8)
    assert "% for the price" in found["effects"][3]
    promotion, price, moon = plant.report["notes"]
    assert "after that, and wherever it has none, it is taken to be 0" in promotion
    assert "A rise of 10% changes a typical item's demand by -17%" in price
    assert '"moon" is dropped' in moon
    order = plant.plan({"X": 0})["by"]["X"]
    assert "2026-01-12 includes +" in order["reason"] and order["manufacture"] > 74
    assert "% for the promotion" in capstock("forecast", plant.path, "--item", "X").stdout


def test_a_mistyped_price_makes_no_absurd_forecast(tmp_path):
    assert promoted(tmp_path, future={1: (0, 0.1)}).forecast()["demand"][1] < 100


def test_one_items_moving_holiday_leaves_the_others_alone(tmp_path):
    easters = [datetime.date(*day) for day in [(2023, 4, 9), (2024, 3, 31), (2025, 4, 20),
                                               (2026, 4, 5)]]
    peak = [k for k in range(-156, 26)
            if any(0 < (day - MONDAY).days - 7 * k < 14 for day in easters)]
    plant = Plant(tmp_path, {"X": poisson([400 if k in peak else 50 for k in range(-156, 0)])},
                  forecast=DRIVERS | {"horizon": 18})
    plant.table("drivers.csv", ["Part No", "Week", "Easter", "Note"],
                *(["", week(k), "yes", "as each year"] for k in peak))
    report = capstock_json("forecast", plant.path)
    found = {one["item"]: one for one in report["items"]}
    assert found["X"]["demand"][10:15] == pytest.approx([50, 400, 400, 50, 50], rel=0.1)
    assert found["X"]["warnings"] == [] and "Note: this column has no" in report["warnings"][0]
    assert found["S20"]["demand"][11] == pytest.approx(42, rel=0.1)


@pytest.mark.parametrize("seed", [1, 2])
def test_drivers_that_are_pure_noise_cost_under_one_percent(tmp_path, seed):
    draw = random.Random(seed)
    swings = [draw.gammavariate(30, 1 / 30) for _ in range(104)]
    demand = {f"N{i}": poisson([(3 + 2 * i) * swing * draw.gammavariate(8, 1 / 8)
                                for swing in swings], 50 * seed + i) for i in range(30)}

    def cost(**settings):
        plant = Plant(tmp_path, demand, others=0, **settings)
        return capstock_json("backtest", plant.path, "--refit", 2)["capstock"]["avoidable_cost"]

    plain = cost()
    Plant(tmp_path, demand, others=0).table(
        "drivers.csv", ["item", "date", "offer", "price", "holiday", "weather"],
        *([item, week(k), int(draw.random() < 0.2), draw.uniform(5, 15), "", ""]
          for item in demand for k in WEEKS),
        *(["", week(k), "", "", int(draw.random() < 0.1), draw.gauss(0, 8)] for k in WEEKS))
    assert cost(forecast=DRIVERS) < 1.01 * plain


def test_a_backtest_sees_drivers_only_as_far_ahead_as_it_says(tmp_path):
    def replay(ahead):
        plant = promoted(tmp_path, drivers_known_ahead=ahead)
        found = capstock_json("backtest", plant.path, "--refit", 2)
        assert f"known the drivers {ahead} weeks ahead" in " ".join(found["notes"])
        return found["capstock"]["avoidable_cost"]

    assert replay(13) < 0.7 * replay(0)


@pytest.mark.parametrize("rows, message", [
    ([["X", week(0), 1], ["X", week(1), "soon"]], 'drivers.csv:3: offer: want a number'),
    ([["X", "2026-01", 1]], "is a whole month; give a row for each week"),
    ([["#N/A", week(0), 1]], "drivers.csv:2: item: is the error")])
def test_a_row_that_cannot_be_read_is_named(tmp_path, rows, message):
    plant = Plant(tmp_path, {"X": poisson([40] * 20)}, others=0, forecast=DRIVERS)
    plant.table("drivers.csv", ["item", "date", "offer"], *rows)
    assert message in capstock("forecast", plant.path, expect=2).stderr
