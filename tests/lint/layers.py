"""Checks that includes run one way: between the layers, and between the folders within them."""

import graphlib
import re
import sys
from pathlib import Path

LAYERS = ["engine", "offline", "adapters"]


def faults(root: Path) -> list[str]:
    found = []
    uses: dict[str, set[str]] = {}
    for rank, layer in enumerate(LAYERS):
        for file in sorted([*(root / layer).rglob("*.h"), *(root / layer).rglob("*.cc")]):
            own = "/".join(file.relative_to(root).parts[:2])
            for other in re.findall(r'^#include "(\w+/\w+)/', file.read_text(), re.M):
                if other.split("/")[0] in LAYERS[rank + 1:]:
                    found.append(f"{file.relative_to(root)} includes {other}, of a later layer")
                elif other != own:
                    uses.setdefault(own, set()).add(other)
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        found.append("these folders include each other: " + ", ".join(error.args[1]))
    return found


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1]))) or 0)
