"""Small remanufacturers drawn at random, whose lines could make all their demand new."""

import json
import math
import random

from conftest import capstock_json
from plants import MONDAY, day, month, week, write_table


class Remanufacturer:
    """It plans by the week or the month, and may have seasons, a shutdown, overtime, shared and own
    cores, failing units, a customer order, and remaking that is dearer than making."""

    def __init__(self, seed, bill=False, buying=False):
        draw = self.draw = random.Random(seed)
        self.dates, self.year = draw.choice([(week, 52), (week, 52), (month, 12)])
        self.first_day = self.dates(0)
        self.items, self.history, self.stock, self.sold = {}, [], {}, []
        self.hours = {"Line 1": 0, "Line 2": 0, "Cell": 0}
        self.terms = draw.choice(["price", "price", "target", "backlog"])
        self.swing = draw.choice([0, 0, 0.35])
        self.overtime = draw.choice([0, 0.2])
        closes = 7 * draw.randint(8, 40)
        shutdown = {"from": day(closes), "to": day(closes + 13), "hours": 0}
        self.calendar = draw.choice([[], [shutdown]])
        self.carbon = draw.choice([{}, {"buy_price": 60}])
        for i in range(draw.randint(1, 4)):
            self.add_item(f"P{i}", is_remade=i == 0 or draw.random() < 0.6)
        self.parts, self.bill = {}, []
        if bill:
            self.add_parts()
        self.tables, self.minimum = {}, 0
        if buying:
            self.add_suppliers()

    def add_suppliers(self):
        """A late supplier with a minimum and a price break, a quick one, and cores for sale."""
        draw, bolt = self.draw, self.parts["BOLT"]
        price, lead_time = bolt["manufacture_cost"], bolt["lead_time"]
        rate = 4 * sum(units for _, t, units, _ in self.history if t == -1) + 1
        self.minimum = round(price * rate * draw.choice([0.5, 4]))
        self.tables = {
            "suppliers": [["supplier", "order_cost", "minimum_value"],
                          ["Parts Ltd", draw.choice([0, 200]), self.minimum]],
            "offers": [["item", "supplier", "from_quantity", "price", "lead_time"],
                       ["BOLT", "Parts Ltd", 6 * rate, round(0.95 * price, 4), ""],
                       ["BOLT", "Quick", 1, round(1.5 * price, 4), 1]],
            "deliveries": [["item", "Order Date", "Receipt Date"], *(
                ["BOLT", self.dates(t), self.dates(t + lead_time + draw.choice([0, 0, 1, 2]))]
                for t in range(-30, -8))]}
        for item in self.items.values():
            if "core" in item and draw.random() < 0.7:
                item["core_price"] = round(item["manufacture_cost"] * draw.choice([0.1, 0.8]), 2)

    def add_parts(self):
        """A subassembly, a part in it and in all products, and a kit for some of the cores."""
        draw, rate = self.draw, 0
        cheapest = min(item["manufacture_cost"] for item in self.items.values())
        for code, item in self.items.items():
            self.bill += [[code, "SUB", draw.choice([1, 2]), "manufacture"],
                          [code, "BOLT", draw.choice([0.5, 4]), "both"]]
            if "core" in item:
                self.bill.append([code, "KIT", 0.4, "remanufacture"])
            rate += max(units for name, _, units, _ in self.history if name == code)
        self.bill.append(["SUB", "BOLT", 3, "manufacture"])
        for code, share, usage in [("SUB", 0.15, 2), ("BOLT", 0.004, 10), ("KIT", 0.05, 0.4)]:
            lead_time = draw.choice([0, 1, 2, 5] if self.year == 52 else [0, 1, 2])
            self.parts[code] = {
                "manufacture_cost": share * cheapest, "lead_time": lead_time,
                "holding_cost": share * cheapest / 4 / self.year,
                "manufacture_setup_cost": draw.choice([0, 40]),
                "manufacture_lot_multiple": draw.choice([1, 25]),
                "manufacture_emissions": share * cheapest / 400,
                "supplier": "" if code == "SUB" else "Parts Ltd"}
            self.stock[code] = round(rate * usage * draw.choice([0, lead_time + 1, lead_time + 4]))

    def add_item(self, code, is_remade):
        draw = self.draw
        rate = draw.choice([5, 40, 300, 2500]) * 52 / self.year
        cost = round(draw.choice([15, 100, 700]) * draw.uniform(0.7, 1.3), 2)
        lead_time = draw.choice([1, 1, 2, 4] if self.year == 52 else [1, 1, 2])
        line, hours = draw.choice(["Line 1", "Line 2"]), draw.uniform(3, 15)
        item = self.items[code] = {
            "manufacture_cost": cost, "price": round(cost * draw.uniform(2, 3), 2),
            "holding_cost": cost / 4 / self.year, "lead_time": lead_time,
            "manufacture_setup_cost": round(cost * rate * draw.choice([0, 0.02, 0.1])
                                            * self.year / 52),
            "manufacture_min_lot": round(rate * draw.choice([0, 0.5, 1])),
            "manufacture_yield": draw.choice([1, 1, 0.9]), "manufacture_emissions": cost / 400,
            "manufacture_resource": line, "manufacture_hours": hours / rate,
            "manufacture_setup_hours": draw.choice([0, 1]),
            **{"price": {}, "target": {"fill_rate": 0.97},
               "backlog": {"max_backlog": round(3 * rate), "backlog_cost": cost / 8}}[self.terms]}
        self.hours[line] += (hours / item["manufacture_yield"] + 1) * draw.uniform(1.4, 2.5)
        share = draw.choice([0.3, 0.6, 0.75]) if is_remade else 0
        if is_remade:
            hours = draw.uniform(2, 10)
            item |= {"remanufacture_cost": round(cost * draw.choice([0.3, 0.5, 0.7, 1.2]), 2),
                     "remanufacture_setup_cost": item["manufacture_setup_cost"] // 3,
                     "remanufacture_yield": draw.choice([1, 0.8]),
                     "remanufacture_emissions": cost / 2000,
                     "remanufacture_lead_time": draw.choice([1, lead_time]),
                     "remanufacture_resource": "Cell", "remanufacture_hours": hours / rate,
                     "returned_capacity": round(30 * rate),
                     "core": draw.choice(["Shared", "Shared", f"{code} core"])}
            self.hours["Cell"] += hours * share * draw.uniform(0.5, 1.5)
            self.stock[item["core"]] = round(rate * draw.choice([0, 2, 12]))
        self.stock[code] = round(rate * (lead_time + draw.choice([1, 2, self.year / 5])))
        if draw.random() < 0.3:
            self.sold.append([code, round(2 * rate), self.dates(self.year // 3)])
        for t in range(-3 * self.year, self.year):
            mean = rate * (1 + self.swing * math.sin(math.tau * t / self.year))
            self.history.append([code, t, self.units(mean, 0.25), self.units(share * rate, 0)])

    def units(self, mean, spread):
        """A random quantity that varies as a count does, and by a share of its mean besides."""
        shape = 1 / (1 / mean + spread**2) if mean else 1
        return round(mean * self.draw.gammavariate(shape, 1 / shape))

    def write(self, folder, periods=0, cell_factor=1, remakes=True, **settings):
        """Writes the plant as it stands so many `periods` into its year. Returns its file."""
        folder.mkdir(exist_ok=True)
        items = self.items | self.parts
        names = sorted({name for item in items.values() for name in item
                        if remakes or not name.startswith(("remanufacture", "returned", "core"))})
        used = {item.get(name) for item in self.items.values() for name in names} | set(items)
        write_table(folder / "items.csv", [["item", *names], *(
            [code, *(item.get(name, "") for name in names)] for code, item in items.items())])
        write_table(folder / "bom.csv",
                    [["parent", "component", "quantity", "process"], *self.bill])
        write_table(folder / "history.csv", [["item", "date", "demand", "returns"], *(
            [code, self.dates(t), *units] for code, t, *units in self.history if t < periods)])
        write_table(folder / "stock.csv", [["item", "on hand"], *(
            row for row in self.stock.items() if row[0] in used)])
        write_table(folder / "sold.csv", [["item", "quantity", "date"], *self.sold])
        for key, rows in self.tables.items():
            write_table(folder / f"{key}.csv", rows)
        hours = self.hours | {"Cell": cell_factor * self.hours["Cell"]}
        (folder / "plant.json").write_text(json.dumps({
            "period": self.dates.__name__, "items": "items.csv", "history": {"file": "history.csv"},
            "stock": {"file": "stock.csv"}, "calendar": self.calendar,
            **({"customer_orders": {"file": "sold.csv"}} if self.sold else {}),
            **({"bom": {"file": "bom.csv"}} if self.bill else {}),
            **{key: {"file": f"{key}.csv"} for key in self.tables},
            **({"carbon": self.carbon} if self.carbon else {}),
            "resources": [{"name": name, "hours": round(most, 1),
                           **({"overtime_hours": round(self.overtime * most, 1),
                               "overtime_cost": 50} if self.overtime else {})}
                          for name, most in hours.items() if name in used], **settings}))
        return folder / "plant.json"

    def planned_year(self, folder, **changes):
        store = ["--store", folder / "plant.db"]
        night = capstock_json("nightly", self.write(folder, **changes), *store)
        return capstock_json("plan", *store, "--date", MONDAY if self.year == 52 else month(0),
                             "--periods", max(self.year, 13), "--outlook") | {"night": night}

    def cost(self, plan, cores_keep_their_worth=False):
        """Of the scheduled year, with its lost sales, less the stock that it leaves. A core that is
        left is worth nothing, or else all that remaking it would save."""
        cost = 50 * sum(sum(resource["overtime"]) for resource in plan["resources"])
        for order in plan["items"]:
            schedule = order["schedule"]
            if part := self.parts.get(order["item"]):  # The products' costs include its own.
                cost += part["holding_cost"] * sum(schedule["stock"])
                cost += part["manufacture_setup_cost"] * sum(map(bool, schedule["manufacture"]))
                continue
            item = self.items[order["item"]]
            cost += item.get("core_price", 0) * sum(schedule["buy_cores"])
            left = schedule["stock"][-1] - sum(schedule["planned_receipts"])
            unit_costs = {}
            for process in ["manufacture", "remanufacture"]:
                lots = [units for units in schedule[process] if units]
                unit_costs[process] = item.get(f"{process}_cost", 0) + (
                    self.carbon.get("buy_price", 0) * item.get(f"{process}_emissions", 0))
                cost += sum(lots) * unit_costs[process]
                cost += len(lots) * item.get(f"{process}_setup_cost", 0)
                left += sum(lots) * item.get(f"{process}_yield", 1)
            cost += item["holding_cost"] * sum(max(units, 0) for units in schedule["stock"])
            cost += item.get("backlog_cost", 0) * sum(max(-units, 0) for units in schedule["stock"])
            sold = order["on_hand"] + sum(schedule["planned_receipts"]) - schedule["stock"][-1]
            cost += item["price"] * (sum(schedule["demand"]) - sold)
            new = unit_costs["manufacture"] / item["manufacture_yield"]
            cost -= left * new
            saving = new * item.get("remanufacture_yield", 0) - unit_costs["remanufacture"]
            cost += cores_keep_their_worth * max(saving, 0) * sum(schedule["remanufacture"])
        return cost
