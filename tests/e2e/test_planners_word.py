"""Superseded parts, and the planner's adjustments to the forecast."""

import pytest
from conftest import capstock, capstock_json
from plants import COSTS, Plant, day, poisson, week

SALES = poisson([50] * 104)


def superseding(folder, **replaces):
    demand = {"A": SALES[:40] + [0] * 64, "B": [0] * 40 + SALES[40:102] + [0] * 2,
              "X": [0] * 102 + SALES[102:]}
    plant = Plant(folder, demand, others=0, defaults=COSTS)
    plant.table("items.csv", ["item", "replaces"],
                *([one, replaces.get(one, "")] for one in demand))
    return plant


@pytest.mark.parametrize("replaces", [{"B": "A", "X": "B"}, {"X": "A; B"}])
def test_a_new_part_takes_over_the_history_and_uses_up_the_old_stock(tmp_path, replaces):
    plant = superseding(tmp_path, **replaces).night()
    assert plant.forecast()["demand"][0] == pytest.approx(50, rel=0.08)
    found = plant.plan({"A": 100, "B": 500, "X": 0})
    assert [(one["item"], one["manufacture"]) for one in found["items"]] == [("X", 0)]
    assert "includes 100 of A and 500 of B" in found["by"]["X"]["reason"]
    assert 52 <= plant.plan({"B": 0})["by"]["X"]["manufacture"] <= 70
    receipts = plant.table("receipts.csv", ["item", "quantity", "date"], ["B", 200, week(1)])
    assert plant.plan({"X": 50}, "--receipts", receipts)["by"]["X"]["manufacture"] == 0
    assert capstock_json("decide", "--store", plant.store, "--policy", "B", "--serviceable",
                         0)["manufacture"] == 0


@pytest.mark.parametrize("replaces, message", [
    ({"A": "B", "B": "A"}, "comes back to itself"), ({"B": "A", "X": "A"}, 'both replace "A"')])
def test_chains_that_make_no_sense_fail_their_own_items(tmp_path, replaces, message):
    failures = superseding(tmp_path, **replaces).night(expect=3).report["failures"]
    assert len(failures) == 2 and all(message in one["message"] for one in failures)


def adjusted(folder, *rows, later=None):
    """Steady items of 100, 300 and 50 a week. `later` has their sales in one more week."""
    demand = {"X": [100] * 30, "Y": [300] * 30, "Z": [50] * 30}
    plant = Plant(folder, demand, others=0, defaults=COSTS, forecast={"adjustments": "own.csv"})
    plant.table("items.csv", ["item", "family"], ["X", "Pumps"], ["Y", "Pumps"], ["Z", ""])
    plant.table("own.csv", ["item", "family", "from", "to", "units", "percent", "reason"], *rows)
    with plant.path.with_name("history.csv").open("a") as file:
        file.writelines(f"{item},{week(0)},{units},0\n" for item, units in (later or {}).items())
    return plant


def test_units_and_percentages_are_added_for_an_item_or_a_family(tmp_path):
    plant = adjusted(tmp_path, ["", "Pumps", week(1), day(20), 800, "", "fair"],
                     ["Z", "", day(2), "", "", "-20%", ""], ["", "*", week(4), "", "", 10, ""],
                     ["", "Valves", week(1), "", 5, "", ""])
    report = capstock_json("forecast", plant.path)
    found = {one["item"]: one for one in report["items"]}
    assert found["X"]["demand"][:5] == pytest.approx([100, 200, 200, 100, 110], rel=0.02)
    assert found["Y"]["demand"][:2] == pytest.approx([300, 600], rel=0.02)
    assert found["Z"]["demand"][:2] == pytest.approx([40, 50], rel=0.02)
    assert found["X"]["effects"][1] == '+100 for your adjustment "fair"'
    assert plant.forecast()["demand"] == found["X"]["demand"]
    assert '"Valves" are not used' in report["warnings"][0]


def test_a_later_night_says_whether_each_adjustment_helped(tmp_path):
    rows = [["X", "", week(0), "", 60, "", "fair"], ["Z", "", week(0), "", "", 100, "hunch"]]
    adjusted(tmp_path, *rows).night()
    plant = adjusted(tmp_path, *rows, later={"X": 150, "Y": 300, "Z": 50}).night()
    fair, hunch = plant.report["notes"]
    assert '"fair, X from 2026-01-05" has helped' in fair and "has not helped" in hunch
    result = plant.night().plan({"X": 0}, date=week(1))["adjustment_results"][0]
    assert (result["periods"], result["error_with"], result["error_without"]) == pytest.approx(
        (1, 10, 50), abs=2)


@pytest.mark.parametrize("row, message", [
    (["X", "", week(0), "", 5, 5, ""], "own.csv:2: give either"),
    (["X", "", week(0), "", "", 0.2, ""], "could be a share or a percentage"),
    (["X", "", week(2), week(1), 5, "", ""], "own.csv:2: to: "),
    (["", "", week(0), "", 5, "", ""], "give an item or a family")])
def test_an_adjustment_that_could_be_misread_is_refused(tmp_path, row, message):
    assert message in capstock("forecast", adjusted(tmp_path, row).path, expect=2).stderr
