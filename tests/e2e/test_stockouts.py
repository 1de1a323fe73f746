"""Sales that an empty shelf or a closure held back are no lack of demand."""

import pytest
from conftest import active_bytes, capstock
from plants import COSTS, Plant, day, poisson, told, week, write_table

EMPTY_LATELY = {"X": poisson([50] * 96) + [0] * 8}


@pytest.mark.parametrize("rows", [
    [["item", "from", "to"], ["X", week(-8), day(-1)]],
    [["Part No", "Start", "End"], ["X", "10.11.2025", ""], ["S1", "13.01.2025", "14.01.2025"]],
    [["item", "week"], *(["X", week(k)] for k in range(-8, 0))]])
def test_listed_stock_outs_keep_the_forecast_up(tmp_path, rows):
    plant = Plant(tmp_path, EMPTY_LATELY, stockouts={"file": "stockouts.csv"})
    plant.table("stockouts.csv", *rows)
    assert plant.forecast()["demand"][0] == pytest.approx(50, rel=0.08)
    assert "maybe_out_of_stock" not in told(plant.night().plan({"X": 0}))


def test_an_empty_shelf_is_questioned_only_if_steady_sales_stopped(tmp_path):
    plant = Plant(tmp_path, EMPTY_LATELY | {"SLOW": poisson([0.2] * 96) + [0] * 8}).night()
    found = plant.plan({"X": 0, "SLOW": 0})
    assert "has sold nothing for 8 weeks" in told(found)["maybe_out_of_stock"]
    assert "maybe_out_of_stock" not in told(found, "SLOW") | told(plant.plan({"X": 30}))


def test_an_item_that_stopped_before_the_recorded_year_is_not_questioned(tmp_path):
    plant = Plant(tmp_path, {"X": poisson([50] * 40) + [0] * 64}).night()
    assert "maybe_out_of_stock" not in told(plant.plan({"X": 0}))


def closed_loop(folder, sees):
    """The avoidable cost of 26 weeks of 12 items, whose supplier delivers nothing in weeks 2 to 9.
    Capstock `sees` the demand, its own sales alone, or its sales and each Monday's stock."""
    folder.mkdir()
    demand = {f"L{i}": poisson([15 + 5 * i] * 86, i) for i in range(12)}
    seen = {item: units[:60] for item, units in demand.items()}
    stock, cost = {item: round(1.2 * units[0]) for item, units in demand.items()}, 0
    plant = Plant(folder, seen, others=0, **{"stock": {"file": "stock.csv"}} if sees == "stock"
                  else {})
    for t in range(26):
        write_table(folder / "history.csv", [["item", "date", "demand"], *(
            [item, week(k - 60), units] for item in seen for k, units in enumerate(seen[item]))])
        plant.table("stock.csv", ["item", "serviceable"], *stock.items())
        orders = plant.night().plan(stock, date=week(t))["by"]
        for item, units in demand.items():
            wanted = units[60 + t]
            sold = min(wanted, stock[item])
            seen[item].append(wanted if sees == "demand" else sold)
            if t > 10:  # From the first delivery on.
                cost += (COSTS["holding_cost"] * (stock[item] - sold)
                         + (COSTS["lost_sale_cost"] - COSTS["manufacture_cost"]) * (wanted - sold))
            stock[item] += (0 if 2 <= t <= 9 else orders[item]["manufacture"]) - sold
    return cost, plant


def test_the_nights_stocks_do_nearly_as_well_as_the_true_demand(tmp_path):
    true, _ = closed_loop(tmp_path / "demand", "demand")
    blind, _ = closed_loop(tmp_path / "sales", "sales")
    own, plant = closed_loop(tmp_path / "stock", "stock")
    print(f"true demand {true:,.0f}; sales and stocks {own:,.0f}; sales alone {blind:,.0f}")
    assert own < 1.05 * true and blind > 10 * true
    assert "empty shelf for 12 items" in plant.report["notes"][0]
    for index in range(2):
        capstock("nightly", plant.path, "--shard", f"{index}/2", "--published", plant.store,
                 "--store", tmp_path / f"{index}.db")
    capstock("policies", "merge", tmp_path / "0.db", tmp_path / "1.db", "--store", tmp_path / "db")
    assert active_bytes(tmp_path / "db") == active_bytes(plant.store)


def test_a_history_of_orders_is_not_raised_for_an_empty_shelf(tmp_path):
    demand = poisson([50] * 64)
    for weeks in range(60, 65):
        plant = Plant(tmp_path, {"X": demand[:weeks]}, others=0, stock={"file": "stock.csv"})
        plant.table("history.csv", ["item", "date", "demand"],
                    *(["X", week(k - 60), units] for k, units in enumerate(demand[:weeks])))
        plant.table("stock.csv", ["item", "serviceable"], ["X", 0])
        plant.night()
    assert plant.report["notes"] == []


def closed_for_two_weeks(folder, until):
    plant = Plant(folder, {"X": poisson([100] * 104)}, others=5,
                  history={"file": "history.csv", "complete_until": until})
    lines = plant.path.with_name("history.csv").read_text().splitlines(keepends=True)
    plant.path.with_name("history.csv").write_text(
        "".join(line for line in lines if week(-1) not in line and week(-2) not in line))
    return plant


def test_the_first_monday_after_a_closure_is_planned_as_usual(tmp_path):
    plant = closed_for_two_weeks(tmp_path, day(-1)).night()
    assert plant.report["history"]["next_period"] == week(0)
    assert "taken to have been closed" in plant.warnings("")
    assert plant.forecast()["demand"][:2] == pytest.approx([100, 100], rel=0.05)
    assert "stale" not in told(plant.plan({"X": 100}), "")


def test_a_day_that_does_not_fit_the_export_is_questioned(tmp_path):
    assert "out of date" in closed_for_two_weeks(tmp_path, week(-9)).night().warnings("")
    done = capstock("forecast", closed_for_two_weeks(tmp_path, week(12)).path, expect=2)
    assert "history.complete_until: the history's last rows are in the week of" in done.stderr
