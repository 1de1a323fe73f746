#include "adapters/tryton/site.h"

#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "adapters/files/cells/words.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

constexpr size_t kMostListed = 10;

// The one location of `type` whose code or name is `wanted`. If that is empty, the only one.
absl::StatusOr<Json> FindLocation(Tryton& tryton, const char* flag, const char* type,
                                  const std::string& wanted) {
  std::vector<Json> found;
  std::vector<std::string> names;
  RETURN_IF_ERROR(tryton.ForEach(
      "stock.location", Json::array({Clause("type", "=", type)}),
      Json::array({"code", "name", "storage_location", "input_location", "output_location",
                   "production_location", "production_output_location"}),
      [&](const Json& location) {
        const Json& code = location.at("code");
        if (wanted.empty() || code == wanted || location.at("name") == wanted)
          found.push_back(location);
        if (names.size() < kMostListed)
          names.push_back(Quoted(
              (code.is_null() || code.get<std::string>().empty() ? location.at("name") : code)
                  .get<std::string>()));
        return absl::OkStatus();
      }));
  if (found.size() == 1) return found[0];
  return Invalid(flag, ": ", found.size(), " of Tryton's ", type, " locations ",
                 wanted.empty() ? "would do" : "are called " + Quoted(wanted),
                 "; give the code of one, such as ", absl::StrJoin(names, ", "));
}

double Amount(const Json& decimal) {
  double amount = 0;
  return decimal.is_object() && absl::SimpleAtod(decimal.at("decimal").get<std::string>(), &amount)
             ? amount
             : 0;
}

}  // namespace

absl::StatusOr<Warehouse> FindWarehouse(Tryton& tryton, const TrytonOptions& options) {
  ASSIGN_OR_RETURN(const Json found,
                   FindLocation(tryton, "--warehouse", "warehouse", options.warehouse));
  if (found.at("production_location").is_null())
    return Invalid("--warehouse: it has no production location; give it one in Tryton");
  const Json& output = found.at("production_output_location");
  Warehouse warehouse = {.id = found.at("id"),
                         .production = found.at("production_location"),
                         .output = output.is_null() ? found.at("storage_location") : output};
  if (found.at("output_location") != found.at("storage_location"))
    warehouse.dispatch = found.at("output_location");
  if (found.at("input_location") != found.at("storage_location"))
    warehouse.receiving = found.at("input_location");
  ASSIGN_OR_RETURN(const Json company,
                   tryton.Read("company.company.read", Json::array({Json::array({tryton.company()}),
                                                                    Json::array({"currency"})})));
  warehouse.currency = company.at(0).at("currency");
  if (options.returns_location.empty()) return warehouse;
  ASSIGN_OR_RETURN(const Json returns,
                   FindLocation(tryton, "--returns-location", "storage", options.returns_location));
  warehouse.returns = returns.at("id");
  ASSIGN_OR_RETURN(const Json inside,
                   tryton.Read("stock.location.search_count",
                               Json::array({Json::array({Clause("id", "=", *warehouse.returns),
                                                         Within("parent", warehouse.id)})})));
  if (inside == 0 || returns.at("id") == found.at("storage_location") ||
      warehouse.returns == warehouse.dispatch)
    return Invalid(
        "--returns-location: want a location of this warehouse that holds only returned goods");
  return warehouse;
}

Json Goods() { return Json::array({Clause("type", "=", "goods")}); }

absl::StatusOr<std::map<std::string, Product>> ReadProducts(Tryton& tryton) {
  // From 8.0 on, a variant's own list price is blank unless it differs from its template's.
  ASSIGN_OR_RETURN(const std::string price,
                   tryton.FieldAmong("product.product", {"list_price_used", "list_price"}));
  std::map<std::string, Product> products;
  RETURN_IF_ERROR(tryton.ForEach(
      "product.product", Goods(),
      Json::array({"code", "name", "default_uom", "boms.bom", "cost_price", "producible", price}),
      [&](const Json& record) {
        // On SQLite, a flag may come as a number.
        Product product = {
            .id = record.at("id"),
            .unit = record.at("default_uom"),
            .cost = Amount(record.at("cost_price")),
            .price = Amount(record.at(price)),
            .producible = record.at("producible") == true || record.at("producible") == 1};
        if (const Json& bills = record.at("boms."); !bills.empty())
          product.bill = bills.at(0).at("bom");
        // A file's cells are trimmed when they are read.
        std::string code(
            Trim(record.at("code").is_null() ? "" : record.at("code").get<std::string>()));
        if (code.empty()) {
          code = absl::StrCat(record.at("name").get<std::string>(), " (", product.id, ")");
          product.fault = "has no code; give it one in Tryton";
        }
        const auto [entry, fresh] = products.emplace(code, product);
        if (!fresh) entry->second.fault = "several products have this code; change one in Tryton";
        return absl::OkStatus();
      }));
  return products;
}

}  // namespace capstock
