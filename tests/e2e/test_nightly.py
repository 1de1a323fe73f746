"""From a plant's files to its store."""

import gzip

import pytest
from conftest import capstock, capstock_json


def night(plant, *flags, expect=0):
    return capstock_json("nightly", plant / "plant.yaml", "--store", plant / "plant.db", *flags,
                         expect=expect)


def model_of(plant, item):
    shown = capstock_json("policies", "show", item, "--store", plant / "plant.db")
    return shown["provenance"]["model"]["recovery"]


def counts(report):
    return report["compiled"], report["unchanged"], report["failed"]


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def append(path, text):
    path.write_text(path.read_text() + text)


def test_the_same_inputs_make_no_new_versions(plant):
    assert counts(night(plant, "--threads", 1)) == (5, 0, 0)
    history = plant / "history.csv"
    (plant / "history.csv.gz").write_bytes(gzip.compress(history.read_bytes()))
    history.unlink()
    edit(plant / "plant.yaml", "history.csv", "history.csv.gz")
    assert counts(night(plant, "--threads", 3)) == (0, 5, 0)
    edit(plant / "items.csv", "PUMP-250,460", "PUMP-250,470")
    assert counts(night(plant)) == (1, 4, 0)


def test_items_get_their_columns_the_defaults_and_a_fit(plant):
    night(plant)
    motor = model_of(plant, "MOTOR-7")
    assert motor["manufacture"]["lot_multiple"] == 10
    assert motor["manufacture"]["setup_cost"] == 400
    assert motor["carbon"]["buy_price"] == 75
    rows = [line.split(",") for line in (plant / "history.csv").read_text().splitlines()]
    sold = sum(int(units) for _, item, units in rows if item == "MOTOR-7" and units[0] != "-")
    assert motor["demand"]["negative_binomial"]["mean"] == pytest.approx(sold / 52, rel=0.03)
    assert "remanufacture" not in model_of(plant, "SEAL-KIT")


def test_bad_items_are_reported_and_keep_their_policies(plant):
    night(plant)
    edit(plant / "items.csv", "PUMP-100,180", "PUMP-100,-180")
    edit(plant / "items.csv", "PUMP-250,460", "PUMP-250,dear")
    edit(plant / "items.csv", "SEAL-KIT,6.5", "SEAL-KIT,7")
    append(plant / "items.csv", "motor-7,1,,,,,1,,9\n")
    append(plant / "history.csv", "2025-06-03,MOTOR-7,lots\n")
    report = night(plant, expect=3)
    assert counts(report) == (1, 1, 4)
    failures = {failure["item"]: failure["message"] for failure in report["failures"]}
    assert "items.csv:2: manufacture_cost: want a number from 0" in failures["PUMP-100"]
    assert "items.csv:3: manufacture_cost: want a number" in failures["PUMP-250"]
    assert 'did you mean "MOTOR-7"?' in failures["motor-7"]
    assert "history.csv:" in failures["MOTOR-7"]
    listed = capstock_json("policies", "list", "--store", plant / "plant.db")["policies"]
    assert {policy["name"]: policy["version"] for policy in listed} == {
        "MOTOR-7": 1, "PUMP-100": 1, "PUMP-250": 1, "SEAL-KIT": 2, "aluminium": 1}


def test_a_cancelled_order_does_not_change_the_policy(plant):
    night(plant)
    append(plant / "history.csv", "2025-06-06,PUMP-100,74215\n2025-06-09,PUMP-100,-74215\n")
    report = night(plant)
    assert counts(report) == (0, 5, 0)
    assert any("74215" in warning["message"] for warning in report["warnings"])


@pytest.mark.parametrize("file, old, new, message", [
    ("plant.yaml", "period: week", "period: fortnight", "plant.yaml:2: period: want day"),
    ("plant.yaml", "disposal_cost", "disposal_costs", "did you mean disposal_cost?"),
    ("plant.yaml", "disposal_cost: 3", "holding_cost: -3", "plant.yaml:9: defaults.holding_cost"),
    ("plant.yaml", "history.csv", "gone.csv", "plant.yaml:5: history.file:"),
    ("items.csv", "lost_sale_cost", "lost_sales_cost", "did you mean lost_sale_cost?"),
])
def test_a_fault_of_the_whole_plant_stores_nothing(plant, file, old, new, message):
    edit(plant / file, old, new)
    done = capstock("nightly", plant / "plant.yaml", "--store", plant / "plant.db", expect=2)
    assert message in done.stderr
    assert not (plant / "plant.db").exists()
