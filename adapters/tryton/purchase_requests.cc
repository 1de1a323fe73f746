#include "adapters/tryton/purchase_requests.h"

#include "engine/base/status.h"

namespace capstock {

absl::StatusOr<bool> TakesPurchaseRequests(Tryton& tryton) {
  ASSIGN_OR_RETURN(const std::string field, tryton.FieldAmong("ir.model", {"model", "name"}));
  ASSIGN_OR_RETURN(
      const Json models,
      tryton.Read("ir.model.search",
                  Json::array({Json::array({Clause(field.c_str(), "=", kPurchaseRequest)}), 0, 1,
                               nullptr})));
  if (models.empty()) return false;
  ASSIGN_OR_RETURN(const Json access, tryton.Read("ir.model.access.get_access",
                                                  Json::array({Json::array({kPurchaseRequest})})));
  const Json& may = access.at(kPurchaseRequest).at("create");
  return may == true || may == 1;
}

absl::Status CreatePurchaseRequest(Tryton& tryton, const Warehouse& warehouse, const Draft& draft,
                                   const std::string& supplier) {
  ASSIGN_OR_RETURN(const std::string unit, tryton.FieldAmong(kPurchaseRequest, {"unit", "uom"}));
  Json request = {{"product", draft.product->id},
                  {unit, draft.product->unit},
                  {"quantity", draft.quantity},
                  {"description", draft.reference},
                  {"purchase_date", DateToJson(draft.start)},
                  {"supply_date", DateToJson(draft.end)},
                  {"warehouse", warehouse.id},
                  {"company", tryton.company()}};
  if (!supplier.empty()) {
    const Json named =
        Json::array({"OR", Clause("name", "=", supplier), Clause("code", "=", supplier)});
    ASSIGN_OR_RETURN(const Json parties,
                     tryton.Read("party.party.search", Json::array({named, 0, 2, nullptr})));
    if (parties.size() == 1) request["party"] = parties[0];
  }
  return tryton
      .Change(absl::StrCat(kPurchaseRequest, ".create"), Json::array({Json::array({request})}))
      .status();
}

}  // namespace capstock
