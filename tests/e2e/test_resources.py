"""Items that share a line or a core get a plan that the plant can run."""

import csv
import json
import shutil
import subprocess

import grpc
import pytest
from conftest import (BUILD, EXAMPLES, ROOT, active_bytes, ask, capstock, capstock_json,
                      running_engine)
from plants import COSTS, MONDAY, Plant, Works, day, poisson, told, week, write_table

seeds = pytest.mark.parametrize("seed", [1, 2, 3])
LINES = EXAMPLES / "plant/lines.yaml"


def closed(first, weeks):
    return [{"from": week(first), "to": day(7 * (first + weeks) - 1), "hours": 0}]


def made(plan):
    return {item: order["manufacture"] for item, order in plan["by"].items()}


@seeds
def test_scarce_hours_go_to_the_dearer_item(tmp_path, seed):
    items = {"A": {"lost_sale_cost": 90}, "B": {"lost_sale_cost": 12}}
    found = Works(tmp_path, items, {"hours": 64}, seed=seed).night().plan({"A": 0, "B": 0})
    assert sum(made(found).values()) == 64 and made(found)["A"] >= 45
    assert "Line A is full" in found["by"]["B"]["reason"]
    assert "Line A" in told(found, "")["bottleneck"]


@seeds
def test_the_schedule_builds_ahead_of_a_shutdown(tmp_path, seed):
    items = {"A": {}, "B": {}, "C": {}, "D": {"holding_cost": 0.5}}
    works = Works(tmp_path, items, {"hours": 230, "calendar": closed(5, 2)}, seed=seed).night()
    found = works.plan(dict.fromkeys(items, 55))
    plans = {item: order["schedule"]["manufacture"] for item, order in found["by"].items()}
    load = [sum(week) for week in zip(*plans.values())]
    assert load == found["resources"][0]["load"] and max(load) <= 230 and load[5:7] == [0, 0]
    assert sum(load[:5]) >= 0.93 * 7 * 160
    assert sum(plans["D"][:3]) < sum(plans["A"][:3])  # It is the dearest to hold.


@seeds
def test_a_single_decision_builds_ahead_and_keeps_a_shutdown(tmp_path, seed):
    works = Works(tmp_path, {"X": {}}, {"hours": 400, "calendar": closed(1, 2)}, seed=seed).night()
    assert 115 <= works.order(serviceable=40, date=week(0)) <= 185
    assert works.order(serviceable=0, date=week(1)) == 0


@seeds
@pytest.mark.parametrize("cost, least, most", [(1, 105, 130), (400, 80, 80)])
def test_overtime_is_worked_only_where_it_pays(tmp_path, seed, cost, least, most):
    line = {"hours": 80, "overtime_hours": 50, "overtime_cost": cost}
    works = Works(tmp_path, dict.fromkeys("ABC", {}), line, seed=seed).night()
    assert least <= sum(made(works.plan(dict.fromkeys("ABC", 0))).values()) <= most


@seeds
def test_shared_cores_go_where_they_are_worth_most(tmp_path, seed):
    items = {"A": {"remanufacture_cost": 2, "core": "K"},
             "B": {"remanufacture_cost": 7, "core": "K"}}
    found = Works(tmp_path, items, returns=12, seed=seed).night().plan({"A": 0, "B": 0, "K": 45})
    remade = {item: order["remanufacture"] for item, order in found["by"].items()}
    assert 40 <= remade["A"] <= remade["A"] + remade["B"] <= 45


@seeds
def test_a_customer_order_in_a_shutdown_is_built_ahead_by_a_part_that_is_mostly_remade(
        tmp_path, seed):
    write_table(tmp_path / "sold.csv",
                [["Order No", "Part No", "Open Qty", "Due Date"], ["SO-1", "A", 300, week(7)]])
    works = Works(tmp_path, {"A": {"remanufacture_cost": 4}},
                  {"hours": 400, "calendar": closed(5, 2)}, returns=38, seed=seed,
                  customer_orders={"file": "sold.csv"}).night()
    found = works.plan({"A": 60}, returned=120)
    assert found["by"]["A"]["schedule"]["shortage"][7] == 0 and "late_order" not in told(found, "A")


