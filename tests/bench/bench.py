"""Measures Capstock's speed and size on this machine, and prints the figures as tables."""

import argparse
import tempfile
from pathlib import Path

from buying import buying
from components import components
from decisions import engine, lookups
from lines import lines
from plants import backtest, grids, group, histories, nights
from public import public
from solvers import genetic, ladder, others, threads, warm
from works import WORK, works


def main() -> None:
    parts = {part.__name__: part for part in [ladder, threads, warm, lookups, engine, histories,
                                              nights, grids, backtest, group, lines, components,
                                              genetic, others, public, buying, works]}
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--rungs", nargs="+", metavar="CASE", default=[
        "ladder-1", "ladder-2", "ladder-5", "ladder-10", "ladder-3-gated", "ladder-5-gated"])
    parser.add_argument("--baseline", type=Path, metavar="FOLDER",
                        help="holds factored.cc, a plain solver, and CASE.txt inputs for it")
    parser.add_argument("--plant", type=Path, action="append", metavar="FILE",
                        help="a plant file to time a night on; may be repeated")
    parser.add_argument("--tables", type=Path, metavar="FOLDER",
                        help="holds the public sales histories that docs/backtest.md names")
    parser.add_argument("--prices", type=Path, metavar="FILE",
                        help="daily prices of an EU allowance, in the columns date and price")
    parser.add_argument("--items", type=int, default=100_000, help="for the generated group")
    parser.add_argument("--no-returns", action="store_true", help="generate no remade items")
    parser.add_argument("--work", nargs="+", choices=WORK, help="only these parts of `works`")
    parser.add_argument("--beside", type=Path, action="append", metavar="FOLDER",
                        help="another build, whose figures `works` gives too")
    arguments = parser.parse_args()
    for name in arguments.only:
        with tempfile.TemporaryDirectory() as scratch:
            parts[name](arguments, Path(scratch))


if __name__ == "__main__":
    main()
