"""The whole loop against a real Tryton: pull, compile, decide and push."""

import contextlib
import csv
import datetime
import json
import time

import pytest
from conftest import ask, capstock, capstock_json, eventually, web_server
from test_nightly import append
from tryton import MONDAY, PASSWORD, Works, running_tryton

ODD = '-A1, "odd"'
NEXT_MONDAY = MONDAY + datetime.timedelta(weeks=1)


@pytest.fixture(scope="module")
def works(tmp_path_factory):
    with running_tryton(tmp_path_factory.mktemp("tryton")) as erp:
        yield Works(erp)


@pytest.fixture
def erp(works):
    """The server, without any production order."""
    yield works.erp
    left = orders(works.erp)
    works.erp.call("production.draft", [one["id"] for one in left if one["state"] != "draft"])
    works.erp.call("production.delete", [one["id"] for one in left])


def command(address, *words, expect=0):
    return capstock("erp", *words, "--url", f"http://{address}/erp", "--user", "capstock",
                    "--returns-location", "RET", "--json",
                    env={"CAPSTOCK_ERP_PASSWORD": PASSWORD}, expect=expect)


def push(address, folder, rows, *flags, day=MONDAY, expect=0):
    """Pushes rows of item, manufacture, remanufacture and version, and returns the actions."""
    (folder / "decisions.csv").write_text("item,manufacture,remanufacture,version\n" + rows)
    done = command(address, "push", folder / "decisions.csv", "--date", day, "--apply", *flags,
                   expect=expect)
    return [order["action"] for order in json.loads(done.stdout or "{}").get("orders", [])]


def orders(erp):
    return erp.find("production", ["reference", "quantity", "state", "write_date", "product.code",
                                   "inputs.quantity", "inputs.product", "outputs.quantity"])


def summary(erp):
    return sorted((one["product."]["code"], one["quantity"], one["state"]) for one in orders(erp))


def rows_of(path):
    return [[cell.removeprefix("'") for cell in row] for row in csv.reader(path.open())][1:]


@contextlib.contextmanager
def relay(erp, method, meddle):
    """Yields an address that leads to the server. meddle(forward) handles each call of `method`."""
    def answer(call, headers):
        def forward():
            passed = {key: headers[key] for key in ["Content-Type", "Authorization"]
                      if key in headers}
            return ask(erp.address, erp.path, call, passed)
        return meddle(forward) if call["method"] == method else forward()

    with web_server(answer) as port:
        yield f"127.0.0.1:{port}"