@seeds
@pytest.mark.parametrize("new_units", [{"manufacture_capacity": 0}, {"manufacture_cost": 30}])
@pytest.mark.parametrize("line", [None, {"hours": 400}])
def test_a_part_that_is_only_remade_uses_its_cores_all_year(tmp_path, seed, new_units, line):
    works = Works(tmp_path, {"A": {"remanufacture_cost": 4} | new_units}, line, returns=20,
                  seed=seed).night()
    schedule = works.plan({"A": 0}, "--periods", 52, returned=100)["by"]["A"]["schedule"]
    assert schedule["remanufacture"][0] >= 30 and not any(schedule["manufacture"])
    assert sum(schedule["remanufacture"]) >= 0.85 * (100 + 52 * 20)


def test_a_part_with_cores_to_spare_does_not_remake_a_far_customer_order_today(tmp_path):
    write_table(tmp_path / "sold.csv",
                [["Order No", "Part No", "Open Qty", "Due Date"], ["SO-1", "A", 300, week(12)]])
    works = Works(tmp_path, {"A": {"remanufacture_cost": 4, "manufacture_capacity": 0}},
                  returns=48, customer_orders={"file": "sold.csv"}).night()
    assert works.plan({"A": 40}, returned=600)["by"]["A"]["remanufacture"] < 80


def test_cores_on_order_are_named_and_not_taken_for_an_unknown_item(tmp_path):
    works = Works(tmp_path, dict.fromkeys("AB", {"remanufacture_cost": 4, "core": "K"}), returns=12)
    due = works.table("due.csv", ["Part No", "Open Qty", "Due Date"], ["K", 300, week(1)])
    found = works.night().plan({"A": 0, "B": 0, "K": 45}, "--receipts", due)
    assert 'cores, such as "K", are not counted' in " ".join(found["notes"])
    assert "unknown" not in told(found, "")


def test_a_shortage_exception_counts_the_few_cores_that_are_remade_today(tmp_path):
    part = {"remanufacture_cost": 4, "lead_time": 2, "remanufacture_lead_time": 1}
    works = Works(tmp_path, {"A": part}, {"hours": 400}, returns=20).night()
    assert "runs_out" in told(works.plan({"A": 70}, returned=0), "A")
    assert "runs_out" not in told(works.plan({"A": 70}, returned=30), "A")


@seeds
def test_twin_parts_keep_remaking_after_a_full_line_and_a_shutdown(tmp_path, seed):
    twin = {"remanufacture_cost": 5, "core": "K", "manufacture_setup_cost": 10,
            "remanufacture_resource": "Line A", "remanufacture_hours": 0.5, "lost_sale_cost": 60}
    line = {"hours": 80, "calendar": closed(1, 2)}
    works = Works(tmp_path, {"L": twin, "R": twin}, line, returns=18, seed=seed,
                  stock={"file": "stock.csv"})
    stocks = {"L": 40, "R": 10, "K": 30}
    works.table("stock.csv", ["item", "stock"], *stocks.items())
    found = works.night().plan(stocks, "--periods", 52)
    remade = [sum(order["schedule"]["remanufacture"][26:]) for order in found["items"]]
    assert sum(remade) == pytest.approx(26 * 36, rel=0.2)


@seeds
def test_nothing_is_built_a_year_ahead_of_a_peak_that_half_a_year_can_cover(tmp_path, seed):
    year = [100] * 44 + [450] * 5 + [100] * 3
    demand = {f"P{i}": poisson(year * 3, 10 * seed + i) for i in range(8)}
    on_line = {"manufacture_resource": "Line A", "manufacture_hours": 1, "holding_cost": 0.2}
    plant = Plant(tmp_path, demand, others=0, defaults=COSTS | on_line,
                  resources=[{"name": "Line A", "hours": 1500}])
    plant.table("items.csv", ["item"], *([item] for item in demand))
    [line] = plant.night().plan(dict.fromkeys(demand, 130), "--periods", 52)["resources"]
    # The peak lacks 10,500 hours, and each week before it has 700 to spare.
    assert max(line["load"][:20]) < 1100 and min(line["load"][33:46]) > 1450


def test_the_risk_counts_on_cores_that_can_still_be_remade_in_time(tmp_path):
    item = {"remanufacture_cost": 5, "lead_time": 4, "remanufacture_lead_time": 1}
    works = Works(tmp_path, {"X": item}, {"hours": 400}, returns=35).night()
    order = works.plan({"X": 110}, returned=300)["by"]["X"]
    assert order["stockout_probability"] < 0.05 and order["reorder_point"] < 110
    assert order["manufacture"] == order["remanufacture"] == 0


