#include "engine/orders/released_work.h"

#include <algorithm>
#include <cmath>

#include "engine/policy/fields.h"
#include "engine/policy/fixed.h"

namespace capstock {
namespace {

class WorkFinder {
 public:
  WorkFinder(const ItemPlan& plan, absl::CivilDay today, Span span)
      : plan_(plan), today_(today), span_(span), now_(PeriodOf(today, span)) {}

  // May move `receipt`.
  void Add(OpenReceipt& receipt, Released& released) const {
    const Process& process = ProcessOf(receipt);
    if (plan_.buying.IsMeasured() && !plan_.Remakes(process) && receipt.date) {
      released.not_yet_there += receipt.ahead == 0 ? receipt.units : 0;
      ExpectAsMeasured(receipt);
    } else if (process.lead_time > 0 && receipt.ahead == process.lead_time + 1 &&
               WasPlacedThisPeriod(receipt, process))
      receipt.ahead = process.lead_time;
    const int64_t ahead = receipt.start     ? PeriodOf(*receipt.start, span_) - now_
                          : receipt.overdue ? -1
                                            : receipt.ahead - process.lead_time;
    const ReleasedWork work = {
        static_cast<int>(std::clamp<int64_t>(ahead, 0, State::kMostDue)), plan_.Remakes(process),
        std::min<double>(Tidy(receipt.units / process.yield), kMaxQuantity), DoneOf(receipt)};
    released.cores += receipt.cores.value_or(work.remade && ahead >= 0 ? work.units : 0);
    if (ahead < 0 || released.work.size() == State::kMostDue) return;
    released.work.push_back(work);
    const bool takes_hours = work.done < 1 && !process.resource.empty() && process.Load(1) > 0;
    released.without_start +=
        (work.remade || takes_hours || !plan_.parts.empty()) && !receipt.start ? 1 : 0;
    released.without_process += plan_.IsRemade() && receipt.process.empty() ? 1 : 0;
  }

 private:
  // A due date that differs from the stated lead time has been agreed, and then stands until it has
  // passed.
  void ExpectAsMeasured(OpenReceipt& receipt) const {
    const int stated = plan_.buying.stated_lead_time;
    const int64_t due = PeriodOf(receipt.date.value_or(today_) - 1, span_) + 1;
    if (!receipt.start) receipt.start = receipt.ordered.value_or(FirstDayOf(due - stated, span_));
    const int64_t placed = PeriodOf(*receipt.start, span_);
    const auto old = static_cast<int>(std::clamp<int64_t>(now_ - placed, -1000, 1000));
    const int usual = PeriodsToGo(plan_.buying.measured, plan_.manufacture.lead_time, old);
    const int64_t agreed = due - now_;
    const int64_t ahead = agreed <= 0                 ? usual
                          : due - placed < stated     ? agreed
                          : due - placed > stated + 1 ? std::max<int64_t>(agreed, usual)
                                                      : usual;
    receipt.ahead = static_cast<int>(std::min<int64_t>(ahead, State::kMostDue));
  }

  // An ERP dates such an order by its own day, and so in the period after the plan's.
  bool WasPlacedThisPeriod(const OpenReceipt& receipt, const Process& process) const {
    const absl::CivilDay first = FirstDayOf(now_, span_);
    const absl::CivilDay start = receipt.start.value_or(today_);
    const auto days = static_cast<int>(std::ceil(process.lead_time * MeanDays(span_)));
    return receipt.date && start > first && start <= today_ && *receipt.date <= start + days;
  }

  const Process& ProcessOf(const OpenReceipt& receipt) const {
    if (!plan_.IsRemade()) return plan_.manufacture;
    if (!receipt.process.empty())
      return receipt.process == "remanufacture" ? plan_.remanufacture : plan_.manufacture;
    if (plan_.manufacture.capacity == 0) return plan_.remanufacture;
    if (!plan_.HasTwoLeadTimes()) return plan_.manufacture;
    if (!receipt.start)
      return receipt.ahead < plan_.LeadTime() ? plan_.LongLead() : plan_.manufacture;
    const int64_t periods = now_ + receipt.ahead - PeriodOf(*receipt.start, span_);
    return periods == plan_.remanufacture.lead_time ? plan_.remanufacture : plan_.manufacture;
  }

  double DoneOf(const OpenReceipt& receipt) const {
    if (receipt.process == "buy") return 1;
    if (receipt.start.value_or(today_) >= today_) return 0;
    const double then = ShareOfPeriodFrom(receipt.start.value_or(today_), span_, kMondayToFriday);
    return then > 0 ? 1 - ShareOfPeriodFrom(today_, span_, kMondayToFriday) / then : 0;
  }

  const ItemPlan& plan_;
  absl::CivilDay today_;
  Span span_;
  int64_t now_;
};

}  // namespace

void Released::ApplyTo(Position& position) const {
  position.released = work;
  position.receipts.clear();
  position.on_hand = Tidy(position.on_hand - not_yet_there);
  // What can be sold at once is in the stock already.
  for (const OpenReceipt& receipt : receipts) {
    if (receipt.ahead > 0) position.AddReceipt(receipt.ahead, receipt.units);
  }
}

Released ReleasedFor(absl::string_view item, const ItemPlan& plan,
                     const PlantPositions& positions) {
  const WorkFinder finder(plan, positions.today(), positions.span());
  Released released = {.receipts = positions.ReceiptsOf(item)};
  for (OpenReceipt& receipt : released.receipts) finder.Add(receipt, released);
  if (plan.buying.IsMeasured())
    std::ranges::stable_sort(released.receipts, {}, &OpenReceipt::ahead);
  for (OpenReceipt& receipt : positions.UndatedReceiptsOf(item)) {
    receipt.overdue = true;  // Without a start either, it was placed in an earlier period.
    finder.Add(receipt, released);
  }
  return released;
}

}  // namespace capstock
