#include "adapters/tryton/pull.h"

#include <filesystem>
#include <fstream>
#include <set>
#include <tuple>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_replace.h"
#include "adapters/files/bytes/output_file.h"
#include "adapters/files/tables/csv.h"
#include "adapters/tryton/bills.h"
#include "adapters/tryton/site.h"
#include "engine/base/calendar.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/policy/pipeline.h"
#include "offline/plan/nightly/remark.h"

namespace capstock {
namespace {

constexpr const char* kPlant = R"(# Written once by `capstock erp pull`, and yours to change.
period: $PERIOD

# Every pull writes products.csv anew. To give single items values of your own, keep an
# item master of your own and name that here.
items: products.csv
history: {file: history.csv, format: {decimal: point}}
items_format: {decimal: point}
stock: {file: stock.csv, format: {decimal: point}}
receipts: {file: receipts.csv, format: {decimal: point}}
customer_orders: {file: customer_orders.csv, format: {decimal: point}}
bom: {file: bom.csv, format: {decimal: point}}

# Tryton knows none of these. Put in your own.
defaults:
  manufacture_setup_cost: 0   # each $PERIOD that any is made
  manufacture_emissions: 0    # tonnes a unit
  lead_time: 1                # 1: what is made now is there for the next $PERIOD
  # remanufacture_cost: 40    # a unit; without it nothing is remade
carbon:
  buy_price: 0
)";

constexpr const char* kBillSetting = "bom: {file: bom.csv, format: {decimal: point}}";
// Shows that the files beside it are a pull's, and may be overwritten.
constexpr const char* kMarker = ".capstock-pull";

// Units, by the id of a product.
using Quantities = absl::flat_hash_map<int64_t, double>;

// Units by their planned date, which is blank if there is none, by the id of a product.
using OpenMoves = absl::flat_hash_map<int64_t, std::map<std::string, double>>;

// What an open move into the warehouse is part of.
struct Work {
  bool operator<(const Work& other) const {
    return std::tie(date, start, process) < std::tie(other.date, other.start, other.process);
  }

  std::string date;
  std::string start;
  std::string process;
};

std::string DayText(const Json& date) {
  return date.is_null() ? "" : absl::FormatCivilTime(DateFromJson(date));
}

class Puller {
 public:
  Puller(Tryton& tryton, const PullRequest& request, const Progress& progress)
      : tryton_(tryton), request_(request), progress_(progress) {}

  absl::Status Run(const TrytonOptions& options, v1::PullReport& report) {
    for (const char* name :
         {"history.csv", "products.csv", "stock.csv", "receipts.csv", "customer_orders.csv"}) {
      if (Exists(name) && !Exists(kMarker))
        return Invalid(PathOf(name),
                       ": was not written by a pull; move it, or give another folder with --out");
    }
    if (TakesBill() && Exists("bom.csv") && !HasLine(kMarker, "bom.csv"))
      return Invalid(PathOf("bom.csv"), ": was not written by a pull; give it another name");
    ASSIGN_OR_RETURN(warehouse_, FindWarehouse(tryton_, options));
    ASSIGN_OR_RETURN(products_, ReadProducts(tryton_));
    if (TakesBill()) {
      ASSIGN_OR_RETURN(bills_, ReadBills(tryton_, products_));
    }
    RETURN_IF_ERROR(ReadStocks());
    // The history is the last to be read and the first to be written, so it need not be held.
    RETURN_IF_ERROR(
        StreamFile(PathOf("history.csv"), [this](Sink sink) { return ReadHistory(sink); }));
    RETURN_IF_ERROR(
        WriteFile(PathOf(kMarker), TakesBill() || HasLine(kMarker, "bom.csv") ? "bom.csv\n" : ""));
    report.add_files(PathOf("history.csv"));
    report.set_moves(moves_);
    KeepPlanned(report);
    report.set_products(products_.size());
    const auto write = [&](const char* name, const std::string& text) {
      report.add_files(PathOf(name));
      return WriteFile(PathOf(name), text);
    };
    RETURN_IF_ERROR(write("products.csv", ProductsText()));
    RETURN_IF_ERROR(write("stock.csv", StockText()));
    RETURN_IF_ERROR(write("receipts.csv", ReceiptsText()));
    RETURN_IF_ERROR(write("customer_orders.csv", CustomerOrdersText()));
    if (TakesBill()) RETURN_IF_ERROR(write("bom.csv", BillText()));
    if (Exists("plant.yaml")) return absl::OkStatus();
    return write("plant.yaml", absl::StrReplaceAll(kPlant, {{"$PERIOD", Name(request_.period)}}));
  }

