#include <algorithm>
#include <filesystem>
#include <iostream>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "adapters/cli/command.h"
#include "adapters/cli/flags/state_flags.h"
#include "adapters/cli/flags/table_flags.h"
#include "adapters/cli/output/print.h"
#include "adapters/files/bytes/output_file.h"
#include "adapters/orders/list_orders.h"
#include "adapters/report/order_tables.h"
#include "adapters/report/outlook_tables.h"
#include "adapters/report/purchase_documents.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/catalog/json.h"
#include "engine/catalog/messages.h"
#include "offline/base/parallel.h"

namespace capstock {
namespace {

// With a file to read the rest in, only so many orders are printed.
constexpr size_t kOrdersBesideAFile = 30;

struct PlanFlags {
  std::string store;
  PositionFiles files;
  std::string set;
  StateFlags state;
  std::vector<std::string> out;
  std::string schedule;
  std::string purchase_orders;
  std::string work_orders;
  std::vector<std::string> items;
  uint32_t periods = kLeastPeriodsScheduled;
  bool missing_as_zero = false;
  bool outlook = false;
  bool json = false;
};

bool IsPageName(const std::string& path) {
  return absl::EndsWithIgnoreCase(path, ".html") || absl::EndsWithIgnoreCase(path, ".htm");
}

void PrintOrders(const v1::OrderList& list, const PlanFlags& flags) {
  const auto print = [](std::vector<std::vector<std::string>> rows, size_t most,
                        const char* alignment) {
    TextTable table(alignment);
    for (std::vector<std::string>& row : std::span(rows).first(std::min(rows.size(), most + 1)))
      table.Add(std::move(row));
    table.Print();
    if (rows.size() > most + 1)
      Say(absl::StrCat("and ", rows.size() - most - 1, " more; --out FILE has them all"));
    Say();
  };
  if (!list.exceptions().empty()) print(ExceptionRows(list), kMostListed, "lrll");
  std::vector<std::vector<std::string>> orders = OrderRows(list);
  size_t quiet = 0;
  if (list.items_size() > kMostListed)
    quiet = std::erase_if(orders, [](const auto& row) {
      return row[1].empty() && row[2].empty() && row.back().empty();
    });
  print(orders, flags.out.empty() ? orders.size() : kOrdersBesideAFile, "lrrrrrrrrrrr");
  for (const v1::Order& order : list.items()) {
    if (std::ranges::count(flags.items, order.item()) == 0) continue;
    Say(absl::StrCat(order.item(), ": ", order.reason()));
    Say();
  }
  if (auto loads = LoadRows(list); loads.size() > 1) print(std::move(loads), kMostListed, "lrrrl");
  if (!list.purchase_orders().empty()) print(PurchaseRows(list), kMostListed, "llrrl");
  if (!list.suppliers().empty()) print(SupplierRows(list.suppliers()), kMostListed, "lrrrrrr");
  if (!list.limits().empty()) print(LimitRows(list), kMostListed, "lrr");
  if (flags.outlook) {
    OutlookMonths months = list.outlook();
    (*months.Add() = list.year().totals()).set_month("Year");
    PrintRows(OutlookRows(months));
    PrintRows(BalanceRows(list.year()));
  }
  Say(TotalsText(list));
  if (quiet > 0)
    Say(absl::StrCat("Items without an order: ", quiet, "; --out FILE lists them too."));
}

absl::Status CheckPlanFlags(const PlanFlags& flags) {
  std::vector<Fault> faults;
  const Checker check(faults);
  CheckTableFormat(flags.files.format, check);
  check.OneOf("--open-orders", flags.files.open_orders, {"per-item", "per-row"});
  check.Money("--allowance-price", flags.state.numbers[Input::kAllowancePrice].value_or(0));
  for (const std::string& text : flags.files.only)
    check.Require("--only", absl::StrContains(text, '='), "want HEADER=VALUE, got " + Quoted(text));
  const PositionFiles& files = flags.files;
  const bool has_a_list = !files.receipts.empty() || !files.customer_orders.empty();
  for (const auto& [flag, given] :
       {std::pair("--column", !files.format.columns().empty()),
        {"--ignore-column", !files.ignored_columns.empty() && !has_a_list},
        {"--unit", !files.format.units().empty() && !has_a_list},
        {"--status", !files.format.statuses().empty() && !has_a_list},
        {"--open-orders", !files.open_orders.empty()},
        {"--only", !files.only.empty() && !has_a_list}}) {
    check.Require(flag, !given || !files.stock.empty(),
                  "has no effect on the stock that the night read; give --stock FILE too, or put "
                  "the setting under `stock` in the plant file");
  }
  return ToStatus(faults);
}

// Protobuf's printer holds a tree of the whole message, which is many times its size. So the orders
// are printed apart from the rest, a batch at a time and in parallel.
void PrintListAsJson(v1::OrderList& list) {
  constexpr int kBatch = 1024;
  constexpr std::string_view kItems = R"("items":[)";
  google::protobuf::RepeatedPtrField<v1::Order> orders;
  orders.Swap(list.mutable_items());
  const std::string rest = ToJson(list);
  const size_t inside = rest.find(kItems) + kItems.size();
  std::cout << rest.substr(0, inside);
  for (int first = 0; first < orders.size(); first += kBatch) {
    std::vector<std::string> texts(std::min(kBatch, orders.size() - first));
    ParallelFor(texts.size(),
                [&](size_t i) { texts[i] = ToJson(orders[first + static_cast<int>(i)]); });
    std::cout << (first > 0 ? "," : "") << absl::StrJoin(texts, ",");
  }
  std::cout << rest.substr(inside) << '\n';
  orders.Swap(list.mutable_items());
}

absl::StatusOr<Done> RunPlanCommand(const PlanFlags& flags) {
  RETURN_IF_ERROR(CheckPlanFlags(flags));
  ASSIGN_OR_RETURN(const v1::State asked, flags.state.Message());
  ASSIGN_OR_RETURN(const State state, FromMessage(asked));
  const bool for_a_page = std::ranges::any_of(flags.out, IsPageName);
  std::vector<v1::ItemPicture> pictures;
  ASSIGN_OR_RETURN(
      v1::OrderList list,
      ListOrders(
          {.store = flags.store,
           .files = flags.files,
           .own_orders = flags.set,
           .date = state.date.value_or(Today()),
           .allowance_price = state[Input::kAllowancePrice],
           .missing_as_zero = flags.missing_as_zero,
           .periods = static_cast<int>(std::min<uint32_t>(flags.periods, kMaxQuantity)),
           .outlook = flags.outlook || for_a_page || std::ranges::any_of(flags.out, IsWorkbookName),
           .progress = ProgressLine().Sink()},
          Complain, for_a_page ? &pictures : nullptr));
  for (const std::string& item : flags.items) {
    if (std::ranges::count(list.items(), item, &v1::Order::item) == 0)
      return Invalid("--why: ", Quoted(item), " is not in the list");
  }
  std::error_code error;
  for (const std::string& path : flags.out)
    RETURN_IF_ERROR(IsPageName(path)
                        ? WriteFile(path, OrderPage(list, pictures,
                                                    std::filesystem::canonical(flags.store, error)))
                        : WriteSheets(path, OrderSheets(list)));
  if (!flags.schedule.empty())
    RETURN_IF_ERROR(WriteSheets(flags.schedule, std::array{MasterSchedule(list)}));
  if (!flags.purchase_orders.empty())
    RETURN_IF_ERROR(WritePurchaseOrders(list, flags.purchase_orders));
  if (!flags.work_orders.empty())
    RETURN_IF_ERROR(WriteSheets(flags.work_orders, std::array{WorkOrderSheet(list)}));
  if (std::ranges::count(flags.out, "-") == 0 && flags.schedule != "-" && flags.work_orders != "-")
    flags.json ? PrintListAsJson(list) : PrintOrders(list, flags);
  if (!flags.json) std::ranges::for_each(list.notes(), Complain);
  return std::ranges::count(list.exceptions(), "failed", &v1::OrderList::Exception::kind) > 0
             ? Done::kSome
             : Done::kAll;
}

}  // namespace

void AddPlan(Command capstock) {
  Command command = capstock.Add(
      "plan", "List what to order now and why, and the items that need a look",
      "capstock plan --store plant.db --stock examples/plant/stock.csv --out orders.html");
  PlanFlags& flags = command.Runs(RunPlanCommand);
  command.Required("--store", "DB", &flags.store, "The store that the night published in");
  command.Option("--stock", "FILE", &flags.files.stock,
                 "The ERP's export of stock; an item's rows are summed (default: the night's)");
  command.Option("--receipts", "FILE", &flags.files.receipts,
                 "Open work and purchase orders, with their due dates (default: the night's)");
  command.Option("--customer-orders", "FILE", &flags.files.customer_orders,
                 "Open customer orders, with their dates (default: the night's)");
  command.Option("--set", "FILE", &flags.set,
                 "Your own orders, by item, around which the others are fitted");
  command.Option("--date", "DAY", &flags.state.date,
                 "A day of the period to plan (default: today)");
  command.Option("--out", "FILE", &flags.out, "Write .csv, .xlsx or .html; may be repeated");
  command.Option("--schedule", "FILE", &flags.schedule,
                 "Write the planned orders as a master schedule, as CSV or .xlsx");
  command.Option("--purchase-orders", "FOLDER", &flags.purchase_orders,
                 "Write a page and a table for each supplier's order");
  command.Option("--work-orders", "FILE", &flags.work_orders,
                 "Write today's work orders, as CSV or .xlsx");
  command.Option("--periods", "N", &flags.periods,
                 "How many periods to schedule, up to a year (default 13)");
  command.Flag("--outlook", &flags.outlook,
               "Also give the coming year by month, as a page and a workbook always do");
  command.Option("--why", "ITEM", &flags.items, "Also print this item's reason");
  command.Flag("--missing-as-zero", &flags.missing_as_zero,
               "An item that is not in the file has no stock");
  command.Option("--open-orders", "per-item|per-row", &flags.files.open_orders,
                 "Whether each row repeats the item's open orders, or has its own");
  command.Option("--only", "HEADER=VALUE", &flags.files.only,
                 "Count only rows with such a value; it may start and end in *");
  command.Option("--ignore-column", "HEADER", &flags.files.ignored_columns,
                 "A column that makes no difference");
  flags.state.DeclareInput(command, Input::kAllowancePrice);
  command.Pairs(
      "--unit", "NAME=SIZE",
      [&flags](const std::string& unit, const std::string& size) {
        (*flags.files.format.mutable_units())[unit] =
            ParseNumber(size, DecimalMark::kPoint).value_or(0);
      },
      "How many of the stock's units a unit of measure holds");
  DeclareStatusFlag(command, flags.files.format);
  DeclareTableFlags(command, flags.files.format, /*has_dates=*/true);
  command.Flag("--json", &flags.json, "Print one JSON object");
}

}  // namespace capstock