def test_a_pull_gives_the_history_and_the_stock_in_base_units(works, erp, tmp_path):
    report = json.loads(command(erp.address, "pull", "--out", tmp_path, "--page-size", 7).stdout)
    assert sorted(rows_of(tmp_path / "history.csv")) == sorted(works.history)
    assert {row[0]: row[1:] for row in rows_of(tmp_path / "products.csv")} == {
        code: ["104", "0.5", "250", "buy" if code == "STEEL" else "make"]
        for code in ["PUMP", "VALVE", ODD, "FULL", "STEEL"]}
    assert rows_of(tmp_path / "bom.csv") == [["PUMP", "STEEL", "3"]]
    stock = rows_of(tmp_path / "stock.csv")
    assert {row[1] for row in stock} == {str(MONDAY)}
    assert {row[0]: row[3:] for row in stock} == {
        "STEEL": list("0000000"),
        "PUMP": list("0300000"), "VALVE": ["2", "0", "0", "70", "0", "0", "0"],
        ODD: list("0000000"), "FULL": ["63", "0", "9", "0", "0", "0", "4"]}
    for name, column in [("receipts.csv", 5), ("customer_orders.csv", 6)]:
        listed = rows_of(tmp_path / name)
        assert listed and all(
            sum(float(order[1]) for order in listed if order[0] == row[0]) == float(row[column])
            for row in stock)
    assert [one["message"][:9] for one in report["skipped"]] == ["has never", "has no co"]

    append(tmp_path / "plant.yaml", "# Mine.\n")
    files = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with relay(erp, "model.stock.move.search_read", lambda _: (500, "")) as address:
        command(address, "pull", "--out", tmp_path, expect=1)
    command(erp.address, "pull", "--out", tmp_path)
    assert files == {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert "give --period week" in command(erp.address, "pull", "--out", tmp_path, "--period",
                                           "day", expect=2).stderr
    (tmp_path / ".capstock-pull").unlink()
    assert "not written by a pull" in command(erp.address, "pull", "--out", tmp_path,
                                              expect=2).stderr


def test_pushing_twice_leaves_one_draft_for_each_decision_to_produce(works, erp, tmp_path):
    command(erp.address, "pull", "--out", tmp_path)
    plant = tmp_path / "plant.yaml"
    # As an earlier release wrote it, the plant file names no bill, and so gets no components.
    plant.write_text(plant.read_text().replace("bom:", "# bom:").replace(
        "defaults:\n", "defaults:\n  remanufacture_cost: 40\n"))
    command(erp.address, "pull", "--out", tmp_path)
    store, decisions = tmp_path / "plant.db", tmp_path / "decisions.csv"
    assert capstock_json("nightly", plant, "--store", store)["compiled"] == 4
    capstock("decide", "--store", store, "--states", tmp_path / "stock.csv", "--out", decisions,
             "--count-on-order")
    wanted = {f"Capstock {MONDAY} {process} {row['item'].lstrip(chr(39))} v1": float(row[column])
              for row in csv.DictReader(decisions.open())
              for process, column in [("make", "manufacture"), ("remake", "remanufacture")]
              if float(row[column]) > 0}
    assert len(wanted) == 4

    preview = json.loads(command(erp.address, "push", decisions).stdout)
    assert preview["preview"] and len(preview["orders"]) == 4 and orders(erp) == []
    command(erp.address, "push", decisions, "--apply")
    once = orders(erp)
    command(erp.address, "push", decisions, "--apply")
    assert orders(erp) == once and len(once) == 4
    assert {one["reference"]: one["quantity"] for one in once if one["state"] == "draft"} == wanted

    assert all(one["outputs."][0]["quantity"] == one["quantity"] for one in once)
    made, remade = (one for one in once if one["product."]["code"] == "PUMP")
    inputs = made["inputs."] + remade["inputs."]
    assert [(move["product"], move["quantity"]) for move in inputs] == [
        (works.products["STEEL"], 3 * made["quantity"]), (works.products["PUMP"], 3)]


def test_a_pulled_plant_builds_nothing_without_its_components_and_buys_those(erp, tmp_path):
    command(erp.address, "pull", "--out", tmp_path)
    store = ["--store", tmp_path / "plant.db"]
    capstock("nightly", tmp_path / "plant.yaml", *store)
    by = {order["item"]: order for order in capstock_json("plan", *store)["items"]}
    assert by["PUMP"]["manufacture"] == 0 and "STEEL is short" in by["PUMP"]["reason"]
    assert by["STEEL"]["bought"] and by["STEEL"]["manufacture"] > 0


def test_an_order_comes_back_as_due_after_its_lead_time(erp, tmp_path):
    (tmp_path / "orders.csv").write_text(
        "item,manufacture,remanufacture,version,lead_time,remanufacture_lead_time,supplier\n"
        "PUMP,5,2,1,3,1,\n")
    report = json.loads(command(erp.address, "push", tmp_path / "orders.csv", "--date", MONDAY,
                                "--apply").stdout)
    assert [order["action"] for order in report["orders"]] == ["create", "create"]
    erp.call("production.wait", [one["id"] for one in orders(erp)])
    command(erp.address, "pull", "--out", tmp_path / "pulled")
    receipts = rows_of(tmp_path / "pulled" / "receipts.csv")
    assert [row[1:] for row in receipts if row[0] == "PUMP"] == [
        [units, str(MONDAY + datetime.timedelta(days=days)), str(datetime.date.today()),
         process, "0"]
        for units, days, process in [("2", 6, "remanufacture"), ("5", 20, "manufacture")]]
    assert [row[7:] for row in rows_of(tmp_path / "pulled" / "stock.csv") if row[0] == "PUMP"] == [
        ["2", "0", "5"]]


def test_a_purchase_becomes_one_request_which_a_buyer_s_edit_keeps(erp, tmp_path):
    def push_steel(units, rush):
        (tmp_path / "orders.csv").write_text(
            "item,manufacture,remanufacture,version,lead_time,supplier,rush,rush_supplier\n"
            f"STEEL,{units},0,1,2,Acme,{rush},Quick\n")
        done = command(erp.address, "push", tmp_path / "orders.csv", "--date", MONDAY, "--apply")
        return [order["action"] for order in json.loads(done.stdout)["orders"]]

    def requests():
        return erp.find("purchase.request", ["quantity", "party", "supply_date"])

    acme = erp.create("party.party", name="Acme")
    assert push_steel(60, 5) == ["create", "create"] and push_steel(60, 5) == ["keep", "keep"]
    assert [(one["quantity"], one["party"]) for one in requests()] == [(60, acme), (5, None)]
    assert requests()[0]["supply_date"]["day"] == (MONDAY + datetime.timedelta(days=13)).day
    assert push_steel(70, 0) == ["replace", "withdraw"]
    erp.call("purchase.request.write", [requests()[0]["id"]], {"quantity": 75})
    assert push_steel(80, 0) == ["leave"] and [one["quantity"] for one in requests()] == [75]


def test_a_confirmed_edited_or_cancelled_order_is_left_alone(erp, tmp_path):
    assert push(erp.address, tmp_path, "PUMP,5,2,1\nVALVE,6,0,1\nFULL,7,0,1\n") == ["create"] * 4
    pump, remade, valve, full = (one["id"] for one in orders(erp))
    erp.call("production.wait", [pump, remade])
    erp.call("production.write", [valve], {"quantity": 60})
    erp.call("production.cancel", [full])
    before = orders(erp)
    assert push(erp.address, tmp_path, "PUMP,9,0,2\nVALVE,9,0,2\nFULL,9,0,2\n") == ["leave"] * 4
    assert orders(erp) == before

    command(erp.address, "pull", "--out", tmp_path)
    assert [row[3:] for row in rows_of(tmp_path / "stock.csv") if row[0] == "PUMP"] == [
        ["0", "1", "7", "0", "7", "0", "0"]]
    assert push(erp.address, tmp_path, "PUMP,9,0,2\n", day=NEXT_MONDAY) == ["create"]
    assert orders(erp)[:-1] == before


def test_a_draft_whose_lines_were_edited_or_that_was_copied_is_left_alone(erp, tmp_path):
    push(erp.address, tmp_path, "PUMP,5,0,1\nVALVE,6,0,1\n")
    pump, valve = orders(erp)
    erp.call("stock.move.write", [pump["inputs."][0]["id"]], {"quantity": 16})
    same = {"reference": valve["reference"]}  # Which a copy keeps by itself before 8.0.
    erp.call("production.cancel", erp.call("production.copy", [valve["id"]], same))
    before = orders(erp)
    assert push(erp.address, tmp_path, "PUMP,9,0,1\nVALVE,6,0,1\n") == ["leave"] * 2
    assert orders(erp) == before


def test_a_cancelled_order_for_a_later_period_holds_nothing_up(erp, tmp_path):
    push(erp.address, tmp_path, "PUMP,5,0,1\n", day=NEXT_MONDAY)
    erp.call("production.cancel", [orders(erp)[0]["id"]])
    assert push(erp.address, tmp_path, "PUMP,6,0,1\nTotal,6,0,\nSUM,1,0,1\n",
                expect=3) == ["create", "fail"]


def test_outdated_drafts_give_way_but_not_to_an_older_file(erp, tmp_path):
    push(erp.address, tmp_path, "PUMP,5,0,1\nVALVE,6,0,1\n")
    assert push(erp.address, tmp_path, "PUMP,8,0,1\nVALVE,0,0,1\n") == ["replace", "withdraw"]
    assert push(erp.address, tmp_path, "PUMP,4,0,2\n", day=NEXT_MONDAY) == ["replace"]
    assert push(erp.address, tmp_path, "PUMP,8,0,1\nGHOST,1,0,1\n", expect=3) == ["leave", "fail"]
    assert summary(erp) == [("PUMP", 4, "draft")]


def test_a_push_that_loses_an_answer_repeats_no_order(erp, tmp_path):
    calls = []

    def lose_the_second(forward):
        calls.append(forward())
        return calls[-1] if len(calls) != 2 else None

    rows = "PUMP,5,0,1\nVALVE,6,0,1\nFULL,7,0,1\n"
    with relay(erp, "model.production.create", lose_the_second) as address:
        push(address, tmp_path, rows, expect=1)
    assert len(calls) == 2
    assert push(erp.address, tmp_path, rows) == ["keep", "keep", "create"]
    assert summary(erp) == [("FULL", 7, "draft"), ("PUMP", 5, "draft"), ("VALVE", 6, "draft")]


def test_an_order_confirmed_during_a_push_is_not_replaced(erp, tmp_path):
    def confirm_first(forward):
        erp.call("production.wait", [orders(erp)[0]["id"]])
        return forward()

    push(erp.address, tmp_path, "PUMP,5,0,1\n")
    # On SQLite, Tryton's timestamps are whole seconds, so a change within this one would not show.
    created = int(time.time())
    eventually(lambda: int(time.time()) > created)
    with relay(erp, "model.production.delete", confirm_first) as address:
        assert push(address, tmp_path, "PUMP,8,0,1\n", expect=1) == ["fail"]
    assert summary(erp) == [("PUMP", 5, "waiting")]


def test_two_pushes_at_once_leave_one_order(erp, tmp_path):
    def overtake(forward):
        assert push(erp.address, tmp_path, "PUMP,5,0,1\n") == ["create"]
        return forward()

    with relay(erp, "model.production.create", overtake) as address:
        assert push(address, tmp_path, "PUMP,5,0,1\n") == ["create"]
    assert summary(erp) == [("PUMP", 5, "draft")]


def test_a_return_that_waits_in_the_input_zone_is_not_serviceable(works, erp, tmp_path):
    def stock_of_valves():
        command(erp.address, "pull", "--out", tmp_path)
        return next([float(cell) for cell in row[3:5]] for row in rows_of(tmp_path / "stock.csv")
                    if row[0] == "VALVE")

    serviceable, returned = stock_of_valves()
    customer = erp.create("party.party", name="Garage", addresses=[["create", [{}]]])
    address = erp.find("party.address", [], ["party", "=", customer])[0]["id"]
    fields = erp.call("stock.shipment.out.return.fields_get", [], 0)
    by_version = {"contact_address": address, "delivery_address": address,
                  "warehouse_input": works.places["IN"], "warehouse_storage": works.places["STO"]}
    shipment = erp.create(
        "stock.shipment.out.return", customer=customer, warehouse=works.places["WH"],
        moves=[["create", [works.move("VALVE", 4, "CUS", "IN", None)]]],
        **{key: value for key, value in by_version.items() if fields.get(key, {}).get("required")})
    erp.call("stock.shipment.out.return.receive", [shipment])
    assert stock_of_valves() == [serviceable, returned + 4]
