"""What holds of any plant that remanufactures. PLANTS=200 draws more of them."""

import os

import pytest
from conftest import capstock_json
from remanufacturers import Remanufacturer


@pytest.fixture(scope="module", params=range(int(os.environ.get("PLANTS", 16))))
def plant(request, tmp_path_factory):
    plant = Remanufacturer(request.param)
    plant.plan = plant.planned_year(tmp_path_factory.mktemp("plant"))
    return plant


def test_the_year_plan_converges_and_the_schedule_keeps_every_limit(plant):
    assert plant.plan["night"]["year_plan"]["converged"]
    for resource in plant.plan["resources"]:
        for load, hours in zip(resource["load"], resource["hours"], strict=True):
            assert load <= (hours + plant.overtime * max(resource["hours"]) + 0.1) * (hours > 0)
    for order in plant.plan["items"]:
        least = plant.items[order["item"]]["manufacture_min_lot"]
        assert all(units == 0 or units >= least for units in order["schedule"]["manufacture"])
    for core in {item.get("core") for item in plant.items.values()} - {None}:
        assert sum(order["remanufacture"] for order in plant.plan["items"]
                   if plant.items[order["item"]].get("core") == core) <= plant.stock[core]


def test_no_item_is_starved_or_overstocked(plant):
    for order in plant.plan["items"]:
        schedule, half = order["schedule"], plant.year // 2
        demand = sum(schedule["demand"][half:])
        assert sum(schedule["shortage"][half:]) <= 0.1 * demand, order["item"]
        assert schedule["stock"][-1] <= demand, order["item"]


def test_more_hours_and_the_chance_to_remake_never_cost_more(plant, tmp_path):
    slack = 0.01 * sum(month["sales_value"] for month in plant.plan["outlook"])
    more_hours = plant.cost(plant.planned_year(tmp_path / "more", cell_factor=2))
    all_new = plant.cost(plant.planned_year(tmp_path / "new", remakes=False))
    assert more_hours - slack <= plant.cost(plant.plan) <= all_new + slack


def test_the_outlook_s_fill_rate_is_that_of_a_closed_loop(plant, tmp_path):
    played = capstock_json("backtest", plant.write(tmp_path, periods=plant.year), "--fit",
                           3 * plant.year, "--refit", plant.year // 12)["capstock"]
    demand, sales = (sum(month[key] for month in plant.plan["outlook"])
                     for key in ["demand", "sales"])
    assert sales / demand == pytest.approx(played["fill_rate"], abs=0.02)
