"""A chain of four stages, whose best policy is known (Clark and Scarf 1960).

The instances are those of Alvo, Russo and Kanoria's hindsight differentiable policy optimisation.
"""

import functools
import json
import math
import random

from plants import week, write_table

STAGES = ["S1", "S2", "S3", "S4"]  # From the customers up. Each takes one unit of the next.
HOLDING = [1, 0.5, 0.2, 0.1]
MEAN, DEVIATION = 5, 2


def chances(periods):
    """Of each whole demand in so many periods."""
    def below(units):
        return (1 + math.erf((units - MEAN * periods) / (DEVIATION * math.sqrt(2 * periods)))) / 2
    return {units: below(units + 0.5) - below(units - 0.5)
            for units in range(MEAN * periods - 25, MEAN * periods + 26)}


ONE_PERIOD = {units: chance for units, chance in chances(1).items() if units > 0}
ONE_PERIOD[0] = 1 - sum(ONE_PERIOD.values())


class Chain:
    def __init__(self, lead_time, backlog_cost):
        self.lead_times, self.backlog_cost = [lead_time, 3, 4, 2], backlog_cost

    def write(self, folder):
        write_table(folder / "items.csv", [
            ["item", "manufacture_cost", "holding_cost", "lead_time", "backlog_cost", "max_backlog",
             "lost_sale_cost"],
            *([code, 10, holding, lead_time,
               *([self.backlog_cost, 1000, 1000] if code == "S1" else [""] * 3)]
              for code, holding, lead_time in zip(STAGES, HOLDING, self.lead_times))])
        write_table(folder / "bom.csv", [["parent", "component", "quantity"],
                                         *([*pair, 1] for pair in zip(STAGES, STAGES[1:]))])
        write_table(folder / "history.csv", [["item", "date", "demand"],
                                             *(["S1", week(t), MEAN] for t in range(-52, 0))])
        write_table(folder / "forecast.csv", [["item", "date", "demand", "sd"], *(
            ["S1", week(t), MEAN, DEVIATION] for t in range(70))])
        (folder / "plant.json").write_text(json.dumps({
            "period": "week", "items": "items.csv", "history": {"file": "history.csv"},
            "bom": {"file": "bom.csv"}, "forecast": {"file": "forecast.csv"}}))
        return folder / "plant.json"

    def best_levels(self):
        """The echelon stock that each stage orders up to."""
        def penalty(stock):
            return (self.backlog_cost + HOLDING[0]) * max(-stock, 0)
        levels = []
        for stage, lead_time in enumerate(self.lead_times):
            demand = chances(lead_time + (stage == 0))
            holding = HOLDING[stage] - [*HOLDING, 0][stage + 1]

            @functools.cache
            def cost(level, demand=tuple(demand.items()), holding=holding, below=penalty):
                return holding * level + sum(chance * below(level - units)
                                             for units, chance in demand)
            levels.append(min(range(120), key=cost))

            def penalty(stock, cost=cost, best=levels[-1]):
                return cost(min(stock, best))
        return levels

    def best_orders(self):
        levels = self.best_levels()

        def orders(stocks, dues):
            wanted = [max(level - sum(stocks[:k + 1]) - sum(map(sum, dues[:k + 1])), 0)
                      for k, level in enumerate(levels)]
            return [min(pair) for pair in zip(wanted, [*stocks[1:], math.inf])]
        return orders

    def expected_cost(self, stock):
        """Of the first stage in one period. Counting this leaves less to luck than the outcome."""
        return sum(chance * max(HOLDING[0] * (stock - units), self.backlog_cost * (units - stock))
                   for units, chance in ONE_PERIOD.items())

    def cost(self, orders_for, periods, warm_up=30):
        """For a period. `orders_for` gets each stage's stock, and what is due from next period."""
        draw, total = random.Random(1), 0
        stocks, dues = [10, 5, 5, 5], [[MEAN] * (lead_time - 1) for lead_time in self.lead_times]
        for t in range(warm_up + periods):
            orders = orders_for(stocks, dues)
            for k, units in enumerate(orders[:-1]):
                stocks[k + 1] -= units
                assert stocks[k + 1] >= 0
            if t >= warm_up:
                total += sum(holding * stock for holding, stock in zip(HOLDING[1:], stocks[1:]))
                total += self.expected_cost(stocks[0])
            stocks[0] -= draw.choices(list(ONE_PERIOD), ONE_PERIOD.values())[0]
            for k, units in enumerate(orders):
                dues[k].append(units)
                stocks[k] += dues[k].pop(0)
        return total / periods
