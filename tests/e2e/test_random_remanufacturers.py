"""What holds of any plant that remanufactures. Every other one has a bill of materials, and
every fourth has suppliers too.

PLANTS=200 draws more of them.
"""

import os
import statistics

import pytest
from conftest import capstock_json
from remanufacturers import Remanufacturer

SEEDS = range(int(os.environ.get("PLANTS", 16)))


@pytest.fixture(scope="module")
def plants(tmp_path_factory):
    drawn = [Remanufacturer(seed, bill=seed % 2, buying=seed % 4 == 3) for seed in SEEDS]
    for plant in drawn:
        plant.plan = plant.planned_year(tmp_path_factory.mktemp("plant"))
    return drawn


@pytest.fixture(params=SEEDS)
def plant(request, plants):
    return plants[request.param]


def test_the_year_plan_converges_and_the_schedule_keeps_every_limit(plant):
    assert plant.plan["night"]["year_plan"]["converged"]
    for resource in plant.plan["resources"]:
        for load, hours in zip(resource["load"], resource["hours"], strict=True):
            assert load <= (hours + plant.overtime * max(resource["hours"]) + 0.1) * (hours > 0)
    for order in plant.plan["items"]:
        least = plant.items.get(order["item"], {}).get("manufacture_min_lot", 0)
        assert all(units == 0 or units >= least for units in order["schedule"]["manufacture"])
    for core in {item.get("core") for item in plant.items.values()} - {None}:
        assert sum(order["remanufacture"] for order in plant.plan["items"]
                   if plant.items.get(order["item"], {}).get("core") == core) <= plant.stock[core]


def test_no_period_of_the_schedule_takes_more_components_than_there_are(plant):
    schedules = {order["item"]: order["schedule"] for order in plant.plan["items"]}
    for code in plant.parts:
        stock, lead_time = plant.stock[code], schedules[code]["manufacture_lead_time"]
        for t, shown in enumerate(schedules[code]["stock"]):
            if t >= lead_time:
                stock += schedules[code]["manufacture"][t - lead_time]
            stock += sum(schedules[code]["rush"][t - 1:t])
            stock -= sum(units * schedules[parent][process][t]
                         for parent, component, units, used_in in plant.bill if component == code
                         for process in ["manufacture", "remanufacture"]
                         if used_in in (process, "both"))
            assert stock >= -1e-6 and shown == pytest.approx(stock, abs=0.01), (code, t)


def test_no_order_is_below_its_supplier_s_minimum(plant):
    bought = [(order["schedule"]["manufacture"], plant.parts[order["item"]]["manufacture_cost"])
              for order in plant.plan["items"] if order["supplier"]]
    for t in range(plant.year):
        value = sum(units[t] * price for units, price in bought)  # Before any price break.
        assert value == 0 or value >= plant.minimum - 0.01
    for order in plant.plan["purchase_orders"]:
        assert order["value"] >= order["minimum_value"] - 0.01


def test_no_item_is_starved_or_overstocked(plant):
    for order in plant.plan["items"]:
        schedule, half = order["schedule"], plant.year // 2
        demand = sum(schedule["demand"][half:])
        assert sum(schedule["shortage"][half:]) <= 0.1 * demand, order["item"]
        if order["item"] in plant.items:
            assert schedule["stock"][-1] <= demand, order["item"]


def test_more_hours_and_the_chance_to_remake_never_cost_more(plant, tmp_path):
    slack = 0.01 * sum(month["sales_value"] for month in plant.plan["outlook"])
    more_hours = plant.planned_year(tmp_path / "more", cell_factor=2)
    # A lot may fall just after the year. The cores for it are worth something between these two.
    assert any(plant.cost(more_hours, worth) - slack <= plant.cost(plant.plan, worth)
               for worth in [False, True])
    all_new = plant.cost(plant.planned_year(tmp_path / "new", remakes=False))
    assert plant.cost(plant.plan) <= all_new + slack


def test_the_outlook_s_fill_rate_is_that_of_a_closed_loop(plants, tmp_path):
    errors = []
    for plant in plants:
        if plant.tables or (plant.bill and min(plant.stock.values()) == 0):
            continue
        played = capstock_json("backtest", plant.write(tmp_path, periods=plant.year), "--fit",
                               3 * plant.year, "--refit", plant.year // 12)["capstock"]
        demand, sales = (sum(month[key] for month in plant.plan["outlook"])
                         for key in ["demand", "sales"])
        errors.append(sales / demand - played["fill_rate"])
    print(" ".join(f"{100 * error:.1f}" for error in sorted(errors)))
    # One year of a small plant strays from its mean by a few points through luck alone.
    assert abs(statistics.fmean(errors)) < 0.01 and statistics.fmean(map(abs, errors)) < 0.02
