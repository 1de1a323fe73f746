"""Made-up exports in the words of several ERPs, from the plant file to the order list."""

import datetime
import json
import re
import subprocess

import pytest
from conftest import BIN, DATA, capstock, capstock_json

MONDAY = datetime.date(2026, 1, 5)
LISTS = json.loads((DATA / "lists/expected.json").read_text())
HISTORIES = json.loads((DATA / "meanings/expected.json").read_text())


def night(folder, expect=0, **settings):
    """Items A and B sell about 100 a week, cost 10, take 3 weeks and have 220 in stock."""
    (folder / "history.csv").write_text("item,date,demand\n" + "".join(
        f"{item},{MONDAY - datetime.timedelta(weeks=k)},{90 + k * 7 % 21}\n"
        for item in "AB" for k in range(1, 61)))
    (folder / "stock.csv").write_text("item,serviceable\nA,220\nB,220\n")
    (folder / "plant.json").write_text(json.dumps({
        "period": "week", "history": {"file": "history.csv"}, "stock": {"file": "stock.csv"},
        "defaults": {"manufacture_cost": 10, "lost_sale_cost": 25, "holding_rate": "26%",
                     "lead_time": 3}} | settings))
    return capstock("nightly", folder / "plant.json", "--store", folder / "plant.db", expect=expect)


def order_of_a(folder, *flags):
    listed = capstock_json("plan", "--store", folder / "plant.db", "--date", MONDAY, *flags)
    return next(order for order in listed["items"] if order["item"] == "A")


@pytest.mark.parametrize("name", LISTS)
def test_a_list_gives_its_figure_or_names_the_cause(tmp_path, name):
    kind, path, wanted = name.split("-")[0], str(DATA / "lists" / name), LISTS[name]
    setting = {kind: path if kind == "items" else {"file": path}}
    if "or_refused_naming" in wanted:
        assert wanted["or_refused_naming"] in night(tmp_path, expect=2, **setting).stderr
        return
    night(tmp_path, **setting)
    order = order_of_a(tmp_path)
    schedule, units = order["schedule"], order["manufacture"] or 1
    order.update(unit_cost=order["spend"] / units, unit_hours=order["manufacture_hours"] / units,
                 lead_time=schedule["manufacture_lead_time"],
                 first_receipt=next((k for k, due in enumerate(schedule["receipts"]) if due), None),
                 ordered=order["committed"] + sum(schedule["customer_orders"]))
    assert {key: order[key] for key in wanted} == pytest.approx(wanted)


@pytest.mark.parametrize("name", HISTORIES)
def test_a_history_gives_its_totals_or_names_the_cause(name):
    path, wanted = DATA / "meanings" / name, HISTORIES[name]
    done = subprocess.run([BIN / "capstock", "history", path, "--json"], capture_output=True,
                          text=True, timeout=60)
    if done.returncode:
        assert re.search(wanted["or_refused_naming"], done.stderr.replace(str(path), ""))
        return
    totals = {row["item"]: [sum(map(float, row[key])) for key in ("demand", "returns")]
              for row in json.loads(done.stdout)["items"]}
    assert {item: both for item, both in totals.items() if any(both)} == wanted["totals"]


def test_the_questions_of_every_table_come_at_once_and_each_has_its_answer(tmp_path):
    (tmp_path / "items.csv").write_text("Item,Status\nA,Z1\nB,Active\n")
    (tmp_path / "own.csv").write_text("Item,Frei,Lot Status\nA,50,OK\nA,30,Q2\nB,9,OK\n")
    (tmp_path / "due.csv").write_text("Item,Open Qty,Due Date,Status,Unit\nA,4,2026-01-12,Z7,Box\n")
    tables = {"items": "items.csv", "stock": {"file": "own.csv"}, "receipts": {"file": "due.csv"},
              "words": {"stock.on_hand": "Frei"}}
    asked = night(tmp_path, expect=2, **tables).stderr
    for key in ["items_format.statuses", "stock.statuses", "receipts.statuses", "receipts.units"]:
        assert key in asked
    tables["items_format"] = {"statuses": {"Z1": "active"}}
    tables["stock"]["statuses"] = {"Q2": "due"}
    tables["receipts"] |= {"statuses": {"Z7": "open"}, "units": {"Box": 25}}
    night(tmp_path, **tables)
    order = order_of_a(tmp_path)
    assert (order["on_hand"], order["on_order"]) == (50, 130)

    (tmp_path / "newer.csv").write_text("Item,Frei,Lot Status\nA,70,Q3\nB,9,OK\n")
    order = order_of_a(tmp_path, "--stock", tmp_path / "newer.csv", "--status", "Q3=usable",
                       "--receipts", tmp_path / "due.csv", "--unit", "Box=10")
    assert (order["on_hand"], order["on_order"]) == (70, 40)
    assert "did you mean stock.on_hand?" in night(tmp_path, expect=2,
                                                  words={"stock.onhnd": "Frei"}).stderr


def test_a_blocked_item_is_neither_made_nor_remade_nor_bought_elsewhere(tmp_path):
    (tmp_path / "items.csv").write_text("Item,Reman Cost,Vendor,Blocked\nA,4,V,Yes\nB,,V,Yes\n")
    (tmp_path / "offers.csv").write_text("item,supplier,price,lead_time\nB,V,10,3\nB,W,11,1\n")
    (tmp_path / "empty.csv").write_text("item,serviceable,cores\nA,0,500\nB,0,0\n")
    said = night(tmp_path, items="items.csv", offers={"file": "offers.csv"},
                 stock={"file": "empty.csv"})
    assert 'with Blocked "Yes" is not ordered' in said.stdout + said.stderr
    listed = capstock_json("plan", "--store", tmp_path / "plant.db", "--date", MONDAY)
    assert [order["spend"] for order in listed["items"]] == [0, 0]
