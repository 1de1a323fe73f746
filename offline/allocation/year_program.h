// The linear program of a plant's year.
//
// Its columns are each item's making, remaking, stock and shortage, and the stock of each kind of
// core. Its rows are those stocks' balances and the hours of each resource. A set-up is a cost and
// some hours for each unit of a lot, and risk is a cost of the planned stock. The duals are the
// worth of an hour and of a core. docs/resources.md has the method.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/item/dated_item.h"

namespace capstock {

struct YearItem {
  const ItemPlan* plan = nullptr;
  std::optional<Position> position;  // If it is not known, the item starts with its usual stock.
  double fill_rate = 0;              // Its service target, or 0 for none.
};

// The items that share one stock of cores, or one item that shares none.
struct YearFamily {
  std::vector<YearItem> items;
  double weight = 1;  // How many such families it stands for.
};

// The program's periods. The near ones are the plant's own, and each far one is several of those.
// The last comes after the year, and stands for all that follows.
struct Buckets {
  // For the resources of `families`, with about `most` buckets unless their calendars need more.
  Buckets(std::span<const YearFamily> families, int most);

  int count() const { return static_cast<int>(starts.size()) - 1; }
  int Length(int bucket) const { return starts[bucket + 1] - starts[bucket]; }
  // The bucket that holds `period`, or count() if none does.
  int Of(int period) const;

  std::vector<int> starts;  // The first period of each, and then the end of the last.
};

// Its lists are by bucket.
struct YearSolution {
  struct Family {
    std::vector<std::vector<Order>> orders;  // By item: the mean quantities of a period.
    std::vector<double> core_prices;
  };

  bool optimal = false;
  double cost = 0;
  double bound = 0;  // No plan costs less.
  std::map<std::string, std::vector<double>> hour_prices;
  std::vector<Family> families;
};

// With `limit_hours`, the families share their resources' hours. Without, they pay the prices that
// their plans have for them.
YearSolution SolveYear(std::span<const YearFamily> families, const Buckets& buckets,
                       bool limit_hours);

// What a good unit of `process` costs in its cheapest lot, with its set-up, its holding in that lot
// and its hours at the plan's prices, if it starts in `period`. Infinite if none can start.
double CostOfGoodUnit(const ItemPlan& plan, const Process& process, int period);

}  // namespace capstock
