// From a store and a plant's exports to its order list.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "capstock/v1/model.pb.h"
#include "capstock/v1/orders.pb.h"
#include "offline/base/monitor.h"
#include "offline/serve/orders/order_list.h"

namespace capstock {

// Paths, each empty if the night's table stands, and how to read them.
struct PositionFiles {
  std::string stock;
  std::string receipts;
  std::string customer_orders;
  // Without faults. Its columns and its sheet are the stock file's; the rest is for every file.
  v1::TableFormat format;
  // These two hold in each file that has their column, and the last is for the stock file.
  std::vector<std::string> only;
  std::vector<std::string> ignored_columns;
  std::string open_orders;
};

struct ListRequest {
  std::string store;
  PositionFiles files;
  std::string own_orders;  // A path, or empty for none.
  absl::CivilDay date;
  std::optional<double> allowance_price;
  bool missing_as_zero = false;
  int periods = kLeastPeriodsScheduled;
  bool outlook = false;
  Progress progress;
};

// `complain` is told of each stored policy that does not open. The rest is as for PlanOrders.
absl::StatusOr<v1::OrderList> ListOrders(const ListRequest& request,
                                         const std::function<void(absl::string_view)>& complain,
                                         std::vector<v1::ItemPicture>* pictures);

}  // namespace capstock
