"""What is due in each period, and the date, through every interface."""

import copy
import csv
import ctypes
import io
import json
import sqlite3

import grpc
import pytest
from conftest import BUILD, ask, capstock, capstock_json, node, running_engine
from plants import Plant, poisson, week, write_table

SOON, LATE = [90, 0, 0], [0, 0, 90]


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    folder = tmp_path_factory.mktemp("due")
    write_table(folder / "own.csv", [["item", "date", "demand"], ["X", week(5), 70]])
    return Plant(folder, {"X": poisson([30] * 60)}, {"lead_time": 4}, others=3,
                 forecast={"file": "own.csv"}).night()


@pytest.fixture(scope="module")
def wanted(plant):
    """In the second week, for what comes soon and what comes late."""
    orders = [plant.order(due=",".join(map(str, due)), date=week(1)) for due in (SOON, LATE)]
    assert orders[0] > orders[1] + 20 and orders[0] > plant.order(due="90,0,0") + 20
    return orders


def test_over_http_and_grpc_and_in_the_log(plant, wanted, pb, connect, tmp_path):
    states = [{"serviceable": 0, "due": due, "date": week(1)} for due in (SOON, LATE)]
    with running_engine(plant.store, "--http", "127.0.0.1:0", "--log", tmp_path / "log") as engine:
        assert [json.loads(ask(engine.http, "/v1/decide", {"policy": "X", "state": state})[1])
                ["manufacture"] for state in states] == wanted
        with grpc.insecure_channel(engine.address) as channel:
            assert [connect(channel).Decide(pb.DecideRequest(policy="X", state=state)).manufacture
                    for state in states] == wanted
        status, text = ask(engine.http, "/v1/decide",
                           {"policy": "X", "state": states[0] | {"date": "2026-02-30"}})
        assert status == 400 and "date: want a day" in text
    row = next(csv.DictReader(io.StringIO(capstock("log", "export", tmp_path / "log").stdout)))
    assert (row["due"], row["date"]) == ("90 0 0", week(1))


def test_in_c(plant, wanted, tmp_path):
    class Input(ctypes.Structure):
        _fields_ = [("input", ctypes.c_int32), ("value", ctypes.c_double)]

    capstock("export", "X", "--store", plant.store, "--out", tmp_path / "x.policy")
    library = ctypes.CDLL(BUILD / "lib/libcapstock.so")
    policy, outputs = ctypes.c_void_p(), (ctypes.c_double * 33)()
    assert library.capstock_open_file(bytes(tmp_path / "x.policy"), ctypes.byref(policy), None) == 0

    def decide(date, due_period):
        inputs = (Input * 3)((0, 0), (1000, date), (1000 + due_period, 90))
        return library.capstock_decide(policy, inputs, ctypes.c_size_t(3), 0, outputs,
                                       None), outputs[0]

    assert [decide(20260112, 1), decide(20260112, 3)] == [(0, units) for units in wanted]
    assert decide(20260230, 1)[0] == 3
    library.capstock_close(policy)


def test_in_a_file_whose_odd_cells_only_warn(plant, wanted, tmp_path):
    (tmp_path / "states.csv").write_text(
        "item;Date;serviceable;on_order;Due 1;due_3\nX;12.01.2026;0;;90;\nX;12.01.2026;0;;;90\n"
        "X;yesterday;0;90;soon;\n")
    done = capstock("decide", "--store", plant.store, "--states", tmp_path / "states.csv")
    assert [float(row["manufacture"]) for row in csv.DictReader(io.StringIO(done.stdout))] == [
        *wanted, plant.order(on_order=90)]
    assert "states.csv:4:" in done.stderr and "not used" in done.stderr


def test_in_the_exports(plant, tmp_path):
    states = [{"serviceable": stock, "on_order": 7 * stock % 130, "period": period,
               "due_1": stock * period % 50, "due_3": 40 * (stock % 2),
               "committed": stock % 3 * 9 * period}
              for stock in range(0, 120, 7) for period in (2, 3, 7, 20, 53)]
    write_table(tmp_path / "states.csv", [states[0], *(state.values() for state in states)])
    answers = capstock_json("decide", "--store", plant.store, "--policy", "X", "--states",
                            tmp_path / "states.csv")["rows"]
    made = [row["decision"]["manufacture"] for row in answers]
    assert len(set(made)) > 15

    query = capstock("export", "X", "--store", plant.store, "--format", "sql").stdout
    database = sqlite3.connect(":memory:")
    database.row_factory = sqlite3.Row
    database.execute(f"CREATE TABLE states (id INTEGER PRIMARY KEY, {', '.join(states[0])})")
    database.executemany("INSERT INTO states VALUES (NULL, ?, ?, ?, ?, ?, ?)",
                         [list(state.values()) for state in states])
    assert [row["manufacture"] for row in sorted(database.execute(query), key=tuple)] == made
    database.execute("DROP TABLE states")
    database.execute("CREATE TABLE states AS SELECT 1 AS id, 5 AS serviceable, 80 AS on_order")
    assert [row["manufacture"] for row in database.execute(query)] == [
        plant.order(serviceable=5, on_order=80)]

    capstock("export", "X", "--store", plant.store, "--out", tmp_path / "x.dmn")
    some = [state | {"due_2": None} for state in states[6::29]]
    assert [row["manufacture"] for row in node("dmn.mjs", tmp_path / "x.dmn",
                                               input=json.dumps(some))] == made[6::29]


def test_in_a_tree_and_its_explanation(plant, wanted, tmp_path):
    tree = copy.copy(plant)
    tree.store = tmp_path / "trees.db"
    assert tree.night("--tree").order(due="0,0,90", date=week(1)) == wanted[1]
    explained = capstock_json("explain", "X", "--store", plant.store, "--serviceable", 0,
                              "--due", "0,0,90", "--date", week(1))
    assert explained["options"][0]["manufacture"] == wanted[1] and explained["state"]["period"] == 3