 private:
  std::string PathOf(const char* name) const {
    return (std::filesystem::path(request_.folder) / name).lexically_normal();
  }

  bool Exists(const char* name) const {
    std::error_code error;
    return std::filesystem::exists(PathOf(name), error);
  }

  bool HasLine(const char* name, const char* start) const {
    std::ifstream file(PathOf(name));
    for (std::string line; std::getline(file, line);) {
      if (line.starts_with(start)) return true;
    }
    return false;
  }
  // A plant file that does not name the pull's bill would fail for every component.
  bool TakesBill() const { return !Exists("plant.yaml") || HasLine("plant.yaml", kBillSetting); }

  // Leaves the products that have been shipped, and their components.
  void KeepPlanned(v1::PullReport& report) {
    std::set<std::string> planned;
    std::vector<std::string> open;
    for (const auto& [code, product] : products_) {
      if (product.producible && shipped_.contains(product.id)) open.push_back(code);
    }
    while (!open.empty()) {
      const std::string code = std::move(open.back());
      open.pop_back();
      if (!planned.insert(code).second) continue;
      for (const auto& [component, units] : bills_[code]) open.push_back(component);
    }
    std::erase_if(products_, [&](const auto& entry) {
      const auto& [code, product] = entry;
      if (product.fault.empty() && planned.contains(code)) return false;
      if (product.producible || planned.contains(code))
        Remark(
            report.add_skipped(), code,
            product.fault.empty() ? "has never been shipped from this warehouse" : product.fault);
      return true;
    });
  }

  absl::Status AddOnHand(int64_t location, double sign, Quantities& sums) {
    return tryton_.ForEach("product.product", Goods(), Json::array({"quantity"}),
                           [&](const Json& product) {
                             sums[product.at("id").get<int64_t>()] +=
                                 sign * product.at("quantity").get<double>();
                             return absl::OkStatus();
                           },
                           {{"locations", Json::array({location})}, {"with_childs", true}});
  }

  // Visits the moves that are planned and not yet done, with their product and units. A sale's move
  // is `staging` until the product that is supplied on sale has been made or bought.
  absl::Status ForEachOpenMove(const Json& domain,
                               absl::FunctionRef<void(int64_t, double, const Json&)> visit) {
    return tryton_.ForEach(
        "stock.move",
        Json::array({Clause("state", "in", Json::array({"staging", "draft", "assigned"})), domain}),
        Json::array({"product", "internal_quantity", "planned_date", "production_output",
                     "production_output.planned_start_date"}),
        [&](const Json& move) {
          visit(move.at("product"), move.at("internal_quantity"), move);
          return absl::OkStatus();
        });
  }

  // What arrives during a period is sold from the next, and what is late is expected now. A move
  // without a date counts only as on order.
  void AddOnOrder(int64_t product, double units, const Json& planned_date) {
    on_order_[product] += units;
    if (planned_date.is_null()) return;
    const auto ahead = static_cast<size_t>(
        std::clamp<int64_t>(PeriodOf(DateFromJson(planned_date), request_.period) -
                                PeriodOf(request_.today, request_.period),
                            0, kMaxLeadTime - 1));
    std::vector<double>& due = due_[product];
    due.resize(std::max(due.size(), ahead + 1));
    due[ahead] += units;
  }

  // A customer's return waits in the input zone until its shipment is done. Then it goes to the
  // returns location, if there is one; until then, it is not known to be fit for sale. The moves
  // out of that zone exist from its receipt on, so the shipment itself, which the group Production
  // may not read, is not needed.
  absl::Status SetAsideReceivedReturns() {
    if (!warehouse_.receiving || warehouse_.receiving == warehouse_.returns)
      return absl::OkStatus();
    return ForEachOpenMove(Json::array({Within("from_location", *warehouse_.receiving),
                                        Clause("shipment", "like", "stock.shipment.out.return,%")}),
                           [this](int64_t product, double units, const Json& /*move*/) {
                             waiting_returns_[product] += units;
                             serviceable_[product] -= units;
                           });
  }

