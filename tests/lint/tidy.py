"""Runs clang-tidy on each of our sources that has been compiled again since it last passed."""

import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

CONFIGURATION = Path(__file__).resolve().parents[2] / ".clang-tidy"


def passes(build: Path, entry: dict[str, str]) -> bool:
    words = shlex.split(entry["command"])
    compiled = build / words[words.index("-o") + 1]
    stamp = compiled.with_suffix(".tidy")
    newest = max(compiled.stat().st_mtime, CONFIGURATION.stat().st_mtime)
    if stamp.exists() and stamp.stat().st_mtime > newest:
        return True
    done = subprocess.run(["clang-tidy-16", "--quiet", "-p", str(build), entry["file"]],
                          capture_output=True, text=True)
    if done.returncode == 0:
        stamp.touch()
    else:
        print(done.stdout or done.stderr, flush=True)
    return done.returncode == 0


def main(build: Path) -> int:
    entries = json.loads((build / "compile_commands.json").read_text())
    ours = {entry["file"]: entry for entry in entries if build not in Path(entry["file"]).parents}
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(lambda entry: passes(build, entry), ours.values()))
    print(f"clang-tidy: {sum(results)} of {len(results)} files are clean")
    return 0 if results and all(results) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve()))
