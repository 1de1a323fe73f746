"""What a deep bill of materials costs in time."""

import argparse
import random
from pathlib import Path

from harness import CAPSTOCK, run, table, write_plant

LEVELS = [500, 750, 1000, 1250, 1500]  # Items, from the products down.
PARTS = 4  # In each item above the last level.


def components(arguments: argparse.Namespace, scratch: Path) -> None:
    plant = write_plant(scratch, LEVELS[0], not arguments.no_returns)
    draw = random.Random(1)
    levels = [[f"item-{i}" for i in range(LEVELS[0])],
              *([f"part-{depth}-{i}" for i in range(count)]
                for depth, count in enumerate(LEVELS[1:], 1))]
    with (scratch / "items.csv").open("a") as master:
        for depth, level in enumerate(levels[1:], 1):
            for code in level:
                cost = draw.uniform(2, 10) / PARTS ** (depth - 1)
                master.write(f"{code},{cost:.4f},,{cost / 200:.6f},,{draw.randint(1, 4)}\n")
    with (scratch / "bom.csv").open("w") as bill:
        bill.write("parent,component,quantity\n")
        for parents, parts in zip(levels, levels[1:]):
            for i, parent in enumerate(parents):
                own = {parts[(PARTS * i + k) % len(parts)] for k in range(PARTS - 1)}
                bill.writelines(f"{parent},{part},1\n"
                                for part in sorted(own | {draw.choice(parts)}))
    (scratch / "stock.csv").write_text("item,stock\n" + "".join(
        f"{code},{draw.randint(10, 50) * 3 ** depth}\n"
        for depth, level in enumerate(levels) for code in level))
    plant.write_text(plant.read_text() + "bom: {file: bom.csv}\nstock: {file: stock.csv}\n")
    store = scratch / "plant.db"
    runs = {"a night": run(CAPSTOCK, "nightly", plant, "--store", store),
            "the same, without changes": run(CAPSTOCK, "nightly", plant, "--store", store),
            "the order list, with 13 periods": run(CAPSTOCK, "plan", "--store", store, "--date",
                                                   "2026-01-05", "--json")}
    table(f"{sum(LEVELS):,} generated items in {len(LEVELS)} levels", ["Work", "Seconds", "MB"],
          [[work, f"{one.seconds:.1f}", f"{one.peak_bytes / 1e6:.0f}"]
           for work, one in runs.items()])
