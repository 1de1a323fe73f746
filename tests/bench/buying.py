"""What each way of buying allowances would have paid at real prices. docs/carbon.md quotes this."""

import argparse
import csv
import datetime
import json
import statistics
from collections.abc import Callable
from pathlib import Path

from harness import CAPSTOCK, run, table

YEARS = range(2013, 2025)
WEEKLY_TONNES, ALLOCATION, INTEREST = 60, 2080, 0.08

# From the day, the tonnes held, those emitted this year and those owed, to the day's purchase.
Trader = Callable[[datetime.date, float, float, float], float]


def dates_for(year: int) -> tuple[datetime.date, datetime.date]:
    """The EU's allocation and its deadline, in the year after those emissions."""
    if year < 2023:
        return datetime.date(year + 1, 2, 28), datetime.date(year + 1, 4, 30)
    return datetime.date(year + 1, 6, 30), datetime.date(year + 1, 9, 30)


def account(scratch: Path, year: int, **compliance: float) -> Trader:
    """Capstock's own account, under that year's dates."""
    store = scratch / "account.db"
    allocated, deadline = dates_for(year)
    (scratch / "account.json").write_text(json.dumps({"name": "account", "account": {
        "carbon": {"buy_price": 50, "buy_limit": 1e6},
        "outlook": {"period": "week", "first_day": f"{YEARS[0]}-01-07", "means": [WEEKLY_TONNES]},
        "compliance": {"allocation": ALLOCATION, "allocation_date": f"{allocated:%m-%d}",
                       "deadline": f"{deadline:%m-%d}", "penalty": 100, **compliance}}}))
    run(CAPSTOCK, "compile", scratch / "account.json", "--store", store)

    def trade(day: datetime.date, held: float, emitted: float, owed: float) -> float:
        return float(run(CAPSTOCK, "decide", "--store", store, "--policy", "account", "--date", day,
                         "--allowances", held, "--emitted", emitted, "--owed", owed,
                         "--json").json()["buy"])
    return trade


def as_you_emit(_day: datetime.date, held: float, emitted: float, owed: float) -> float:
    # The allocation covers the first months, whenever it comes.
    return max(owed + emitted - held, 0) if held >= ALLOCATION else 0


def paid_for_year(trader: Trader, year: int, prices: dict[datetime.date, float]) -> list[float]:
    """The mean price of one year's gap, without and with interest up to that year's deadline. The
    books start clean, and the next year's allocation is kept for the next year's emissions."""
    allocated, deadline = dates_for(year)
    held = emitted = owed = tonnes = paid = with_interest = 0.0
    day, price = datetime.date(year, 1, 1), 0.0
    gap = WEEKLY_TONNES * 365 / 7 - ALLOCATION
    while day <= deadline and tonnes < gap - 1:
        price = prices.get(day, price)
        if day == datetime.date(year + 1, 1, 1):
            owed, emitted = emitted, 0
        held += ALLOCATION * (day == allocated.replace(year=year))
        if day.weekday() == 2 and price > 0:
            # The next allocation is kept from this deadline by showing as much more as owed.
            kept = ALLOCATION * (day.year > year)
            come = kept * (day >= allocated)
            bought = min(trader(day, held + come, emitted, owed + kept), gap - tonnes)
            held, tonnes, paid = held + bought, tonnes + bought, paid + bought * price
            with_interest += bought * price * (1 + INTEREST * (deadline - day).days / 365)
        emitted += WEEKLY_TONNES / 7
        day += datetime.timedelta(days=1)
    return [paid / tonnes, with_interest / tonnes]


def buying(arguments: argparse.Namespace, scratch: Path) -> None:
    if arguments.prices is None:
        return
    with arguments.prices.open(newline="") as file:
        prices = {datetime.date.fromisoformat(row["date"]): float(row["price"])
                  for row in csv.DictReader(file)}
    means = {year: statistics.fmean(price for day, price in prices.items() if day.year == year)
             for year in YEARS}
    rows = []
    ways: dict[str, Callable[[int], Trader]] = {
        "evenly": lambda year: account(scratch, year), "as you emit": lambda year: as_you_emit,
        "as late as is safe": lambda year: account(scratch, year, expected_price=1)}
    for name, trader_for in ways.items():
        plain, with_interest = zip(*(
            [price / means[year] for price in paid_for_year(trader_for(year), year, prices)]
            for year in YEARS))
        rows.append([name, *(f"{figure:.2f}" for figure in [
            statistics.fmean(plain), min(plain), max(plain), statistics.fmean(with_interest)])])
    table("The price paid, as a share of the mean price in the year of the emissions",
          ["Way of buying", "Mean", "Best year", "Worst year", "Mean with interest"], rows)
