"""Small problems of buying whose best costs are known, and what Capstock's orders cost there."""

import itertools
import math
import random

from plants import poisson, week


class RandomArrivals:
    """The case of Temizöz et al.: Poisson demand of 5, holding at 1 and a lost sale at 9. In each
    period a number from 1 to 10 is drawn, and every order at least that old arrives."""

    BEST_BASE_STOCK = 15.39
    STATED = 3

    @staticmethod
    def deliveries(item, count):
        draw, rows, waiting = random.Random(0), [], []
        for now in range(-count, 0):
            age = draw.randint(1, 10)
            rows += [[item, week(placed), week(now)] for placed in waiting if now - placed >= age]
            waiting = [placed for placed in waiting if now - placed < age] + [now]
        return rows

    @staticmethod
    def cost(decide, copies, periods):
        """decide(stocks, orders) gives each copy's order. Its open ones are (age, units)."""
        draw = random.Random(1)
        demands = iter(poisson([5] * copies * (periods + 20), 2))
        stocks, orders, total = [25] * copies, [[] for _ in range(copies)], 0
        for now in range(-20, periods):
            for i, units in enumerate(decide(stocks, orders)):
                left = stocks[i] - next(demands)
                total += max(left, -9 * left) * (now >= 0)
                age = draw.randint(1, 10)
                older = [(old + 1, due) for old, due in [*orders[i], (0, units)] if due]
                stocks[i] = max(left, 0) + sum(due for old, due in older if old >= age)
                orders[i] = [(old, due) for old, due in older if old < age]
        return total / copies / periods


class JointItems:
    """Items from one supplier, with Poisson demands, lost sales and no lead time."""

    PRICE, HOLDING, MARGIN, SETUP = 10, 1, 19, 2

    def __init__(self, means, top, order_cost, minimum):
        self.means, self.order_cost, self.minimum = means, order_cost, minimum
        self.states = list(itertools.product(range(top + 1), repeat=len(means)))
        self.top = top

    def expected(self, values):
        """By the stocks after ordering: the period's cost, and then `values`."""
        for k, mean in enumerate(self.means):
            chances = [math.exp(-mean) * mean ** n / math.factorial(n) for n in range(14)]
            chances[0] += 1 - sum(chances)
            values = {state: sum(
                chance * (values[(*state[:k], max(state[k] - n, 0), *state[k + 1:])]
                          + max(self.HOLDING * (state[k] - n), self.MARGIN * (n - state[k])))
                for n, chance in enumerate(chances)) for state in self.states}
        return values

    def moves(self, state):
        for raised in itertools.product(*(range(units, self.top + 1) for units in state)):
            if raised == state or self.PRICE * (sum(raised) - sum(state)) >= self.minimum:
                yield raised

    def cost(self, orders=None):
        """Of a period: under `orders`, which are by state, or else under the best ones."""
        allowed = {}
        for state in self.states:
            moves = [tuple(int(min(have + more, self.top)) for have, more in
                           zip(state, orders[state]))] if orders else self.moves(state)
            allowed[state] = [(raised, (raised != state) * self.order_cost + self.SETUP * sum(
                map(int.__ne__, raised, state))) for raised in moves]
        values = dict.fromkeys(self.states, 0.0)
        for _ in range(500):
            later = self.expected(values)
            gains = {state: min(cost + later[raised] for raised, cost in moves) - values[state]
                     for state, moves in allowed.items()}
            if max(gains.values()) - min(gains.values()) < 0.01:
                return max(gains.values())
            values = {state: values[state] + 0.7 * gains[state] for state in self.states}
        raise AssertionError("the values did not settle")
