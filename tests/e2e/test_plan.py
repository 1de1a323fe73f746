"""The order list: its stock files, its reasons, its exceptions and its page."""

import csv

import openpyxl
import pytest
from conftest import capstock, capstock_json, web_server
from plants import Plant, poisson, week, write_table
from test_erp import PASSWORD, Script

REMADE = {"remanufacture_cost": 4, "manufacture_setup_cost": 60, "manufacture_emissions": 0.5,
          "manufacture_hours": 0.25, "remanufacture_hours": 0.5, "lead_time": 3,
          "returned_holding_cost": 0.2}


@pytest.fixture(scope="module")
def works(tmp_path_factory):
    return Plant(tmp_path_factory.mktemp("works"),
                 {"X": poisson([40] * 104), "OLD": [5] * 40 + [0] * 64}, REMADE,
                 {"X": poisson([10] * 104, 2)}, others=4).night()


def words(plant, text, date=week(0)):
    stock = plant.store.with_name("stock.csv")
    stock.write_text(text)
    return ["plan", "--store", plant.store, "--stock", stock, "--date", date]


def plan(plant, text, *flags, date=week(0), expect=0):
    return capstock_json(*words(plant, text, date), *flags, expect=expect)


def order(plant, text, *flags):
    return next(one for one in plan(plant, text, *flags)["items"] if one["item"] == "X")


def kinds(found):
    return {(one["item"], one["kind"]) for one in found["exceptions"] if one["kind"] != "missing"}


@pytest.mark.parametrize("text, flags", [
    ("item,serviceable,returned,on_order,committed\nX,30,12,50,5\n", []),
    ("Material;Plant;Storage location;Unrestricted;Blocked;On order;Reserved\n"
     "X;P1;L1;20,0;7;50;0\nX;P1;L2;10,0;0;0;5\nX;P1;Returns;12,0;0;0;0\n;;;42,0;7;50;5\n", []),
    ("Product,Location,Quantity On Hand,Incoming,Outgoing\n[X] Pump,WH/Stock/A,25,50,5\n"
     "[X] Pump,WH/Stock/B,5,50,5\n[X] Pump,WH/Returns,12,50,5\n"
     "[X] Pump,Virtual Locations/Scrap,9,50,5\n", ["--open-orders", "per-item"]),
    ("item,Plant,Bin,Frei,cores,on_order,committed\nX,P1,A,25,12,50,5\nX,P1,B,5,0,0,0\n"
     "X,P1,,30,12,50,5\nX,P2,A,900,0,0,0\n",
     ["--only", "Plant=P1", "--column", "serviceable=Frei"]),
    ("Articolo,Magazzino,Giacenza,Qty on Purch. Order,Qty on Prod. Order,Reserved\n"
     "X,Centrale,25,20,30,2\nX,Nord,5,20,30,3\nX,Resi,12,20,30,0\nX,Scarti,500,20,30,0\n"
     "X,Return to vendor,60,20,30,0\nX,Totale,602,20,30,5\n", ["--open-orders", "per-item"]),
    ("Brand,item,Bin,stock,cores,on_order,committed\nTotal,X,A,25,12,50,5\nTotal,X,B,5,0,0,0\n"
     "Total,X,,30,12,50,5\nTotal,,,30,12,50,5\n", []),
    ("item,Description,stock,cores,on_order,committed\nX,Total,30,12,50,5\nX,Pump,25,12,50,5\n"
     "X,Pump,5,0,0,0\n", []),
    ("item,Lot,Brand,stock,cores,on_order,committed\nX,L1,Total,25,12,50,5\nX,L2,Total,5,0,0,0\n"
     "X,Total,Total,30,12,50,5\n", []),
], ids=range(8))
def test_shelves_are_summed_into_the_engine_s_decision(works, text, flags):
    found = order(works, text, *flags)
    assert [found[key] for key in ["on_hand", "cores", "on_order", "committed"]] == [30, 12, 50, 5]
    decided = works.decide(serviceable=30, returned=12, on_order=50, committed=5)
    assert all(found[key] == decided[key] for key in ["manufacture", "remanufacture", "version"])


