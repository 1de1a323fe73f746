#include "engine/orders/released_work.h"

#include <algorithm>

#include "engine/policy/fields.h"
#include "engine/policy/fixed.h"

namespace capstock {
namespace {

const Process& ProcessOf(const OpenReceipt& receipt, const ItemPlan& plan,
                         std::optional<int64_t> starts_ahead) {
  if (!plan.IsRemade()) return plan.manufacture;
  if (!receipt.process.empty())
    return receipt.process == "remanufacture" ? plan.remanufacture : plan.manufacture;
  if (plan.manufacture.capacity == 0) return plan.remanufacture;
  if (!plan.HasTwoLeadTimes()) return plan.manufacture;
  if (!starts_ahead) return receipt.ahead < plan.LeadTime() ? plan.Slower() : plan.manufacture;
  return receipt.ahead - *starts_ahead == plan.remanufacture.lead_time ? plan.remanufacture
                                                                       : plan.manufacture;
}

}  // namespace

Released ReleasedAmong(std::span<const OpenReceipt> receipts, const ItemPlan& plan,
                       absl::CivilDay today, Span span) {
  const int64_t now = PeriodOf(today, span);
  Released released;
  for (const OpenReceipt& receipt : receipts) {
    if (receipt.overdue && !receipt.start) continue;
    const std::optional<int64_t> given =
        receipt.start ? std::optional(PeriodOf(*receipt.start, span) - now) : std::nullopt;
    const Process& process = ProcessOf(receipt, plan, given);
    const int64_t ahead = given.value_or(receipt.ahead - process.lead_time);
    if (ahead < 0 || ahead > int64_t{State::kMostDue} || released.work.size() == State::kMostDue)
      continue;
    ReleasedWork& work = released.work.emplace_back(
        ReleasedWork{static_cast<int>(ahead), plan.Remakes(process),
                     std::min<double>(Tidy(receipt.units / process.yield), kMaxQuantity)});
    const absl::CivilDay start = receipt.start.value_or(FirstDayOf(now + ahead, span));
    if (receipt.process == "buy") {
      work.done = 1;
    } else if (start < today) {
      const double then = ShareOfPeriodFrom(start, span, kMondayToFriday);
      work.done = then > 0 ? 1 - ShareOfPeriodFrom(today, span, kMondayToFriday) / then : 0;
    }
    if (work.remade) released.cores += receipt.cores.value_or(work.units);
    const bool takes_any =
        work.remade || (work.done < 1 && !process.resource.empty() && process.Load(work.units) > 0);
    released.without_start += takes_any && !receipt.start ? 1 : 0;
    released.without_process += plan.IsRemade() && receipt.process.empty() ? 1 : 0;
  }
  return released;
}

}  // namespace capstock
