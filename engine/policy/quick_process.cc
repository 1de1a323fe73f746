#include "engine/policy/quick_process.h"

#include <algorithm>
#include <cmath>

#include "engine/policy/policy.h"

namespace capstock {

bool QuickProcess::Valid(const Pipeline* slow) const {
  const auto sound = [](const Period& period) {
    return period.demand >= 0 && period.returns >= 0 &&
           std::abs(period.demand) + std::abs(period.returns) + std::abs(period.quick_shift) +
                   std::abs(period.slow_shift) <=
               1e3 * kMaxQuantity;  // Which NaN is not.
  };
  const std::optional<Pipeline>& own = policy->pipeline();
  return output <= Output::kRemanufacture && lead_time < (slow != nullptr ? slow->lead_time : 1) &&
         !periods.empty() && std::ranges::all_of(periods, sound) && policy->rules() &&
         !policy->axes().empty() && (own ? own->lead_time : 0) == lead_time;
}

// Follows the mean demand and returns, and asks the quick policy in each period.
QuickProcess::Projection QuickProcess::Project(const State& state, Position position,
                                               uint32_t period, const Pipeline* slow) const {
  const uint32_t slow_lead_time = slow != nullptr ? slow->lead_time : 1;
  position.KeepPromises(static_cast<int>(lead_time));
  position.receipts.resize(slow_lead_time - 1);
  const std::span<double> due(position.receipts);

  Projection projection = {.slow = state};
  State& asked = projection.slow;
  const Axis& first = policy->axes().front();
  const uint32_t count = first.input == Input::kPeriod ? first.count : 1;
  const auto stock_axis = std::ranges::find(policy->axes(), Input::kServiceable, &Axis::input);
  const double deepest = stock_axis != policy->axes().end() ? ToDouble(stock_axis->origin) : 0;
  const bool remakes = output == Output::kRemanufacture;
  const double yield = remakes ? ToDouble(policy->rules()->yield) : 1;
  double opening = position.on_hand;
  double stock = position.on_hand;
  double& promised = position.promised;
  for (uint32_t k = 0; k + lead_time < slow_lead_time; ++k) {
    const Period& ahead = periods[(period + k) % periods.size()];
    const uint32_t index =
        first.lookup == Lookup::kSeason ? (period + k) % count : std::min(period + k, count - 1);
    asked[Input::kPeriod] = index + 1;
    asked[Input::kServiceable] =
        ahead.quick_shift +
        (lead_time == 0 ? stock
                        : policy->pipeline()->EquivalentStock(
                              index, stock, due.subspan(k, lead_time - 1), due[k + lead_time - 1]));
    asked.committed = k == 0 && promised > 0 ? std::optional(promised) : std::nullopt;
    if (asked.committed) asked[Input::kServiceable] = std::min(stock, 0.0);
    const absl::StatusOr<Decision> decision = policy->Decide(asked);
    const double order = decision.ok() ? (*decision)[output] : 0;
    double good = yield * order;
    if (k == 0) {
      projection.order = order;
      const double shipped = std::min(good, promised);
      good -= shipped;
      promised -= shipped;
      position.KeepPromisesFromReceipts(1, static_cast<int>(due.size()));
    }
    if (lead_time == 0) stock += good;
    (k + lead_time == 0 ? opening : due[k + lead_time - 1]) += good;
    if (std::optional<double>& cores = asked[Input::kReturned]; cores && remakes)
      cores = std::max(*cores - order, 0.0) + ahead.returns;
    stock = std::max(stock - ahead.demand, deepest) + (k < due.size() ? due[k] : 0);
  }
  asked[Input::kPeriod] = state[Input::kPeriod];
  const double equivalent = slow != nullptr ? slow->EquivalentStock(period, opening, due) : opening;
  asked[Input::kServiceable] = promised > 0
                                   ? std::min(equivalent, 0.0)
                                   : equivalent + periods[period % periods.size()].slow_shift;
  asked.committed = promised > 0 ? std::optional(promised) : std::nullopt;
  return projection;
}

}  // namespace capstock