@pytest.mark.parametrize("text, message", [
    ("item,Plant,stock\nX,P1,5\nS0,P2,5\n", "--only Plant=P1"),
    ("item,Stock type,stock\nX,free,5\nX,Z9,5\n", '"Z9": 1 row'),
    ("item,Unit,stock\nX,pc,5\nX,box,5\n", "--unit box=SIZE"),
    ("item,Bin,stock,on_order\nX,A,5,40\nX,B,5,40\n", "--open-orders"),
    ("item,Bin,stock\nX,A,5\n,B,5\n", "stock.csv:3"),
    ("item,Zapas,stock\nX,Wolny,5\nX,Zablokowany,5\n", '"Zapas" may mix'),
    ("item,As of,stock\nX,2026-01-01,5\nX,2026-01-02,4\n", '"As of" may mix'),
    ("item,Stock (EUR),Qty\nX,7200,40\n", "may hold money"),
    ("item,Batch,stock\nX,a,5\n,b,5\n", "stock.csv:3"),
    ("item,Bin,stock,on_order,reserved\nX,A,5,40,1\nX,B,5,40,0\n", '"on_order"; give'),
    ("item,Available\nX,5\n", "serviceable"),
    ("item,stock\nNONE,5\n", '"NONE"'),
])
def test_what_may_not_be_summed_is_refused_by_name(works, text, message):
    assert message in capstock(*words(works, text), expect=2).stderr


def test_decide_warns_of_shelves(works):
    stock = words(works, "item,Storage location,serviceable\nS0,A,5\nS0,B,5\n")[4]
    assert "`capstock plan` sums" in capstock("decide", "--store", works.store, "--states",
                                              stock).stderr


def test_the_reason_is_in_the_planner_s_numbers(works):
    found = plan(works, "item,stock,cores,due_1,due_2\nX,47,3,40,41\n")
    [one] = found["items"]
    assert one["reason"].startswith("You have 47 on hand, 81 due and 3 cores.")
    assert one["cover_before"] == pytest.approx(128 / one["forecast"], rel=0.02)
    assert one["stockout_probability"] < 0.5 < one["stockout_probability_without"]
    assert one["spend"] == 60 + 10 * one["manufacture"] + 4 * one["remanufacture"]
    assert found["totals"]["manufacture_hours"] == 0.25 * one["manufacture"]
    assert found["totals"]["emissions"] == 0.5 * one["manufacture"]
    explained = capstock_json("explain", "X", "--store", works.store, "--serviceable", 47,
                              "--returned", 3, "--due", "40,41")
    assert explained["reasons"] == [one["reason"]]


@pytest.mark.parametrize("setup, on_hand", [(0, 0), (0, 50), (300, 20), (300, 55)])
def test_the_cost_of_waiting_is_the_dynamic_program_s(tmp_path, setup, on_hand):
    plant = Plant(tmp_path, {"X": poisson([40] * 104)},
                  {"manufacture_setup_cost": setup, "lost_sale_cost": 40}, others=4).night()
    options = capstock_json("explain", "X", "--store", plant.store, "--serviceable",
                            on_hand)["options"]
    exact = next(one["extra_cost"] for one in options if one["manufacture"] == 0)
    found = order(plant, f"item,stock\nX,{on_hand}\n")
    assert found["cost_of_waiting"] == pytest.approx(exact, 0.1)


