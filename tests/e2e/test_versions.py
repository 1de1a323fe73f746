"""A running engine while its store changes under it, and the commands that change it."""

import contextlib
import json
import random
import shutil
import sqlite3
import subprocess
import time

import grpc
import pytest
from conftest import BUILD, ask, capstock, capstock_json, eventually, publish, running_engine
from test_nightly import edit, night

NAMES = [f"p{i}" for i in range(8)]


@pytest.fixture
def db(tmp_path):
    publish(tmp_path / "plant.db", 1)
    return tmp_path / "plant.db"


def served(engine, policy="p0", **fields):
    status, text = ask(engine.http, "/v1/decide", {"policy": policy, **fields})
    assert status == 200, text
    return json.loads(text)["manufacture"]


def metric(engine, name):
    return float(ask(engine.http, "/metrics")[1].split(f"\n{name} ")[1].split()[0])


def sql(path, script):
    with contextlib.closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


def test_a_thousand_publishes_under_load_fail_and_mix_nothing(db, connect, pb):
    batch = pb.BatchDecideRequest(requests=[{"policy": name} for name in NAMES * 50])
    with running_engine(db) as engine, grpc.insecure_channel(engine.address) as channel:
        stub, seen = connect(channel), [1]
        # In bursts, since one may hold the store so closely that the engine sees only its end.
        for first in range(2, 1002, 250):
            with subprocess.Popen([BUILD / "tests/publisher", db, str(first), "250"],
                                  stdout=subprocess.DEVNULL) as publisher:
                deadline = time.monotonic() + 60
                while seen[-1] < first + 249 and time.monotonic() < deadline:
                    rows = stub.BatchDecide(batch).rows
                    [(code, answer, version)] = {
                        (row.code, row.decision.manufacture, row.decision.version) for row in rows}
                    assert code == 0 and answer == version >= seen[-1]
                    seen.append(answer)
            assert publisher.returncode == 0 and seen[-1] == first + 249


def test_a_killed_publisher_leaves_one_whole_set(db):
    dice, journals = random.Random(1), 0
    for kill in range(200):
        with subprocess.Popen([BUILD / "tests/publisher", db, str(1000 * kill + 2), "900"],
                              stdout=subprocess.PIPE) as publisher:
            publisher.stdout.readline()
            time.sleep(dice.random() * 0.01)
            publisher.kill()
        journals += db.with_name("plant.db-journal").exists()
        listed = capstock_json("policies", "list", "--store", db)["policies"]
        assert len(listed) == 8 and len({policy["version"] for policy in listed}) == 1
    assert journals > 20, "most kills should fall within a transaction"
    assert capstock_json("policies", "verify", "--store", db)["faults"] == []


def test_the_engine_outlives_its_store(db, tmp_path):
    backup = tmp_path / "backup.db"
    shutil.copy(db, backup)
    with running_engine(db, "--http", "127.0.0.1:0", stderr=subprocess.DEVNULL) as engine:
        for spoil in [db.unlink, lambda: db.write_bytes(b"junk" * 999),
                      lambda: sql(db, "PRAGMA user_version = 99")]:
            spoil()
            eventually(lambda: metric(engine, "capstock_store_ok") == 0)
            assert served(engine) == 1 and ask(engine.http, "/readyz")[0] == 200
            db.write_bytes(backup.read_bytes())
            eventually(lambda: metric(engine, "capstock_store_ok") == 1)
        publish(tmp_path / "other.db", 77)  # Version 1 too, with other bytes.
        (tmp_path / "other.db").rename(db)
        eventually(lambda: served(engine) == 77)