  // A production that a sale has asked for counts before it is confirmed, since that sale does.
  absl::Status ReadReceipts(const Json& confirmed) {
    absl::flat_hash_set<int64_t> remaking;  // The ids of such productions.
    if (warehouse_.returns) {
      RETURN_IF_ERROR(
          tryton_.ForEach("stock.move",
                          Json::array({Within("from_location", *warehouse_.returns),
                                       Clause("state", "!=", "cancelled"),
                                       Clause("production_input.state", "in", confirmed)}),
                          Json::array({"production_input"}), [&](const Json& move) {
                            remaking.insert(move.at("production_input").get<int64_t>());
                            return absl::OkStatus();
                          }));
    }
    const Json for_a_sale =
        Json::array({Clause("production_output.state", "in", Json::array({"request", "draft"})),
                     Clause("production_output.origin", "like", "sale.line,%")});
    return ForEachOpenMove(
        Json::array(
            {Within("to_location", warehouse_.id),
             Json::array({"OR", Clause("from_location.type", "=", "supplier"),
                          Clause("production_output.state", "in", confirmed), for_a_sale})}),
        [&](int64_t product, double units, const Json& move) {
          AddOnOrder(product, units, move.at("planned_date"));
          Work work = {DayText(move.at("planned_date")), "", "buy"};
          if (const Json& production = move.at("production_output"); !production.is_null()) {
            work.start = DayText(move.at("production_output.").at("planned_start_date"));
            work.process =
                remaking.contains(production.get<int64_t>()) ? "remanufacture" : "manufacture";
          }
          receipts_[product][work] += units;
        });
  }

  absl::Status ReadStocks() {
    const Json confirmed = Json::array({"waiting", "assigned", "running"});
    RETURN_IF_ERROR(AddOnHand(warehouse_.id, 1, serviceable_));
    // What waits in the output zone is neither free nor still to be found for its customer.
    if (warehouse_.dispatch) RETURN_IF_ERROR(AddOnHand(*warehouse_.dispatch, -1, committed_));
    for (const auto& [product, units] : committed_) serviceable_[product] += units;
    const Quantities dispatched = committed_;
    RETURN_IF_ERROR(ForEachOpenMove(Json::array({Within("from_location", warehouse_.id),
                                                 Clause("to_location.type", "=", "customer")}),
                                    [this](int64_t product, double units, const Json& move) {
                                      committed_[product] += units;
                                      customer_orders_[product][DayText(move.at("planned_date"))] +=
                                          units;
                                    }));
    for (auto [product, units] : dispatched) {  // They are for the earliest orders.
      for (auto& [date, open] : customer_orders_[product]) {
        const double taken = std::clamp(-units, 0.0, open);
        open -= taken;
        units += taken;
      }
    }
    RETURN_IF_ERROR(ReadReceipts(confirmed));
    RETURN_IF_ERROR(SetAsideReceivedReturns());
    if (!warehouse_.returns) return absl::OkStatus();
    RETURN_IF_ERROR(AddOnHand(*warehouse_.returns, 1, returned_));
    for (const auto& [product, units] : returned_) serviceable_[product] -= units;
    for (const auto& [product, units] : waiting_returns_) returned_[product] += units;
    // What a confirmed order is about to remake is no longer there to decide on.
    return ForEachOpenMove(Json::array({Within("from_location", *warehouse_.returns),
                                        Clause("production_input.state", "in", confirmed)}),
                           [this](int64_t product, double units, const Json& /*move*/) {
                             returned_[product] -= units;
                           });
  }

  absl::Status ReadHistory(Sink sink) {
    absl::flat_hash_map<int64_t, const std::string*> codes;
    for (const auto& [code, product] : products_) {
      if (product.fault.empty() && product.producible) codes[product.id] = &code;
    }
    for (const auto& [parent, components] : bills_) {
      for (const auto& [code, units] : components) {
        if (products_.at(code).fault.empty()) codes[products_.at(code).id] = &code;
      }
    }
    RETURN_IF_ERROR(sink("item,date,quantity\n"));
    for (const bool shipment : {true, false}) {
      Json domain = Json::array(
          {Clause("state", "=", "done"),
           Within(shipment ? "from_location" : "to_location", warehouse_.id),
           Clause(shipment ? "to_location.type" : "from_location.type", "=", "customer")});
      if (request_.since)
        domain.push_back(Clause("effective_date", ">=", DateToJson(*request_.since)));
      RETURN_IF_ERROR(tryton_.ForEach(
          "stock.move", domain, Json::array({"product", "effective_date", "internal_quantity"}),
          [&](const Json& move) {
            const auto code = codes.find(move.at("product").get<int64_t>());
            if (code == codes.end()) return absl::OkStatus();
            if (shipment) shipped_.insert(code->first);
            ++moves_;
            if (progress_) progress_(absl::StrCat("read ", NumberText(moves_), " moves"));
            const double units = move.at("internal_quantity");
            return sink(CsvLine(std::array{
                *code->second, absl::FormatCivilTime(DateFromJson(move.at("effective_date"))),
                NumberText(shipment ? units : -units)}));
          }));
    }
    if (!shipped_.empty()) return absl::OkStatus();
    return absl::NotFoundError(
        "no producible product with a code has been shipped to a customer from this warehouse, "
        "so nothing was written; check the products, the user's company and --since");
  }

