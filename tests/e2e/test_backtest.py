"""Policies beside a min/max rule."""

import pytest
from conftest import EXAMPLES, capstock, capstock_json


def steady_plant(folder, later, levels=","):
    months = ",".join(f"2025-{month:02}" for month in range(1, 11))
    (folder / "history.csv").write_text(f"item,{months}\nA,5,5,5,5,5,5,{later}\n")
    (folder / "items.csv").write_text(f"item,min,max\nA,{levels}\n")
    (folder / "plant.yaml").write_text(
        "period: month\nitems: items.csv\nhistory: {file: history.csv}\n"
        "defaults: {manufacture_cost: 10, holding_cost: 1, lost_sale_cost: 50}\n")
    return capstock_json("backtest", folder / "plant.yaml", "--fit", 6)


def test_a_backtest_worked_by_hand(tmp_path):
    # From 20 in stock, the plant's own rule ends the months on 15, 10, 25 and 20. The policy ends
    # them on 15, 10, 5 and 5. Either way the 20 units sold are charged at 10.
    result = steady_plant(tmp_path, "5,5,5,5", "10,30")
    assert result["items"][0]["own_levels"] and result["replayed_periods"] == 4
    assert (result["min_max"]["cost"], result["min_max"]["stock"]) == (270, 17.5)
    assert (result["capstock"]["cost"], result["capstock"]["stock"]) == (235, 8.75)
    assert (result["wins"], result["losses"]) == (1, 0)


def test_a_backtest_does_not_see_the_future_and_shows_a_loss(tmp_path):
    result = steady_plant(tmp_path, "20,20,20,20", "40,60")
    assert result["capstock"]["fill_rate"] < 0.8 and result["min_max"]["fill_rate"] == 1
    assert (result["wins"], result["losses"]) == (0, 1)
    assert "Where it loses most" in capstock("backtest", tmp_path / "plant.yaml", "--fit", 6).stdout
    textbook = steady_plant(tmp_path, "20,20,20,20")["items"][0]
    assert (textbook["min"], textbook["max"], textbook["own_levels"]) == (10, 10, False)


def test_on_its_own_model_a_policy_costs_what_was_solved_and_beats_min_max(store):
    model = EXAMPLES / "aluminium.yaml"
    result = capstock_json("simulate", model)
    assert result["capstock"]["cost"] == pytest.approx(capstock_json("solve", model)["cost"],
                                                       rel=0.002)
    assert result["capstock"]["demand"] == result["min_max"]["demand"]
    assert result["wins"] == capstock_json("simulate", "PUMP-100", "--store", store)["wins"] == 1
