// What an item's planned orders need of its components.
#pragma once

#include <span>
#include <vector>

#include "engine/item/dated_item.h"
#include "engine/item/recursion.h"

namespace capstock {

// The orders that an item would place if it had all the components that it wanted, and the demand
// were as forecast.
class WantedOrders {
 public:
  // `later` has the cost-to-go after arrival for the first periods, whose orders come from the
  // order curve. Each period after those orders what its stock does not cover, up to `periods`.
  // By the end of each of the first periods, they start at `most` so much in all.
  WantedOrders(const ItemPlan& plan, const Position& position, int now, int price_level,
               const FixedOrder& fixed, std::span<const CostToGo> later, int periods,
               std::span<const Order> most);

  // By period from now: what those orders take of `part`. That is as uncertain as the demand that
  // each order replaces, and a lot may be needed sooner than planned. So an item with much stock
  // passes on no risk.
  std::vector<Moments> Needs(const Part& part, int periods) const;
  // The part of those means that is brought forward from later periods. It is negative in those.
  std::vector<double> BroughtForward(const Part& part, int periods) const;

 private:
  struct Period {
    Order order;
    double variance = 0;  // Of its good units.
    // The good units that are needed by now if the demand is high, and not only with the next
    // order.
    Moments early;
  };

  void Walk(const Position& start, int price_level, const FixedOrder& fixed,
            std::span<const CostToGo> later, std::span<const Order> most);
  void AddRisk(const DatedItem& item);

  const ItemPlan& plan_;
  int now_;
  std::vector<Period> periods_;
};

// What the work that is released to start so many periods `ahead` of `now` takes of `part`.
double ReleasedNeeds(const Part& part, const Position& position, int now, int ahead);

}  // namespace capstock
