"""Components: what can be built, what is bought for it, and why."""

import json

import pytest
from bicycles import BILL, HEADER, ITEMS, Bicycles
from chains import STAGES, Chain
from conftest import active_bytes, ask, browse, capstock, capstock_json, running_engine
from plants import MONDAY, day, week, write_table

SHORT = {"A": 20, "B": 20, "FRAME": 30}
AMPLE = {"A": 20, "B": 20, "FRAME": 400}


def quantities(listed):
    return {code: order["manufacture"] for code, order in listed["by"].items()}


def test_a_scarce_part_goes_where_it_earns_most_and_the_list_says_so(tmp_path):
    listed = Bicycles(tmp_path, SHORT, receipts=[
        ["Order No", "item", "quantity", "date"], ["P7", "FRAME", 50, week(3)]]).monday()
    by = listed["by"]
    assert 20 <= by["A"]["manufacture"] <= 30 and by["B"]["manufacture"] == 0
    assert "The component FRAME is" in by["B"]["reason"]
    assert "for A and " in by["FRAME"]["reason"] or "for B and " in by["FRAME"]["reason"]
    assert by["B"]["components"][0]["holds_back"] and len(by["FRAME"]["parents"]) == 2
    short = listed["told"]["FRAME", "component_short"]
    assert 'order "P7"' in short["message"] and "worth expediting" in short["message"]
    # Until a new order comes, 80 frames have to meet 160 sales, at a margin of 50 or of 200.
    assert 80 * 50 <= short["money"] <= 80 * 200


def test_a_component_follows_its_parents_stock_and_their_customers_orders(tmp_path):
    stock = {"A": 520, "B": 520, "FRAME": 0}
    assert quantities(Bicycles(tmp_path / "idle", stock).monday())["FRAME"] == 0
    by = Bicycles(tmp_path / "sold", stock, customer_orders=[
        ["item", "quantity", "date"], ["A", 700, week(5)]]).monday()["by"]
    assert 270 <= by["FRAME"]["manufacture"] <= 340
    assert sum(by["A"]["schedule"]["shortage"]) == 0


def test_a_cheap_part_keeps_more_safety_stock_than_a_dear_one(tmp_path):
    by = Bicycles(tmp_path, {"A": 45, "B": 45, "FRAME": 0, "PIN": 0},
                  {"PIN": {"manufacture_cost": 0.01, "holding_cost": 5e-5, "lead_time": 4}},
                  bom=[*BILL, ["A", "PIN", 1], ["B", "PIN", 1]]).monday("--periods", 26)["by"]
    pins, frames = (by[code]["schedule"]["stock"][13:] for code in ["PIN", "FRAME"])
    assert min(pins) > max(frames) + 10


def test_a_rigid_lot_gets_all_of_its_components_in_time(tmp_path):
    by = Bicycles(tmp_path, {"A": 200, "B": 2000, "FRAME": 0},
                  {"A": {"manufacture_min_lot": 500}}).monday("--periods", 52)["by"]
    assert sum(by["A"]["schedule"]["shortage"]) == 0
    assert 1000 <= sum(by["FRAME"]["schedule"]["manufacture"]) <= 1600


def test_a_rigid_lot_that_lacks_a_few_says_how_many(tmp_path):
    listed = Bicycles(tmp_path, {"A": 20, "B": 2000, "FRAME": 95},
                      {"A": {"manufacture_lot_multiple": 100}}).monday()
    assert "The component FRAME is short" in listed["by"]["A"]["reason"]
    assert "lack about 5 of it" in listed["told"]["FRAME", "component_short"]["message"]


def test_parts_that_are_just_enough_are_not_held_back(tmp_path):
    lot = {"manufacture_min_lot": 10}
    listed = Bicycles(tmp_path, {"A": 0, "B": 0, "FRAME": 20}, {"A": lot, "B": lot},
                      {"A": 0.3, "B": 0.2}).monday()
    assert quantities(listed)["A"] == quantities(listed)["B"] == 10


