"""How long a decision takes: in process, and from an engine."""

import argparse
import contextlib
import json
import re
import statistics
import subprocess
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from harness import CAPSTOCK, ROOT, run, table, write_cases, write_plant

SERVING = ROOT / "build/tests/serving"


def lookups(_: argparse.Namespace, scratch: Path) -> None:
    late = write_cases(scratch)["ladder-5"]["model"]
    late["recovery"]["lead_time"] = 5
    del late["recovery"]["carbon"]
    (scratch / "lead-time-5.json").write_text(json.dumps(late))
    store = ["--store", str(scratch / "lines.db")]
    run(CAPSTOCK, "nightly", ROOT / "examples/plant/lines.yaml", *store)
    subjects = {name: [str(scratch / f"{name}.json")]
                for name in ["ladder-5", "ladder-3-gated", "lead-time-5"]}
    rows = []
    for name, subject in (subjects | {"PUMP-250": ["PUMP-250", *store]}).items():
        policy = scratch / "timed.policy"
        run(CAPSTOCK, "export", *subject, "--out", policy)
        timed = run(ROOT / "build/tests/lookups", policy, "--benchmark_format=json").json()
        rows.append([name, f"{policy.stat().st_size:,}",
                     *(f"{part['cpu_time']:.1f}" for part in timed["benchmarks"]), ""][:6])
    table("One decision in process, in nanoseconds",
          ["Policy", "Bytes", "Decide", "Array", "SQLite", "With due"], rows)


@contextlib.contextmanager
def server(*words: object, line: int = 1) -> Iterator[tuple[str, int]]:
    """Yields the address that it prints on that line once it is ready, and its process id."""
    with subprocess.Popen(list(map(str, words)), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
                          text=True) as process:
        try:
            assert process.stdout
            yield [process.stdout.readline() for _ in range(line)][-1].split()[-1], process.pid
        finally:
            process.terminate()


def peak_bytes(pid: int) -> int:
    return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0])


@contextlib.contextmanager
def republishing(store: Path) -> Iterator[None]:
    """Changes the active version of ladder-5 about three times a second."""
    stop = threading.Event()

    def change() -> None:
        while not stop.is_set():
            for command in ["rollback", "release"]:
                run(CAPSTOCK, "policies", command, "ladder-5", "--store", store)
                stop.wait(0.25)

    thread = threading.Thread(target=change)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def start_engine(store: Path) -> contextlib.AbstractContextManager[tuple[str, int]]:
    return server(ROOT / "build/bin/capstockd", "--store", store, "--listen", "127.0.0.1:0")


def timed_calls(store: Path, reloading: bool) -> list[float]:
    """With fresh processes, since the cores that their threads settle on sway the times."""
    with start_engine(store) as (ours, _), server(SERVING, "idle") as (idle, _), \
            republishing(store) if reloading else contextlib.nullcontext():
        timed = run(SERVING, "calls", "ladder-5", 10_000, ours, idle)
    return [float(word) for word in timed.output.split()]


def engine(_: argparse.Namespace, scratch: Path) -> None:
    store, model = scratch / "plant.db", scratch / "ladder-5.json"
    ladder = write_cases(scratch)["ladder-5"]["model"]
    run(CAPSTOCK, "compile", model, "--store", store)
    ladder["recovery"]["demand"]["poisson"]["mean"] *= 1.02
    model.write_text(json.dumps(ladder))
    run(CAPSTOCK, "compile", model, "--store", store)
    run(CAPSTOCK, "nightly", write_plant(scratch, 9_999), "--store", store)
    policies = run(CAPSTOCK, "policies", "list", "--store", store, "--json").json()["policies"]
    own = sum(policy["bytes"] for policy in policies)

    started = time.perf_counter()
    with start_engine(store) as (address, pid):
        seconds = time.perf_counter() - started
        time.sleep(1)  # For its second look at the store.
        table("The engine's start", ["Policies", "Seconds", "Their MB", "Further MB"], [
            [f"{len(policies):,}", f"{seconds:.2f}", f"{own / 1e6:.1f}",
             f"{(peak_bytes(pid) - own) / 1e6:.1f}"]])
        table("`BatchDecide`, from two callers", ["Rows in a batch", "Decisions a second"], [
            [f"{size:,}",
             f"{float(run(SERVING, 'batches', 'ladder-5', size, address).output):,.0f}"]
            for size in [100, 1000, 10_000]])
    rows = []
    for name in ["steady", "reloading"]:
        rounds = [timed_calls(store, name == "reloading") for _round in range(9)]
        ratios = [figures[0] / figures[2] for figures in rounds]
        rows.append([name, *(f"{statistics.median(column):.0f}" for column in zip(*rounds)),
                     f"{statistics.median(ratios):.2f}", f"{min(ratios):.2f} to {max(ratios):.2f}"])
    table("One gRPC `Decide`, in microseconds, beside a service that does nothing",
          ["Store", "Median", "p99", "Idle median", "Idle p99", "Ratio", "Range"], rows)
