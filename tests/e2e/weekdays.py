"""A weekly plant that sells on each working day, run in a closed loop."""

import datetime
import json
import random

from conftest import capstock_json
from plants import MONDAY, day, poisson, write_table

RECEIPTS = ["item", "Open Qty", "Start Date", "Due Date", "Process"]


class WeekdayWorks:
    """Its items share a line. Every other one is remade from a shared core, in a shared cell."""

    def __init__(self, folder, seed, count=8, weeks=20):
        draw = random.Random(seed)
        self.folder, self.weeks = folder, weeks
        self.items, self.rates, self.sales, self.returns = {}, {}, {}, {}
        self.days = [k for k in range(-7 * 52, 7 * weeks) if k % 7 < 5]
        for i in range(count):
            code, rate = f"P{i}", draw.choice([5, 20, 60])
            self.rates[code] = rate
            self.items[code] = {"lead_time": draw.choice([1, 1, 2]),
                                "manufacture_setup_cost": draw.choice([0, 0, 20]),
                                "remanufacture_cost": "" if i % 2 else 6,
                                "core": "" if i % 2 else "K"}
            # A week's level lasts all through it.
            levels = {k // 7: draw.gammavariate(20, 1 / 20) for k in self.days}
            means = [rate / 5 * levels[k // 7] for k in self.days]
            self.sales[code] = dict(zip(self.days, poisson(means, 100 * seed + i)))
            back = [0 if i % 2 else 0.4 * rate / 5] * len(self.days)
            self.returns[code] = dict(zip(self.days, poisson(back, 100 * seed + 50 + i)))
        total = sum(self.rates.values())
        self.hours = {"Line": round(1.2 * total), "Cell": round(0.4 * total)}
        (folder / "plant.json").write_text(json.dumps({
            "period": "week", "items": "items.csv", "history": {"file": "history.csv"},
            "stock": {"file": "stock.csv"}, "receipts": {"file": "receipts.csv"},
            "resources": [{"name": name, "hours": hours} for name, hours in self.hours.items()],
            "defaults": {"manufacture_cost": 10, "holding_cost": 0.5, "lost_sale_cost": 20,
                         "returned_holding_cost": 0.05, "manufacture_resource": "Line",
                         "manufacture_hours": 1, "remanufacture_resource": "Cell",
                         "remanufacture_hours": 1}}))
        write_table(folder / "items.csv", [["item", *self.items["P0"]], *(
            [code, *item.values()] for code, item in self.items.items())])
        self.stock = {code: self.rates[code] * (item["lead_time"] + 1)
                      for code, item in self.items.items()}
        self.cores, self.open = 0, []

    def plan(self, today):
        """Runs the night before that day of the loop, and lists its orders."""
        write_table(self.folder / "history.csv", [["item", "date", "demand", "returns"], *(
            [code, day(k), self.sales[code][k], self.returns[code][k]]
            for code in self.items for k in self.days if k < today)])
        write_table(self.folder / "stock.csv", [["item", "on hand"], *self.stock.items(),
                                                ["K", self.cores]])
        write_table(self.folder / "receipts.csv", [RECEIPTS, *(
            [code, units, day(start), day(due), process]
            for code, units, start, due, process in self.open)])
        store = ["--store", self.folder / "plant.db"]
        capstock_json("nightly", self.folder / "plant.json", *store, "--keep", 1)
        return capstock_json("plan", *store, "--date", MONDAY + datetime.timedelta(days=today))

    def avoidable_cost(self, planning_days):
        """Cores leave the stock at the end of the week in which their order starts."""
        cost = 0
        for today in (k for k in self.days if k >= 0):
            monday = today - today % 7
            for code, units, *_ in (one for one in self.open if one[3] == today):
                self.stock[code] += units
            self.open = [one for one in self.open if one[3] > today]
            for order in self.plan(today)["items"] if today % 7 in planning_days else []:
                item = self.items[order["item"]]
                cost += item["manufacture_setup_cost"] * (order["manufacture"] > 0)
                self.open += [[order["item"], order[process], today,
                               monday + 7 * item["lead_time"], process]
                              for process in ["manufacture", "remanufacture"] if order[process]]
            made, remade = (sum(one[1] for one in self.open
                                if one[2] >= monday and one[4] == process)
                            for process in ["manufacture", "remanufacture"])
            assert made <= self.hours["Line"] and remade <= min(self.hours["Cell"], self.cores)
            for code in self.items:
                cost += 10 * max(self.sales[code][today] - self.stock[code], 0)
                self.stock[code] = max(self.stock[code] - self.sales[code][today], 0)
                self.cores += self.returns[code][today]
            if today % 7 == 4:
                self.cores -= remade
                cost += 0.5 * sum(self.stock.values()) + 0.05 * self.cores
        return cost
