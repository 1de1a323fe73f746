#include "offline/serve/orders/order_list.h"

#include <algorithm>
#include <atomic>
#include <memory>
#include <numeric>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_join.h"
#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/orders/released_work.h"
#include "engine/orders/words.h"
#include "offline/base/parallel.h"
#include "offline/serve/orders/component_exceptions.h"
#include "offline/serve/orders/core_exceptions.h"
#include "offline/serve/orders/exceptions.h"
#include "offline/serve/orders/limit_worth.h"
#include "offline/serve/orders/list_notes.h"
#include "offline/serve/orders/picture.h"
#include "offline/serve/orders/plant_load.h"
#include "offline/serve/orders/purchase_orders.h"
#include "offline/serve/orders/receipt_exceptions.h"
#include "offline/serve/orders/year_ahead.h"

namespace capstock {
namespace {

// What is found for one policy.
struct PlannedLine {
  std::unique_ptr<ScheduledItem> scheduled;  // Until it is moved among the others.
  std::vector<Exception> exceptions;
  Shortage shortage;
  double turnover = 0;  // A period's demand at cost.
};

class OrderPlanner {
 public:
  OrderPlanner(const OrderRequest& request, const PlantToday& plant)
      : request_(request), plant_(plant), positions_(plant.positions()) {}

  // Finds the item's position, or why it can have no order.
  PlannedLine Prepare(const ServedPolicy& served) const {
    const absl::string_view name = served.policy.name();
    const v1::ItemRecord& record = plant_.RecordOf(name);
    const bool missing = !positions_.HasStock(name);
    PlannedLine line;
    if (plant_.IsReplaced(name)) return line;
    const auto flag = [&](ExceptionKind kind, const auto&... words) {
      line.exceptions.push_back(ExceptionOf(name, kind, line.turnover, absl::StrCat(words...)));
    };
    absl::StatusOr<PlannedItem> item = plant_.ItemOf(served.policy);
    if (!item.ok()) {
      if (!missing) flag(ExceptionKind::kFailed, "It has no order: ", item.status().message(), ".");
      return line;
    }
    line.turnover = item->TotalDemand(1) * item->UnitCost();
    if (!record.fault().empty()) {
      flag(ExceptionKind::kFailed,
           "The last night failed for it, so its policy is an older one: ", record.fault());
    } else if (const int64_t first = item->plan().first_period;
               first >= 0 && Staleness(first, plant_.date(), item->span) > NightStaleness()) {
      flag(ExceptionKind::kStale, "Its forecast is ", PeriodsText(item->now, item->span),
           " old: it is rolled back, or no longer in the plant.");
    }
    if (missing && !request_.missing_as_zero) {
      flag(ExceptionKind::kMissing,
           "It is not in the stock file, so it has no order; if it has none, give "
           "--missing-as-zero.");
      return line;
    }
    if (const absl::string_view at = positions_.BlankAt(name);
        !at.empty() && !request_.missing_as_zero) {
      flag(ExceptionKind::kMissing, "Its stock is blank at ", at,
           ", so it has no order; if a blank means none, give --missing-as-zero.");
      return line;
    }
    absl::StatusOr<Position> position = plant_.PositionOf(*item);
    if (!position.ok()) {
      flag(ExceptionKind::kFailed, "It has no order: ", position.status().message());
      return line;
    }
    for (const std::string& resource : record.resources()) {
      const ItemPlan& plan = item->plan();
      if (resource != plan.manufacture.resource && resource != plan.remanufacture.resource)
        flag(ExceptionKind::kOverLimit, "Its policy is from before it ran on ", resource,
             ", so its orders are neither fitted to those hours nor counted in their load.");
    }
    const auto fixed = request_.fixed.find(std::string(name));
    absl::StatusOr<ScheduledItem> scheduled =
        ScheduledItem::Of(*std::move(item), *std::move(position),
                          fixed != request_.fixed.end() ? fixed->second : FixedOrder());
    if (scheduled.ok()) {
      line.scheduled = std::make_unique<ScheduledItem>(*std::move(scheduled));
    } else {
      flag(ExceptionKind::kFailed, "It has no order: ", scheduled.status().message(), ".");
    }
    return line;
  }