def test_a_damaged_policy_is_refused_and_the_last_good_one_serves(db, tmp_path):
    log = tmp_path / "stderr.txt"
    with running_engine(db, "--http", "127.0.0.1:0", stderr=log.open("w")) as engine:
        damaged = tmp_path / "damaged.db"
        shutil.copy(db, damaged)
        publish(damaged, 2)
        sql(damaged, "DROP TRIGGER policy_version_is_immutable; UPDATE policy_version "
                     "SET compiled = substr(compiled, 1, 50) WHERE name = 'p0' AND version = 2")
        damaged.rename(db)
        eventually(lambda: served(engine, "p1") == 2)
        assert served(engine) == 1 and metric(engine, "capstock_refused_policies") == 1
    assert '"p0" version 2: the policy is damaged' in log.read_text()
    with running_engine(db, "--http", "127.0.0.1:0", stderr=subprocess.DEVNULL) as restarted:
        assert served(restarted) == 1
    assert "p0" in capstock_json("policies", "verify", "--store", db, expect=1)["faults"][0]


def test_a_request_may_pin_a_version_until_it_is_pruned(db):
    publish(db, 2, 3)
    with running_engine(db, "--http", "127.0.0.1:0") as engine:
        assert [served(engine, version=version) for version in [0, 2, 4]] == [4, 2, 4]
        assert capstock_json("policies", "prune", "--keep", 2, "--store", db)["count"] == 16
        assert ask(engine.http, "/v1/decide", {"policy": "p0", "version": 1})[0] == 404
    pinned = capstock_json("decide", "--store", db, "--policy", "p0", "--version", 3)
    assert pinned["manufacture"] == 3


def test_a_rollback_holds_through_the_night(plant):
    store = ["--store", plant / "plant.db"]
    night(plant)
    edit(plant / "items.csv", "0.05,,22", "0.2,,22")
    night(plant)
    diff = capstock_json("policies", "diff", "SEAL-KIT", *store)
    assert diff["model_changes"] == ["modified: recovery.serviceable.holding_cost: 0.05 -> 0.2"]
    example = diff["examples"][0]
    assert example["after"]["manufacture"] < example["before"]["manufacture"]

    assert capstock_json("policies", "rollback", "SEAL-KIT", *store)["version"] == 1
    edit(plant / "items.csv", "0.2,,22", "0.3,,22")
    assert night(plant)["held"] == ["SEAL-KIT"]
    decide = ["decide", *store, "--policy", "SEAL-KIT", "--serviceable", 0]
    assert capstock_json(*decide)["version"] == 1
    assert "active, held" in capstock("policies", "versions", "SEAL-KIT", *store).stdout
    capstock("policies", "release", "SEAL-KIT", *store)
    assert capstock_json(*decide)["version"] == 3


def test_a_mirror_fetches_what_changed_and_answers_without_the_engine(db, tmp_path):
    mirror = tmp_path / "mirror.db"
    publish(db, 2)
    with running_engine(db, "--http", "127.0.0.1:0") as engine:
        pull = ["pull", "--server", engine.address, "--store", mirror]
        assert capstock_json(*pull)["count"] == 8
        capstock("policies", "rollback", "p3", "--store", db)
        eventually(lambda: served(engine, "p3") == 1)
        again = capstock_json(*pull)
        assert (again["count"], again["unchanged"]) == (1, 7)
    capstock(*pull, expect=1)
    assert (capstock_json("policies", "list", "--store", mirror)
            == capstock_json("policies", "list", "--store", db))


def test_a_whole_night_is_rolled_back_and_released(tmp_path):
    store = tmp_path / "plant.db"

    def served():
        return {(one["version"], one["held"])
                for one in capstock_json("policies", "list", "--store", store)["policies"]}

    publish(store, 1, 3)
    for version in [2, 1]:
        assert capstock_json("policies", "rollback", "--night", "--store", store)["count"] == 8
        assert served() == {(version, True)}
    assert "has an earlier version" in capstock("policies", "rollback", "--night", "--store", store,
                                                expect=2).stderr
    assert capstock_json("policies", "release", "--all", "--store", store)["count"] == 8
    assert served() == {(3, False)}
