"""Bills of materials as ERPs export them."""

import pytest
from bicycles import HEADER, Bicycles
from conftest import capstock
from plants import day

PART = {"manufacture_cost": 1, "holding_cost": 0.01}
ITEMS = {"TUBE": PART, "BOLT": PART, "SET": PART}
STOCK = dict.fromkeys(["A", "B", "FRAME", *ITEMS], 0)
USUAL = {("A", "FRAME"): 1, ("A", "BOLT"): 4, ("B", "FRAME"): 1, ("FRAME", "TUBE"): 3}


def lines_read(folder, rows, **settings):
    by = Bicycles(folder, STOCK, ITEMS, bom=rows, settings=settings).monday()["by"]
    return {(code, link["item"]): link["for_manufacture"]
            for code, order in by.items() for link in order["components"]}


@pytest.mark.parametrize("rows", [
    [["Material", "Base quantity", "Component", "Component quantity", "Component scrap (%)"],
     ["A", 100, "FRAME", 100, 0], ["A", 100, "BOLT", 320, 25], ["B", 1, "FRAME", 1, ""],
     ["FRAME", 10, "TUBE", 30, 0]],
    [["Product", "Quantity", "BoM Lines/Component", "BoM Lines/Quantity", "BoM Type"],
     ["A", 2, "FRAME", 2, "Manufacture this product"], ["", "", "SET", 4, ""],
     ["B", 1, "FRAME", 1, "Manufacture this product"],
     ["FRAME", 1, "TUBE", 3, "Manufacture this product"], ["SET", 1, "BOLT", 2, "Kit"]],
    [["ProductAssemblyID", "ComponentID", "StartDate", "EndDate", "BOMLevel", "PerAssemblyQty"],
     ["", "A", day(-90), "", 0, 1], ["A", "FRAME", day(-90), "", 1, 1],
     ["A", "TUBE", day(-90), day(-30), 1, 9], ["A", "BOLT", day(-30), "", 1, 4],
     ["B", "FRAME", day(-90), "", 1, 1], ["", "B", day(-90), "", 0, 1],
     ["FRAME", "TUBE", day(-90), "", 2, 3]],
    [["Level", "Part No", "Qty Per"], [0, "A", ""], [".1", "FRAME", 1], ["..2", "TUBE", 3],
     [".1", "BOLT", 4], [0, "B", ""], [".1", "FRAME", 1], ["..2", "TUBE", 3]],
    [[*HEADER, "Phantom"], ["A", "FRAME", 1, ""], ["A", "BOLT", 1, "no"], ["A", "SET", 1.5, "yes"],
     ["SET", "BOLT", 2, ""], ["B", "FRAME", 1, ""], ["FRAME", "TUBE", 3, ""], ["", "B", 1, ""]],
    [["Level", *HEADER], [1, "A", "FRAME", 1], [2, "FRAME", "TUBE", 3], [1, "A", "BOLT", 4],
     [1, "B", "FRAME", 1], [2, "FRAME", "TUBE", 3]],
    [["Level", "Item", "Component", "Qty"], [1, "", "A", 1], ["1.1", "0010", "FRAME", 1],
     ["1.1.1", "0010", "TUBE", 3], ["1.2", "0020", "BOLT", 4], [2, "", "B", 1],
     ["2.1", "0010", "FRAME", 1]],
    [["Material", "Item", "Usage", "Component", "Quantity", "Type", "Valid From"],
     ["A", "0010", 1, "FRAME", 1, "Non-phantom", ""], ["A", "0020", 1, "BOLT", 1, "", ""],
     ["A", "0030", 1, "BOLT", 9, "", day(-90)], ["A", "0030", 1, "BOLT", 3, "", day(-30)],
     ["B", "0010", 1, "FRAME", 1, "", ""], ["FRAME", "0010", 1, "TUBE", 3, "", ""]],
    [["Product", "Quantity", "BoM Lines/Component", "BoM Lines/Quantity"], ["A", 1, "BOLT", 4],
     ["", "", "FRAME", 1], ["B", 1, "FRAME", 1], ["FRAME", 1, "TUBE", 3]],
    [[*HEADER, "Component Yield", "Qty. per Unit of Measure", "Usage probability"],
     ["A", "FRAME", 1, "", 1, ""], ["A", "BOLT", 0.08, "", 100, 50], ["B", "FRAME", 1, 100, 1, ""],
     ["FRAME", "TUBE", 1.5, "50%", 1, ""]],
], ids=["base and scrap", "parent on the first row", "dates and tops", "indented", "phantom",
        "all levels", "outline", "positions and changes", "a subassembly goes on", "factors"])
def test_each_shape_gives_the_same_bill(tmp_path, rows):
    assert lines_read(tmp_path, rows) == USUAL


