#include "offline/plan/allocation/item_terms.h"

#include <algorithm>
#include <cmath>

#include "engine/base/figures.h"
#include "offline/plan/allocation/stock_curve.h"

namespace capstock {
namespace {

// Costs within this share of each other are a tie.
constexpr double kTie = 0.002;
// An item that goes without a core which it had counted on must replace it at short notice. That
// costs it the core's saving, and so many periods' holding of a unit for each period by which a
// new unit comes later than a remade one, and for one more.
constexpr double kNoticeHolding = 0.5;
// Lots come at regular times, so their sum over several periods varies less than that of lots at
// random times would. This share of that variance is counted.
constexpr double kShareOfLotVariance = 0.5;

// Bought cores are kept with so many standard deviations of their use and their returns to spare.
constexpr double kCoreSafety = 1.5;

float Rounded3(double value) { return static_cast<float>(ThreeDigits(value)); }

// What the item pays for a good unit that it does not remake: a new one, or a lost sale.
double CostWithoutCore(const YearItem& item, int period) {
  const ItemPlan& plan = *item.plan;
  const int start = std::max(period + plan.remanufacture.lead_time - plan.manufacture.lead_time, 0);
  double made = CostOfGoodUnit(plan, plan.manufacture, start);
  // While its line is closed, it lives on units that were made before or after.
  for (int away = 1; std::isinf(made) && away < PeriodsPerYear(plan.span) / 4; ++away) {
    made = std::min(CostOfGoodUnit(plan, plan.manufacture, std::max(start - away, 0)),
                    CostOfGoodUnit(plan, plan.manufacture, start + away)) +
           away * plan.holding_cost;
  }
  return std::min(made, ShortageCost(plan, item.fill_rate));
}

// At the right prices, an item may be indifferent between its two processes. It would then always
// wait for the quicker one, and so would others, for more hours than there are. So on a full
// resource, an item whose quicker process is not clearly the cheaper counts only on its planned
// quantity.
std::vector<float> RationsOf(const ItemPlan& plan, const Buckets& buckets,
                             std::span<const Order> orders, std::span<const double> core_prices) {
  const Process& short_lead = plan.ShortLead();
  const Process& long_lead = plan.LongLead();
  if (short_lead.resource.empty() || short_lead.capacity == 0 || long_lead.capacity == 0) return {};
  std::vector<float> rations(buckets.ListedPeriods(), -1);
  for (int t = 0; t < std::ssize(rations); ++t) {
    if (short_lead.HoursIn(t).price == 0) continue;
    const int bucket = buckets.Of(t);
    const double core =
        plan.cores.code.empty() ? 0 : core_prices[bucket] / plan.remanufacture.yield;
    const auto cost = [&](const Process& process, int start) {
      return CostOfGoodUnit(plan, process, start) + (plan.Remakes(process) ? core : 0);
    };
    const double other =
        cost(long_lead, std::max(t + short_lead.lead_time - long_lead.lead_time, 0));
    if (cost(short_lead, t) < (1 - kTie) * other - plan.holding_cost) continue;
    const Order order = orders.empty() ? Order() : orders[bucket];
    rations[t] = Rounded3(plan.Remakes(short_lead) ? order.remanufacture : order.manufacture);
  }
  if (std::ranges::max(rations) < 0) rations.clear();
  return rations;
}

void WriteSharedCores(const YearFamily& family, size_t own, const Buckets& buckets,
                      const YearSolution::Family& planned, v1::ItemTerms::CoreUse& cores) {
  const ItemPlan& own_plan = *family.items[own].plan;
  const int quarter = std::max(PeriodsPerYear(own_plan.span) / 4, 1);
  double near_price = 0;
  for (int t = 0; t < buckets.ListedPeriods(); ++t) {
    const double price = std::max(planned.core_prices[buckets.Of(t)], 0.0);
    near_price += t < quarter ? price / quarter : 0;
    double claims_cost = 0;
    Moments returns;
    Moments claims;
    for (size_t i = 0; i < family.items.size(); ++i) {
      if (i == own) continue;
      const ItemPlan& plan = *family.items[i].plan;
      const Process& remake = plan.remanufacture;
      returns += {plan.CoresIn(t).returns, plan.CoresIn(t).returns_variance};
      const double taken = planned.orders[i][buckets.Of(t)].remanufacture;
      if (taken < 1e-6 * plan.unit) continue;
      const ItemPlan::Period& period = plan.In(t + remake.lead_time);
      const double lot = plan.UsualLot(remake, remake.yield * taken) / remake.yield;
      const double share = std::min(remake.yield * taken / (period.demand + 1e-9), 1.0);
      claims += {taken, kShareOfLotVariance * taken * std::max(lot - taken, 0.0) +
                            share * period.variance / (remake.yield * remake.yield)};
      const double saving = CostWithoutCore(family.items[i], t) - CostOfGoodUnit(plan, remake, t);
      const double notice = kNoticeHolding * plan.holding_cost *
                            (1 + std::max(plan.manufacture.lead_time - remake.lead_time, 0));
      claims_cost += taken * (std::max(remake.yield * saving, price) + remake.yield * notice);
    }
    cores.add_other_returns(Rounded3(returns.mean));
    cores.add_other_returns_variance(Rounded3(returns.variance));
    cores.add_claims(Rounded3(claims.mean));
    cores.add_claims_variance(Rounded3(claims.variance));
    cores.add_claim_costs(claims.mean > 0 ? Rounded3(claims_cost / claims.mean) : 0);
    cores.add_prices(Rounded3(price));
  }
  cores.set_price(ThreeDigits(near_price));
}

// The cores that the plan buys are to the items as further returns. The buyer also gets the level
// that it has to keep for that: what the plan keeps and has on its way, and a buffer.
void WriteBoughtCores(const YearFamily& family, bool is_buyer, const Buckets& buckets,
                      const YearSolution::Family& planned, v1::ItemTerms& terms) {
  const auto bought_in = [&](int t) { return planned.bought_cores[buckets.Of(t)]; };
  const int lead_time = family.items[family.CoreBuyer().value_or(0)].plan->buying.core_lead_time;
  v1::ItemTerms::CoreUse& cores = *terms.mutable_cores();
  cores.mutable_other_returns()->Resize(buckets.ListedPeriods(), 0);
  for (int t = 0; t < buckets.ListedPeriods(); ++t) {
    cores.set_other_returns(t, Rounded3(cores.other_returns(t) + bought_in(t + 1)));
    if (!is_buyer) continue;
    double level = planned.kept_cores[buckets.Of(t)];
    for (int ahead = 1; ahead <= lead_time; ++ahead) level += bought_in(t + ahead);
    double variance = 0;
    double for_a_lot = 0;
    for (size_t i = 0; i < family.items.size(); ++i) {
      const ItemPlan& plan = *family.items[i].plan;
      const double yield = plan.remanufacture.yield;
      const double taken = planned.orders[i][buckets.Of(t + lead_time)].remanufacture;
      const ItemPlan::Period& period = plan.In(t + lead_time);
      variance +=
          plan.CoresIn(t).returns_variance +
          std::min(yield * taken / (period.demand + 1e-9), 1.0) * period.variance / (yield * yield);
      if (taken > 1e-6 * plan.unit)
        for_a_lot =
            std::max(for_a_lot, plan.UsualLot(plan.remanufacture, yield * taken) / yield - taken);
    }
    level += for_a_lot + kCoreSafety * std::sqrt(variance * lead_time);
    terms.mutable_buying()->mutable_cores()->add_levels(
        bought_in(t + lead_time) > 1e-6 ? Rounded3(level) : 0);
  }
}

}  // namespace

// A price that jumped from one bucket to the next would make items order just before. So it moves
// in a straight line between their middles.
void SetHourPrices(const Buckets& buckets, std::span<const double> prices, Process& process) {
  const auto middle = [&](int bucket) {
    return buckets.starts[bucket] + (buckets.Length(bucket) - 1) / 2.0;
  };
  for (int t = 0; t < std::ssize(process.hours); ++t) {
    const int own = std::min(buckets.Of(t), buckets.count() - 1);
    const int near = t < middle(own) ? own - 1 : own + 1;
    double price = prices[own];
    if (near >= 0 && std::max(own, near) + 1 < buckets.count() &&
        process.HoursIn(buckets.starts[near]).regular == process.hours[t].regular)
      price = std::lerp(price, prices[near], (t - middle(own)) / (middle(near) - middle(own)));
    process.hours[t].price = static_cast<float>(price);
  }
}

void WriteTerms(const YearFamily& family, size_t item, const Buckets& buckets,
                const YearSolution::Family& planned, const Crowding& crowding,
                v1::ItemTerms& terms) {
  const ItemPlan& plan = *family.items[item].plan;
  const std::vector<float> rations = RationsOf(
      plan, buckets, planned.orders.empty() ? std::span<const Order>() : planned.orders[item],
      planned.core_prices);
  const auto write = [&](const Process& process, v1::ItemTerms::ResourceUse& use) {
    for (int t = 0; t < use.prices_size(); ++t) use.set_prices(t, process.hours[t].price);
    if (&process == &plan.ShortLead())
      use.mutable_rations()->Assign(rations.begin(), rations.end());
    for (int t = 0; t < use.prices_size(); ++t) {
      use.add_crowding(static_cast<float>(
          std::round(50 * crowding.ChanceFor(family.items[item], process, t)) / 50));
    }
    if (std::ranges::max(use.crowding()) == 0) use.clear_crowding();
  };
  if (terms.has_manufacture()) write(plan.manufacture, *terms.mutable_manufacture());
  if (terms.has_remanufacture()) write(plan.remanufacture, *terms.mutable_remanufacture());
  if (!plan.cores.code.empty() && plan.IsRemade())
    WriteSharedCores(family, item, buckets, planned, *terms.mutable_cores());
  if (const std::optional<size_t> buyer = family.CoreBuyer();
      buyer && !planned.bought_cores.empty())
    WriteBoughtCores(family, buyer == item, buckets, planned, terms);
}

}  // namespace capstock
