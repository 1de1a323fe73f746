"""Made-up plants whose true demand is known."""

import csv
import datetime
import json
import random

from conftest import capstock_json

MONDAY = datetime.date(2026, 1, 5)  # Of ISO week 2. Every history ends the day before.
COSTS = {"manufacture_cost": 10, "holding_cost": 1, "lost_sale_cost": 20}


def week(ahead):
    return str(MONDAY + datetime.timedelta(weeks=ahead))


def day(ahead):
    return str(MONDAY + datetime.timedelta(days=ahead))


def month(ahead):
    return f"{MONDAY.year + ahead // 12}-{ahead % 12 + 1:02}-01"


def poisson(means, seed=1):
    """Counts the arrivals of a Poisson process in periods of these lengths."""
    draw = random.Random(seed)
    counts = []
    for mean in means:
        count, time = 0, draw.expovariate(1)
        while time < mean:
            count, time = count + 1, time + draw.expovariate(1)
        counts.append(count)
    return counts


def returns_of(sales, share, lags, seed):
    draw, returns = random.Random(seed), [0] * (len(sales) + max(lags))
    for sold_in, units in enumerate(sales):
        for _ in range(units):
            returns[sold_in + draw.choice(lags)] += draw.random() < share
    return returns[:len(sales)]


def write_table(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)


class Plant:
    """`demand` and `returns` are by item, and `columns` are the item X's. `others` steady items
    stand beside them. An item whose demand is None is only in the item master."""

    def __init__(self, folder, demand, columns=None, returns=None, others=30, dates=week, seed=1,
                 **settings):
        self.path, self.store = folder / "plant.json", folder / "plant.db"
        count = max(len(sales or []) for sales in demand.values())
        demand = demand | {f"S{i}": poisson([2 + 2 * i] * count, 100 * seed + i)
                           for i in range(others)}
        write_table(folder / "history.csv", [["item", "date", "demand", "returns"], *(
            [item, dates(t - count), units, (returns or {}).get(item, [0] * count)[t]]
            for item, sales in demand.items() for t, units in enumerate(sales or []))])
        own = COSTS | (columns or {})
        write_table(folder / "items.csv", [["item", *own], *(
            [item, *(own[key] if item == "X" else COSTS.get(key, "") for key in own)]
            for item in demand)])
        self.path.write_text(json.dumps({"period": dates.__name__, "items": "items.csv",
                                         "history": {"file": "history.csv"}, **settings}))

    def night(self, *flags, expect=0):
        self.report = capstock_json("nightly", self.path, "--store", self.store, *flags,
                                    expect=expect)
        return self

    def warnings(self, item="X"):
        return " ".join(one["message"] for one in self.report["warnings"] if one["item"] == item)

    def decide(self, **state):
        flags = [word for key, value in ({"serviceable": 0} | state).items()
                 for word in (f"--{key.replace('_', '-')}", value)]
        return capstock_json("decide", "--store", self.store, "--policy", "X", *flags)

    def order(self, **state):
        return self.decide(**state)["manufacture"]

    def forecast(self):
        return capstock_json("forecast", self.path, "--item", "X")["items"][0]

    def table(self, name, *rows):
        write_table(self.path.with_name(name), rows)
        return self.path.with_name(name)

    def plan(self, stocks, *flags, date=MONDAY, expect=0, **columns):
        """The order list for this Monday. `columns` are the stock file's, and hold for each row."""
        stock = self.table("stock.csv", ["item", "serviceable", *columns],
                           *([item, units, *columns.values()] for item, units in stocks.items()))
        found = capstock_json("plan", "--store", self.store, "--stock", stock, "--date", date,
                              *flags, expect=expect)
        return found | {"by": {order["item"]: order for order in found["items"]}}


def told(plan, item="X"):
    """The messages of an item's exceptions, by their kind."""
    return {one["kind"]: one["message"] for one in plan["exceptions"]
            if one.get("item", "") == item}


class Works(Plant):
    """Items that sell 40 a week. Each has its own columns, and takes an hour on `line`."""

    def __init__(self, folder, items, line=None, returns=0, seed=1, **settings):
        on_line = {"manufacture_resource": "Line A", "manufacture_hours": 1} if line else {}
        super().__init__(
            folder, {item: poisson([40] * 104, 10 * seed + i) for i, item in enumerate(items)},
            returns={item: poisson([returns] * 104, seed + 50) for item in items}, others=0,
            defaults=COSTS | {"holding_cost": 0.1} | on_line,
            **({"resources": [{"name": "Line A", **line}]} if line else {}), **settings)
        names = sorted({name for own in items.values() for name in own})
        self.table("items.csv", ["item", *names],
                   *([item, *(own.get(name, "") for name in names)] for item, own in items.items()))