  // The order of an item that has been scheduled. Adds its exceptions to `line`.
  v1::Order Describe(const ServedPolicy& served, const ScheduledItem& scheduled,
                     PlannedLine& line) const {
    v1::Order order = plant_.Describe(served, scheduled);
    line.shortage = FindShortage(scheduled, order, MarginOf(scheduled));
    const auto add = std::back_inserter(line.exceptions);
    std::ranges::move(FindExceptions(scheduled, plant_.OwnRecord(served), MarginOf(scheduled)),
                      add);
    const std::vector<OpenReceipt> receipts =
        ReleasedFor(served.policy.name(), scheduled.item.plan(), positions_).receipts;
    std::ranges::move(CheckReceipts(scheduled, receipts, MarginOf(scheduled)), add);
    std::ranges::move(CheckComponents(scheduled, receipts), add);
    return order;
  }

  double MarginOf(const ScheduledItem& scheduled) const {
    return scheduled.item.Margin(plant_.RecordOf(scheduled.item.policy.name()).price());
  }

  int64_t NightStaleness() const {
    const std::optional<absl::CivilDay> next = ParseIsoDay(request_.night.next_period());
    return next ? Staleness(PeriodOf(*next, plant_.span()), plant_.date(), plant_.span()) : 0;
  }

  // The items that have no policy.
  void AddUnplanned(v1::OrderList& list) const {
    absl::flat_hash_set<absl::string_view> known;
    for (const ServedPolicy& served : request_.policies) known.insert(served.policy.name());
    for (const auto& [name, why] : request_.unreadable) {
      const bool served = !known.insert(name).second;
      *list.add_exceptions() = ExceptionOf(
          name, ExceptionKind::kFailed, 0,
          absl::StrCat(served ? "Its order comes from an older policy" : "It has no order",
                       ", since its latest policy cannot be read: ", why,
                       ". Run the night again."));
    }
    for (const v1::ItemRecord& record : request_.night.item_records()) {
      if (!known.insert(record.item()).second || record.fault().empty()) continue;
      const double ordered = OrderedByCustomers(record.item());
      *list.add_exceptions() = ExceptionOf(
          record.item(), ExceptionKind::kFailed, 0,
          absl::StrCat(
              ordered > 0 ? absl::StrCat("Customers have ordered ", Pretty(ordered), ". ") : "",
              "It has no policy, and so no order: ", record.fault()));
    }
  }

 private:
  double OrderedByCustomers(absl::string_view item) const {
    const absl::StatusOr<Position> position = positions_.Of(item);
    if (!position.ok()) return 0;
    const auto& dated = position->customer_orders;
    return position->promised + (dated ? std::accumulate(dated->begin(), dated->end(), 0.0) : 0);
  }

