"""Measures Capstock's speed and size on this machine, and prints the figures as tables."""

import argparse
import json
import os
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
        return Run(seconds, usage.ru_maxrss * 1024, sink.read())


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


def ladder(arguments: argparse.Namespace, scratch: Path) -> None:
    cases = write_cases(scratch)
    baseline = scratch / "baseline"
    if arguments.baseline:
        run("g++", "-std=c++20", "-O3", "-march=native", "-ffinite-math-only", "-fno-signed-zeros",
            arguments.baseline / "factored.cc", "-o", baseline)
    rows = []
    for name in arguments.rungs:
        ours = run(CAPSTOCK, "solve", scratch / f"{name}.json", "--json")
        result = ours.json()
        if abs(result["cost"] / cases[name]["expect"]["cost"] - 1) > cases[name]["tolerance"]:
            raise SystemExit(f"{name}: the cost {result['cost']} is wrong")
        row = [name, f"{result['states']:,}", str(result["sweeps"]), f"{ours.seconds:.2f}",
               f"{ours.peak_bytes / 1e6:.0f}", "", ""]
        if arguments.baseline and (arguments.baseline / f"{name}.txt").exists():
            theirs = run(baseline, stdin=arguments.baseline / f"{name}.txt")
            row[-2:] = f"{theirs.seconds:.1f}", f"{theirs.seconds / ours.seconds:.1f}"
        rows.append(row)
    table("The whole `capstock solve` command, on all cores",
          ["Model", "States", "Sweeps", "Seconds", "Peak MB", "Baseline s", "Ratio"], rows)


def lookups(_: argparse.Namespace, scratch: Path) -> None:
    write_cases(scratch)
    rows = []
    for name in ["ladder-5", "ladder-3-gated"]:
        policy = scratch / "timed.policy"
        run(CAPSTOCK, "export", scratch / f"{name}.json", "--out", policy)
        timed = run(ROOT / "build/tests/lookups", policy, "--benchmark_format=json").json()
        rows.append([name, f"{policy.stat().st_size:,}",
                     *(f"{part['cpu_time']:.1f}" for part in timed["benchmarks"])])
    table("One decision in process, in nanoseconds",
          ["Policy", "Bytes", "Decide", "Array", "SQLite"], rows)


def histories(_: argparse.Namespace, scratch: Path) -> None:
    year = "".join(f"item-{row % 250},2025-{row % 12 + 1:02}-{row % 28 + 1:02},{row % 9 + 1}\n"
                   for row in range(50_000))
    rows = []
    for copies in [10, 100]:
        with (scratch / "history.csv").open("w") as file:
            file.writelines(["item,date,quantity\n", *[year] * copies])
        read = run(CAPSTOCK, "history", scratch / "history.csv", "--json")
        rows.append([f"{50_000 * copies:,}", f"{read.seconds:.2f}", f"{read.peak_bytes / 1e6:.0f}"])
    table("`capstock history`", ["Rows", "Seconds", "Peak MB"], rows)


def nights(arguments: argparse.Namespace, scratch: Path) -> None:
    rows = []
    for number, plant in enumerate(arguments.plant or [ROOT / "examples/plant/plant.yaml"]):
        night = run(CAPSTOCK, "nightly", plant, "--store", scratch / f"{number}.db", "--json")
        rows.append([plant.parent.name, f"{night.json()['compiled']:,}", f"{night.seconds:.1f}",
                     f"{night.peak_bytes / 1e6:.0f}"])
    table("`capstock nightly`", ["Plant", "Policies", "Seconds", "Peak MB"], rows)


def genetic(_: argparse.Namespace, scratch: Path) -> None:
    cases = write_cases(scratch)
    rows = []
    for name in (name for name in cases if name.startswith(("twelve-periods", "two-years"))):
        row = [name]
        for chromosome in ["rule", "plan"]:
            search = run(CAPSTOCK, "solve", scratch / f"{name}.json", "--method", "ga",
                         "--chromosome", chromosome, "--json")
            gap = search.json()["cost"] / cases[name]["expect"]["cost"] - 1
            row += [f"{gap:.2%}", f"{search.seconds:.1f}"]
        rows.append(row)
    table("The genetic algorithm's cost above the optimum",
          ["Model", "Rule", "Seconds", "Plan", "Seconds"], rows)


def others(_: argparse.Namespace, scratch: Path) -> None:
    study = run(ROOT / "build/tests/newsvendor_study")
    mills = [run(CAPSTOCK, "solve", scratch / f"{name}.json", "--json").seconds
             for name in write_cases(scratch) if name.startswith("paper-mill")]
    table("The other models", ["What", "Seconds"], [
        [study.output.strip(), f"{study.seconds:.2f}"],
        [f"each of {len(mills)} paper mills", f"{min(mills):.2f} to {max(mills):.2f}"]])


def main() -> None:
    parts = {"ladder": ladder, "lookups": lookups, "histories": histories, "nights": nights,
             "genetic": genetic, "others": others}
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--rungs", nargs="+", metavar="CASE", default=[
        "ladder-1", "ladder-2", "ladder-5", "ladder-10", "ladder-3-gated", "ladder-5-gated"])
    parser.add_argument("--baseline", type=Path, metavar="FOLDER",
                        help="holds factored.cc, a plain solver, and CASE.txt inputs for it")
    parser.add_argument("--plant", type=Path, action="append", metavar="FILE",
                        help="a plant file to time a night on; may be repeated")
    arguments = parser.parse_args()
    for name in arguments.only:
        with tempfile.TemporaryDirectory() as scratch:
            parts[name](arguments, Path(scratch))


if __name__ == "__main__":
    main()
