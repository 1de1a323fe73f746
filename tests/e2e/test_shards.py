"""A night in shards, and their merge."""

import datetime
import random

import pytest
from conftest import active_bytes, capstock, capstock_json
from test_nightly import append, counts, edit, night

QUICK = ["--max-states", 600]


def shard(plant, index, count, *flags, expect=0):
    part = plant / f"{index}-of-{count}.db"
    report = capstock_json("nightly", plant / "plant.yaml", "--store", part, "--shard",
                           f"{index}/{count}", *flags, expect=expect)
    return part, report


def merge(plant, *parts, expect=0):
    return capstock_json("policies", "merge", *parts, "--store", plant / "merged.db", expect=expect)


def many_items(folder, count, carbon=""):
    draw = random.Random(1)
    weeks = [datetime.date(2025, 1, 6) + datetime.timedelta(weeks=week) for week in range(8)]
    (folder / "history.csv").write_text("item,date,quantity\n" + "".join(
        f"i{item},{week},{draw.randint(1, 2 + item % 3)}\n"
        for item in range(count) for week in weeks))
    (folder / "items.csv").write_text("item,lost_sale_cost\n" + "".join(
        f"i{item},{draw.randint(20, 90)}\n" for item in range(count)))
    (folder / "plant.yaml").write_text(
        "period: week\nitems: items.csv\nhistory: {file: history.csv}\ndefaults: "
        f"{{manufacture_cost: 10, holding_cost: 1, manufacture_emissions: 0.5}}\n{carbon}")


def without_times(report):
    return {**report, "policies": [{**one, "published_at": ""} for one in report["policies"]]}


@pytest.mark.parametrize("carbon", [
    [], ["grant: 5"], ["grant: 15", "buy_limit: 4"], ["strategy: ../paper-mill.yaml", "year: 2016"]
], ids=["market", "trading", "binding", "strategy"])
def test_the_merge_gives_what_one_machine_does(plant, carbon):
    edit(plant / "plant.yaml", "  buy_price: 75\n",
         "".join(f"  {line}\n" for line in ["buy_price: 75", *carbon]))
    whole = night(plant, *QUICK)
    parts = [shard(plant, index, 3, *QUICK)[0] for index in [2, 0, 1]]
    assert without_times(merge(plant, *parts)) == without_times(whole)
    assert active_bytes(plant / "merged.db") == active_bytes(plant / "plant.db")
    before = parts[0].read_bytes()
    assert shard(plant, 2, 3, *QUICK)[1]["compiled"] == 0 and parts[0].read_bytes() == before
    assert merge(plant, *parts)["compiled"] == 0


def test_a_cap_over_more_items_than_are_sampled_is_met_the_same_way(tmp_path):
    many_items(tmp_path, 1010, "carbon: {buy_price: 10, grant: 640, buy_limit: 0}\n")
    carbon = night(tmp_path)["carbon"]
    assert 0.995 * 640 < carbon["emissions"] <= 640
    assert carbon["lower_bound"] <= carbon["cost"] < 1.1 * carbon["lower_bound"]
    assert merge(tmp_path, *(shard(tmp_path, index, 2)[0] for index in [0, 1]))["carbon"] == carbon
    assert active_bytes(tmp_path / "merged.db") == active_bytes(tmp_path / "plant.db")


def test_shares_are_balanced_and_keep_their_items_as_the_plant_grows(tmp_path):
    def shares(count):
        many_items(tmp_path, count)
        return [{policy["name"] for policy in shard(tmp_path, index, 4)[1]["policies"]}
                for index in range(4)]

    small, large = shares(400), shares(500)
    assert sum(map(len, large)) == len(set().union(*large)) == 500
    assert all(100 < len(share) < 150 for share in large)
    assert all(before <= after for before, after in zip(small, large))


