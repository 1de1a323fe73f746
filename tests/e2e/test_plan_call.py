"""`Plan` takes an ERP's own rows, and answers what a planning screen shows."""

import json
import shutil
import subprocess
import sys

import grpc
import pytest
from conftest import DATA, EXAMPLES, ask, capstock, capstock_json, eventually, running_engine
from plants import MONDAY, Works, day, week

PLANT = EXAMPLES / "plant"
FILES = [PLANT / f"{name}.csv" for name in ["stock_with_cores", "receipts", "customer_orders"]]
STOCK = [{"item": item, "on_hand": units} for item, units in
         {"PUMP-100": 45, "PUMP-250": 12, "MOTOR-7": 40, "SEAL-KIT": 700, "HOUSING": 30}.items()]


@pytest.fixture(scope="module")
def lines(tmp_path_factory):
    store = tmp_path_factory.mktemp("lines") / "plant.db"
    capstock("nightly", PLANT / "lines.yaml", "--store", store)
    return store


@pytest.fixture(scope="module")
def engine(lines):
    with running_engine(lines, "--http", "127.0.0.1:0") as running:
        yield running


def plan(engine, expect=200, **request):
    status, text = ask(engine.http, "/v1/plan", {"date": str(MONDAY)} | request)
    assert status == expect, text
    found = json.loads(text)
    return found | {"by": {order["policy"]: order for order in found.get("orders", [])}}


def quantities(by_item):
    return {item: (order["manufacture"], order["remanufacture"]) for item, order in by_item.items()}


def listed(store, *flags):
    orders = capstock_json("plan", "--store", store, *flags)["items"]
    return {order["item"]: order for order in orders}


def test_the_example_client_gets_the_command_line_s_orders_and_they_replay(lines, tmp_path, pb):
    released = tmp_path / "released.csv"
    released.write_text("Part No,Open Qty,Due Date,Start Date,Process\n"
                        f"PUMP-100,20,{week(1)},{week(0)},manufacture\n"
                        f"PUMP-250,5,{week(2)},{day(1)},remanufacture\n")
    answers = set()
    with running_engine(lines, "--http", "127.0.0.1:0", "--log", tmp_path / "log.db") as running:
        for date, receipts in [(day(0), FILES[1]), (day(3), FILES[1]), (day(3), released)]:
            orders = listed(lines, "--date", date, "--receipts", receipts)
            want = "".join("{item} {manufacture} {remanufacture} {reason}\n".format(**orders[item])
                           for item in sorted(orders))
            answers.add(want)
            for address in [running.address, f"http://{running.http}"]:
                assert want == subprocess.run(
                    [sys.executable, EXAMPLES / "clients/plan_rows.py", address, date, FILES[0],
                     receipts, FILES[2]], capture_output=True, text=True, check=True,
                    env={"PYTHONPATH": sys.path[0], "no_proxy": "127.0.0.1"}).stdout
        plan(running, stock=STOCK[1:], status_for_each=True,
             fixed=[{"policy": "MOTOR-7", "manufacture": 100}])
    assert len(answers) == 3
    replayed = capstock_json("log", "replay", tmp_path / "log.db", "--store", lines)
    assert replayed["count"] == 6 * 4 + 3
    assert len((EXAMPLES / "clients/plan_rows.py").read_text().splitlines()) < 60


def test_fixed_quantities_risks_and_schedules_are_those_of_the_command_line(tmp_path):
    remade = {"remanufacture_cost": 4, "core": "K"}
    works = Works(tmp_path, {"A": remade, "B": remade, "NEW": {"replaces": "OLD"}, "OLD": {}},
                  {"hours": 100}, returns=15).night()
    rows = [("A", 30), ("A", 12), ("B", 20), ("K", 25), ("NEW", 5), ("OLD", 30), ("TYPO", 1)]
    sold = [("B", 70, week(2)), ("A", 6, day(0)), ("NEW", 4, "")]
    orders = listed(works.store, "--date", day(2), "--set",
                    works.table("own.csv", ["item", "manufacture"], ["A", 33]),
                    "--stock", works.table("stock.csv", ["item", "on hand"], *rows),
                    "--customer-orders", works.table("sold.csv", ["item", "qty", "due"], *sold))
    with running_engine(works.store, "--http", "127.0.0.1:0") as running:
        found = plan(running, date=day(2), explain=True, periods=13,
                     stock=[{"item": item, "on_hand": units} for item, units in rows],
                     customer_orders=[dict(zip(["item", "quantity", "date"], row)) for row in sold],
                     fixed=[{"policy": "A", "manufacture": 33}])
    assert quantities(found["by"]) == quantities(orders) and orders["A"]["manufacture"] == 33
    assert "30 of OLD" in found["by"]["NEW"]["reason"] and '"TYPO"' in found["notes"][-1]
    for item, order in orders.items():
        given = found["by"][item]
        assert all(given[key] == order[key]
                   for key in ["reason", "stockout_probability", "expected_shortage"])
        for key in ["manufacture", "remanufacture", "demand", "stock", "shortage"]:
            assert [period[key] for period in given["schedule"]] == order["schedule"][key]


@pytest.mark.parametrize("changes, code, said", [
    ({"stock": STOCK[1:]}, 3, "stock: it has no row"),
    ({"receipts": [{"item": "PUMP-100", "quantity": 1, "date": "12.1."}]}, 3, "receipts[0].date"),
    ({"customer_orders": [{"item": "PUMP-100", "quantity": -1}]}, 3, "customer_orders[0].quantity"),
    ({"versions": {"PUMP-100": 9}}, 5, "version 9")])
