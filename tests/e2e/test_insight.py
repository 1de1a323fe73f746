"""Trees, simple rules, explanations and sweeps."""

import csv
import json
import re
import shlex

import pytest
from conftest import DATA, EXAMPLES, ROOT, capstock, capstock_json

ALUMINIUM = EXAMPLES / "aluminium.yaml"
STATE = ["--serviceable", 3, "--returned", 2, "--allowances", 1, "--last-emissions", 2]
PUBLISHED = {case["name"]: case for case in map(
    json.loads, (DATA / "cases/recovery-published.jsonl").read_text().splitlines())}


def test_the_documented_sweep_reruns_the_published_study():
    command = re.search(r"capstock (sweep [^`]*--explain)", (ROOT / "docs/insight.md").read_text())
    words = shlex.split(command[1].replace("\\\n", ""))
    rows = json.loads(capstock(*words, "--json", cwd=ROOT).stdout)["rows"]
    costs = [case["expect"]["cost"] for name, case in PUBLISHED.items() if "-scenario" in name]
    assert len(rows) == 80
    assert sorted(row["result"]["cost"] for row in rows) == pytest.approx(sorted(costs), rel=1e-5)
    for row in rows:
        assert row["tree"]["leaves"] <= 16
        assert -1e-6 <= row["tree"]["extra_share"] <= 0.0002
        assert -1e-6 <= row["best_rule"]["extra_share"] <= 0.0123


@pytest.mark.parametrize("name, gap", [("no-scheme-dear-remanufacture", 0.0001),
                                       ("no-scheme-cheap-remanufacture", 0.0005)])
def test_without_a_scheme_a_simple_rule_is_nearly_optimal(tmp_path, name, gap):
    (tmp_path / "model.json").write_text(json.dumps(PUBLISHED[name]["model"]))
    assert -1e-6 <= capstock_json("explain", tmp_path / "model.json")["rules"][0][
        "extra_share"] <= gap


def test_an_exact_tree_answers_as_the_table_does():
    assert (capstock("export", ALUMINIUM, "--tree", "--format", "csv").stdout
            == capstock("export", ALUMINIUM, "--format", "csv").stdout)


def test_a_served_tree_costs_what_was_said(tmp_path):
    store = tmp_path / "tree.db"
    explained = capstock_json("explain", ALUMINIUM, "--tree-leaves", 1)
    capstock("compile", ALUMINIUM, "--tree-leaves", 1, "--store", store)
    simulated = capstock_json("simulate", "aluminium", "--store", store)["capstock"]["cost"]
    assert simulated == pytest.approx(
        explained["result"]["cost"] + explained["tree"]["extra_cost"], rel=0.002)


def test_a_tolerance_gives_a_small_tree_within_it():
    loose, tight = (capstock_json("explain", ALUMINIUM, "--tree-tolerance", share)["tree"]
                    for share in (0.05, 0.00001))
    assert loose["extra_share"] <= 0.05 and tight["extra_share"] <= 0.00001
    assert loose["leaves"] < tight["leaves"]


def test_one_decision_is_explained_by_its_alternatives_and_its_path(tmp_path):
    explained = capstock_json("explain", ALUMINIUM, *STATE)
    best, *others = explained["options"]
    assert (best["manufacture"], best["remanufacture"], best["buy"]) == (0, 1, 2)
    assert best["extra_cost"] == 0 and others
    assert [o["extra_cost"] for o in others] == sorted(abs(o["extra_cost"]) for o in others)
    capstock("compile", ALUMINIUM, "--tree-leaves", 16, "--store", tmp_path / "tree.db")
    served = capstock_json("decide", "--store", tmp_path / "tree.db", "--policy", "aluminium",
                           "--explain", *STATE)
    assert len(served["path"]) > 1 and served["path"] == explained["path"]


@pytest.mark.parametrize("name, field, values", [
    ("aluminium", "carbon.buy_price", "2:6:2"), ("bakery", "quota", "20,60,90"),
    ("eu-steel", "discount_rate", "0.04:0.08:0.02")])
def test_a_sweep_of_each_kind_of_model_writes_csv(name, field, values):
    text = capstock("sweep", EXAMPLES / f"{name}.yaml", "--vary", f"{field}={values}", "--out", "-")
    header, *rows = csv.reader(text.stdout.splitlines())
    assert header[0] == field and len({row[1] for row in rows}) == len(rows) == 3


def test_an_unknown_field_is_named():
    assert "buy_prise" in capstock("sweep", ALUMINIUM, "--vary", "carbon.buy_prise=1,2",
                                   expect=2).stderr


def test_the_thresholds_are_where_the_plan_changes():
    price = capstock_json("sweep", ALUMINIUM, "--thresholds")["manufacturing_stops"]
    around = ",".join(f"{price * x}/{price * x * 1.32 / 1.36}" for x in (0.98, 1.02))
    below, above = (row["result"]["quantities"] for row in capstock_json(
        "sweep", ALUMINIUM, "--vary", f"carbon.buy_price+carbon.sell_price={around}")["rows"])
    assert below["manufactured"] > 0.01 > above["manufactured"]


def test_a_stored_tree_gives_way_to_the_one_asked_for(tmp_path):
    capstock("compile", ALUMINIUM, "--tree-leaves", 3, "--store", tmp_path / "tree.db")
    again = capstock("export", "aluminium", "--store", tmp_path / "tree.db", "--tree", "--format",
                     "csv")
    assert again.stdout == capstock("export", ALUMINIUM, "--format", "csv").stdout


@pytest.mark.parametrize("words, message", [
    (["sweep", ALUMINIUM, "--vary", "carbon.grant=1", "--vary", "recovery.carbon.grant=5"],
     "varied twice"),
    (["sweep", ALUMINIUM, "--thresholds", "--out", "t.csv"], "--out goes with --vary"),
    (["explain", ALUMINIUM, "--version", 7], "--version goes with --store"),
    (["explain", ALUMINIUM, "--serviceable", 3], 'policy "aluminium" needs'),
    (["report", EXAMPLES / "plant/plant.yaml", "--vary", "a=1"], "one model"),
    (["export", ALUMINIUM, "--out", "table.xls"], "give --format")])
def test_what_would_be_ignored_is_refused(tmp_path, words, message):
    assert message in capstock(*words, expect=2, cwd=tmp_path).stderr
