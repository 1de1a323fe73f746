#include "offline/orders/supersessions.h"

#include "absl/strings/str_join.h"
#include "offline/base/figures.h"
#include "offline/item/plant_position.h"

namespace capstock {

Supersessions::Supersessions(OrderRequest& request) {
  for (const v1::Replacement& one : request.night.replacements())
    replaced_by_[one.item()] = one.replaced_by();
  for (const v1::PlantPosition::Stock& stock : request.position.stock().items()) {
    if (const auto successor = replaced_by_.find(stock.item());
        successor != replaced_by_.end() && stock.on_hand() > 0)
      old_stock_[successor->second].push_back(Pretty(stock.on_hand()) + " of " + stock.item());
  }
  request.position = WithSuccessors(std::move(request.position), replaced_by_);
}

std::string Supersessions::OldStockWords(absl::string_view item) const {
  const auto found = old_stock_.find(std::string(item));
  if (found == old_stock_.end()) return "";
  return absl::StrCat("The stock includes ", absl::StrJoin(found->second, " and "),
                      ", which this part replaces; use those first");
}

}  // namespace capstock