def test_a_successor_keeps_the_bill_and_a_bought_parent_takes_nothing(tmp_path):
    by = Bicycles(tmp_path, SHORT | {"A2": 0}, {"A2": ITEMS["A"] | {"replaces": "A"},
                                                "B": {"make_or_buy": "buy"}}).monday()["by"]
    assert [parent["item"] for parent in by["FRAME"]["parents"]] == ["A2"]
    assert by["A2"]["manufacture"] <= 30 < by["B"]["manufacture"] + 5


def test_a_component_s_min_and_max_cover_its_parents_needs(tmp_path):
    plant = Bicycles(tmp_path, AMPLE)
    plant.night()
    levels = capstock("export", "FRAME", *plant.store, "--format", "minmax").stdout
    assert 5 * 40 < float(levels.splitlines()[1].split(",")[2]) < 7 * 40


def test_new_units_get_their_parts_while_remaking_lacks_its_own(tmp_path):
    plant = Bicycles(
        tmp_path, {}, {"A": {"remanufacture_cost": 30, "remanufacture_lead_time": 3},
                       "SEAL": {"manufacture_cost": 5, "holding_cost": 0.02, "lead_time": 2}},
        bom=[[*HEADER, "process"], ["A", "FRAME", 1, ""], ["A", "SEAL", 0.3, "remanufacture"]])
    write_table(tmp_path / "stock.csv", [["item", "on hand", "cores"], ["A", 50, 60],
                                         ["FRAME", 40, 0], ["SEAL", 0, 0]])
    write_table(tmp_path / "history.csv", [["item", "date", "demand", "returns"],
                                           *(["A", week(t), 20, 8] for t in range(-104, 0))])
    by = plant.monday()["by"]
    assert by["FRAME"]["manufacture"] > 0 and sum(by["A"]["schedule"]["shortage"][6:]) < 3


def test_spares_are_sold_beside_what_the_parents_take(tmp_path):
    listed = Bicycles(tmp_path, AMPLE, {"FRAME": {"price": 90}},
                      {"A": 20, "B": 20, "FRAME": 10}).monday("--outlook")
    schedule = listed["by"]["FRAME"]["schedule"]
    assert schedule["demand"][5] - schedule["for_parents"][5] == pytest.approx(10, abs=1)
    year = {key: sum(month[key] for month in listed["outlook"])
            for key in ["demand", "production_cost", "purchase_cost", "made", "bought"]}
    assert year["demand"] == pytest.approx(50 * 52, rel=0.05)
    # A bicycle's cost of 100 has its frame's 40 in it.
    assert year["production_cost"] == pytest.approx(60 * year["made"], rel=1e-3)
    assert year["purchase_cost"] == pytest.approx(40 * year["bought"], rel=1e-3)


def test_released_work_and_promises_keep_their_components(tmp_path):
    released = [["item", "quantity", "start_date", "date"], ["B", 25, week(0), week(1)]]
    listed = Bicycles(tmp_path / "some", SHORT, receipts=released).monday()
    assert listed["by"]["FRAME"]["free_for_parents"] == 5 and quantities(listed)["A"] <= 5
    released[1][1] = 45
    told = Bicycles(tmp_path / "more", {"A": 900, "B": 900, "FRAME": 30},
                    receipts=released).monday()["told"]
    assert "released work lacks 15" in told["FRAME", "component_short"]["message"]


def test_a_planner_s_own_order_brings_its_components_or_breaks_a_limit(tmp_path):
    plant = Bicycles(tmp_path, AMPLE)
    assert quantities(plant.monday())["FRAME"] == 0
    write_table(tmp_path / "own.csv", [["item", "manufacture"], ["A", 390]])
    listed = plant.monday("--set", tmp_path / "own.csv")
    assert quantities(listed)["B"] <= 10 and quantities(listed)["FRAME"] > 0
    write_table(tmp_path / "own.csv", [["item", "manufacture"], ["A", 401]])
    told = plant.monday("--set", tmp_path / "own.csv")["told"]
    assert "take 401 of FRAME, and there are only 400" in told["", "over_limit"]["message"]