def test_one_of_two_bills_is_chosen_by_a_setting(tmp_path):
    rows = [[*HEADER, "Alternative"], ["A", "FRAME", 1, 1], ["A", "FRAME", 2, 2]]
    assert lines_read(tmp_path, rows, bom={"file": "bom.csv", "only": ["Alternative=2"]}) == {
        ("A", "FRAME"): 2}


def test_a_setting_chooses_whole_bills_where_only_their_first_rows_say_which(tmp_path):
    rows = [["Item", "Is Default", "Item Code (Items)", "Qty (Items)"], ["A", 0, "FRAME", 1],
            ["", "", "BOLT", 6], ["A", 1, "TUBE", 2], ["", "", "BOLT", 4]]
    assert lines_read(tmp_path, rows, bom={"file": "bom.csv", "only": ["Is Default=1"]}) == {
        ("A", "TUBE"): 2, ("A", "BOLT"): 4}


@pytest.mark.parametrize("rows, message", [
    ([HEADER, ["A", "FRAME", 1], ["FRAME", "TUBE", 1], ["TUBE", "FRAME", 1]],
     'a cycle: "FRAME" takes "TUBE" ('),
    ([HEADER, ["A", "A", 1]], 'a cycle: "A" takes "A"'),
    ([HEADER, ["A", "FRAME", "some"]], 'bom.csv:2: quantity: want a number from 0, got "some"'),
    ([HEADER, ["A", "FRAME", -1]], "by-product"),
    ([[*HEADER, "Alternative"], ["A", "FRAME", 1, 1], ["A", "TUBE", 2, 2]],
     'bom.only: ["Alternative=1"]'),
    ([[*HEADER, "Status"], ["A", "FRAME", 1, "New"]], "bom.statuses"),
    ([[*HEADER, "Waste"], ["A", "FRAME", 1, 0.5]], "a share or a percentage"),
    ([[*HEADER, "UoM"], ["A", "TUBE", 1, "m"], ["B", "TUBE", 900, "mm"]], 'both "m" and "mm"'),
    ([[*HEADER, "process"], ["A", "FRAME", 1, "weld"]], "want manufacture, remanufacture or both"),
    ([HEADER, ["", "FRAME", 3], ["A", "TUBE", 1]], "bom.csv:2: this line has no parent"),
    ([HEADER, ["A", "BOLT", 4], ["", "FRAME", 1], ["FRAME", "TUBE", 3]], "may name a product"),
    ([[*HEADER, "WERKS"], ["A", "FRAME", 1, 1000], ["A", "FRAME", 1, 2000]], '"WERKS=1000"'),
    ([[*HEADER, "Reference"], ["A", "FRAME", 1, "v1"], ["", "BOLT", 4, ""], ["A", "TUBE", 1, "v2"]],
     '"Reference=v1"'),
    ([[*HEADER, "Apply on Variants"], ["A", "FRAME", 1, "Red"]], "only some variants"),
    ([["Level", "Part", "Qty"], [0, "A", 100], [1, "FRAME", 100]], "for a quantity of 1"),
    ([["Level", "Part", "Qty"], [".1", "FRAME", 1], ["..2", "TUBE", 3]], "no row above it"),
    ([["Level", "Part", "Qty"], [0, "A", 1], [1, "FRAME", 2], [2, "TUBE", 6], [0, "B", 1],
      [1, "FRAME", 1], [2, "TUBE", 3]], "another quantity of"),
    ([HEADER, ["0010", "FRAME", 1]], "none of its parents"),
])
def test_a_fault_stops_the_night_and_names_its_cause(tmp_path, rows, message):
    plant = Bicycles(tmp_path, STOCK, ITEMS, bom=rows)
    assert message in capstock("nightly", plant.path, *plant.store, expect=2).stderr


def test_a_bill_may_be_of_any_depth(tmp_path):
    codes = ["A", *(f"L{level}" for level in range(300))]
    plant = Bicycles(tmp_path, dict.fromkeys(codes, 10), dict.fromkeys(codes[1:], PART),
                     bom=[HEADER, *([*pair, 1] for pair in zip(codes, codes[1:]))])
    assert plant.monday()["by"]["L299"]["manufacture"] > 0


def test_init_sets_no_target_over_the_prices_if_only_components_lack_one(tmp_path):
    Bicycles(tmp_path, STOCK)
    capstock("init", tmp_path / "history.csv", "--items", tmp_path / "items.csv", "--bom",
             tmp_path / "bom.csv", "--out", tmp_path / "mine")
    assert "  # fill_rate: 0.97" in (tmp_path / "mine/plant.yaml").read_text()


def test_init_takes_the_bill_and_lists_its_components(tmp_path):
    Bicycles(tmp_path, STOCK)
    capstock("init", tmp_path / "history.csv", "--bom", tmp_path / "bom.csv", "--out",
             tmp_path / "mine")
    assert "FRAME" in (tmp_path / "mine" / "items.csv").read_text()
    assert "3 compiled" in capstock("nightly", tmp_path / "mine" / "plant.yaml", "--store",
                                    tmp_path / "mine.db").stdout