def test_the_planner_has_the_last_word(tmp_path):
    works = Works(tmp_path, {"A": {}, "B": {}}, {"hours": 110}).night()

    def fixing(units):
        own = works.table("own.csv", ["item", "manufacture"], ["A", units])
        return works.plan({"A": 0, "B": 0}, "--set", own)

    assert made(fixing(85)) == {"A": 85, "B": 25} and fixing(85)["totals"]["cost_of_changes"] > 0
    assert made(fixing(150)) == {"A": 150, "B": 0}
    assert "Line A" in told(fixing(150), "")["over_limit"]
    assert "cannot be run as it stands" in capstock(
        "plan", "--store", works.store, "--stock", tmp_path / "stock.csv", "--date", MONDAY,
        "--set", tmp_path / "own.csv").stdout


@pytest.fixture(scope="module")
def lines(tmp_path_factory):
    """The example plant with its limits, and the states and the orders of its first week."""
    store = tmp_path_factory.mktemp("lines") / "lines.db"
    capstock("nightly", LINES, "--store", store)
    listed = capstock_json("plan", "--store", store, "--date", MONDAY)["items"]
    states = {"PUMP-100": {"serviceable": 45, "returned": 30},
              "PUMP-250": {"serviceable": 12, "returned": 30, "due": [10]},
              "MOTOR-7": {"serviceable": 40, "returned": 15},
              "SEAL-KIT": {"serviceable": 700, "due": [0, 0, 0, 0, 0, 1000]}}
    orders = {one["item"]: (one["manufacture"], one["remanufacture"]) for one in listed}
    return store, states, orders


def test_the_engine_plans_as_the_order_list_does_and_its_log_replays(lines, tmp_path, pb, connect):
    store, states, orders = lines
    items = [{"policy": item, "state": state} for item, state in states.items()]
    log = tmp_path / "log.db"
    with running_engine(store, "--http", "127.0.0.1:0", "--log", log) as engine, \
            grpc.insecure_channel(engine.address) as channel:
        answer = connect(channel).Plan(pb.PlanRequest(date=str(MONDAY), items=items))
        assert {one.policy: (one.manufacture, one.remanufacture) for one in answer.orders} == orders
        status, text = ask(engine.http, "/v1/plan", {"date": str(MONDAY), "items": items[::-1]})
        assert status == 200
        assert orders == {one["policy"]: (one["manufacture"], one["remanufacture"])
                          for one in json.loads(text)["orders"]}
        assert ask(engine.http, "/v1/plan", {"items": [items[0], items[0]]})[0] == 400
        assert ask(engine.http, "/v1/plan", {"items": [{"policy": "none"}]})[0] == 404
        assert "Plan" in ask(engine.http, "/metrics")[1]
    assert capstock_json("log", "replay", log, "--store", store)["count"] == 8


def test_the_c_library_plans_as_the_order_list_does(tmp_path):
    works = Works(tmp_path, {"A": {"lost_sale_cost": 60}, "B": {}}, {"hours": 70}).night()
    for item in "AB":
        capstock("export", item, "--store", works.store, "--out", tmp_path / f"{item}.bin")
    library = BUILD / "lib/libcapstock.so.0"
    subprocess.run(["cc", f"-I{ROOT}/engine/api/include", EXAMPLES / "clients/plan.c", library,
                    f"-Wl,-rpath,{library.parent}", "-o", tmp_path / "plan"], check=True)
    printed = subprocess.check_output([tmp_path / "plan", "A.bin", "10", "0", "B.bin", "5", "0"],
                                      cwd=tmp_path, text=True)
    assert printed.splitlines() == [
        f"{item}.bin: manufacture {units:g}, remanufacture 0"
        for item, units in sorted(made(works.plan({"A": 10, "B": 5})).items())]


def test_shards_skipping_and_rollback_work_with_resources(lines, tmp_path):
    folder = shutil.copytree(EXAMPLES / "plant", tmp_path / "plant")
    plant, store = folder / "lines.yaml", ["--store", tmp_path / "plant.db"]
    shards = [tmp_path / f"{i}.shard" for i in (1, 2)]
    for i, shard in enumerate(shards):
        capstock("nightly", plant, "--shard", f"{i}/2", "--store", shard)
    capstock("policies", "merge", *shards, *store)
    assert active_bytes(store[1]) == active_bytes(lines[0])
    assert capstock_json("nightly", plant, *store)["unchanged"] == 4
    plant.write_text(plant.read_text().replace("overtime_hours: 8", "overtime_hours: 2"))
    assert capstock_json("nightly", plant, *store)["unchanged"] == 1  # The kit is bought.
    capstock("policies", "rollback", "--night", *store)
    assert active_bytes(store[1]) == active_bytes(lines[0])


