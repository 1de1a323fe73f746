"""What shared lines cost in time, and how steady their plan is from one night to the next."""

import argparse
import csv
import json
from pathlib import Path

from decisions import SERVING, start_engine
from harness import CAPSTOCK, run, table, write_plant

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
    """The median of a caller's times for the gRPC call."""
    request = store.with_name("request.json")
    request.write_text(json.dumps({"date": DAY, "items": [
        {"policy": item, "state": {"serviceable": units, "returned": 0, "on_order": 0}}
        for item, units in stocks.items()]}))
    with start_engine(store) as (address, _):
        return float(run(SERVING, "plans", address, stdin=request).output)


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
        ["one `Plan` call, in milliseconds", f"{milliseconds_to_plan(store, stocks):.0f}"],
        ["orders that appear or vanish with a week more of history",
         f"{len(now ^ before)} of {len(now | before)}"]])
