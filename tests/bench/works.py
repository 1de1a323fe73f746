"""Speed on the plants that Capstock is for: remanufactured items with lines, shared cores and dated
orders. With --beside, each figure stands beside that of another build, taken in the same run."""

import argparse
import csv
import datetime
import json
import math
import os
import random
from collections.abc import Callable, Iterable
from pathlib import Path

from decisions import SERVING, server
from harness import ROOT, run, table

MONDAY = datetime.date(2026, 1, 5)
WEEKS = 104
CALLS = 31  # That `serving plans` makes.
Figures = dict[str, float]


def write(path: Path, header: str, rows: Iterable[Iterable[object]]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header.split(), *rows])


def write_works(folder: Path, count: int, period: str = "week") -> Path:
    """Seven items in eight are made on one of two lines, and remade in one cell from a core that
    three of them share. Each has stock and receipts, and the larger ones have customer orders."""
    draw = random.Random(1)
    days = 7 if period == "week" else 1
    items, history, stock, receipts, orders, states = [], [], [], [], [], []
    hours = {"line-0": 0.0, "line-1": 0.0, "cell": 0.0}
    for number in range(count):
        code, core, line = f"item-{number}", f"core-{number // 3}", f"line-{number % 2}"
        cost, rate = draw.uniform(60, 300), min(draw.lognormvariate(2.2, 1), 140)
        remade, weeks = number % 24 < 21, draw.choice([2, 2, 3])
        items.append([code, round(cost, 2), round(1.6 * cost, 2), 7 * weeks, 10, 5, 60, *(
            [line, 0.5, 2, core, round(cost / 2, 2), 40, 0.8, draw.choice([7, 7, 14]), "cell", 0.6,
             2] if remade else [""] * 11)])
        for ago in range(days, 7 * WEEKS + 1, days):
            mean = rate * days / 7 * (1 + 0.2 * math.cos(ago / 58 + number % 2))
            history.append([code, MONDAY - datetime.timedelta(days=ago), *(
                int(share * mean * draw.gammavariate(6, 1 / 6) + draw.random())
                for share in [1, 0.65 * remade])])
        if remade:
            hours[line] += 0.35 * rate
            hours["cell"] += 0.55 * rate
        on_hand, due = round(rate * draw.uniform(1, 4)), round(rate * draw.uniform(0.5, 2))
        arrival = draw.randint(1, weeks)
        ordered = [round(rate * 1.2) * (rate > 35 and k % 4 == number % 4) for k in range(13)]
        stock += [[code, on_hand]] + [[core, 40]] * (remade and number % 3 == 0)
        receipts.append([code, due + 1, MONDAY + datetime.timedelta(weeks=arrival)])
        orders += [[code, units, MONDAY + datetime.timedelta(weeks=k)]
                   for k, units in enumerate(ordered) if units]
        states.append({"policy": code, "state": {
            "serviceable": on_hand, "returned": 40 * remade, "on_order": due + 1,
            "due": [0] * (arrival - 1) + [due + 1],
            "customer_orders": ordered if any(ordered) else []}})
    write(folder / "items.csv", "item manufacture_cost lost_sale_cost lead_time_days "
          "manufacture_min_lot manufacture_lot_multiple manufacture_setup_cost "
          "manufacture_resource manufacture_hours manufacture_setup_hours core remanufacture_cost "
          "remanufacture_setup_cost remanufacture_yield remanufacture_lead_time_days "
          "remanufacture_resource remanufacture_hours remanufacture_setup_hours", items)
    write(folder / "history.csv", "item date demand returns", history)
    write(folder / "stock.csv", "item serviceable", stock)
    write(folder / "receipts.csv", "item quantity date", receipts)
    write(folder / "customer_orders.csv", "item quantity date", orders)
    (folder / "request.json").write_text(json.dumps({"date": str(MONDAY), "items": states}))
    (folder / "plant.json").write_text(json.dumps({
        "period": period, "items": "items.csv", "defaults": {"holding_rate": 0.22},
        "resources": [{"name": name, "hours": round(need * days / 7)}
                      for name, need in hours.items()],
        "calendar": [{"from": "2026-04-06", "to": "2026-04-19", "hours": 0}],
        **{key: {"file": f"{key}.csv"}
           for key in ["history", "stock", "receipts", "customer_orders"]}}))
    return folder / "plant.json"


