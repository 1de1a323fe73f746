#include "engine/model/prices.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "capstock/v1/model.pb.h"

namespace capstock {
namespace {

constexpr double kFarPrice = 1.5;
// The swings are those of the last so many days, and at most this share of the price either way.
constexpr double kDaysOfSwings = 3 * 365.25;
constexpr double kWidestSwing = 0.6;

// Takes a step of `step` with probability `chance`, and otherwise stays.
PriceTransitions Sometimes(PriceTransitions step, double chance) {
  for (size_t from = 0; from < step.size(); ++from) {
    for (double& probability : step[from]) probability *= chance;
    step[from][from] += 1 - chance;
  }
  return step;
}

PriceTransitions Then(const PriceTransitions& first, const PriceTransitions& second) {
  PriceTransitions both(first.size(), std::vector<double>(first.size()));
  for (size_t from = 0; from < first.size(); ++from) {
    for (size_t via = 0; via < first.size(); ++via) {
      for (size_t to = 0; to < first.size(); ++to)
        both[from][to] += first[from][via] * second[via][to];
    }
  }
  return both;
}

// The least price of each group. Equal prices stay together, so there may be fewer than `levels`.
std::vector<double> Floors(std::span<const Quote> quotes, int levels) {
  std::vector<double> sorted(quotes.size());
  std::ranges::transform(quotes, sorted.begin(), &Quote::price);
  std::ranges::sort(sorted);
  std::vector<double> floors = {sorted[0]};
  for (int level = 1; level < levels; ++level) {
    const auto next = std::max(sorted.begin() + std::ssize(sorted) * level / levels,
                               std::ranges::upper_bound(sorted, floors.back() + 1e-4));
    if (next != sorted.end()) floors.push_back(*next);
  }
  return floors;
}

}  // namespace

double UsualStep(std::span<const Quote> quotes) {
  std::vector<double> steps;
  for (size_t i = 1; i < quotes.size(); ++i) steps.push_back(quotes[i].day - quotes[i - 1].day);
  std::ranges::sort(steps);
  return steps.empty() ? 1 : steps[steps.size() / 2];
}

std::vector<Price> PricesOf(const v1::Carbon& carbon) {
  std::vector<Price> prices;
  for (const auto& level : carbon.price_levels()) prices.push_back({level.buy(), level.sell()});
  if (prices.empty()) prices.push_back({carbon.buy_price(), carbon.sell_price()});
  return prices;
}

PriceTransitions TransitionsOf(const v1::Carbon& carbon) {
  const size_t levels = std::max(carbon.price_levels_size(), 1);
  PriceTransitions transitions =
      Sometimes(PriceTransitions(levels, std::vector<double>(levels)), 0);
  for (int level = 0; level < carbon.price_transitions_size(); ++level) {
    const auto& given = carbon.price_transitions(level).to();
    const double sum = std::accumulate(given.begin(), given.end(), 0.0);
    std::ranges::transform(given, transitions[level].begin(),
                           [sum](double weight) { return weight / sum; });
  }
  return transitions;
}

Price MeanPrice(const v1::Carbon& carbon) {
  const std::vector<Price> prices = PricesOf(carbon);
  PriceTransitions later = Sometimes(TransitionsOf(carbon), 0.5);
  for (int doubling = 0; doubling < 20; ++doubling) later = Then(later, later);
  Price mean;
  for (const std::vector<double>& row : later) {
    for (size_t level = 0; level < prices.size(); ++level) {
      mean.buy += row[level] * prices[level].buy / static_cast<double>(prices.size());
      mean.sell += row[level] * prices[level].sell / static_cast<double>(prices.size());
    }
  }
  return {std::round(mean.buy * 1e6) / 1e6, std::round(mean.sell * 1e6) / 1e6};
}

std::pair<double, double> PriceRange(std::span<const Price> prices) {
  const auto [lowest, highest] = std::ranges::minmax(prices, {}, &Price::buy);
  return {lowest.buy / kFarPrice, highest.buy * kFarPrice};
}

int PricesAroundLatest(const PastPrices& past, v1::Carbon& carbon) {
  const std::vector<Quote>& quotes = past.quotes;
  double squares = 0;
  double days = 0;
  for (size_t i = quotes.size() - 1; i > 0 && days < kDaysOfSwings; --i) {
    if (std::min(quotes[i].price, quotes[i - 1].price) <= 0) continue;
    squares += std::pow(std::log(quotes[i].price / quotes[i - 1].price), 2);
    days += quotes[i].day - quotes[i - 1].day;
  }
  // To two decimals, so that a new quote at the same price seldom makes new policies.
  const double swing = std::min(
      std::round(100 * std::sqrt(squares / std::max(days, 1.0) * 365.25)) / 100, kWidestSwing);
  const double latest = quotes.back().price;
  const int each_way = swing * latest > 0 ? std::min(past.levels, 99) / 2 : 0;
  for (int level = -each_way; level <= each_way; ++level) {
    v1::Carbon::PriceLevel& price = *carbon.add_price_levels();
    price.set_buy(std::round(latest * (1 + swing * level / std::max(each_way, 1)) * 1e6) / 1e6);
    price.set_sell(price.buy() * (1 - past.spread));
  }
  return each_way;
}

int FitPrices(const PastPrices& past, v1::Carbon& carbon) {
  const auto& [quotes, levels, period_days, spread] = past;
  const std::vector<double> floors = Floors(quotes, levels);
  const size_t count = floors.size();
  const auto level_of = [&floors](const Quote& quote) {
    return std::ranges::upper_bound(floors, quote.price) - floors.begin() - 1;
  };
  const double step_days = UsualStep(quotes);
  std::vector<double> sums(count);
  std::vector<double> members(count);
  PriceTransitions step(count, std::vector<double>(count));
  for (size_t i = 0; i < quotes.size(); ++i) {
    const auto level = level_of(quotes[i]);
    sums[level] += quotes[i].price;
    ++members[level];
    if (i + 1 == quotes.size()) break;
    ++step[level][level_of(quotes[i + 1])];
    // A gap in the quotes counts as steps spent at the same level.
    step[level][level] +=
        std::max(std::round((quotes[i + 1].day - quotes[i].day) / step_days) - 1, 0.0);
  }
  for (size_t level = 0; level < count; ++level) {
    const double moves = std::accumulate(step[level].begin(), step[level].end(), 0.0);
    for (double& probability : step[level]) probability /= std::max(moves, 1.0);
    if (moves == 0) step[level][level] = 1;
  }

  // Months and quarters differ by a few days.
  double steps = period_days / step_days;
  if (std::abs(steps - std::round(steps)) < 0.03 * steps) steps = std::round(steps);
  PriceTransitions period = Sometimes(step, steps - std::floor(steps));
  for (int taken = 1; taken <= steps; ++taken) period = Then(period, step);
  for (size_t level = 0; level < count; ++level) {
    v1::Carbon::PriceLevel& price = *carbon.add_price_levels();
    price.set_buy(std::round(sums[level] / members[level] * 1e6) / 1e6);
    price.set_sell(price.buy() * (1 - spread));
    auto& row = *carbon.add_price_transitions()->mutable_to();
    for (const double probability : period[level]) row.Add(std::min(probability, 1.0));
  }
  return static_cast<int>(level_of(quotes.back()));
}

}  // namespace capstock
