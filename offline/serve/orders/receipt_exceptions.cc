#include "offline/serve/orders/receipt_exceptions.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "engine/base/figures.h"
#include "engine/base/text.h"
#include "engine/orders/words.h"

namespace capstock {
namespace {

// Expediting is raised where it takes at least this much off the chance of a shortage.
constexpr double kRiskWorthExpediting = 0.15;
// An order is needed once the stock without it falls to so many standard deviations of the demand
// of a lead time and a period. It is raised if it comes at least this share of a year before that.
constexpr double kSafetyFactor = 2;
constexpr double kWorthPostponing = 1.0 / 13;

// The earliest receipt that would prevent a shortage which no new order can.
void CheckExpediting(const ScheduledItem& scheduled, std::span<const OpenReceipt> receipts,
                     double margin, std::vector<Exception>& found) {
  const PlannedItem& item = scheduled.item;
  const int until = item.now + std::max(item.plan().LeadTime(), 1) + 1;
  const Projection as_due = Project(item.At(scheduled.position), scheduled.Today(), until);
  if (as_due.risk() < kRiskWorthExpediting) return;
  for (const OpenReceipt& receipt : receipts) {
    if (receipt.ahead <= 1 || receipt.overdue) continue;
    Position sooner = scheduled.position;
    sooner.AddReceipt(receipt.ahead, -std::min(receipt.units, sooner.Receipt(receipt.ahead)));
    sooner.AddReceipt(1, receipt.units);
    const Projection expedited = Project(item.At(sooner), scheduled.Today(), until);
    const double saved = as_due.shortage() - expedited.shortage();
    // A shelf that is empty today is short either way, so the units saved count too.
    const double period_demand =
        std::max<double>(item.plan().In(item.now + 1).demand, item.plan().unit);
    if (as_due.risk() - expedited.risk() < kRiskWorthExpediting &&
        saved < kRiskWorthExpediting * period_demand)
      continue;
    found.push_back(
        ExceptionOf(item.policy.name(), ExceptionKind::kExpedite, margin * saved,
                    absl::StrCat(Named(item, receipt), " would save a shortage of about ",
                                 UnitsText(saved), " on average if they could be sold from ",
                                 PeriodText(item.FirstDay(1), item.span), ".")));
    return;
  }
}

void CheckPostponing(const ScheduledItem& scheduled, std::span<const OpenReceipt> receipts,
                     std::vector<Exception>& found) {
  const PlannedItem& item = scheduled.item;
  const ItemPlan& plan = item.plan();
  const DatedItem dated = item.At(scheduled.position);
  const int year = PeriodsPerYear(item.span);
  const double safety =
      kSafetyFactor * std::sqrt(plan.In(item.now).variance * (plan.LeadTime() + 1.0));
  double before =
      scheduled.position.on_hand + scheduled.position.undated - scheduled.position.promised;
  for (const OpenReceipt& receipt : receipts) {
    const std::optional<double> lasts =
        dated.Cover(std::exchange(before, before + receipt.units) - safety, item.now);
    // What has started on a shared resource may have been built ahead, and its hours are spent.
    if (receipt.ahead == 0 || receipt.overdue ||
        (plan.SharesLimits() && receipt.ahead <= plan.LeadTime()))
      continue;
    if (!lasts || *lasts > year + receipt.ahead) {
      found.push_back(ExceptionOf(
          item.policy.name(), ExceptionKind::kCancel,
          receipt.units * (lasts ? year * plan.FullHoldingCost() : item.UnitCost()),
          absl::StrCat(Named(item, receipt),
                       " will not be needed within a year of that, and could be cancelled.")));
    } else if (const int needed = static_cast<int>(*lasts);
               needed - receipt.ahead >= std::max(kWorthPostponing * year, 2.0)) {
      found.push_back(ExceptionOf(
          item.policy.name(), ExceptionKind::kPostpone,
          receipt.units * plan.FullHoldingCost() * (needed - receipt.ahead),
          absl::StrCat(Named(item, receipt), " are not needed until ",
                       PeriodText(item.FirstDay(needed), item.span), ", and could be postponed.")));
    }
  }
}

}  // namespace

std::string Named(const PlannedItem& item, const OpenReceipt& receipt) {
  return absl::StrCat("The ", Pretty(receipt.units),
                      receipt.reference.empty() ? "" : " of order " + Quoted(receipt.reference),
                      receipt.date
                          ? " due on " + absl::FormatCivilTime(*receipt.date)
                          : " due in " + PeriodText(item.FirstDay(receipt.ahead), item.span));
}

std::vector<Exception> CheckReceipts(const ScheduledItem& scheduled,
                                     std::span<const OpenReceipt> receipts, double margin) {
  std::vector<Exception> found;
  if (receipts.empty()) return found;
  const PlannedItem& item = scheduled.item;
  const int until = item.now + item.plan().LeadTime() + 1;
  const auto shortage = [&](const Position& position) {
    return Project(item.At(position), scheduled.Today(), until).shortage();
  };
  for (const OpenReceipt& receipt : receipts) {
    if (!receipt.overdue) continue;
    Position without = scheduled.position;
    without.AddReceipt(receipt.ahead, -std::min(receipt.units, without.Receipt(receipt.ahead)));
    found.push_back(ExceptionOf(
        item.policy.name(), ExceptionKind::kOverdue,
        margin * (shortage(without) - shortage(scheduled.position)),
        absl::StrCat(Named(item, receipt), " are overdue, and are counted on from ",
                     PeriodText(item.FirstDay(receipt.ahead), item.span),
                     item.plan().buying.IsMeasured() ? ", by how long such orders have taken" : "",
                     ". Confirm their date, or close the order.")));
  }
  if (!item.plan_of_the_day) CheckExpediting(scheduled, receipts, margin, found);
  CheckPostponing(scheduled, receipts, found);
  return found;
}

}  // namespace capstock