def test_the_merge_uses_the_shards_work_and_reports_their_failures(plant):
    append(plant / "items.csv", "GHOST,1,0,,,,1,,5\n")
    part, _ = shard(plant, 0, 1, expect=3)
    # Nothing can be solved in this time, so whatever is published was prepared.
    assert counts(shard(plant, 0, 1, "--time-limit", 1e-9, expect=3)[1]) == (0, 5, 1)
    report = merge(plant, part, expect=3)
    assert counts(report) == (5, 0, 1) and report["failures"][0]["item"] == "GHOST"


def test_a_model_that_is_listed_twice_is_published_once(plant):
    edit(plant / "plant.yaml", "../aluminium.yaml", "../aluminium.yaml\n  - ../aluminium.yaml")
    part, _ = shard(plant, 0, 1, *QUICK, expect=3)
    assert counts(night(plant, *QUICK, expect=3)) == (5, 0, 1)
    assert counts(merge(plant, part, expect=3)) == (5, 0, 1)


def test_an_incomplete_or_mismatched_set_publishes_nothing(plant):
    def refused(*parts):
        done = capstock("policies", "merge", *parts, "--store", plant / "merged.db", expect=2)
        assert not (plant / "merged.db").exists()
        return done.stderr

    first, second = (shard(plant, index, 2, *QUICK)[0] for index in [0, 1])
    night(plant, *QUICK)
    assert "shard 1/2 is missing" in refused(first)
    assert "both shard 0/2" in refused(first, first, second)
    assert "is shard 1/3, but" in refused(first, shard(plant, 1, 3, *QUICK)[0])
    assert "no such part" in refused(first, plant / "nowhere.db")
    assert "no shard has finished here" in refused(first, plant / "plant.db")
    assert "from another run" in refused(first, second, "--plan", "0")
    shard(plant, 1, 2, "--max-states", 500)
    assert "different exports, flags or releases" in refused(first, second)
    append(plant / "history.csv", "2025-06-02,PUMP-100,1\n")
    shard(plant, 1, 2, *QUICK)
    assert "different exports, flags or releases" in refused(first, second)


def test_parts_and_whole_stores_are_never_taken_for_each_other(plant):
    night(plant, *QUICK)
    part, _ = shard(plant, 0, 1, *QUICK)
    for name in active_bytes(plant / "plant.db"):
        capstock("policies", "retire", name, "--store", plant / "plant.db")
    nightly = ["nightly", plant / "plant.yaml", "--store"]
    assert "store of its own" in capstock(*nightly, plant / "plant.db", "--shard", "0/1",
                                          expect=2).stderr
    assert "is the part of a shard" in capstock(*nightly, part, expect=2).stderr
    assert "--warm-start" in capstock(*nightly, part, "--shard", "0/1", "--warm-start",
                                      expect=2).stderr


@pytest.mark.parametrize("text", ["", "2/2", "1", "/2", "-1/2", "0/0", "a/b", "0/10001"])
def test_a_wrong_shard_is_refused(plant, text):
    assert "want I/N" in capstock("nightly", plant / "plant.yaml", "--store", plant / "x.db",
                                  "--shard", text, expect=2).stderr


def test_slurm_is_watched_on_the_job_s_own_cluster_without_the_user_s_filters(plant):
    for name, answer in [("sbatch", "echo '17;far'"), ("squeue", "true")]:
        (plant / name).write_text(
            f'#!/bin/sh\necho "{name} $SQUEUE_STATES: $*" >> {plant}/calls\n{answer}\n')
        (plant / name).chmod(0o755)
    capstock("nightly", plant / "plant.yaml", "--store", plant / "plant.db", "--slurm", 1,
             env={"PATH": f"{plant}:/usr/bin", "SQUEUE_STATES": "PENDING"}, expect=1)
    *_, merge, look = (plant / "calls").read_text().splitlines()
    assert merge.startswith("sbatch") and "--clusters=far" in merge
    assert look.startswith("squeue : ") and "--clusters=far" in look
