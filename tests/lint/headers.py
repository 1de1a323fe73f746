"""Checks that docs/headers.md is what the lexicon gives, and that the code uses every list.

With --write, it writes that page instead.
"""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LEXICON = ROOT / "adapters/files/lexicon"
PAGE = ROOT / "docs/headers.md"
LIST = re.compile(r"^\[(\w+)\]( \*)?\n((?:.+\n)*)", re.M)
SHOWN = 3
INTRODUCTION = """# Headers and labels

```yaml
words: {stock.on_hand: "Frei, Free stock", orders.open: Dispatched to cell}
```

These lines of a plant file add the plant's own words to two lists. This page is generated from
[the lexicon](../adapters/files/lexicon), and shows the first words of its main lists. Each
heading leads to all the words, in every language.
"""


def page() -> str:
    text = INTRODUCTION
    for path in sorted(LEXICON.glob("*.txt")):
        rows = ""
        for name, starred, lines in LIST.findall(path.read_text()):
            words = [word for line in lines.splitlines()
                     for word in line.split(": ", 1)[1].split(", ")]
            if starred:
                rows += f"- `{path.stem}.{name}`: {', '.join(words[:SHOWN])}\n"
        if rows:
            title = path.read_text().splitlines()[0].strip("# .")
            text += f"\n## [{title}](../{path.relative_to(ROOT)})\n\n{rows}"
    return text


def faults() -> list[str]:
    found = [] if PAGE.read_text() == page() else [f"{PAGE.name} is out of date; give --write"]
    code = "".join(path.read_text() for path in (ROOT / "adapters").rglob("*.[ch]*")
                   if path.suffix in (".cc", ".h"))
    for path in sorted(LEXICON.glob("*.txt")):
        for name, _, _ in LIST.findall(path.read_text()):
            if not re.search(rf"\b{path.stem}::{name}\b", code):
                found.append(f"nothing uses the list {path.stem}.{name}")
    return found


if __name__ == "__main__":
    if "--write" in sys.argv:
        PAGE.write_text(page())
    sys.exit("\n".join(faults()) or 0)
