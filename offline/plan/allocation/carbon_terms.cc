#include "offline/plan/allocation/carbon_terms.h"

#include <algorithm>

#include "engine/base/figures.h"

namespace capstock {
namespace {

// An item is indifferent if a change of this share in the price would tip its choice. Its own price
// is then moved until that takes twice as much.
constexpr double kNearPrice = 0.025;
// A unit that barely pays would not pay for its real lots and risks, and the item would stop. So
// the price is lowered until it would have to rise by this share to make the unit a loss.
constexpr double kThinMargin = 0.15;
// A quantity below this share of the demand is none, and one within it of all that can be used is
// all.
constexpr double kNegligibleQuantity = 0.03;

// How the program uses one process in a run of periods with one price. The figures are means.
struct Choice {
  // The change in the `price` of a tonne that makes this use clearly the item's best. It is 0 if
  // that is so already.
  double Nudge(double price) const {
    const double worth = price * std::abs(tonnes_saved);
    const double room = instead_of_losing && !IsNone() ? kThinMargin : 2 * kNearPrice;
    // Where the hours are full, they say how much.
    if (full > 0.5 || advantage <= -kNearPrice * worth || advantage >= room * worth) return 0;
    return ((IsNone() ? -room : room) * worth - advantage) / tonnes_saved;
  }
  bool IsNone() const { return started < kNegligibleQuantity * demand; }
  bool IsAll() const { return started > (1 - kNegligibleQuantity) * usable; }

