"""The outlook for a year, and the same year under other settings."""

import pytest
from conftest import active_bytes, capstock, capstock_json
from plants import Plant, Works, poisson


def whatif(plant, *changes, flags=()):
    found = capstock_json("whatif", plant.path, *flags,
                          *(word for change in changes for word in ["--change", change]))
    return found["today"], found["changed"]


@pytest.fixture
def served(tmp_path):
    """Ten items of 40 a week at a service target of 95%, of which K0 is bought."""
    plant = Plant(tmp_path, {f"K{i}": poisson([40] * 104, i) for i in range(10)}, others=0,
                  defaults={"manufacture_cost": 10, "holding_cost": 0.1, "fill_rate": 0.95,
                            "price": 25, "manufacture_emissions": 0.5, "manufacture_hours": 2},
                  carbon={"buy_price": 8})
    plant.table("items.csv", ["item", "supplier"],
                *([f"K{i}", "" if i else "Kits Ltd"] for i in range(10)))
    return plant


def test_the_outlook_adds_up_to_a_year_of_the_forecast(served):
    months = served.night().plan({f"K{i}": 45 for i in range(10)}, "--outlook")["outlook"]
    total = {key: sum(month[key] for month in months) for key in months[0] if key != "month"}
    assert [months[0]["month"], months[-1]["month"]] == ["2026-01", "2027-01"]
    assert total["demand"] == pytest.approx(10 * 40 * 52, rel=0.02)
    assert total["sales"] / total["demand"] == pytest.approx(0.95, abs=0.015)
    assert total["sales_value"] == pytest.approx(25 * total["sales"], rel=1e-4)
    assert total["bought"] == pytest.approx(total["made"] / 9, rel=0.05)
    assert total["hours"] == pytest.approx(2 * total["made"], rel=1e-4)
    assert total["purchase_cost"] == pytest.approx(10 * total["bought"], rel=1e-4)
    assert total["carbon_cost"] == pytest.approx(8 * 0.5 * (total["made"] + total["bought"]), 1e-4)
    assert served.plan({"K1": 45})["outlook"] == []


def test_a_lost_margin_that_only_one_year_knows_is_not_compared(tmp_path):
    today, changed = whatif(Works(tmp_path, {"A": {}}), "fill_rate=90%")
    assert today["shortage_cost"] == changed["shortage_cost"] == 0


def test_more_service_takes_more_stock_and_nothing_is_published(served):
    before = active_bytes(served.night().store)
    today, changed = whatif(served, "fill_rate=98%", flags=["--store", served.store])
    assert (today["fill_rate"], changed["fill_rate"]) == pytest.approx((0.95, 0.98), abs=0.015)
    assert changed["stock_value"] > 1.1 * today["stock_value"]
    assert active_bytes(served.store) == before


def test_more_demand_and_a_dearer_tonne(served):
    today, changed = whatif(served, "demand=+10%", "carbon_price=x2")
    assert changed["demand"] == pytest.approx(1.1 * today["demand"], rel=0.005)
    assert changed["carbon_cost"] == pytest.approx(2.2 * today["carbon_cost"], rel=0.02)


def test_a_second_shift_ends_the_shortages(tmp_path):
    plant = Works(tmp_path, {"X": {}, "Y": {}}, line={"hours": 60})
    today, changed = whatif(plant, "hours@Line A=x2")
    assert today["fill_rate"] < 0.8 and changed["fill_rate"] > 0.97
    other = tmp_path / "other.json"
    other.write_text(plant.path.read_text().replace('"hours": 60', '"hours": 120'))
    assert whatif(plant, flags=["--with", other])[1] == changed
    assert "Fill rate" in capstock("whatif", plant.path, "--change", "hours=120").stdout


def test_a_change_says_what_else_it_brings(tmp_path):
    plant = Works(tmp_path, {"X": {}}, line={"hours": 60})
    said = capstock("whatif", plant.path, "--change", "fill_rate=90%", "--change",
                    "overtime_hours=10").stdout
    assert "takes the place of an item's lost_sale_cost" in said
    assert "Overtime on Line A costs nothing" in said


@pytest.mark.parametrize("change, message", [
    ("service=98%", "want demand, carbon_price"), ("demand=110", "want a change such as +10%"),
    ("fill_rate=+2", "want a value such as"), ("fill_rate=120%", '120%": fill_rate: want a share'),
    ("hours=x2", "no such resource"), ("price@K99=30", "no such item")])
def test_a_change_that_cannot_be_made_says_why(served, change, message):
    assert message in capstock("whatif", served.path, "--change", change, expect=2).stderr