def test_one_item_s_fault_fails_the_call_or_only_that_item(engine, changes, code, said):
    request = {"stock": STOCK} | changes
    failed = plan(engine, expect={3: 400, 5: 404}[code], **request)
    assert said in failed["message"] and "PUMP-100" in failed["message"]
    found = plan(engine, status_for_each=True, **request)["by"]
    assert found["PUMP-100"]["code"] == code and said in found["PUMP-100"]["message"]
    assert "manufacture" not in found["PUMP-100"] and found["PUMP-250"]["remanufacture"] > 0


def pumps(first, second):
    return [{"policy": "PUMP-100", "state": {"serviceable": 0, "returned": 30} | first},
            {"policy": "PUMP-250",
             "state": {"serviceable": 0, "returned": 30, "on_order": 0} | second}]


@pytest.mark.parametrize("request_, said", [
    ({"items": pumps({}, {"date": "2026-02-10"})}, "is for another day"),
    ({"items": pumps({"returned": 5}, {})}, "gives another stock of those cores"),
    ({"items": pumps({}, {}), "stock": STOCK}, "give either"),
    ({"items": pumps({"period_left": 2}, {})}, "period_left"),
    ({"items": pumps({}, {}), "versions": {"MOTOR-7": 1}}, "not among the items"),
    ({"stock": STOCK, "fixed": [{"policy": "NONE", "manufacture": 1}]}, "fixed[0]"),
    ({"stock": STOCK, "fixed": [{"policy": "SEAL-KIT", "remanufacture": 1}]}, "not remanufactured"),
    ({"stock": STOCK, "periods": 54}, "periods: want at most 53")])
def test_what_contradicts_itself_is_refused(engine, request_, said):
    assert said in plan(engine, expect=400, **request_)["message"]


def test_a_stale_policy_is_flagged(engine):
    assert [plan(engine, stock=STOCK, date=week(ahead))["by"]["SEAL-KIT"].get("stale")
            for ahead in [0, 1, 2]] == [None, None, True]


def test_pinned_versions_give_the_earlier_night_s_orders(tmp_path):
    items = [f"P{i}" for i in range(110)]
    stock = [{"item": item, "on_hand": 30} for item in items]
    works = Works(tmp_path, dict.fromkeys(items, {})).night()
    with running_engine(works.store, "--http", "127.0.0.1:0") as running:
        before = plan(running, stock=stock)["by"]
        Works(tmp_path, dict.fromkeys(items, {"manufacture_setup_cost": 200})).night()
        eventually(lambda: quantities(plan(running, stock=stock)["by"]) != quantities(before))
        assert plan(running, stock=stock, versions=dict.fromkeys(items, 1))["by"] == before


def test_a_late_receipt_counts_as_on_the_command_line_in_a_store_without_item_plans(tmp_path):
    store = shutil.copytree(DATA / "second-release", tmp_path / "second") / "plant.sqlite"
    (tmp_path / "stock.csv").write_text("item,serviceable,returned\nPUMP-100,10,0\n")
    (tmp_path / "due.csv").write_text(f"item,quantity,due date\nPUMP-100,900,{week(9)}\n")
    want = quantities(listed(store, "--date", MONDAY, "--stock", tmp_path / "stock.csv",
                             "--receipts", tmp_path / "due.csv"))
    with running_engine(store, "--http", "127.0.0.1:0") as running:
        found = plan(running, items=[{"policy": "PUMP-100", "state": {
            "serviceable": 10, "returned": 0, "due": [0] * 8 + [900]}}])
    assert quantities(found["by"]) == want and want["PUMP-100"][0] > 0


def test_an_item_without_dates_of_its_own_counts_the_rest_of_the_week_too(tmp_path):
    works = Works(tmp_path, {"A": {}}, forecast={"method": "stationary"}).night()
    monday, friday = (quantities(works.plan({"A": 40}, date=day(k))["by"]) for k in [0, 4])
    with running_engine(works.store, "--http", "127.0.0.1:0") as running:
        works.store.unlink()  # The engine keeps serving what it has.
        for request in [{"stock": [{"item": "A", "on_hand": 40}]},
                        {"items": [{"policy": "A", "state": {"serviceable": 40}}]}]:
            assert quantities(plan(running, date=day(4), **request)["by"]) == friday != monday


def test_large_plans_that_nobody_waits_for_are_given_up(tmp_path, pb, connect):
    items = [f"P{i}" for i in range(300)]
    works = Works(tmp_path, dict.fromkeys(items, {}), {"hours": 12_000}).night()
    request = pb.PlanRequest(date=day(2), explain=True, periods=53,
                             stock=[{"item": item, "on_hand": 30} for item in items])
    with running_engine(works.store, "--http", "127.0.0.1:0") as running:
        with grpc.insecure_channel(running.address) as channel:
            stub = connect(channel)
            calls = [stub.Plan.future(request) for _ in range(60)]
            # Only so many may wait, so a refusal shows that the others have come in.
            eventually(lambda: any(call.done() and call.code() == grpc.StatusCode.UNAVAILABLE
                                   for call in calls))
            state = pb.State(serviceable=0)
            assert stub.Decide(pb.DecideRequest(policy="P0", state=state)).manufacture > 0
            for call in calls:
                call.cancel()
            eventually(lambda: 'code="CANCELLED"' in ask(running.http, "/metrics")[1])
            assert len(stub.Plan(pb.PlanRequest(date=day(0), stock=request.stock)).orders) == 300
