#include "adapters/report/order_tables.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "adapters/report/html.h"
#include "adapters/report/outlook_tables.h"
#include "adapters/report/purchase_documents.h"
#include "engine/base/figures.h"
#include "engine/orders/words.h"
#include "offline/serve/orders/exception_kind.h"

namespace capstock {
namespace {

// A sheet with a column for each period, after one for the `subject` and one for the figure.
class PeriodGrid {
 public:
  PeriodGrid(const char* name, const char* subject, const v1::OrderList& list)
      : sheet{.name = name, .header = {subject, "figure"}} {
    sheet.header.insert(sheet.header.end(), list.periods().begin(), list.periods().end());
  }

  // A figure that is 0 throughout is left out, unless it is needed `always`.
  void Add(const std::string& subject, const char* figure,
           const google::protobuf::RepeatedField<double>& values, bool always = false) {
    if (!always && std::ranges::all_of(values, [](double value) { return value == 0; })) return;
    std::vector<Sheet::Cell>& row =
        sheet.rows.emplace_back(std::vector<Sheet::Cell>{subject, figure});
    row.insert(row.end(), values.begin(), values.end());
  }

  Sheet sheet;
};

Sheet ScheduleGrid(const v1::OrderList& list) {
  PeriodGrid grid("schedule", "item", list);
  for (const v1::Order& order : list.items()) {
    const v1::Schedule& schedule = order.schedule();
    grid.Add(order.item(), "demand", schedule.demand(), /*always=*/true);
    grid.Add(order.item(), "customer_orders", schedule.customer_orders());
    grid.Add(order.item(), "for_parents", schedule.for_parents());
    grid.Add(order.item(), "receipts", schedule.receipts());
    grid.Add(order.item(), "planned_receipts", schedule.planned_receipts());
    grid.Add(order.item(), "stock", schedule.stock(), /*always=*/true);
    grid.Add(order.item(), "shortage", schedule.shortage());
    grid.Add(order.item(), "manufacture", schedule.manufacture());
    grid.Add(order.item(), "remanufacture", schedule.remanufacture());
    grid.Add(order.item(), "rush", schedule.rush());
    grid.Add(order.item(), "buy_cores", schedule.buy_cores());
  }
  return std::move(grid.sheet);
}

Sheet LoadGrid(const v1::OrderList& list) {
  PeriodGrid grid("resources", "resource", list);
  for (const v1::OrderList::Resource& resource : list.resources()) {
    grid.Add(resource.name(), "hours", resource.hours());
    grid.Add(resource.name(), "load", resource.load(), /*always=*/true);
    grid.Add(resource.name(), "overtime", resource.overtime());
    grid.Add(resource.name(), "hour_value", resource.hour_value());
  }
  return std::move(grid.sheet);
}

}  // namespace

std::vector<std::vector<std::string>> ExceptionRows(const v1::OrderList& list) {
  std::vector<std::vector<std::string>> rows = {{"Item", "At stake", "Kind", "What"}};
  for (const v1::OrderList::Exception& one : list.exceptions()) {
    rows.push_back({one.item(), one.money() > 0 ? Roughly(one.money()) : "",
                    absl::StrReplaceAll(one.kind(), {{"_", " "}}), one.message()});
  }
  return rows;
}

std::vector<std::vector<std::string>> OrderRows(const v1::OrderList& list) {
  std::vector<std::vector<std::string>> rows = {{"Item", "Make", "Remake", "On hand", "Due",
                                                 "Promised", "Cores", "Forecast", "Cover", "After",
                                                 "Risk", "Spend"}};
  if (std::ranges::any_of(list.items(), &v1::Order::bought)) rows[0][1] = "Make or buy";
  const auto unless_zero = [](double units) { return units != 0 ? Pretty(units) : ""; };
  const auto cover = [](bool any, double periods) {
    return any ? absl::StrFormat("%.1f", periods) : "";
  };
  for (const v1::Order& order : list.items()) {
    rows.push_back({order.item(), unless_zero(order.manufacture()),
                    unless_zero(order.remanufacture()), Pretty(order.on_hand()),
                    unless_zero(order.on_order()), unless_zero(order.committed()),
                    unless_zero(order.cores()), Roughly(order.forecast()),
                    cover(order.has_cover_before(), order.cover_before()),
                    cover(order.has_cover_after(), order.cover_after()),
                    absl::StrCat(std::lround(100 * order.stockout_probability()), "%"),
                    unless_zero(std::round(order.spend()))});
  }
  return rows;
}

std::vector<std::vector<std::string>> LoadRows(const v1::OrderList& list) {
  constexpr int kLaterPeriodsShown = 12;
  std::vector<std::vector<std::string>> rows = {
      {"Resource", "Hours", "Load", "An hour saves",
       absl::StrCat("Load in the next ", list.period(), "s, %")}};
  for (const v1::OrderList::Resource& resource : list.resources()) {
    if (resource.hours().empty()) continue;
    std::vector<std::string> later;
    for (int ahead = 1; ahead <= kLaterPeriodsShown; ++ahead) {
      const double hours = resource.hours(ahead);
      later.push_back(hours > 0 ? absl::StrFormat("%4.0f", 100 * resource.load(ahead) / hours)
                                : "shut");
    }
    rows.push_back({resource.name(), Roughly(resource.hours(0)), Roughly(resource.load(0)),
                    resource.hour_value(0) > 0 ? Roughly(resource.hour_value(0)) : "",
                    absl::StrJoin(later, " ")});
  }
  return rows;
}

std::string TotalsText(const v1::OrderList& list) {
  const v1::OrderList::Totals& totals = list.totals();
  std::string text = absl::StrCat(
      Counted(totals.orders(), "order"), " for the ", list.period(), " of ", list.date(),
      ": a spend of ", Pretty(std::round(totals.spend())), list.currency().empty() ? "" : " ",
      list.currency(), ", and ", Roughly(totals.emissions()), " t emitted.");
  if (totals.manufacture_hours() + totals.remanufacture_hours() > 0) {
    absl::StrAppend(&text, " They take ", Roughly(totals.manufacture_hours()),
                    " hours to make, and ", Roughly(totals.remanufacture_hours()), " to remake.");
  }
  if (totals.has_cost_of_changes() &&
      std::ranges::count(list.exceptions(), Name(ExceptionKind::kOverLimit),
                         &v1::OrderList::Exception::kind) > 0) {
    text += " With your own orders, the plan breaks a limit and cannot be run as it stands.";
  } else if (totals.has_cost_of_changes()) {
    const double extra = totals.cost_of_changes();
    absl::StrAppend(
        &text, " With your own orders, the plan is expected to cost ",
        extra == 0 ? "the same" : absl::StrCat("about ", MoreOrLess(extra, list.currency())), ".");
  }
  if (!list.has_budget()) return text;
  if (list.date() <= list.budget().year_end())
    return absl::StrCat(text, " ", BudgetText(list.budget()));
  return absl::StrCat(text, " The carbon budget's year ended on ", list.budget().year_end(),
                      ", and these orders count against the next. Run the night for its figures.");
}

std::vector<Sheet> OrderSheets(const v1::OrderList& list) {
  constexpr std::array<std::pair<const char*, const char*>, 18> kNumbers = {
      {{"manufacture", ""},
       {"remanufacture", ""},
       {"on_hand", ""},
       {"on_order", ""},
       {"committed", ""},
       {"cores", ""},
       {"forecast", "#,##0.0"},
       {"cover_before", "0.0"},
       {"cover_after", "0.0"},
       {"stockout_probability", "0%"},
       {"stockout_probability_without", "0%"},
       {"cost_of_waiting", "#,##0"},
       {"cost_of_remaking_all", "#,##0"},
       {"spend", "#,##0.00"},
       {"emissions", "#,##0.00"},
       {"manufacture_hours", "#,##0.0"},
       {"remanufacture_hours", "#,##0.0"},
       {"version", ""}}};
  Sheet orders = {.name = "orders", .header = {"item", "date"}, .formats = {"", ""}};
  for (const auto& [name, format] : kNumbers) {
    orders.header.emplace_back(name);
    orders.formats.emplace_back(format);
  }
  orders.header.insert(orders.header.end(), {"reason", "description", "supplier", "reorder_point",
                                             "safety_stock", "lead_time", "remanufacture_lead_time",
                                             "period", "rush", "rush_supplier", "buy_cores"});
  const google::protobuf::Reflection& fields = *v1::Order::GetReflection();
  for (const v1::Order& order : list.items()) {
    std::vector<Sheet::Cell>& row =
        orders.rows.emplace_back(std::vector<Sheet::Cell>{order.item(), list.date()});
    for (const auto& [name, format] : std::span(kNumbers).first(kNumbers.size() - 1)) {
      const auto* field = v1::Order::descriptor()->FindFieldByName(name);
      row.push_back(field->has_presence() && !fields.HasField(order, field)
                        ? Sheet::Cell("")
                        : fields.GetDouble(order, field));
    }
    row.insert(row.end(), {static_cast<double>(order.version()), order.reason(),
                           order.description(), order.supplier(),
                           order.has_reorder_point() ? Sheet::Cell(order.reorder_point()) : "",
                           order.has_safety_stock() ? Sheet::Cell(order.safety_stock()) : "",
                           static_cast<double>(order.schedule().manufacture_lead_time()),
                           static_cast<double>(order.schedule().remanufacture_lead_time()),
                           list.period(), order.rush(), order.rush_supplier(), order.buy_cores()});
  }
  Sheet exceptions = {.name = "exceptions",
                      .header = {"item", "money", "kind", "message"},
                      .formats = {"", "#,##0"}};
  for (const v1::OrderList::Exception& one : list.exceptions())
    exceptions.rows.push_back({one.item(), one.money(), one.kind(), one.message()});
  Sheet summary = {.name = "summary", .header = {"summary"}, .rows = {{TotalsText(list)}}};
  for (const std::string& note : list.notes()) summary.rows.push_back({note});
  std::vector sheets = {std::move(orders), std::move(exceptions), std::move(summary),
                        ScheduleGrid(list)};
  if (!list.resources().empty()) sheets.push_back(LoadGrid(list));
  if (!list.outlook().empty()) sheets.push_back(OutlookSheet(list.outlook()));
  if (const auto& all = list.purchase_orders(); !all.empty())
    sheets.push_back(PurchaseSheet({all.data(), static_cast<size_t>(all.size())}, list.day()));
  return sheets;
}

Sheet MasterSchedule(const v1::OrderList& list) {
  const Span span = PeriodNamed(list.period()).value_or(Span::kWeek);
  const int64_t first = PeriodOf(ParseIsoDay(list.date()).value_or(absl::CivilDay()), span);
  const auto day = [&](int ahead) {
    return std::max(absl::FormatCivilTime(FirstDayOf(first + ahead, span)), list.day());
  };
  Sheet sheet = {.name = "schedule",
                 .header = {"item", "quantity", "start_date", "due_date", "process"}};
  for (int ahead = 0; ahead < list.periods_size(); ++ahead) {
    for (const v1::Order& order : list.items()) {
      const v1::Schedule& schedule = order.schedule();
      for (const auto& [units, lead_time, process] :
           {std::tuple(schedule.manufacture(ahead), schedule.manufacture_lead_time(),
                       order.bought() ? "buy" : "make"),
            {schedule.remanufacture(ahead), schedule.remanufacture_lead_time(), "remake"}}) {
        if (units > 0)
          sheet.rows.push_back({order.item(), units, day(ahead), day(ahead + lead_time), process});
      }
    }
  }
  return sheet;
}

std::string OrderPage(const v1::OrderList& list, std::span<const v1::ItemPicture> pictures,
                      const std::string& plant) {
  Page page(absl::StrCat("Orders for the ", list.period(), " of ", list.date()), "");
  page.Desk(list, pictures, plant);
  return page.Html();
}

}  // namespace capstock
