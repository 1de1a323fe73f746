"""A year at a made-up remanufacturer of 40 items, run on Capstock's orders and on min/max's.

The plant is simulated here, and shares no code with Capstock. docs/model.md quotes its output.
"""

import dataclasses
import json
import math
import os
import random
import statistics

from conftest import capstock_json
from plants import poisson, returns_of, week, write_table

PAST, WARM_UP, YEAR, REFIT, TARGET = 130, 8, 52, 6, 0.97
WEEKS = WARM_UP + YEAR


@dataclasses.dataclass
class Item:
    columns: dict
    demand: list
    returns: list


def made_up_item(seed):
    draw = random.Random(seed)
    level, growth = math.exp(draw.uniform(1, 4)), draw.uniform(-0.3, 0.3)
    swing, cost = draw.choice([0, 0.3]), draw.uniform(40, 200)
    demand = poisson([level * math.exp(growth * t / 52) * (1 + swing * math.sin(t * math.tau / 52))
                      * draw.gammavariate(16, 1 / 16) for t in range(-PAST - 30, WEEKS)], seed)
    lag, lead_time = draw.randint(8, 20), draw.randint(1, 6)
    returns = returns_of(demand, draw.uniform(0.3, 0.8), range(lag, lag + 7), seed)
    return Item({"manufacture_cost": cost, "manufacture_setup_cost": draw.uniform(20, 150),
                 "remanufacture_cost": 0.4 * cost, "remanufacture_setup_cost": draw.uniform(10, 60),
                 "remanufacture_yield": draw.uniform(0.75, 0.95), "holding_cost": cost / 200,
                 "returned_holding_cost": cost / 1000, "lead_time": lead_time,
                 "remanufacture_lead_time": draw.choice([1, 1, lead_time]), "fill_rate": TARGET},
                demand[30:], returns[30:])


class Shelf:
    """One item's stocks. Its `cost` is avoidable cost, but for the margin on what is lost."""

    def __init__(self, item):
        self.item, self.luck = item, random.Random(0)
        lately = statistics.mean(item.demand[:PAST][-8:])
        self.stock = round((item.columns["lead_time"] + 2) * lately)
        self.cores, self.due = 0, [0] * 6
        self.cost = self.sold = self.demanded = 0

    def step(self, t, make, remake):
        own, demand = self.item.columns, self.item.demand[PAST + t]
        assert 0 <= remake <= self.cores
        self.due[own["lead_time"] - 1] += make
        self.due[own["remanufacture_lead_time"] - 1] += sum(
            self.luck.random() < own["remanufacture_yield"] for _ in range(remake))
        sold = min(self.stock, demand)
        self.cores += self.item.returns[PAST + t] - remake
        if t >= WARM_UP:  # No core is thrown away, so each is remade or is still worth its saving.
            self.cost += (own["holding_cost"] * (self.stock - sold)
                          + own["returned_holding_cost"] * self.cores
                          + own["manufacture_setup_cost"] * (make > 0)
                          + own["remanufacture_setup_cost"] * (remake > 0))
            self.sold, self.demanded = self.sold + sold, self.demanded + demand
        self.stock += self.due.pop(0) - sold
        self.due.append(0)


def figures(shelves):
    return (sum(shelf.sold for shelf in shelves) / sum(shelf.demanded for shelf in shelves),
            sum(shelf.cost for shelf in shelves))


def run_capstock(items, folder):
    write_table(folder / "items.csv", [["item", *items[0].columns], *(
        [f"R{i}", *item.columns.values()] for i, item in enumerate(items))])
    (folder / "plant.json").write_text(json.dumps(
        {"period": "week", "items": "items.csv", "history": {"file": "history.csv"}}))
    shelves, store = [Shelf(item) for item in items], folder / "plant.db"
    for t in range(WEEKS):
        if t % REFIT == 0:
            write_table(folder / "history.csv", [["item", "date", "demand", "returns"], *(
                [f"R{i}", week(k - PAST), item.demand[k], item.returns[k]]
                for i, item in enumerate(items) for k in range(PAST + t))])
            capstock_json("nightly", folder / "plant.json", "--store", store)
        write_table(folder / "states.csv", [
            ["item", "date", "serviceable", "returned", *(f"due_{k}" for k in range(1, 6))],
            *([f"R{i}", week(t), shelf.stock, shelf.cores, *shelf.due[:5]]
              for i, shelf in enumerate(shelves))])
        rows = capstock_json("decide", "--store", store, "--states", folder / "states.csv")["rows"]
        for shelf, row in zip(shelves, rows, strict=True):
            order = row["decision"]
            shelf.step(t, int(order["manufacture"]), int(order["remanufacture"]))
    return figures(shelves)


def run_min_max(items, safety):
    """Remakes first. Its levels come from the last half year, as often as Capstock's nights."""
    shelves = [Shelf(item) for item in items]
    for shelf in shelves:
        own = shelf.item.columns
        for t in range(WEEKS):
            if t % REFIT == 0:
                recent, covered = shelf.item.demand[PAST + t - 26:PAST + t], own["lead_time"] + 1
                mean = statistics.fmean(recent)
                least = covered * mean + safety * statistics.stdev(recent) * math.sqrt(covered)
                most = least + math.sqrt(2 * own["manufacture_setup_cost"] * mean
                                         / own["holding_cost"])
            position = shelf.stock + sum(shelf.due)
            wanted = most - position if position <= least else 0
            remake = min(shelf.cores, round(wanted / own["remanufacture_yield"]))
            shelf.step(t, max(round(wanted - remake * own["remanufacture_yield"]), 0), remake)
    return figures(shelves)


def test_the_target_is_met_for_less_than_min_max_costs_at_the_same_fill_rate(tmp_path):
    first = 100 * int(os.environ.get("SEED", 1))
    items = [made_up_item(first + i) for i in range(40)]
    fill_rate, cost = run_capstock(items, tmp_path)
    low, high = -2, 4
    for _ in range(12):
        safety = (low + high) / 2
        rule_fill_rate, rule_cost = run_min_max(items, safety)
        low, high = (safety, high) if rule_fill_rate < fill_rate else (low, safety)
    print(f"Capstock fills {fill_rate:.1%} for {cost:,.0f}; "
          f"min/max {rule_fill_rate:.1%} for {rule_cost:,.0f}: {cost / rule_cost - 1:+.1%}")
    assert abs(fill_rate - TARGET) <= 0.015 and abs(rule_fill_rate - fill_rate) < 0.003
    assert cost < 0.77 * rule_cost  # The manual states the saving for each of three seeds.