  const OrderRequest& request_;
  const PlantToday& plant_;
  const PlantPositions& positions_;
};

// Each of the planner's own orders must be for an item of the list, and for a process that it has.
absl::Status CheckFixed(const OrderRequest& request, std::span<const ScheduledItem> items) {
  for (const auto& [code, fixed] : request.fixed) {
    const auto name_of = [](const ScheduledItem& one) { return one.item.policy.name(); };
    const auto found = std::ranges::lower_bound(items, absl::string_view(code), {}, name_of);
    if (found == items.end() || name_of(*found) != code)
      return Invalid("--set: ", Quoted(code), " is not in the list; check its code and its stock");
    if (fixed.remanufacture.value_or(0) > 0 && !found->item.plan().IsRemade())
      return Invalid("--set: ", Quoted(code), " is not remanufactured; give it only `manufacture`");
  }
  return absl::OkStatus();
}

void AddTotals(const v1::Order& order, v1::OrderList::Totals& totals) {
  const auto sum = [](double one, double other) { return std::round((one + other) * 1e6) / 1e6; };
  totals.set_orders(
      totals.orders() +
      (order.manufacture() + order.remanufacture() + order.rush() + order.buy_cores() > 0 ? 1 : 0));
  totals.set_spend(sum(totals.spend(), order.spend()));
  totals.set_emissions(sum(totals.emissions(), order.emissions()));
  totals.set_manufacture_hours(sum(totals.manufacture_hours(), order.manufacture_hours()));
  totals.set_remanufacture_hours(sum(totals.remanufacture_hours(), order.remanufacture_hours()));
}

// `first` is the first item of the stock file.
absl::Status NothingToPlan(const v1::PlantPosition::Stock& first,
                           std::span<const PlannedLine> lines) {
  std::string why = "; `capstock policies list` shows the codes that the store has";
  for (const PlannedLine& line : lines) {
    for (const Exception& exception : line.exceptions) {
      if (exception.item() == first.item() &&
          ExceptionKindNamed(exception.kind()) != ExceptionKind::kStale)
        why = ". " + exception.message();
    }
  }
  return Invalid("no item of the stock file could be planned, such as ", Quoted(first.item()), why);
}

void NameWhatIsLeftOut(v1::OrderList& list) {
  constexpr int kMostNamed = 5;
  absl::flat_hash_set<absl::string_view> seen;
  for (const v1::Order& order : list.items()) seen.insert(order.item());
  auto& codes = *list.mutable_year()->mutable_left_out();
  for (const Exception& one : list.exceptions()) {
    if ((ExceptionKindNamed(one.kind()) == ExceptionKind::kMissing ||
         ExceptionKindNamed(one.kind()) == ExceptionKind::kFailed) &&
        seen.insert(one.item()).second)
      *codes.Add() = one.item();
  }
  if (codes.empty()) return;
  list.add_notes(absl::StrCat(
      "The outlook leaves out ", Counted(codes.size(), "item"), " without an order: ",
      absl::StrJoin(codes.begin(), codes.begin() + std::min(codes.size(), kMostNamed), ", "),
      codes.size() > kMostNamed ? " and others." : "."));
}

// Orders by their spend, and exceptions by their money.
void Rank(v1::OrderList& list) {
  std::stable_sort(list.mutable_items()->pointer_begin(), list.mutable_items()->pointer_end(),
                   [](const auto* a, const auto* b) { return a->spend() > b->spend(); });
  // A broken limit comes first, since the list cannot be released with it. So does a failure whose
  // worth is not known, since nothing is ordered for that item.
  const auto rank = [](const Exception* one) {
    const bool first =
        ExceptionKindNamed(one->kind()) == ExceptionKind::kOverLimit ||
        (ExceptionKindNamed(one->kind()) == ExceptionKind::kFailed && one->money() == 0);
    return first ? HUGE_VAL : one->money();
  };
  std::stable_sort(list.mutable_exceptions()->pointer_begin(),
                   list.mutable_exceptions()->pointer_end(),
                   [&rank](const auto* a, const auto* b) { return rank(a) > rank(b); });
}

}  // namespace

absl::StatusOr<v1::OrderList> PlanOrders(OrderRequest request,
                                         std::vector<v1::ItemPicture>* pictures) {
  v1::OrderList list;
  const bool is_from_night = !request.position.has_stock();
  RETURN_IF_ERROR(CompletePosition(request, list));
  request.missing_as_zero |= request.night.position().stock().missing_as_zero();
  const PlantToday today(request.policies, request.night, std::move(request.position), request.date,
                         request.allowance_price);
  const Span span = today.span();
  const int most =
      std::max(PeriodsPerYear(span) + (span == Span::kWeek ? 1 : 0), kLeastPeriodsScheduled);
  if (request.periods < kLeastPeriodsScheduled || request.periods > most)
    return Invalid("--periods: want a number from ", kLeastPeriodsScheduled, " to ", most, ", got ",
                   request.periods);
  list.mutable_notes()->Add(today.notes().begin(), today.notes().end());
  list.set_period(std::string(Name(span)));
  list.set_currency(request.night.currency());
  for (int ahead = 0; ahead < request.periods; ++ahead)
    list.add_periods(absl::FormatCivilTime(FirstDayOf(PeriodOf(today.date(), span) + ahead, span)));
  list.set_date(list.periods(0));
  list.set_day(absl::FormatCivilTime(today.date()));
  if (request.night.carbon().has_budget()) *list.mutable_budget() = request.night.carbon().budget();

  const OrderPlanner planner(request, today);
  std::vector<PlannedLine> lines(request.policies.size());
  ParallelFor(lines.size(), [&](size_t i) { lines[i] = planner.Prepare(request.policies[i]); });
  std::vector<ScheduledItem> items;
  std::vector<size_t> line_of;  // By item.
  for (size_t i = 0; i < lines.size(); ++i) {
    if (!lines[i].scheduled) continue;
    items.push_back(std::move(*std::exchange(lines[i].scheduled, nullptr)));
    line_of.push_back(i);
  }
  if (items.empty()) return NothingToPlan(today.tables().stock().items(0), lines);
  RETURN_IF_ERROR(CheckFixed(request, items));
  const auto report = [&](const auto&... words) {
    if (request.progress) request.progress(absl::StrCat(words..., " ", items.size(), " items"));
  };
  if (request.outlook) {
    report("planning the coming year for");
    AddOutlook(items, today, request.night.carbon(), request.by_item, list);
  }
  report("scheduling");
  const PlantSchedule plant =
      Schedule(items, request.periods, InParallel(), /*keep_options=*/pictures != nullptr);
  AddLoads(
      plant, items, [&](const ScheduledItem& one) { return planner.MarginOf(one); }, list);
  CheckPilesOfCores(items, list);

  if (pictures != nullptr) AddLimitsOfToday(plant, list);
  for (size_t k = 0; k < items.size(); ++k) list.add_items();
  if (pictures != nullptr) pictures->resize(items.size());
  std::atomic<size_t> explained = 0;
  ParallelFor(items.size(), [&](size_t k) {
    const ServedPolicy& served = request.policies[line_of[k]];
    v1::Order& order = *list.mutable_items(static_cast<int>(k)) =
        planner.Describe(served, items[k], lines[line_of[k]]);
    if (pictures != nullptr) {
      (*pictures)[k] = PictureOf(items[k].item, request.night, today.OwnRecord(served), &items[k]);
      (*pictures)[k].set_reason(order.reason());
    }
    report("explained ", ++explained, " of");
  });
  for (const v1::Order& order : list.items()) AddTotals(order, *list.mutable_totals());
  RankLimits(items, today, list);
  for (int k = 0; k < list.items_size(); ++k)
    *list.mutable_items(k)->mutable_schedule() = std::move(items[k].schedule);
  AddPurchaseOrders(items, today, list);
  *list.mutable_suppliers() = request.night.suppliers();
  if (!request.fixed.empty())
    list.mutable_totals()->set_cost_of_changes(Rounded(plant.cost_of_changes, 0.01));
  std::vector<Shortage> shortages;
  shortages.reserve(lines.size());
  for (PlannedLine& line : lines) shortages.push_back(std::move(line.shortage));
  AddShortages(std::move(shortages), list);
  double turnover = 0;
  for (PlannedLine& line : lines) {
    turnover += line.turnover;
    for (Exception& exception : line.exceptions) *list.add_exceptions() = std::move(exception);
  }
  planner.AddUnplanned(list);
  if (list.has_year()) NameWhatIsLeftOut(list);
  NoteAssumptions(request, today.tables(), list);
  if (const int64_t age = planner.NightStaleness(); age > 0) {
    *list.add_exceptions() = ExceptionOf(
        "", ExceptionKind::kStale, turnover,
        absl::StrCat("The forecasts are ", PeriodsText(static_cast<double>(age), span),
                     " old; export the latest sales, and run the night. If the plant was closed, "
                     "give history.complete_until."));
  }
  if (is_from_night) CheckAgeOfStock(request, today, turnover, list);
  if (request.night.period().empty())
    list.add_notes(absl::StrCat("No night has recorded the plant's period, so it is taken to be a ",
                                Name(span), "."));
  if (list.date() < request.night.next_period())
    list.add_notes(absl::StrCat("The date lies within the history, so the forecast is that from ",
                                request.night.next_period(), "."));

  *list.mutable_past_periods() = request.night.past_periods();
  *list.mutable_adjustment_results() = request.night.adjustment_results();
  Rank(list);
  return list;
}

std::vector<v1::ItemPicture> PicturesOf(std::span<const Policy> policies,
                                        const v1::NightRecord& night) {
  const ItemRecords records(night);
  const absl::CivilDay next =
      ParseIsoDay(night.next_period().empty() ? night.last_period() : night.next_period())
          .value_or(absl::CivilDay(2000));
  std::vector<v1::ItemPicture> pictures(policies.size());
  ParallelFor(policies.size(), [&](size_t i) {
    if (const auto item = PlannedItem::Of(policies[i], {next, SpanOf(night, policies[i])});
        item.ok())
      pictures[i] = PictureOf(*item, night, records.Of(policies[i].name()), nullptr);
  });
  std::erase_if(pictures, [](const v1::ItemPicture& picture) { return picture.item().empty(); });
  return pictures;
}

}  // namespace capstock