def test_a_backtest_keeps_to_the_hours(tmp_path):
    items = {"A": {"lost_sale_cost": 90}, "B": {"lost_sale_cost": 12}}
    works = Works(tmp_path, items, {"hours": 50})
    contest = capstock_json("backtest", works.path, "--fit", 78)
    ours, theirs = contest["capstock"], contest["min_max"]
    assert 0.55 < ours["fill_rate"] < 0.8 and 0.55 < theirs["fill_rate"] < 0.8
    assert ours["avoidable_cost"] < 0.5 * theirs["avoidable_cost"]


def test_a_backtest_pools_cores_for_both_ways_and_neither_item_gains_them_for_nothing(tmp_path):
    shared = {"remanufacture_cost": 2, "core": "CASE"}
    works = Works(tmp_path, {"A": shared, "B": shared})
    works.table("history.csv", ["item", "date", "demand", "returns"], *(
        [item, week(t - 104), units, back] for item, back in [("A", 70), ("B", 0)]
        for t, units in enumerate(poisson([40] * 104, back))))
    contest = capstock_json("backtest", works.path, "--fit", 78)
    saved_by_pooling = 26 * 30 * 8
    for way in ["capstock", "min_max"]:
        assert all(0 < one[way]["avoidable_cost"] < saved_by_pooling / 3
                   for one in contest["items"])
        assert contest[way]["cost"] < 26 * (70 * 2 + 10 * 10) + saved_by_pooling / 2


def test_an_item_on_a_line_is_exported_as_levels_and_as_a_table(lines):
    source = ["export", "PUMP-100", "--store", lines[0], "--format"]
    rows = list(csv.DictReader(capstock(*source, "csv").stdout.splitlines()))
    assert all(any(float(row[key]) for row in rows) for key in ["manufacture", "remanufacture"])
    [levels] = csv.DictReader(capstock(*source, "minmax").stdout.splitlines())
    assert 0 < float(levels["min"]) < float(levels["max"])


def test_mistakes_in_the_item_master_that_would_lift_a_limit_are_warned_of(tmp_path):
    remade = {"remanufacture_cost": 4}
    works = Works(tmp_path, {"A": {"manufacture_hours": 0, "core": "Case"} | remade,
                             "B": {"core": "CASE"} | remade}, {"hours": 90})
    plant = json.loads(works.path.read_text())
    plant["resources"].append({"name": "ACME Ltd", "calendar": closed(2, 1)})
    works.path.write_text(json.dumps(plant))
    assert "takes none of its hours" in works.night().warnings("A")
    assert "remaking it takes no hours" in works.warnings("B")
    assert "ACME Ltd" in works.warnings("") and "are not pooled" in works.warnings("")


def test_a_date_within_the_history_does_not_move_a_shutdown(tmp_path):
    works = Works(tmp_path, {"A": {}}, {"hours": 200, "calendar": closed(2, 1)}).night()
    stock = works.table("stock.csv", ["item", "stock"], ["A", 40])
    found = capstock_json("plan", "--store", works.store, "--stock", stock, "--date", day(-3))
    assert found["periods"][found["resources"][0]["hours"].index(0)] == week(2)


def test_an_older_policy_that_does_not_know_its_line_is_an_exception(tmp_path):
    Works(tmp_path, {"A": {}, "B": {}}).night()
    works = Works(tmp_path, {"A": {}, "B": {"holding_cost": "dear"}}, {"hours": 50})
    stock = works.night(expect=3).table("stock.csv", ["item", "stock"], ["A", 0], ["B", 0])
    found = capstock_json("plan", "--store", works.store, "--stock", stock, "--date", MONDAY,
                          expect=3)
    assert "Line A" in told(found, "B")["over_limit"]


def test_an_item_with_stock_for_years_remakes_nothing(tmp_path):
    works = Works(tmp_path, {"X": {"remanufacture_cost": 4}}, {"hours": 99}, returns=10).night()
    assert [works.decide(serviceable=units, returned=30)["remanufacture"]
            for units in [5000, 20_000, 10**6]] == [0, 0, 0]
