// Superseded parts in an order list: their stock counts for the new part, and they have no order.
#pragma once

#include <map>
#include <string>

#include "offline/orders/order_list.h"

namespace capstock {

class Supersessions {
 public:
  // Moves the old parts' stock and open orders in `request` to their successors.
  explicit Supersessions(OrderRequest& request);

  bool IsReplaced(absl::string_view item) const { return replaced_by_.contains(std::string(item)); }
  // Says how much of an item's stock is of older parts. Empty if none is.
  std::string OldStockWords(absl::string_view item) const;

 private:
  std::map<std::string, std::string> replaced_by_;
  std::map<std::string, std::vector<std::string>> old_stock_;  // By successor, as in "600 of A-1".
};

}  // namespace capstock
