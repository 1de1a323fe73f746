#include "adapters/tryton/bills.h"

#include <vector>

#include "absl/container/flat_hash_map.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

constexpr int kMostPhantomLevels = 20;

// A line of a bill. Its quantity is in the base unit of its kind.
struct BillEntry {
  std::optional<int64_t> product;
  std::optional<int64_t> phantom;  // A bill, in place of a product.
  double quantity = 0;
};
using EntriesByBill = absl::flat_hash_map<int64_t, std::vector<BillEntry>>;

std::optional<int64_t> IdIn(const Json& record, const std::string& field) {
  const Json id = record.value(field, Json());
  return id.is_null() ? std::nullopt : std::optional(id.get<int64_t>());
}

class BillReader {
 public:
  explicit BillReader(Tryton& tryton) : tryton_(tryton) {}

  absl::Status Read() {
    RETURN_IF_ERROR(tryton_.ForEach("product.uom", Json::array(), Json::array({"factor"}),
                                    [this](const Json& unit) {
                                      factors_[unit.at("id").get<int64_t>()] = unit.at("factor");
                                      return absl::OkStatus();
                                    },
                                    {{"active_test", false}}));
    // Only later versions of Tryton have phantoms.
    const bool has_phantoms = tryton_.FieldAmong("production.bom.input", {"phantom_bom"}).ok();
    RETURN_IF_ERROR(ReadEntries("production.bom.input", has_phantoms, inputs_));
    RETURN_IF_ERROR(ReadEntries("production.bom.output", /*has_phantoms=*/false, outputs_));
    if (!has_phantoms) return absl::OkStatus();
    return tryton_.ForEach("production.bom", Json::array({Clause("phantom", "=", true)}),
                           Json::array({"phantom_quantity", "phantom_unit"}),
                           [this](const Json& bill) {
                             batches_[bill.at("id").get<int64_t>()] =
                                 bill.at("phantom_quantity").get<double>() *
                                 factors_.at(bill.at("phantom_unit").get<int64_t>());
                             return absl::OkStatus();
                           });
  }

  // By the ids of the components, in their base units.
  absl::StatusOr<std::map<int64_t, double>> InputsOf(const std::string& code,
                                                     const Product& product) {
    double output = 0;
    for (const BillEntry& entry : outputs_[product.bill.value_or(0)])
      output += entry.product == product.id ? entry.quantity : 0;
    std::map<int64_t, double> units;
    if (output <= 0 || Add(product.bill.value_or(0), FactorOf(product) / output, 0, units))
      return units;
    return Invalid("the bill of ", Quoted(code), " has a phantom that goes into itself");
  }

  double FactorOf(const Product& product) const { return factors_.at(product.unit); }

 private:
  absl::Status ReadEntries(const char* model, bool has_phantoms, EntriesByBill& entries) {
    ASSIGN_OR_RETURN(const std::string unit, tryton_.FieldAmong(model, {"unit", "uom"}));
    Json fields = Json::array({"bom", "product", "quantity", unit});
    if (has_phantoms) fields.push_back("phantom_bom");
    return tryton_.ForEach(model, Json::array(), fields, [&](const Json& line) {
      entries[line.at("bom").get<int64_t>()].push_back(
          {IdIn(line, "product"), IdIn(line, "phantom_bom"),
           line.at("quantity").get<double>() * factors_.at(line.at(unit).get<int64_t>())});
      return absl::OkStatus();
    });
  }

  // Adds the inputs of so many `batches` of `bill`. False if its phantoms go too deep.
  bool Add(int64_t bill, double batches, int level, std::map<int64_t, double>& units) const {
    const auto entries = inputs_.find(bill);
    if (entries == inputs_.end()) return true;
    for (const auto& [product, phantom, quantity] : entries->second) {
      if (product) units[*product] += batches * quantity;
      if (!phantom || !batches_.contains(*phantom)) continue;
      if (level == kMostPhantomLevels ||
          !Add(*phantom, batches * quantity / batches_.at(*phantom), level + 1, units))
        return false;
    }
    return true;
  }

  Tryton& tryton_;
  absl::flat_hash_map<int64_t, double> factors_;  // By unit: the base units in one.
  absl::flat_hash_map<int64_t, double>
      batches_;  // By phantom: the base units that its inputs give.
  EntriesByBill inputs_;
  EntriesByBill outputs_;
};

}  // namespace

absl::StatusOr<Bills> ReadBills(Tryton& tryton, const std::map<std::string, Product>& products) {
  BillReader reader(tryton);
  RETURN_IF_ERROR(reader.Read());
  absl::flat_hash_map<int64_t, const std::string*> codes;
  for (const auto& [code, product] : products) codes[product.id] = &code;
  Bills bills;
  for (const auto& [code, product] : products) {
    if (!product.bill || !product.producible) continue;
    ASSIGN_OR_RETURN(const auto inputs, reader.InputsOf(code, product));
    for (const auto& [id, units] : inputs) {
      if (const auto component = codes.find(id); component != codes.end() && id != product.id)
        bills[code][*component->second] = units / reader.FactorOf(products.at(*component->second));
    }
  }
  return bills;
}

}  // namespace capstock
