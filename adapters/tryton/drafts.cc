#include "adapters/tryton/drafts.h"

#include "engine/base/status.h"

namespace capstock {
namespace {

// Of what on_change says to add to a list of moves, what creating them takes.
Json MovesOf(const Json& changes, const char* list) {
  Json moves = Json::array();
  for (const Json& added : changes.value(list, Json::object()).value("add", Json::array())) {
    Json& move = moves.emplace_back(Json::object());
    for (const char* field : {"product", "uom", "unit", "quantity", "from_location", "to_location",
                              "company", "currency", "unit_price"}) {
      if (added.at(1).contains(field)) move[field] = added[1][field];
    }
  }
  return moves;
}

}  // namespace

absl::Status CreateDraft(Tryton& tryton, const Warehouse& warehouse, const Draft& draft) {
  ASSIGN_OR_RETURN(const std::string unit, tryton.FieldAmong("stock.move", {"unit", "uom"}));
  const Json goods = {{"product", draft.product->id},
                      {unit, draft.product->unit},
                      {"quantity", draft.quantity},
                      {"company", tryton.company()}};
  const auto with_goods = [&goods](Json record) { return record.update(goods), record; };
  Json order = with_goods({{"warehouse", warehouse.id}, {"location", warehouse.production}});
  Json inputs = Json::array();
  Json outputs = Json::array();
  if (draft.product->bill && !draft.remake) {
    order["bom"] = *draft.product->bill;
    Json shown = order;
    if (tryton.FieldAmong("production", {"type"}).ok()) shown["type"] = "assembly";
    ASSIGN_OR_RETURN(const Json changes,
                     tryton.Read("production.on_change_bom", Json::array({shown})));
    inputs = MovesOf(changes, "inputs");
    outputs = MovesOf(changes, "outputs");
  } else {
    if (draft.remake)
      inputs.push_back(with_goods(
          {{"from_location", *warehouse.returns}, {"to_location", warehouse.production}}));
    // Tryton sets the price when the order is done.
    outputs.push_back(with_goods({{"from_location", warehouse.production},
                                  {"to_location", warehouse.output},
                                  {"currency", warehouse.currency},
                                  {"unit_price", {{"__class__", "Decimal"}, {"decimal", "0"}}}}));
  }
  order["reference"] = draft.reference;
  order["planned_start_date"] = DateToJson(draft.start);
  order["planned_date"] = DateToJson(draft.end);
  order["inputs"] = Json::array({Json::array({"create", inputs})});
  order["outputs"] = Json::array({Json::array({"create", outputs})});
  return tryton.Change("production.create", Json::array({Json::array({order})})).status();
}

}  // namespace capstock
