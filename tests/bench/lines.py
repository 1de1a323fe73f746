"""What shared lines cost in time, and how steady their plan is from one night to the next."""

import argparse
import csv
import json
import statistics
import time
import urllib.request
from pathlib import Path

from decisions import server
from harness import CAPSTOCK, ROOT, run, table, write_plant

ITEMS = 1000
DAY = "2026-01-05"
LINE = """resources:
  - {name: line, hours: 4200, calendar: [{from: 2026-02-02, to: 2026-02-15, hours: 0}]}
stock: {file: stock.csv}
"""
ON_THE_LINE = "manufacture_resource: line, manufacture_hours: 1, manufacture_setup_hours: 2, "


def ordered(store: Path) -> set[str]:
    listed = run(CAPSTOCK, "plan", "--store", store, "--date", DAY, "--json").json()["items"]
    return {one["item"] for one in listed if one["manufacture"] + one["remanufacture"] > 0}


def milliseconds_to_plan(store: Path, stocks: dict[str, int]) -> float:
    """Over HTTP, so with the JSON both ways. The median of nine calls."""
    body = json.dumps({"date": DAY, "items": [
        {"policy": item, "state": {"serviceable": units, "returned": 0, "on_order": 0}}
        for item, units in stocks.items()]}).encode()
    times = []
    with server(ROOT / "build/bin/capstockd", "--store", store, "--listen", "127.0.0.1:0",
                "--http", "127.0.0.1:0", line=2) as (address, _):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        for _call in range(9):
            started = time.perf_counter()
            direct.open(f"http://{address}/v1/plan", body).read()
            times.append(1000 * (time.perf_counter() - started))
    return statistics.median(times)


def lines(arguments: argparse.Namespace, scratch: Path) -> None:
    plant = write_plant(scratch, ITEMS, not arguments.no_returns)
    plant.write_text(plant.read_text().replace("defaults: {", "defaults: {" + ON_THE_LINE) + LINE)
    stocks = {f"item-{i}": 10 + i % 40 for i in range(ITEMS)}
    with (scratch / "stock.csv").open("w") as file:
        csv.writer(file).writerows([("item", "stock"), *stocks.items()])
    store, earlier = scratch / "plant.db", scratch / "earlier.db"
    night = run(CAPSTOCK, "nightly", plant, "--store", store)
    listing = run(CAPSTOCK, "plan", "--store", store, "--date", DAY, "--json")

    history = (scratch / "history.csv").read_text().splitlines(keepends=True)
    (scratch / "history.csv").write_text("".join(row for row in history if "2025-12-29" not in row))
    run(CAPSTOCK, "nightly", plant, "--store", earlier)
    now, before = ordered(store), ordered(earlier)
    table(f"{ITEMS:,} generated items on one line", ["Figure", "Value"], [
        ["a night, in seconds", f"{night.seconds:.1f}"],
        ["the order list with 13 periods, in seconds", f"{listing.seconds:.1f}"],
        ["`Plan` over HTTP, in milliseconds", f"{milliseconds_to_plan(store, stocks):.0f}"],
        ["orders that appear or vanish with a week more of history",
         f"{len(now ^ before)} of {len(now | before)}"]])
