"""A small maker of bicycles, whose items, bill and stock each test can change."""

import json

from conftest import capstock_json
from plants import MONDAY, poisson, week, write_table

BICYCLE = {"manufacture_cost": 100, "holding_cost": 0.5}
ITEMS = {"A": BICYCLE | {"price": 300}, "B": BICYCLE | {"price": 150},
         "FRAME": {"manufacture_cost": 40, "holding_cost": 0.2, "lead_time": 4,
                   "supplier": "Tubes Ltd"}}
HEADER = ["parent", "component", "quantity"]
BILL = [HEADER, ["A", "FRAME", 1], ["B", "FRAME", 1]]


def merged(items, changes):
    return {code: items.get(code, {}) | changes.get(code, {}) for code in items | changes}


class Bicycles:
    """`sales` are the weekly means. Each of `tables` is a list of rows, under its key."""

    def __init__(self, folder, stock, items=None, sales=None, settings=None, base=None, **tables):
        folder.mkdir(exist_ok=True)
        self.folder, self.path = folder, folder / "plant.json"
        self.store = ["--store", folder / "plant.db"]
        items = merged(ITEMS if base is None else base, items or {})
        names = sorted({name for own in items.values() for name in own})
        write_table(folder / "items.csv", [["item", *names], *(
            [code, *(own.get(name, "") for name in names)] for code, own in items.items())])
        tables = ({"bom": BILL} if base is None else {}) | tables | {
            "stock": [["item", "on hand"], *stock.items()],
            "history": [["item", "date", "demand"], *(
                [code, week(t - 104), units]
                for seed, (code, mean) in enumerate((sales or {"A": 20, "B": 20}).items())
                for t, units in enumerate(poisson([mean] * 104, seed)))]}
        for key, rows in tables.items():
            write_table(folder / f"{key}.csv", rows)
        self.path.write_text(json.dumps({
            "period": "week", "items": "items.csv",
            **{key: {"file": f"{key}.csv"} for key in tables}, **(settings or {})}))

    def night(self, *flags, expect=0):
        return capstock_json("nightly", self.path, *self.store, *flags, expect=expect)

    def monday(self, *flags):
        """After a night: the order list, with its orders `by` item and its exceptions by kind."""
        self.report = self.night()
        found = capstock_json("plan", *self.store, "--date", MONDAY, *flags)
        return found | {"by": {order["item"]: order for order in found["items"]},
                        "told": {(one["item"], one["kind"]): one for one in found["exceptions"]}}