def test_exceptions_come_by_their_money(works):
    found = plan(works, "item,stock,cores\nX,10,5000\nOLD,70,0\nS0,900,0\nS1,many,0\nS2,15,0\n"
                 "NEW,1,0\n", expect=3)
    assert kinds(found) == {("X", "runs_out"), ("X", "cores"), ("OLD", "dead_stock"),
                            ("S0", "excess"), ("S1", "failed"), ("", "unknown")}
    money = [one["money"] for one in found["exceptions"]]
    assert money == sorted(money, reverse=True) and 70 * 52 in money  # A year of holding OLD.
    assert [one["item"] for one in found["exceptions"] if one["kind"] == "missing"] == ["S3"]
    assert len(plan(works, "item,stock\nX,300\n", "--missing-as-zero")["items"]) == 6
    assert kinds(plan(works, "item,stock\nX,200\n", date=week(1))) == set()
    assert kinds(plan(works, "item,stock\nX,200\n", date=week(3))) == {("", "stale")}


def test_a_forecast_that_jumps_or_keeps_missing_is_flagged(tmp_path):
    sales = [*poisson([20] * 60), 60, 140, 330, 900]
    seen = []
    for weeks in range(60, 65):
        plant = Plant(tmp_path, {"X": sales[:weeks]}, others=8)
        history = list(csv.reader((tmp_path / "history.csv").open()))
        write_table(tmp_path / "history.csv", [history[0], *(
            [item, week(t % weeks - 60), *rest] for t, (item, _, *rest) in enumerate(history[1:]))])
        plant.night().night()
        seen.append({kind for _, kind in kinds(plan(plant, "item,stock\nX,0\n",
                                                    date=week(weeks - 60)))} - {"runs_out"})
    assert seen[0] == set() and "forecast_misses" not in seen[3]
    assert any("forecast_jumped" in one for one in seen) and "forecast_misses" in seen[4]
    capstock("policies", "rollback", "--night", "--store", plant.store)
    assert kinds(plan(plant, "item,stock\nX,0\n", date=week(4))) == {("X", "runs_out")}


def test_remaking_long_before_a_peak_costs_its_holding(tmp_path):
    write_table(tmp_path / "own.csv", [["item", "date", "demand"], *(
        ["X", week(k), 1 if k < 20 else 25] for k in range(34))])
    plant = Plant(tmp_path, {"X": poisson([1] * 60)},
                  REMADE | {"holding_cost": 0.5, "returned_holding_cost": 0.1}, others=4,
                  forecast={"file": "own.csv"}).night()
    # About 140 units would be held for 20 weeks, each at 0.4 more than as a core.
    found = order(plant, "item,stock,cores\nX,10,140\n")
    assert found["cost_of_remaking_all"] == pytest.approx(140 * 20 * 0.4, rel=0.3)


def test_only_cores_in_hand_make_the_quick_process_a_help(tmp_path):
    plant = Plant(tmp_path, {"X": poisson([15] * 60)}, REMADE | {"remanufacture_lead_time": 1},
                  others=4).night()
    said = [next(one["message"] for one in plan(plant, f"item,stock,cores\nX,10,{cores}\n")[
        "exceptions"] if one["kind"] == "runs_out") for cores in [0, 60]]
    assert "in the 3 weeks before" in said[0] and "in the week before" in said[1]


@pytest.mark.parametrize("name", ["orders.csv", "orders.xlsx"])
def test_erp_push_takes_the_file(works, tmp_path, name):
    out = tmp_path / name
    capstock(*words(works, "item,stock\nX,0\nS0,900\n")[:-2], "--out", out)
    script = Script((401, ""))
    with web_server(script) as port:
        done = capstock("erp", "push", out, "--user", "planner", "--url",
                        f"http://127.0.0.1:{port}/erp", env={"CAPSTOCK_ERP_PASSWORD": PASSWORD},
                        expect=1)
    assert "password is wrong" in done.stderr
    if name.endswith("xlsx"):
        book = openpyxl.load_workbook(out)
        assert book.sheetnames == ["orders", "exceptions", "summary", "schedule", "outlook"]
        assert book["orders"]["C2"].value > 0 and book["orders"]["L2"].number_format == "0%"
