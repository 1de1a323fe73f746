"""Checks that includes run one way: between the layers, and between any two folders within them."""

import graphlib
import re
import sys
from pathlib import Path

LAYERS = ["engine", "offline", "adapters"]


def apart(own: tuple[str, ...], other: tuple[str, ...]) -> tuple[str, str]:
    """The two folders at which the paths part. A folder's own files count as one more subfolder."""
    depth = next(k for k in range(len(own) + 1) if own[k:k + 1] != other[k:k + 1])
    first, second = ("/".join((*path, ".")[:depth + 1]) for path in (own, other))
    return first, second


def faults(root: Path) -> list[str]:
    found = []
    uses: dict[str, set[str]] = {}
    for rank, layer in enumerate(LAYERS):
        for file in sorted([*(root / layer).rglob("*.h"), *(root / layer).rglob("*.cc")]):
            own = file.relative_to(root).parent.parts
            for header in re.findall(r'^#include "(\w+/[\w/]+)\.h"', file.read_text(), re.M):
                other = Path(header).parent.parts
                if other[0] in LAYERS[rank + 1:]:
                    found.append(f"{file.relative_to(root)} includes {header}.h, of a later layer")
                elif other != own:
                    user, used = apart(own, other)
                    uses.setdefault(user, set()).add(used)
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        found.append("these folders include each other: " + ", ".join(error.args[1]))
    return found


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1]))) or 0)
