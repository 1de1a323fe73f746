#include "engine/orders/buying_words.h"

#include "absl/strings/str_cat.h"
#include "engine/base/figures.h"
#include "engine/orders/words.h"

namespace capstock {
namespace {

// An order within this share of the item's own needs no reason.
constexpr double kSlightlyMore = 0.08;

std::string LeadTimeWords(const PlannedItem& item) {
  const Buying& terms = item.plan().buying;
  const int median = item.plan().manufacture.lead_time;
  int longest = 0;  // In nine of ten deliveries.
  double chance = 0;
  for (const Delay& delay : terms.measured) {
    if (chance < 0.9) longest = median + delay.periods;
    chance += delay.chance;
  }
  if (!terms.IsMeasured() || (median == terms.stated_lead_time && longest == median)) return "";
  return absl::StrCat("Its stated lead time is ", PeriodsText(terms.stated_lead_time, item.span),
                      ", but half of the deliveries take up to ", median,
                      longest > median ? absl::StrCat(", and nine in ten up to ", longest) : "");
}

std::string PriceWords(const Process& process, double units, absl::string_view currency) {
  if (units == 0 || process.ExtraAt(units) == process.ExtraAt(0)) return "";
  return absl::StrCat("At that quantity a unit costs ", PriceText(process.Price(units), currency),
                      " in place of ", Money(process.Price(0)));
}

}  // namespace

BuyingWords::BuyingWords(const ScheduledItem& scheduled, const OrderCurve& curve,
                         absl::string_view currency)
    : lead_time(LeadTimeWords(scheduled.item)),
      price(
          PriceWords(scheduled.item.plan().manufacture, scheduled.Today().manufacture, currency)) {
  const PlannedItem& item = scheduled.item;
  const Buying& terms = item.plan().buying;
  const Purchases beside = scheduled.PurchasesIn(0);
  if (beside.rush > 0)
    rush = absl::StrCat("Also buy ", Pretty(beside.rush), " from ", terms.rush_supplier, " at ",
                        PriceText(terms.rush.Price(beside.rush), currency),
                        " each, who delivers in ", PeriodsText(terms.rush.lead_time, item.span),
                        ", since the shortage until a usual order comes would cost more");
  if (beside.cores > 0)
    cores = absl::StrCat("Also buy ", Counted(beside.cores, "core"), " at ",
                         PriceText(terms.core_price, currency),
                         " each, since returns do not meet the demand");

  const auto shared = std::ranges::find(scheduled.limits, Limit::Kind::kSupplier,
                                        [](const SharedLimit& one) { return one.limit.kind; });
  if (shared == scheduled.limits.end() || scheduled.fixed.manufacture) return;
  const double units = scheduled.Today().manufacture;
  const double alone = curve.Best().manufacture;
  if (!shared->limit.goes_out) {
    if (alone > 0)
      joint = absl::StrCat(
          "It waits for the next order to ", terms.supplier, ", since too little else is due to ",
          terms.weighed_cost > terms.order_cost || terms.order_cost == 0
              ? "reach its minimum value of " + PriceText(terms.minimum_value, currency)
              : "be worth its order cost of " + PriceText(terms.order_cost, currency));
    return;
  }
  const bool fills = shared->limit.price > 0;
  is_added = units > 0 && (alone == 0 || (fills && units > (1 + kSlightlyMore) * alone));
  if (!is_added) return;
  joint = absl::StrCat(
      alone == 0 ? "It is not due yet, but is added to the order to "
                 : "It is raised from " + Pretty(alone) + " on the order to ",
      terms.supplier,
      fills ? ", to reach its minimum value of " + PriceText(terms.minimum_value, currency)
            : ", which goes out anyway, to put off the next one");
}

}  // namespace capstock