def test_a_component_without_a_stock_row_is_named(tmp_path):
    told = Bicycles(tmp_path, {"A": 20, "B": 20}).monday()["told"]
    assert "Its component FRAME is missing" in told["A", "over_limit"]["message"]


def test_a_line_that_starts_later_is_bought_for_in_time(tmp_path):
    by = Bicycles(tmp_path, AMPLE | {"NEW": 0},
                  {"NEW": {"manufacture_cost": 40, "holding_cost": 0.2, "lead_time": 4}},
                  bom=[[*HEADER, "Valid From", "Valid To"], ["A", "FRAME", 1, "", week(6)],
                       ["A", "NEW", 1, week(6), ""], ["B", "FRAME", 1, "", day(-1)]]).monday()["by"]
    made = by["A"]["schedule"]["manufacture"]
    assert by["FRAME"]["schedule"]["for_parents"] == made[:6] + [0] * 7
    assert by["NEW"]["schedule"]["for_parents"] == [0] * 6 + made[6:]
    assert sum(by["A"]["schedule"]["shortage"][1:]) == 0


def test_tonnes_roll_up_and_count_once_and_a_supplier_s_do_not_count(tmp_path):
    plant = Bicycles(
        tmp_path, {"A": 45, "B": 45, "FRAME": 200, "TUBE": 600},
        {"A": {"manufacture_emissions": 0.01}, "B": {"manufacture_emissions": 0.01},
         "FRAME": {"supplier": "", "manufacture_emissions": 0.1},
         "TUBE": {"manufacture_cost": 5, "holding_cost": 0.02, "supplier": "Tubes Ltd",
                  "manufacture_emissions": 1}},
        bom=[*BILL, ["FRAME", "TUBE", 3]], settings={"carbon": {"buy_price": 50}})
    listed = plant.monday("--outlook", "--periods", 52)
    assert listed["by"]["A"]["footprint"] == pytest.approx(0.01 + 0.1 + 3)
    made = {code: sum(order["schedule"]["manufacture"]) for code, order in listed["by"].items()}
    tonnes = 0.01 * (made["A"] + made["B"]) + 0.1 * made["FRAME"]
    # The outlook expects a few sales to be lost, and so a little less to be made.
    emitted = sum(month["emissions"] for month in listed["outlook"])
    assert emitted == pytest.approx(tonnes, rel=0.002)
    assert sum(month["carbon_cost"] for month in listed["outlook"]) == pytest.approx(50 * emitted,
                                                                                     abs=1)


def test_a_budget_gives_up_the_product_that_earns_least_for_its_components_tonnes(tmp_path):
    by = Bicycles(tmp_path, {"A": 45, "B": 45, "FRAME": 100},
                  {"FRAME": {"supplier": "", "manufacture_emissions": 1, "lead_time": 1}},
                  settings={"carbon": {"budget": {"tonnes": 1500, "emitted": 0}}}
                  ).monday("--periods", 52)["by"]
    assert 1300 <= sum(by["FRAME"]["schedule"]["manufacture"]) <= 1500
    assert sum(by["A"]["schedule"]["shortage"]) < 60 < 300 < sum(by["B"]["schedule"]["shortage"])