def write_drivers(folder: Path, drivers: int) -> Path:
    """300 items whose weekly sales follow their price, among so many drivers."""
    draw = random.Random(1)
    history, rows = [], []
    for number in range(300):
        rate = draw.lognormvariate(3, 1)
        for week in range(-WEEKS, 13):
            day, values = MONDAY + datetime.timedelta(weeks=week), [
                round(draw.uniform(0.7, 1), 2) for _ in range(drivers)]
            rows.append([number, day, *values])
            if week < 0:
                history.append([number, day, round(draw.gammavariate(8, rate / 8) / values[0]**2)])
    write(folder / "history.csv", "item date demand", history)
    write(folder / "drivers.csv", "item date " + " ".join(f"x{k}" for k in range(drivers)), rows)
    (folder / "plant.json").write_text(json.dumps({
        "period": "week", "history": {"file": "history.csv"},
        "forecast": {"drivers": "drivers.csv"},
        "defaults": {"manufacture_cost": 10, "lost_sale_cost": 20, "holding_cost": 0.05}}))
    return folder / "plant.json"


def night(build: Path, plant: Path) -> float:
    plant.with_name("plant.db").unlink(missing_ok=True)
    return run(build / "bin/capstock", "nightly", plant, "--store", plant.with_name("plant.db"),
               "--json").cpu_seconds


def engine_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().split()
    return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")


def calls(build: Path, scratch: Path) -> Figures:
    seconds = night(build, write_works(scratch, 1000))
    with server(build / "bin/capstockd", "--store", scratch / "plant.db", "--listen",
                "127.0.0.1:0") as (address, pid):
        before = engine_seconds(pid)
        run(SERVING, "plans", address, stdin=scratch / "request.json")
        return {"a night of 1,000 items, s": seconds,
                "`Plan` for those, ms": 1000 * (engine_seconds(pid) - before) / CALLS}


def lists(build: Path, scratch: Path) -> Figures:
    plant, program = write_works(scratch, 3000), build / "bin/capstock"
    listing = [program, "plan", "--store", scratch / "plant.db", "--date", MONDAY]
    return {"a night of 3,000 items, s": night(build, plant),
            "their order list, s": run(*listing, "--json").cpu_seconds,
            "its page, s": run(*listing, "--out", scratch / "orders.html").cpu_seconds,
            "a what-if, s": run(program, "whatif", plant, "--change", "demand=+10%",
                                "--json").cpu_seconds}


def drivers(build: Path, scratch: Path) -> Figures:
    return {f"a night of 300 items with {count} drivers, s":
            night(build, write_drivers(scratch, count)) for count in [20, 50]}


def daily(build: Path, scratch: Path) -> Figures:
    return {f"a night of 240 items by the {period}, s":
            night(build, write_works(scratch, 240, period)) for period in ["week", "day"]}


WORK: dict[str, Callable[[Path, Path], Figures]] = {
    part.__name__: part for part in [calls, lists, drivers, daily]}


def works(arguments: argparse.Namespace, scratch: Path) -> None:
    rows = []
    for name in arguments.work or WORK:
        own, *others = (WORK[name](build, scratch)
                        for build in [ROOT / "build", *(arguments.beside or [])])
        rows += [[what, f"{figure:.3g}", *(f"{other[what]:.3g}" for other in others)]
                 for what, figure in own.items()]
    table("CPU time on a remanufacturer",
          ["Work", "This build", *map(str, arguments.beside or [])], rows)
