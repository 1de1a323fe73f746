"""How long the solvers take."""

import argparse
import json
from pathlib import Path

from harness import CAPSTOCK, ROOT, median_run, run, table, write_cases


def ladder(arguments: argparse.Namespace, scratch: Path) -> None:
    cases = write_cases(scratch)
    baseline = scratch / "baseline"
    if arguments.baseline:
        run("g++", "-std=c++20", "-O3", "-march=native", "-ffinite-math-only", "-fno-signed-zeros",
            arguments.baseline / "factored.cc", "-o", baseline)
    rows = []
    for name in arguments.rungs:
        ours = median_run(CAPSTOCK, "solve", scratch / f"{name}.json", "--json")
        result = ours.json()
        if abs(result["cost"] / cases[name]["expect"]["cost"] - 1) > cases[name]["tolerance"]:
            raise SystemExit(f"{name}: the cost {result['cost']} is wrong")
        row = [name, f"{result['states']:,}", str(result["sweeps"]), f"{ours.seconds:.2f}",
               f"{ours.peak_bytes / 1e6:.0f}", f"{50 + 64 * result['states'] / 1e6:.0f}", "", ""]
        if arguments.baseline and (arguments.baseline / f"{name}.txt").exists():
            theirs = median_run(baseline, stdin=arguments.baseline / f"{name}.txt")
            row[-2:] = f"{theirs.seconds:.1f}", f"{theirs.seconds / ours.seconds:.1f}"
        rows.append(row)
    table("The whole `capstock solve` command, on all cores",
          ["Model", "States", "Sweeps", "Seconds", "Peak MB", "Budget MB", "Baseline s", "Ratio"],
          rows)


def threads(_: argparse.Namespace, scratch: Path) -> None:
    write_cases(scratch)
    rows = []
    for name in ["ladder-10", "ladder-5-gated"]:
        one, two = (median_run(CAPSTOCK, "solve", scratch / f"{name}.json", "--threads", count)
                    for count in [1, 2])
        rows.append([name, f"{one.seconds:.2f}", f"{two.seconds:.2f}",
                     f"{one.seconds / two.seconds:.2f}"])
    table("Threads, in seconds", ["Model", "One", "Two", "Ratio"], rows)


def warm(_: argparse.Namespace, scratch: Path) -> None:
    cases = write_cases(scratch)
    rows = []
    for name in ["ladder-5", "ladder-10"]:
        model, store = scratch / f"{name}.json", scratch / f"{name}.db"
        run(CAPSTOCK, "compile", model, "--store", store)
        yesterday = store.read_bytes()
        cases[name]["model"]["recovery"]["demand"]["poisson"]["mean"] *= 1.02
        model.write_text(json.dumps(cases[name]["model"]))
        row, seconds = [name], []
        for flags in [list[str](), ["--warm-start"]]:
            seconds.append(median_run(CAPSTOCK, "compile", model, "--store", store, *flags,
                                      fresh=store, start=yesterday).seconds)
            shown = run(CAPSTOCK, "policies", "show", name, "--store", store, "--json").json()
            row += [str(shown["provenance"]["result"]["sweeps"]), f"{seconds[-1]:.2f}"]
        rows.append([*row, f"{seconds[0] / seconds[1]:.2f}"])
    table("`capstock compile` after 2% more demand",
          ["Model", "Cold sweeps", "Seconds", "Warm sweeps", "Seconds", "Ratio"], rows)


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
