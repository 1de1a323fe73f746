#include "engine/orders/plant_today.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_join.h"
#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/orders/order.h"
#include "engine/orders/released_work.h"
#include "engine/orders/words.h"

namespace capstock {
namespace {

Span SpanOfPlant(const v1::NightRecord& night, std::span<const ServedPolicy> policies) {
  Span span = Span::kWeek;
  for (const ServedPolicy& served : policies)
    span = span == Span::kWeek ? SpanOf(night, served.policy) : span;
  return span;
}

absl::CivilDay DayToPlan(const v1::NightRecord& night, absl::CivilDay date, Span span) {
  const absl::CivilDay next = ParseIsoDay(night.next_period()).value_or(date);
  const bool is_over = date < next && date > FirstDayOf(PeriodOf(next, span) - 1, span);
  const bool has_resources = std::ranges::any_of(
      night.item_records(), [](const auto& record) { return !record.resources().empty(); });
  return has_resources || is_over ? std::max(date, next) : date;
}

std::map<std::string, std::string> SuccessorsIn(const v1::NightRecord& night) {
  std::map<std::string, std::string> replaced_by;
  for (const v1::Replacement& one : night.replacements())
    replaced_by[one.item()] = one.replaced_by();
  return replaced_by;
}

std::map<std::string, std::vector<std::string>> OldStockIn(
    const v1::PlantPosition& tables, const std::map<std::string, std::string>& replaced_by) {
  std::map<std::string, std::vector<std::string>> old_stock;
  for (const v1::PlantPosition::Stock& stock : tables.stock().items()) {
    if (const auto successor = replaced_by.find(stock.item());
        successor != replaced_by.end() && stock.on_hand() > 0)
      old_stock[successor->second].push_back(Pretty(stock.on_hand()) + " of " + stock.item());
  }
  return old_stock;
}

}  // namespace

ItemRecords::ItemRecords(const v1::NightRecord& night) {
  for (const v1::ItemRecord& record : night.item_records())
    by_item_.emplace(record.item(), &record);
}

const v1::ItemRecord& ItemRecords::Of(absl::string_view item) const {
  const auto found = by_item_.find(item);
  return found != by_item_.end() ? *found->second : v1::ItemRecord::default_instance();
}

Span SpanOf(const v1::NightRecord& night, const Policy& policy) {
  if (const std::optional<Span> span = PeriodNamed(night.period())) return *span;
  if (policy.plan() != nullptr && policy.plan()->first_period >= 0) return policy.plan()->span;
  for (const Span span : {Span::kDay, Span::kMonth}) {
    if (!policy.axes().empty() && policy.axes()[0].input == Input::kPeriod &&
        std::cmp_equal(policy.axes()[0].count, SeasonLength(span)) &&
        policy.axes()[0].lookup == Lookup::kSeason)
      return span;
  }
  return Span::kWeek;
}

int64_t Staleness(int64_t first, absl::CivilDay date, Span span) {
  const int64_t age = PeriodOf(date, span) - first;
  return age > (span == Span::kDay ? 3 : 1) ? age : 0;
}

PlantToday::PlantToday(std::span<const ServedPolicy> policies, const v1::NightRecord& night,
                       v1::PlantPosition tables, absl::CivilDay date,
                       std::optional<double> allowance_price)
    : night_(night),
      records_(night),
      span_(SpanOfPlant(night, policies)),
      date_(DayToPlan(night, date, span_)),
      allowance_price_(allowance_price),
      replaced_by_(SuccessorsIn(night)),
      old_stock_(OldStockIn(tables, replaced_by_)),
      tables_(WithSuccessors(std::move(tables), replaced_by_)),
      positions_(tables_, date_, span_) {
  for (const v1::ItemRecord& record : night.item_records()) {
    if (!record.core().empty()) items_by_core_[record.core()].push_back(record.item());
  }
  if (date_ != date)
    notes_.push_back(absl::StrCat("The date lies within the history, so this plans ",
                                  PeriodText(date_, span_), "."));
  const absl::CivilDay first = FirstDayOf(PeriodOf(date_, span_), span_);
  if (date_ > first && first >= ParseIsoDay(night.next_period()).value_or(first))
    notes_.push_back(absl::StrCat("The stock is taken to be that at the start of ",
                                  absl::FormatCivilTime(date_), ", so only the rest of this ",
                                  Name(span_), " counts."));
  CountReleasedWork(policies);
}

void PlantToday::CountReleasedWork(std::span<const ServedPolicy> policies) {
  Released all;
  std::vector<absl::string_view> unlisted;
  for (const ServedPolicy& served : policies) {
    const ItemPlan* plan = served.policy.plan();
    if (plan == nullptr) continue;
    const absl::string_view name = served.policy.name();
    const Released own = ReleasedFor(name, *plan, positions_);
    if (!own.work.empty() && plan->SharesLimits() && !positions_.HasStock(name))
      unlisted.push_back(name);
    if (!plan->cores.code.empty()) cores_released_[plan->cores.code] += own.cores;
    all.without_start += own.without_start;
    all.without_process += own.without_process;
  }
  if (!unlisted.empty())
    notes_.push_back(
        absl::StrCat("Released work counts against the hours only for items that are planned. The "
                     "stock has no row for ",
                     Counted(static_cast<double>(unlisted.size()), "item"),
                     " with such work, such as ", Quoted(unlisted[0]), "."));
  if (all.without_start > 0)
    notes_.push_back(absl::StrCat(
        "For ", Counted(all.without_start, "open order"),
        " without a start date, it is worked out from the due date and the lead time. Orders that "
        "start in this ",
        Name(span_), " or later take hours, cores and components."));
  if (all.without_process > 0)
    notes_.push_back(absl::StrCat(
        "For ", Counted(all.without_process, "open order"),
        " of remanufactured items, the process is not given. Each is taken to be made new, unless "
        "its dates fit only remaking. Give the receipts a column `process`."));
}

const v1::ItemRecord& PlantToday::OwnRecord(const ServedPolicy& served) const {
  return served.held ? v1::ItemRecord::default_instance() : records_.Of(served.policy.name());
}

absl::StatusOr<PlannedItem> PlantToday::ItemOf(const Policy& policy) const {
  return PlannedItem::Of(policy, {date_, SpanOf(night_, policy), allowance_price_});
}

// What has been sold counts only if the history reaches up to today. An empty shelf has held it
// back.
RestOfPeriod PlantToday::RestFor(const PlannedItem& item, double on_hand) const {
  RestOfPeriod rest = item.Rest();
  const v1::ItemRecord& record = records_.Of(item.policy.name());
  const std::optional<absl::CivilDay> next = ParseIsoDay(night_.next_day());
  if (record.has_sold_so_far() && on_hand > 0 && next && *next <= date_ &&
      PeriodOf(*next, item.span) == item.period &&
      ShareOfPeriodFrom(*next, item.span, item.plan().weekdays) == rest.demand)
    rest.sold = record.sold_so_far();
  return rest;
}

absl::StatusOr<Position> PlantToday::PositionOf(const PlannedItem& item) const {
  const absl::string_view name = item.policy.name();
  const std::string& pool = item.plan().cores.code;
  ASSIGN_OR_RETURN(Position position, positions_.Of(name));
  if (const auto users = items_by_core_.find(records_.Of(name).core());
      users != items_by_core_.end()) {
    // A policy that is rolled back to before its cores were shared must not take all of them.
    if (users->second.size() == 1 || !pool.empty()) {
      ASSIGN_OR_RETURN(position.cores, positions_.Cores(users->first, users->second));
    }
  }
  if (const std::string& core = records_.Of(name).core();
      item.plan().buying.BuysCores() && core != name)
    position.cores_due = positions_.CoresDue(core);
  const double ordered = position.customer_orders ? std::ranges::max(*position.customer_orders) : 0;
  for (const double units : {position.OnOrder(), position.promised, position.cores, ordered}) {
    if (units > kMaxQuantity) return Invalid("its quantities add up to more than ", kMaxQuantity);
  }
  const Released released = ReleasedFor(name, item.plan(), positions_);
  if (const double taken = pool.empty() ? released.cores : cores_released_.at(pool); taken > 0)
    position.cores = std::max(Tidy(position.cores - taken), 0.0);
  released.ApplyTo(position);
  position.rest = RestFor(item, position.on_hand);
  return position;
}

std::vector<std::string> PlantToday::StockRemarks(absl::string_view item) const {
  std::vector<std::string> remarks;
  if (const auto old = old_stock_.find(std::string(item)); old != old_stock_.end())
    remarks.push_back(absl::StrCat("The stock includes ", absl::StrJoin(old->second, " and "),
                                   ", which this part replaces; use those first"));
  if (const double expired = positions_.Expired(item); expired > 0)
    remarks.push_back(absl::StrCat("Another ", Pretty(expired), " have expired, and do not count"));
  return remarks;
}

v1::Order PlantToday::Describe(const ServedPolicy& served, const ScheduledItem& scheduled) const {
  const v1::ItemRecord& record = records_.Of(served.policy.name());
  v1::Order order = DescribeOrder(
      scheduled.item, scheduled.position, scheduled.Today(),
      {.after = &scheduled.after,
       .scheduled = &scheduled,
       .recommended = scheduled.fixed.any() ? std::optional(scheduled.recommended) : std::nullopt,
       .bought = IsBought(record),
       .stock_remarks = StockRemarks(served.policy.name()),
       .effects = &OwnRecord(served).effects(),
       .currency = night_.currency()});
  order.set_version(served.version);
  order.set_supplier(record.supplier());
  order.set_bought(IsBought(record));
  if (record.has_footprint()) order.set_footprint(record.footprint());
  if (record.has_remade_footprint()) order.set_remade_footprint(record.remade_footprint());
  order.set_description(record.description());
  const auto hours = [](double units, float each, float setup) {
    return units > 0 ? Rounded(setup + units * each, 0.01) : 0;
  };
  order.set_manufacture_hours(
      hours(order.manufacture(), record.manufacture_hours(), record.manufacture_setup_hours()));
  order.set_remanufacture_hours(hours(order.remanufacture(), record.remanufacture_hours(),
                                      record.remanufacture_setup_hours()));
  return order;
}

}  // namespace capstock