  double started = 0;
  double demand = 0;
  double usable = 0;               // The most that the demand, and any cores, would let it start.
  double advantage = 0;            // Of a good unit, over the next best way.
  double tonnes_saved = 0;         // Likewise.
  bool instead_of_losing = false;  // Whether the next best way is to lose the sale.
  double full = 0;                 // The share of the periods in which its hours have a price.
};

// The periods for which the opening stock makes any order of `process` needless.
int IdlePeriods(const YearItem& item, const Process& process) {
  if (!item.position) return 0;
  const std::optional<double> cover =
      DatedItem(*item.plan, *item.position, 0).Cover(item.position->Net(), 0);
  const double periods = std::min<double>(cover.value_or(HUGE_VAL), ItemPlan::kMostPeriods);
  return std::max(static_cast<int>(periods) - process.lead_time - 1, 0);
}

// The means are over the periods from `busy` on.
Choice ChoiceOf(const YearItem& item, const Process& process, const Buckets& buckets,
                std::span<const Order> orders, int first, int busy, int end) {
  const ItemPlan& plan = *item.plan;
  const bool remakes = plan.Remakes(process);
  Order started;
  double demand = 0;
  double returns = 0;
  Choice sum;
  int open = 0;
  for (int t = first; t < end; ++t) {
    started.manufacture += orders[buckets.Of(t)].manufacture;
    started.remanufacture += orders[buckets.Of(t)].remanufacture;
    demand += t < busy ? 0 : plan.In(t + process.lead_time).demand;
    returns += plan.CoresIn(t).returns;
    const double own = CostOfGoodUnit(plan, process, t);
    const double made = remakes ? CostOfGoodUnit(plan, plan.manufacture, t) : HUGE_VAL;
    const double other = item.fill_rate > 0 ? made : std::min(made, plan.lost_sale_cost);
    if (std::isinf(own) || std::isinf(other)) continue;
    ++open;
    sum.advantage += other - own;
    sum.tonnes_saved +=
        (other == made ? plan.manufacture.PricedEmissions() / plan.manufacture.yield : 0) -
        process.PricedEmissions() / process.yield;
    sum.instead_of_losing |= other != made;
    sum.full += process.HoursIn(t).price > 0 ? 1 : 0;
  }
  if (open == 0) return {};
  const double usable = remakes
                            ? std::min(returns, demand / process.yield)
                            : (demand - plan.Output({0, started.remanufacture})) / process.yield;
  const double periods = end - busy;
  return {(remakes ? started.remanufacture : started.manufacture) / periods,
          demand / periods,
          usable / periods,
          sum.advantage / open,
          sum.tonnes_saved / open,
          sum.instead_of_losing,
          sum.full / open};
}

// Sets the quotas from `busy` up to `end`: whole lots that add up to so many a period. They follow
// the demand, and leave out the periods in which the process is closed. They keep to the calendar,
// so that one night does not undo the last one's.
void SpreadQuota(const ItemPlan& plan, const Process& process, double started, int busy, int end,
                 google::protobuf::RepeatedField<float>& quotas) {
  double lot = process.AtLeast(plan.UsualLot(process, process.yield * started) / process.yield);
  // The part of a lot that the hours cannot make would be lost.
  if (!process.hours.empty()) {
    const float hours = std::ranges::max(process.hours, {}, &Hours::regular).regular;
    lot = std::min(lot, std::max(process.Within(hours), process.AtLeast(plan.unit)));
  }
  const auto share = [&](int t) {
    return process.HoursFrom(t).regular > 0 ? plan.In(t + process.lead_time).demand : 0.0;
  };
  double shares = 0;
  double least = HUGE_VAL;
  for (int t = busy; t < end; ++t) {
    shares += share(t);
    if (share(t) > 0) least = std::min(least, share(t));
  }
  const double total = (end - busy) * started;
  const bool is_lumpy = (lot - process.lot_multiple) * shares > total * least;
  const double step = is_lumpy ? lot : process.lot_multiple;
  double lots = static_cast<double>(plan.first_period + busy) * started / step;
  for (int t = busy; t < end && shares > 0; ++t) {
    const double before = std::floor(lots);
    lots += total / step * share(t) / shares;
    quotas[t] = static_cast<float>(step * (std::floor(lots) - before));
  }
}

// An item may give up forecast sales, but not a customer's order. The later quotas pay for that.
void KeepCustomerOrders(const ItemPlan& plan, const Process& process, int first, int end,
                        google::protobuf::RepeatedField<float>& quotas) {
  float owed = 0;  // The units by which quotas were raised, less those dropped since.
  for (int t = first; t < end; ++t) {
    const double ordered = plan.In(t + process.lead_time).customer_orders / process.yield;
    // A quota beyond the hours could not be used.
    const auto least = static_cast<float>(
        std::min(process.AtLeast(ordered), process.Within(process.HoursFrom(t).regular)));
    // A later lot is dropped once over half of it is owed.
    if (least > quotas[t] || 2 * owed > quotas[t] - least) {
      owed += least - quotas[t];
      quotas[t] = least;
    }
  }
}

}  // namespace

TonnePrices::TonnePrices(std::span<const TonneLimit> limits, std::span<const TonneUse> uses,
                         int periods)
    : prices(periods), binds(periods) {
  for (size_t i = 0; i < limits.size(); ++i) {
    for (int t = 0; t < periods; ++t) {
      if (!limits[i].Covers(t)) continue;
      prices[t] += static_cast<float>(uses[i].price);
      if (uses[i].binds) binds[t] = true;
    }
  }
}

void TonnePrices::Charge(ItemPlan& plan) const {
  for (Process* process : {&plan.manufacture, &plan.remanufacture})
    process->unit_cost += prices[0] * process->PricedEmissions();
  for (const float price : prices) plan.carbon.later.push_back(price - prices[0]);
}

void WriteCarbonTerms(const YearItem& item, const TonnePrices& tonnes, const Buckets& buckets,
                      std::span<const Order> orders, v1::ItemTerms::CarbonUse& use) {
  const ItemPlan& plan = *item.plan;
  const auto periods = static_cast<int>(tonnes.prices.size());
  use.mutable_prices()->Assign(tonnes.prices.begin(), tonnes.prices.end());
  for (int first = 0, end = 0; first < periods && !orders.empty(); first = end) {
    const double price = tonnes.prices[first];
    while (end < periods && tonnes.prices[end] == price) ++end;
    const int last =
        end < periods ? end : buckets.starts.back();  // The last price holds from then on.
    for (const Process* process : {&plan.manufacture, &plan.remanufacture}) {
      if (!tonnes.binds[first] || process->capacity == 0) continue;
      const int busy = std::clamp(IdlePeriods(item, *process), first, last - 1);
      const Choice choice = ChoiceOf(item, *process, buckets, orders, first, busy, last);
      const double nudge = choice.Nudge(price);
      if (nudge == 0) continue;
      for (int t = first; t < end; ++t)
        use.set_prices(t, static_cast<float>(ThreeDigits(price + nudge)));
      if (choice.IsNone() || choice.IsAll()) break;
      auto& quotas = plan.Remakes(*process) ? *use.mutable_remanufacture_quotas()
                                            : *use.mutable_manufacture_quotas();
      quotas.Resize(periods + 1, -1);
      std::fill(quotas.begin() + first, quotas.begin() + end, 0);
      SpreadQuota(plan, *process, ThreeDigits(choice.started), std::min(busy, end), end, quotas);
      if (choice.instead_of_losing) KeepCustomerOrders(plan, *process, first, end, quotas);
      break;
    }
  }
}

}  // namespace capstock
