"""What the benchmarks share: running a program, printing a table, and their inputs."""

import datetime
import json
import os
import random
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
CAPSTOCK = ROOT / "build/bin/capstock"


@dataclass
class Run:
    seconds: float
    peak_bytes: int
    output: str
    cpu_seconds: float

    def json(self) -> Any:
        return json.loads(self.output)


def run(*words: object, stdin: Path = Path(os.devnull)) -> Run:
    with stdin.open() as source, tempfile.TemporaryFile("w+") as sink:
        started = time.perf_counter()
        process = subprocess.Popen([str(word) for word in words], stdin=source, stdout=sink)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != 0:
            raise SystemExit(f"{words[0]} ended with {process.returncode}")
        sink.seek(0)
        return Run(seconds, usage.ru_maxrss * 1024, sink.read(), usage.ru_utime + usage.ru_stime)


def median_run(*words: object, stdin: Path = Path(os.devnull), fresh: Path | None = None,
               start: bytes = b"") -> Run:
    """The median of up to 9 runs, or of as many as start within 5 s. Before each, the file `fresh`
    is set to `start`."""
    runs: list[Run] = []
    while len(runs) < 9 and sum(one.seconds for one in runs) < 5:
        if fresh:
            fresh.write_bytes(start)
        runs.append(run(*words, stdin=stdin))
    return sorted(runs, key=lambda one: one.seconds)[(len(runs) - 1) // 2]


def table(title: str, header: list[str], rows: list[list[str]]) -> None:
    widths = [max(len(row[i]) for row in [header, *rows]) for i in range(len(header))]
    print(f"\n{title}\n")
    for row in [header, ["-" * width for width in widths], *rows]:
        print("| " + " | ".join(cell.ljust(width) for cell, width in zip(row, widths)) + " |",
              flush=True)


def write_cases(scratch: Path) -> dict[str, Any]:
    """Writes each known case's model to scratch/NAME.json, and returns the cases by name."""
    cases = {case["name"]: case for path in sorted((ROOT / "tests/data/cases").glob("*.jsonl"))
             for case in map(json.loads, path.read_text().splitlines())}
    for name, case in cases.items():
        (scratch / f"{name}.json").write_text(json.dumps(case["model"]))
    return cases


def write_plant(folder: Path, items: int, returns: bool = True) -> Path:
    """A plant with a year of weekly history. Most items are slow, the lead times run from 1 to 8,
    and with `returns` one in five is remade."""
    draw = random.Random(1)
    weeks = [datetime.date(2025, 1, 6) + datetime.timedelta(weeks=week) for week in range(52)]
    with (folder / "items.csv").open("w") as master, (folder / "history.csv").open("w") as history:
        master.write("item,manufacture_cost,remanufacture_cost,holding_cost,lost_sale_cost,"
                     "lead_time\n")
        history.write("item,date,quantity\n")
        for number in range(items):
            item, cost, remade = f"item-{number}", draw.randint(5, 200), returns and number % 5 == 0
            master.write(f"{item},{cost},{cost * 0.6 if remade else ''},{cost / 200},{cost * 2},"
                         f"{1 + number % 8}\n")
            mean = draw.lognormvariate(0.7, 1)
            for week in weeks:
                if sold := round(draw.gammavariate(2, mean / 2)) or int(week == weeks[0]):
                    history.write(f"{item},{week},{sold}\n")
                if remade and (returned := round(draw.gammavariate(2, mean / 10))):
                    history.write(f"{item},{week},{-returned}\n")
    (folder / "plant.yaml").write_text(
        "period: week\nitems: items.csv\nhistory: {file: history.csv}\n"
        "defaults: {manufacture_setup_cost: 20, manufacture_emissions: 0.1,"
        " returned_holding_cost: 0.02}\ncarbon: {buy_price: 70}\n")
    return folder / "plant.yaml"
