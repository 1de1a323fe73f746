#include "adapters/tryton/push.h"

#include <algorithm>

#include "absl/strings/str_split.h"
#include "adapters/tryton/drafts.h"
#include "adapters/tryton/purchase_requests.h"
#include "adapters/tryton/reconcile.h"
#include "engine/base/status.h"

namespace capstock {
namespace {

// By product and process, the oldest first.
using Orders = std::map<std::pair<int64_t, std::string>, std::vector<ProductionOrder>>;

class Pusher {
 public:
  Pusher(Tryton& tryton, const DecisionsFile& decisions, bool apply, const Progress& progress)
      : tryton_(tryton),
        decisions_(decisions),
        date_(absl::FormatCivilTime(decisions.date)),
        apply_(apply),
        progress_(progress) {}

  absl::Status Run(const TrytonOptions& options, absl::CivilDay today, v1::PushReport& report) {
    report.set_preview(!apply_);
    report.set_date(date_);
    ASSIGN_OR_RETURN(warehouse_, FindWarehouse(tryton_, options));
    ASSIGN_OR_RETURN(products_, ReadProducts(tryton_));
    ASSIGN_OR_RETURN(takes_purchases_, TakesPurchaseRequests(tryton_));
    ASSIGN_OR_RETURN(Orders orders, ReadOrders());
    for (const DecisionsFile::Entry& entry : decisions_.entries) {
      if (progress_)
        progress_(absl::StrCat("item ", &entry - decisions_.entries.data() + 1, " of ",
                               decisions_.entries.size()));
      for (const Wanted& wanted : WantedBy(entry)) {
        v1::PushReport::Order line;
        const absl::Status status =
            Settle(entry, wanted, std::max(today, decisions_.date), orders, line);
        if (absl::IsFailedPrecondition(status)) {
          line.set_action("fail");
          line.set_reason(std::string(status.message()));
        } else if (!status.ok()) {
          return {status.code(),
                  absl::StrCat(status.message(), "\nthe push stopped at ", entry.item,
                               "; run it again, which repeats no order")};
        }
        if (!line.action().empty()) *report.add_orders() = std::move(line);
      }
    }
    return DeleteTwins();
  }

 private:
  // One of an entry's orders.
  struct Wanted {
    bool is_bought() const { return process != "make" && process != "remake"; }

    std::string process;
    double quantity = 0;
    int lead_time = 1;
    std::string supplier;
  };

  std::vector<Wanted> WantedBy(const DecisionsFile::Entry& entry) const {
    const auto product = products_.find(entry.item);
    const bool bought =
        !entry.supplier.empty() || (product != products_.end() && !product->second.producible);
    std::vector<Wanted> all = {
        {bought ? "buy" : "make", entry.manufacture, entry.lead_times[0], entry.supplier}};
    if (!entry.fault.empty()) return all;
    all.push_back({"remake", entry.remanufacture, entry.lead_times[1]});
    all.push_back({"rush", entry.rush, 0, entry.rush_supplier});
    all.push_back({"cores", entry.buy_cores});
    return all;
  }

  absl::StatusOr<Orders> ReadOrders() {
    Orders orders;
    RETURN_IF_ERROR(ReadOrdersOf("production", "reference", "planned_start_date",
                                 Json::array({"inputs.create_date", "inputs.write_date",
                                              "outputs.create_date", "outputs.write_date"}),
                                 orders));
    if (takes_purchases_)
      RETURN_IF_ERROR(
          ReadOrdersOf(kPurchaseRequest, "description", "purchase_date", Json::array(), orders));
    return orders;
  }

  // The `model` has our reference and its start in those two fields.
  absl::Status ReadOrdersOf(const char* model, const char* marked, const char* start, Json fields,
                            Orders& orders) {
    const Json domain =
        Json::array({Clause(marked, "like", "Capstock %"), Clause("warehouse", "=", warehouse_.id),
                     Json::array({"OR", Clause("state", "=", "draft"),
                                  Clause(marked, "like", "Capstock " + date_ + " %"),
                                  Clause(start, ">", DateToJson(decisions_.date))})});
    for (const char* field : {marked, "product", "quantity", "state", "create_uid", "create_date",
                              "write_date", "_timestamp"})
      fields.push_back(field);
    return tryton_.ForEach(model, domain, fields, [&](const Json& record) {
      const std::string reference = record.at(marked);
      const std::vector<std::string> words = absl::StrSplit(reference, ' ');
      absl::CivilDay day;
      if (words.size() < 5 || !absl::ParseCivilTime(words[1], &day) ||
          record.at("product").is_null())
        return absl::OkStatus();
      orders[{record.at("product").get<int64_t>(), words[2]}].push_back(
          {.id = record.at("id"),
           .reference = reference,
           .date = words[1],
           .state = record.at("state"),
           .quantity = record.at("quantity").is_null() ? 0 : record.at("quantity").get<double>(),
           .taken = WhyTaken(record, tryton_.user()),
           .timestamp = record.at("_timestamp"),
           .model = model});
      return absl::OkStatus();
    });
  }

