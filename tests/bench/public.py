"""What Capstock saves against min/max on public sales histories. docs/backtest.md quotes this."""

import argparse
import csv
import json
import statistics
from pathlib import Path
from typing import NamedTuple

from harness import CAPSTOCK, run, table

UNIT_COST = 1  # It is no part of the avoidable cost.


class Replay(NamedTuple):
    table: str
    period: str
    first: str
    periods: int
    lead_time: int
    holding: float
    margin: float
    setup: float


REPLAYS = [Replay("carparts", "month", "2000-10-01", 18, 3, 1, 19, 0),
           Replay("carparts", "month", "2000-10-01", 18, 1, 0.8, 110, 25),
           Replay("hospital", "month", "2005-07-01", 18, 1, 1, 9, 0),
           Replay("jewelry", "week", "1999-10-04", 24, 4, 0.05, 1, 0),
           Replay("retail", "week", "2011-06-06", 26, 1, 0.02, 1, 15),
           Replay("vn2", "week", "2023-04-17", 12, 2, 0.2, 1, 0),
           Replay("vn2", "week", "2023-10-23", 25, 2, 0.2, 1, 0)]


def share_of_min_max(replay: Replay, folder: Path, scratch: Path) -> tuple[int, float]:
    """The number of items, and Capstock's avoidable cost over the rule's."""
    with (folder / f"{replay.table}.csv").open(newline="") as file:
        rows = list(csv.reader(file))
    first = rows[0].index(replay.first)
    with (scratch / "history.csv").open("w", newline="") as file:
        csv.writer(file).writerows(row[:first + replay.periods] for row in rows)
    (scratch / "plant.json").write_text(json.dumps({
        "period": replay.period, "history": {"file": "history.csv"},
        "defaults": {"manufacture_cost": UNIT_COST, "lost_sale_cost": UNIT_COST + replay.margin,
                     "holding_cost": replay.holding, "manufacture_setup_cost": replay.setup,
                     "lead_time": replay.lead_time}}))
    result = run(CAPSTOCK, "backtest", scratch / "plant.json", "--fit", first - 1, "--json").json()
    return len(rows) - 1, result["capstock"]["avoidable_cost"] / result["min_max"]["avoidable_cost"]


def public(arguments: argparse.Namespace, scratch: Path) -> None:
    if arguments.tables is None:
        return
    found = [share_of_min_max(replay, arguments.tables, scratch) for replay in REPLAYS]
    mean = statistics.geometric_mean(share for _, share in found)
    table("Avoidable cost, as a share of min/max's", ["Table", "From", "Items", "Share"],
          [*([replay.table, replay.first, str(items), f"{share:.2f}"]
             for replay, (items, share) in zip(REPLAYS, found)),
           ["geometric mean", "", "", f"{mean:.3f}"]])
