"""The commands: what they print, what they store and how they end."""

import csv
import os
import pty
import subprocess

import pytest
from conftest import BIN, EXAMPLES, ROOT, capstock, capstock_json

ALUMINIUM = EXAMPLES / "aluminium.yaml"
STATE = ["--serviceable", 3, "--returned", 2, "--allowances", 1, "--last-emissions", 2]


@pytest.mark.parametrize("command", ["solve", "compile", "history", "nightly", "decide",
                                     "policies list", "policies show", "policies diff", "init",
                                     "backtest", "simulate", "pull", "log replay", "export",
                                     "erp pull", "erp push", "policies merge"])
def test_help_has_an_example(command):
    assert f"Example:\n  capstock {command} " in capstock(*command.split(), "--help").stdout


@pytest.mark.parametrize("words, message", [
    ([], "Usage"),
    (["slove"], "did you mean solve?"),
    (["solve"], "MODEL is required"),
    (["solve", "nowhere.yaml"], "nowhere.yaml: no such file"),
    (["solve", ROOT], "cannot read it"),
    (["solve", ALUMINIUM, "--max-state", 5], "did you mean --max-states?"),
    (["solve", ALUMINIUM, "--max-states", 0], "whole number from 1"),
    (["decide", "--policy", "a"], "either --store"),
    (["decide", "--store", "nowhere.db", "--policy", "a"], "no such store"),
    (["decide", "--store", "x", "--policy", "a", "--serviceable", ""], "plain number"),
    (["history", ALUMINIUM, "--period", "year"], "day, week or month"),
])
def test_wrong_usage_exits_2(words, message):
    assert message in capstock(*words, expect=2).stderr


def test_a_time_limit_is_a_failure_and_stores_nothing(tmp_path):
    result = capstock_json("solve", ALUMINIUM, "--time-limit", 1e-9, expect=1)
    assert result["stop_reason"] == "STOP_REASON_TIME_LIMIT" and "cost" not in result
    store = tmp_path / "plant.db"
    capstock("compile", ALUMINIUM, "--store", store, "--time-limit", 1e-9, expect=1)
    assert capstock_json("policies", "list", "--store", store)["policies"] == []


def test_compile_then_show_then_decide(tmp_path):
    store = tmp_path / "plant.db"
    [policy] = capstock_json("compile", ALUMINIUM, "--store", store)["policies"]
    assert (policy["name"], policy["version"], policy["states"]) == ("aluminium", 1, 750)
    assert policy["cost"] == capstock_json("solve", ALUMINIUM)["cost"]
    assert capstock_json("compile", ALUMINIUM, "--store", store)["unchanged"] == 1
    assert "the exact optimum" in capstock("policies", "show", "aluminium", "--store", store).stdout

    decide = ["decide", "--store", store, "--policy", "aluminium"]
    assert capstock_json(*decide, *STATE) == {
        "policy": "aluminium", "version": 1, "clamped": [], "adjusted": False, "path": [],
        "manufacture": 0, "remanufacture": 1, "buy": 2, "sell": 0, "emissions": 1}
    assert "last_emissions" in capstock(*decide, *STATE[:-2], expect=2).stderr
    assert capstock_json(*decide, "--serviceable", -5, *STATE[2:])["clamped"] == ["serviceable"]
    capstock(*decide, "--serviceable", -5, *STATE[2:], "--strict", expect=2)


def test_a_file_of_states_keeps_its_rows(tmp_path, store):
    states, out = tmp_path / "states.csv", tmp_path / "out.csv"
    states.write_text("Note;Item;Serviceable;Returned\n=cmd;PUMP-100;45,0;10\n"
                      "b;PUMP-100;many;1\nc;NONE;1;1\nd;SEAL-KIT;99999;\n")
    done = capstock("decide", "--store", store, "--states", states, "--out", out, expect=3)
    assert "states.csv:3: Serviceable: want a number" in done.stderr
    rows = list(csv.DictReader(out.open()))
    one = capstock_json("decide", "--store", store, "--policy", "PUMP-100",
                        "--serviceable", 45, "--returned", 10)
    assert float(rows[0]["manufacture"]) == one["manufacture"] > 0
    assert [row["Note"] for row in rows] == ["'=cmd", "b", "c", "d"]
    assert [bool(row["error"]) for row in rows] == [False, True, True, False]
    assert (rows[3]["manufacture"], rows[3]["clamped"]) == ("0", "serviceable")


def test_progress_shows_only_on_a_terminal():
    def history_from_a_pipe(stderr):
        rows = "item,date,quantity\n" + "A,2025-01-07,1\n" * 3_000_000
        return subprocess.run([BIN / "capstock", "history", "-"], input=rows, text=True,
                              stdout=subprocess.PIPE, stderr=stderr, check=True)

    assert history_from_a_pipe(subprocess.PIPE).stderr == ""
    screen, terminal = pty.openpty()
    history_from_a_pipe(terminal)
    os.write(terminal, b"end")
    assert b"reading" in os.read(screen, 4096)
