"""What earlier releases wrote, and clients written against them, give the same answers today.

The folders in tests/data were made by those releases' own programs. Never change them.
"""

import shutil
import subprocess

import pytest
from conftest import BUILD, DATA, EXAMPLES, capstock, capstock_json


@pytest.fixture
def released(tmp_path):
    return shutil.copytree(DATA / "release-0.1", tmp_path / "released")


@pytest.fixture
def second(tmp_path):
    return shutil.copytree(DATA / "second-release", tmp_path / "second")


def replayed(folder):
    return capstock_json("log", "replay", folder / "log.sqlite", "--store",
                         folder / "plant.sqlite")["count"]


def test_its_log_replays_on_its_store_before_and_after_a_new_night(released):
    store = ["--store", released / "plant.sqlite"]
    assert replayed(released) == 180
    assert "earlier release" in capstock("policies", "rollback", "--night", *store, expect=2).stderr
    night = capstock_json("nightly", EXAMPLES / "plant/plant.yaml", *store, "--max-states", 600)
    assert replayed(released) == 180
    assert night["compiled"] == 5
    assert capstock_json("policies", "rollback", "--night", *store)["count"] == 5
    assert capstock_json("policies", "verify", *store)["faults"] == []


def test_an_order_list_comes_from_its_store(released):
    (released / "stock.csv").write_text("item,serviceable,returned\nPUMP-100,45,10\n")
    found = capstock_json("plan", "--store", released / "plant.sqlite", "--stock",
                          released / "stock.csv", "--out", released / "orders.html",
                          "--date", "2026-01-05")
    assert [one["manufacture"] for one in found["items"]] == [225]


def test_the_second_release_s_log_replays_and_its_store_gives_the_same_orders(second):
    store = ["--store", second / "plant.sqlite"]
    assert replayed(second) == 103
    found = capstock_json("plan", *store, "--stock", EXAMPLES / "plant/stock.csv", "--date",
                          "2026-01-05")
    assert [(one["manufacture"], one["remanufacture"]) for one in found["items"][:2]] == [
        (169, 0), (56, 12)]
    capstock("nightly", EXAMPLES / "plant/eu.yaml", *store, "--max-states", 600)
    assert replayed(second) == 103
    assert capstock_json("policies", "rollback", "--night", *store)["count"] == 5
    assert capstock_json("policies", "verify", *store)["faults"] == []


def test_the_third_release_s_tables_replay_and_its_order_curves_still_answer(tmp_path):
    third = shutil.copytree(DATA / "third-release", tmp_path / "third")
    store = ["--store", third / "plant.sqlite"]
    replay = capstock_json("log", "replay", third / "log.sqlite", *store)
    # The first 20 entries and the last are from a table, and the rest from order curves.
    assert replay["faults"] == [] and replay["count"] + replay["by_earlier_method"] == 29
    assert {f"1-{number}" for number in range(21, 29)} >= set(replay["earlier_method_ids"]) != set()
    found = capstock_json("plan", *store, "--date", "2026-01-05")
    assert len(found["items"]) == 4 and 38 <= found["resources"][0]["load"][0] <= 48
    assert capstock_json("nightly", EXAMPLES / "plant/lines.yaml", *store)["compiled"] == 4
    assert capstock_json("policies", "rollback", "--night", *store)["count"] == 4
    assert capstock_json("policies", "verify", *store)["faults"] == []


@pytest.mark.parametrize("release, answers", [("release-0.1", [(225, 0), (0, 184), (0, 0)]),
                                              ("second-release", [(182, 0), (0, 135), (0, 0)]),
                                              ("third-release", [(180, 0), (0, 133), (0, 0)])])
def test_a_released_c_client_and_header_work_with_today_s_library(tmp_path, release, answers):
    folder, library = DATA / release, BUILD / "lib/libcapstock.so.0"
    subprocess.run(["cc", f"-I{folder}", DATA / "release-0.1/decide.c", library,
                    f"-Wl,-rpath,{library.parent}", "-o", tmp_path / "decide"], check=True)
    assert [subprocess.check_output([tmp_path / "decide", folder / "pump.bin", *stocks.split()],
                                    text=True) for stocks in ["45 10", "20 200", "500 0"]] == [
        f"manufacture {made}, remanufacture {remade}\n" for made, remade in answers]