  // With the timestamp, Tryton refuses if anyone has written to the order since it was read.
  absl::Status Delete(const ProductionOrder& order) {
    const Json as_read = {
        {"_timestamp", {{absl::StrCat(order.model, ",", order.id), order.timestamp}}}};
    return tryton_
        .Change(absl::StrCat(order.model, ".delete"), Json::array({Json::array({order.id})}),
                as_read)
        .status();
  }

  // FailedPrecondition concerns this order alone.
  absl::Status Settle(const DecisionsFile::Entry& entry, const Wanted& wanted, absl::CivilDay day,
                      Orders& orders, v1::PushReport::Order& line) {
    line.set_item(entry.item);
    line.set_process(wanted.process);
    line.set_quantity(wanted.quantity);
    if (!entry.fault.empty()) return absl::FailedPreconditionError(entry.fault);
    const bool remake = wanted.process == "remake";
    if (wanted.process == "cores" || (wanted.is_bought() && !takes_purchases_)) {
      if (wanted.quantity == 0) return absl::OkStatus();
      line.set_action("leave");
      line.set_reason(absl::StrCat(
          wanted.process == "cores"
              ? "Tryton has no product for a core"
              : "this user cannot make purchase requests, for want of the module or the group",
          "; order it from ", wanted.supplier.empty() ? "its supplier" : wanted.supplier,
          " yourself"));
      return absl::OkStatus();
    }
    const auto product = products_.find(entry.item);
    const bool known =
        product != products_.end() && (wanted.is_bought() || product->second.producible);
    if (!known || !product->second.fault.empty()) {
      if (line.quantity() == 0) return absl::OkStatus();
      return absl::FailedPreconditionError(
          known ? product->second.fault
                : absl::StrCat("no active", wanted.is_bought() ? "" : ", producible",
                               " product has this code"));
    }
    // It ends on the eve of the period from which the plan counts on selling it.
    const absl::CivilDay usable = FirstDayOf(
        PeriodOf(decisions_.date, decisions_.period) + wanted.lead_time, decisions_.period);
    const Draft draft = {.reference = absl::StrCat("Capstock ", date_, " ", line.process(), " ",
                                                   entry.item, " v", entry.version),
                         .product = &product->second,
                         .remake = remake,
                         .quantity = line.quantity(),
                         .start = day,
                         .end = std::max(day, usable - 1)};
    const Orders::key_type key = {product->second.id, line.process()};
    const Reconciliation plan = Reconcile(orders[key], date_, draft);
    line.set_action(plan.action);
    line.set_reason(plan.reason);
    const bool creates = plan.action == "create" || plan.action == "replace";
    if (creates && remake && !warehouse_.returns)
      return absl::FailedPreconditionError(
          "give --returns-location, which the returned units are to come from");
    if (creates && wanted.process == "make" && !draft.product->bill && line.reason().empty())
      line.set_reason("it has no bill of materials; add its inputs, or Tryton will value it at 0");
    if (!apply_) return absl::OkStatus();
    // In this order, so that there never are two.
    for (const ProductionOrder* order : plan.outdated) RETURN_IF_ERROR(Delete(*order));
    if (!creates) return absl::OkStatus();
    created_.push_back(key);
    return wanted.is_bought() ? CreatePurchaseRequest(tryton_, warehouse_, draft, wanted.supplier)
                              : CreateDraft(tryton_, warehouse_, draft);
  }

  // Tryton cannot be asked to create an order only if it has none like it. So if another push ran
  // meanwhile, both now delete all but the oldest.
  absl::Status DeleteTwins() {
    if (created_.empty()) return absl::OkStatus();
    ASSIGN_OR_RETURN(Orders orders, ReadOrders());
    for (const Orders::key_type& key : created_) {
      bool first = true;
      for (const ProductionOrder& order : orders[key]) {
        if (order.date != date_ || std::exchange(first, false) || !order.taken.empty()) continue;
        if (absl::Status status = Delete(order); !absl::IsFailedPrecondition(status))
          RETURN_IF_ERROR(status);
      }
    }
    return absl::OkStatus();
  }

  Tryton& tryton_;
  const DecisionsFile& decisions_;
  std::string date_;
  bool apply_;
  bool takes_purchases_ = false;
  const Progress& progress_;
  Warehouse warehouse_;
  std::map<std::string, Product> products_;
  std::vector<Orders::key_type> created_;
};

}  // namespace

absl::StatusOr<v1::PushReport> PushToTryton(const TrytonOptions& options,
                                            const DecisionsFile& decisions, absl::CivilDay today,
                                            bool apply, const Progress& progress) {
  v1::PushReport report;
  RETURN_IF_ERROR(Tryton::WithSession(options, [&](Tryton& tryton) {
    return Pusher(tryton, decisions, apply, progress).Run(options, today, report);
  }));
  return report;
}

}  // namespace capstock