  std::string ProductsText() const {
    // A blank takes the plant's default, or is reported as missing. A zero would be believed.
    const auto cell = [](double amount) { return amount > 0 ? NumberText(amount) : ""; };
    std::string text = "item,manufacture_cost,holding_cost,lost_sale_cost,make_or_buy\n";
    for (const auto& [code, product] : products_) {
      text += CsvLine(
          std::array{code, cell(product.cost),
                     cell(product.cost * request_.holding_rate / PeriodsPerYear(request_.period)),
                     cell(product.price), std::string(product.producible ? "make" : "buy")});
    }
    return text;
  }

  std::string BillText() {
    std::string text = "parent,component,quantity\n";
    for (const auto& [code, product] : products_) {
      for (const auto& [component, units] : bills_[code])
        text += CsvLine(std::array{code, component, NumberText(units)});
    }
    return text;
  }

  std::string StockText() {
    const int64_t now = PeriodOf(request_.today, request_.period);
    size_t due_periods = 0;
    for (const auto& [code, product] : products_)
      due_periods = std::max(due_periods, due_[product.id].size());
    std::string text = "item,date,period,serviceable,returned,on_order,committed";
    for (size_t k = 1; k <= due_periods; ++k) absl::StrAppend(&text, ",due_", k);
    text += "\n";
    for (const auto& [code, product] : products_) {
      std::vector cells = {
          code,
          absl::FormatCivilTime(FirstDayOf(now, request_.period)),
          absl::StrCat(PlaceInCalendar(now, request_.period)),
          NumberText(serviceable_[product.id]),
          warehouse_.returns ? NumberText(std::max(returned_[product.id], 0.0)) : "",
          NumberText(on_order_[product.id]),
          NumberText(std::max(committed_[product.id], 0.0))};
      std::vector<double>& due = due_[product.id];
      due.resize(due_periods);
      std::ranges::transform(due, std::back_inserter(cells), NumberText);
      text += CsvLine(cells);
    }
    return text;
  }

  // The stock file's cores are those that no confirmed order has a claim on, so none takes more.
  std::string ReceiptsText() {
    std::string text = "item,quantity,date,start_date,process,cores_to_issue\n";
    for (const auto& [code, product] : products_) {
      for (const auto& [work, units] : receipts_[product.id]) {
        if (units > 0)
          text += CsvLine(std::array<std::string, 6>{code, NumberText(units), work.date, work.start,
                                                     work.process, "0"});
      }
    }
    return text;
  }

  std::string CustomerOrdersText() {
    std::string text = "item,quantity,date\n";
    for (const auto& [code, product] : products_) {
      for (const auto& [date, units] : customer_orders_[product.id]) {
        if (units > 0) text += CsvLine(std::array{code, NumberText(units), date});
      }
    }
    return text;
  }

  Tryton& tryton_;
  const PullRequest& request_;
  const Progress& progress_;
  Warehouse warehouse_;
  std::map<std::string, Product> products_;
  Bills bills_;
  Quantities serviceable_;
  Quantities returned_;
  Quantities waiting_returns_;
  Quantities on_order_;
  Quantities committed_;
  absl::flat_hash_map<int64_t, std::vector<double>> due_;
  absl::flat_hash_map<int64_t, std::map<Work, double>> receipts_;
  OpenMoves customer_orders_;
  absl::flat_hash_set<int64_t> shipped_;
  double moves_ = 0;
};

}  // namespace

absl::StatusOr<v1::PullReport> PullFromTryton(const TrytonOptions& options,
                                              const PullRequest& request,
                                              const Progress& progress) {
  v1::PullReport report;
  RETURN_IF_ERROR(Tryton::WithSession(options, [&](Tryton& tryton) {
    return Puller(tryton, request, progress).Run(options, report);
  }));
  return report;
}

}  // namespace capstock
