"""From an ERP's raw exports to a plant, and what becomes of the files that Capstock writes."""

import resource
import signal

import openpyxl
import pytest
from conftest import capstock, capstock_json
from plants import COSTS, MONDAY, Plant, poisson, told, week, write_table


def test_init_writes_the_whole_plant_from_an_erps_own_exports(tmp_path):
    tables = {
        "sales": [["Posting Date", "Part No", "Qty"],
                  *([week(k - 60), "X", units] for k, units in enumerate(poisson([50] * 60)))],
        "items": [["Part No", "Description", "Std Cost", "MOQ", "Lead Time (days)"],
                  ["X", "Starter", 7, 900, 25]],
        "stock": [["Part No", "Lot", "Expiry Date", "On hand"], ["X", 1, "2025-11-30", 500],
                  ["X", 2, "2027-01-31", 20]],
        "receipts": [["Part No", "Open Qty", "Due Date"], ["X", 30, week(1)]],
        "customer-orders": [["Part No", "Open Qty", "Ship Date"], ["X", 8, week(-1)]]}
    for name, rows in tables.items():
        write_table(tmp_path / f"{name}.csv", rows)
    said = capstock("init", "sales.csv", "--out", "mine", *(
        word for name in list(tables)[1:] for word in [f"--{name}", f"{name}.csv"]), cwd=tmp_path)
    assert 'lead_time_days from "Lead Time (days)"' in said.stdout
    capstock("nightly", tmp_path / "mine/plant.yaml", "--store", tmp_path / "plant.db")
    order = capstock_json("plan", "--store", tmp_path / "plant.db", "--date", MONDAY)["items"][0]
    assert [order[key] for key in ["on_hand", "on_order", "committed", "manufacture"]] == [
        20, 30, 8, 900]
    assert order["schedule"]["manufacture_lead_time"] == 4 and "500 have expired" in order["reason"]


def test_init_writes_the_work_centres_so_that_the_night_runs(tmp_path):
    write_table(tmp_path / "sales.csv", [["item", "date", "qty"], *(
        [code, week(k - 30), 20] for code in "XY" for k in range(30))])
    write_table(tmp_path / "items.csv", [["Part No", "Std Cost", "Work Center", "Run Time (min)"],
                                         ["X", 7, "LINE: 1", 30], ["Y", 9, "0020", 15]])
    said = capstock("init", "sales.csv", "--items", "items.csv", "--out", "mine", cwd=tmp_path)
    assert "2 work centres" in said.stdout and "hours" in said.stdout
    plant = tmp_path / "mine/plant.yaml"
    assert capstock_json("nightly", plant, "--store", tmp_path / "plant.db")["compiled"] == 2
    plant.write_text(plant.read_text().replace("# hours: 40", "hours: 40"))
    assert capstock_json("nightly", plant, "--store", tmp_path / "plant.db")["failed"] == 0


def test_make_or_buy_chooses_between_the_vendor_and_the_work_centre(tmp_path):
    says = {"MADE": "Make", "BOUGHT": "Buy", "UNSAID": ""}
    plant = Plant(tmp_path, {code: poisson([20] * 60) for code in says}, others=0, defaults=COSTS,
                  resources=[{"name": "Line", "hours": 500}])
    plant.table("items.csv", ["Part No", "Make/Buy", "Vendor", "Work Center", "Run Time (min)"],
                *([code, said, "ACME", "Line", 60] for code, said in says.items()))
    found = plant.night().plan(dict.fromkeys(says, 0))
    assert {code: "Buy " in order["reason"] for code, order in found["by"].items()} == {
        "MADE": False, "BOUGHT": True, "UNSAID": False}
    assert found["resources"][0]["load"][0] == pytest.approx(
        found["by"]["MADE"]["manufacture"] + found["by"]["UNSAID"]["manufacture"])


def test_flags_for_a_stock_file_are_refused_without_one(tmp_path):
    plant = Plant(tmp_path, {"X": poisson([20] * 60)}, others=0, stock={"file": "stock.csv"})
    plant.table("stock.csv", ["Part No", "Qty On Hand", "Qty Allocated"], ["X", 70, 20])
    asked = ["plan", "--store", plant.night().store, "--date", MONDAY]
    assert capstock_json(*asked)["items"][0]["committed"] == 20
    for flag in [["--column", "returned=Cores"], ["--only", "Plant=1"]]:
        assert "give --stock FILE too" in capstock(*asked, *flag, expect=2).stderr


def test_the_doubts_are_answered_in_one_file(tmp_path):
    write_table(tmp_path / "sales.csv", [["item", "date", "qty", "Plant", "Flow"], *(
        ["X", f"0{month}/02/2025", 10 * month, plant, flow] for month in range(1, 7)
        for plant in ["North", "South"] for flow in ["a", "b\n--period day"])])
    words = ["init", "sales.csv", "--period", "month", "--settings", "answers.txt"]
    assert "answer them there" in capstock(*words, cwd=tmp_path, expect=2).stderr
    file = tmp_path / "answers.txt"
    asked = file.read_text()
    assert all(line[:1] in "#" for line in asked.splitlines())
    capstock(*words, cwd=tmp_path, expect=2)
    assert file.read_text() == asked
    for answer in ["--only Plant=North", "--ignore-column Flow", "--date-order mdy"]:
        asked = asked.replace("# " + answer, answer)
    file.write_text(asked + "--onli x\n")
    assert "answers.txt:" in capstock(*words, cwd=tmp_path, expect=2).stderr
    file.write_text(asked)
    capstock(*words, cwd=tmp_path)
    assert "Plant=North" in (tmp_path / "plant.yaml").read_text()
    read = capstock_json("history", tmp_path / "sales.csv", "--period", "month", "--settings", file)
    assert read["items"][0]["demand"] == [20, 40, 60, 80, 100, 120]


def test_a_blank_stock_is_not_taken_for_none_unasked(tmp_path):
    plant = Plant(tmp_path, {"X": poisson([50] * 30)}, others=1).night()
    blank = plant.plan({"X": "", "S0": 4}, on_order=5)
    assert "stock.csv:2" in told(blank)["missing"] and list(blank["by"]) == ["S0"]
    assert plant.plan({"X": ""}, "--missing-as-zero", on_order=5)["by"]["X"]["on_order"] == 5


def test_a_code_with_a_line_break_fails_its_item_alone(tmp_path):
    plant = Plant(tmp_path, {"X": [5] * 20, "A\nB": [5] * 20}, others=0).night(expect=3)
    assert (plant.report["compiled"], plant.report["failed"]) == (1, 1)


def test_a_workbook_is_whole_or_is_not_written(tmp_path):
    code = "A_x000D_B"
    plant = Plant(tmp_path, {code: [5] * 20}, others=300).night()
    book, left = tmp_path / "orders.xlsx", tmp_path / "orders.xlsx.4194999.partial"
    left.write_text("of a run that was killed")
    plant.plan({code: 0}, "--missing-as-zero", "--out", book)
    assert not left.exists() and openpyxl.load_workbook(book).sheetnames
    assert plant.plan({code: 0}, "--missing-as-zero", "--set", book)["by"][code]["manufacture"] > 0
    before = book.read_bytes()

    def fill_the_disk():
        """The finished workbook would fit, but not the sheets from which it is made."""
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) + 5000,) * 2)

    failed = capstock("plan", "--store", plant.store, "--stock", tmp_path / "stock.csv", "--date",
                      MONDAY, "--missing-as-zero", "--out", book, expect=1,
                      preexec_fn=fill_the_disk)
    assert "temporary folder" in failed.stderr and book.read_bytes() == before