def test_plan_shards_and_a_second_night_agree_with_the_list(tmp_path):
    plant = Bicycles(tmp_path, SHORT)
    listed = quantities(plant.monday())
    assert plant.night()["unchanged"] == 3
    with running_engine(plant.store[1], "--http", "127.0.0.1:0") as engine:
        for more in [{}, {"periods": 20, "explain": True}]:
            _, text = ask(engine.http, "/v1/plan", more | {"date": str(MONDAY), "stock": [
                {"item": code, "on_hand": units} for code, units in SHORT.items()]})
            assert listed == {one["policy"]: one["manufacture"]
                              for one in json.loads(text)["orders"]}
        _, text = ask(engine.http, "/v1/plan", {"items": [
            {"policy": "A", "state": {"serviceable": 0}}], "date": str(MONDAY)})
        assert "may not be buildable" in json.loads(text)["notes"][0]
    parts = [tmp_path / f"{index}.db" for index in range(2)]
    for index, part in enumerate(parts):
        capstock("nightly", plant.path, "--store", part, "--shard", f"{index}/2")
    capstock("policies", "merge", *parts, "--store", tmp_path / "merged.db")
    assert active_bytes(tmp_path / "merged.db") == active_bytes(plant.store[1])


def test_a_dearer_component_makes_the_year_dearer_by_that_much(tmp_path):
    plant = Bicycles(tmp_path, AMPLE)
    found = capstock_json("whatif", plant.path, "--change", "manufacture_cost@FRAME=+25%")
    today, changed = found["today"], found["changed"]
    assert changed["purchase_cost"] / changed["bought"] == pytest.approx(50)
    assert changed["production_cost"] == pytest.approx(today["production_cost"], rel=0.01)


def test_the_backtest_builds_from_components_and_keeps_a_service_target(tmp_path):
    target = {"price": "", "fill_rate": 0.98, "manufacture_setup_cost": 30}
    played = capstock_json("backtest", Bicycles(tmp_path, AMPLE, {"A": target, "B": target}).path,
                           "--fit", 40, "--refit", 8)
    assert 0.97 <= played["capstock"]["fill_rate"] < 1
    by = {entry["item"]: entry for entry in played["items"]}
    assert by["FRAME"]["capstock"]["demand"] == 0 and by["FRAME"]["min"] > 200
    # Frames that go into bicycles are paid for once, so what is left is their holding.
    frames = by["FRAME"]["capstock"]
    assert 0 < frames["cost"] < 64 * 0.2 * (frames["stock"] + 50)


def test_the_desk_links_both_ways_and_sees_an_order_that_cannot_be_built(tmp_path):
    page = tmp_path / "orders.html"
    Bicycles(tmp_path, SHORT).monday("--out", page)
    seen = browse(page, """
        await page.getByLabel(/^Make B/).fill("25");
        seen.fault = await text("td .wrong");
        await page.getByRole("link", {name: "B", exact: true}).click();
        await page.locator("dialog").getByRole("link", {name: "FRAME"}).click();
        seen.title = await text("dialog h2");
        seen.links = await page.locator("dialog a").allInnerTexts();""")
    assert "of FRAME, and 30 are free" in seen["fault"]
    assert seen["title"] == "FRAME" and sorted(seen["links"]) == ["A", "B"]


@pytest.mark.parametrize("lead_time, backlog_cost, optimum",
                         [(1, 4, 6.90), (1, 39, 10.70), (4, 4, 8.75), (4, 39, 13.91)])
def test_a_chain_of_four_is_within_3_percent_of_its_optimum(tmp_path, lead_time, backlog_cost,
                                                            optimum):
    chain = Chain(lead_time, backlog_cost)
    assert chain.cost(chain.best_orders(), 60_000) == pytest.approx(optimum, rel=0.015)
    capstock("nightly", chain.write(tmp_path), "--store", tmp_path / "plant.db")
    with running_engine(tmp_path / "plant.db", "--http", "127.0.0.1:0") as engine:
        def served(stocks, dues):
            _, text = ask(engine.http, "/v1/plan", {"date": week(0), "items": [
                {"policy": code, "state": {"serviceable": stock, "due": due}}
                for code, stock, due in zip(STAGES, stocks, dues)]})
            return [order["manufacture"] for order in json.loads(text)["orders"]]
        share = chain.cost(served, 3000) / chain.cost(chain.best_orders(), 3000)
    print(f"{share:.3f} of the optimum")
    assert share < 1.03
