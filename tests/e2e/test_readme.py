"""Runs the commands that the README shows, and holds its output against theirs."""

import os
import re
import shlex
import subprocess

import pytest
from conftest import BIN, EXAMPLES, ROOT, capstock, running_engine

README = (ROOT / "README.md").read_text()
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Stands for the top of a fresh clone."""
    path = tmp_path_factory.mktemp("clone")
    (path / "examples").symlink_to(EXAMPLES)
    return path


def test_the_two_commands_exist_and_the_demo_runs():
    usage = subprocess.run([ROOT / "dev", "help"], capture_output=True, text=True).stdout
    assert re.findall(r"^\./dev (\w+)", README, re.M) == ["demo", "test"]
    assert "\n  demo " in usage and "\n  test " in usage
    # What `./dev demo` runs once it has built the programs.
    done = subprocess.run([EXAMPLES / "demo.sh"], text=True, capture_output=True, check=True,
                          env={**os.environ, "PATH": f"{BIN}:{os.environ['PATH']}"}, timeout=120)
    assert "0 failed" in done.stdout and "PUMP-100: You have 45" in done.stdout


def test_the_walk_through_runs_and_prints_what_it_shows(folder):
    page = (ROOT / "docs/walk-through.md").read_text().replace("\\\n", " ")
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", page, re.M | re.S)
    assert len(blocks) >= 6
    for kind, text in blocks:
        if kind == "yaml":
            plant = folder / "works/plant.yaml"
            key = text.partition(":")[0]
            plant.write_text(re.sub(rf"^{key}:\n( .*\n)*", "", plant.read_text(), flags=re.M)
                             + text)
        elif kind == "csv":
            (folder / "approved.csv").write_text(text)
        else:
            check_what_is_shown(text, folder)


def test_the_managements_questions_get_the_answers_that_are_shown(folder):
    check_what_is_shown((ROOT / "docs/management.md").read_text(), folder)


def test_the_tree_and_the_forecast_are_as_shown(tmp_path):
    (tmp_path / "examples").symlink_to(EXAMPLES)
    capstock("nightly", "examples/plant/plant.yaml", "--store", "plant.db", cwd=tmp_path)
    for page in ["insight.md", "forecast.md"]:
        check_what_is_shown((ROOT / "docs" / page).read_text(), tmp_path)


def check_what_is_shown(text, folder):
    shown = re.findall(r"^\$ capstock (.*)\n((?:[^$`\n].*\n|\n)*)", text, re.M)
    assert shown
    for command, output in shown:
        pattern = ".*".join(map(re.escape, output.split("...\n")))
        assert re.fullmatch(pattern, capstock(*shlex.split(command), cwd=folder).stdout, re.S)


def test_every_command_runs_in_order_and_prints_what_is_shown(folder):
    check_what_is_shown(README, folder)

    # Those in the text have arguments. The others only name a command.
    in_text = re.findall(r"`(capstockd? [^` ]+ [^`]+)`", README.replace("\n", " "))
    assert len(in_text) >= 5
    for command in in_text:
        program, *words = shlex.split(command.replace("SALES", "examples/plant/history.csv")
                                      .replace("STOCK", "examples/plant/stock.csv"))
        if program == "capstockd":
            with running_engine(folder / words[1]) as engine:
                assert "PUMP-100" in capstock("policies", "list", "--server", engine.address).stdout
        else:
            assert capstock(*words, cwd=folder).stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manual_names_only_commands_flags_and_pages_that_exist(page):
    text = page.read_text().replace("\\\n", " ")
    for command in re.findall(r"(?:^|`|\$ )capstock ([a-z][^`\n#|]*)", text, re.M):
        words = command.split()
        names = words[:2] if words[0] in ["policies", "erp", "log"] else words[:1]
        usage = capstock(*names, "--help").stdout
        assert f"capstock {' '.join(names)}" in usage, command
        assert all(word.split("=")[0] in usage for word in words if word.startswith("--")), command
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", one).lower().replace(" ", "-")
                              for one in headings], anchor
