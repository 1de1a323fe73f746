"""What holds of every item, on plants whose figures each span several orders of magnitude."""

import csv
import math
import random

import pytest
from conftest import capstock
from plants import Plant

ITEMS = 40
WEEKS = 104
STOCKS = 25


class Item:
    def __init__(self, draw):
        def spread(low, high):
            return math.exp(draw.uniform(math.log(low), math.log(high)))

        self.mean, self.shape = spread(0.3, 30_000), spread(4, 100)
        self.digits = 2 if self.mean < 5 else 0
        cost = spread(0.02, 5000)
        self.lead_time = round(spread(1, 20))
        self.target = draw.random() < 0.5
        self.columns = {
            "manufacture_cost": cost, "holding_cost": cost * spread(0.001, 0.02),
            "manufacture_setup_cost": draw.choice([0, spread(1, 1000)]),
            "manufacture_min_lot": draw.choice([0, 0, round(self.mean * spread(0.1, 300))]),
            "manufacture_lot_multiple": draw.choice(["", math.ceil(self.mean * spread(0.01, 3))]),
            "lead_time": self.lead_time,
            "fill_rate": draw.choice([0.9, 0.97, 0.995]) if self.target else "",
            "lost_sale_cost": "" if self.target else cost * spread(1.3, 10)}

    def demand(self, draw):
        return round(draw.gammavariate(self.shape, self.mean / self.shape), self.digits)

    def risk(self, stock, order, draw, runs=400):
        """The chance that demand goes unmet up to and in the week in which `order` arrives."""
        short = 0
        for _ in range(runs):
            left = stock - sum(self.demand(draw) for _ in range(self.lead_time))
            short += left < 0 or left + order < self.demand(draw)
        return short / runs


@pytest.fixture(scope="module", params=[1, 2, 3])
def plant(request, tmp_path_factory):
    draw = random.Random(request.param)
    items = {f"P{i}": Item(draw) for i in range(ITEMS)}
    plant = Plant(tmp_path_factory.mktemp("random"), others=0, demand={
        code: [item.demand(draw) for _ in range(WEEKS)] for code, item in items.items()})
    plant.table("items.csv", ["item", *items["P0"].columns],
                *([code, *item.columns.values()] for code, item in items.items()))
    plant.items, plant.draw = items, draw
    return plant.night()


def test_the_night_compiles_every_item_within_its_bound_on_work(plant):
    assert plant.report["compiled"] == ITEMS


def test_a_steady_seller_with_a_target_is_ordered_for_an_empty_shelf(plant):
    found = plant.plan(dict.fromkeys(plant.items, 0), on_order=0)["by"]
    assert [code for code, item in plant.items.items()
            if item.target and found[code]["manufacture"] == 0] == []


def test_more_stock_never_raises_an_order_by_more_than_a_lot(plant):
    states = plant.table("states.csv", ["item", "serviceable", "on_order"], *(
        [code, round(item.mean * (item.lead_time + 2) * 2 * k / STOCKS, item.digits), 0]
        for code, item in plant.items.items() for k in range(STOCKS)))
    decided = capstock("decide", "--store", plant.store, "--states", states).stdout
    rows = list(csv.DictReader(decided.splitlines()))
    for code, item in plant.items.items():
        orders = [float(row["manufacture"]) for row in rows if row["item"] == code]
        # Without a lot rule, a lot is the step in which such orders are placed.
        lot = max(item.columns["manufacture_lot_multiple"] or 0, 0.1 * orders[0])
        # With a set-up, the best order may come to cover a period more, and its safety stock.
        lot += 2 * item.mean * (item.columns["manufacture_setup_cost"] > 0)
        assert all(order <= min(orders[:k + 1]) + lot for k, order in enumerate(orders)), code


def test_the_risk_shown_is_that_of_the_true_demand(plant):
    stocks = {code: round(item.mean * item.lead_time * plant.draw.uniform(0.7, 1.6), item.digits)
              for code, item in plant.items.items()}
    found = plant.plan(stocks, on_order=0)["by"]
    errors = [found[code]["stockout_probability"]
              - item.risk(stocks[code], found[code]["manufacture"], plant.draw)
              for code, item in plant.items.items()]
    # The forecast has an error of its own, so single items may be off. They must not lean one way.
    assert abs(sum(errors)) / ITEMS < 0.04 and sum(map(abs, errors)) / ITEMS < 0.09
