// Plans items together that may be components of each other.
//
// It explodes the parents' wanted orders, level by level, into a plan of the day for each
// component. It then gives each period's bids, in which a component's stock is one more limit that
// orders take.
//
// Each exploded order carries the variance of the demand that it replaces, and a part of it is
// needed early if the demand may bring it forward. So a parent with half a year's stock passes on
// neither needs nor risk. In the fit, a parent also pays for what its order takes from the other
// parents' coming orders, and from the component's own sales, until new supply can arrive.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "absl/strings/string_view.h"
#include "engine/base/runner.h"
#include "engine/item/claims.h"
#include "engine/item/fit.h"

namespace capstock {

// A parent's order that is smaller for lack of a component.
struct Holdup {
  size_t component = 0;  // Its index.
  double units = 0;      // Of the component, that the order goes without.
  double wanted = 0;     // Of the component, for the whole order.
  double cost = 0;       // To the parent, if it can have them a period later.
  // Whether that is more than the parent's set-up and a period's holding of its stock.
  bool matters = false;
  bool is_kept = false;  // Whether the units are there, but are worth more to other uses.
};

class Assembly {
 public:
  // One explosion serves for so many periods.
  static constexpr int kPeriods = 13;

  // All that these refer to must outlive the assembly.
  struct Item {
    absl::string_view name;
    const ItemPlan* plan = nullptr;
    // The caller moves it on from period to period.
    const Position* position = nullptr;
    int now = 0;
    int price_level = 0;
    FixedOrder fixed;  // Its components are planned for these quantities.
  };

  // A line of the bill between two of the items.
  struct Link {
    size_t parent = 0;
    size_t component = 0;
    const Part* part = nullptr;
    std::vector<Moments> needs;  // By period from the first.
    std::vector<double> early;   // The part of those that is brought forward, as a precaution.
    Claims claims;               // In the parent's latest bid.
  };

  // A component that is not among the `items` limits nothing. A parent that is not among them is
  // taken to need what the night expected.
  Assembly(std::vector<Item> items, const Runner& runner);

  std::span<const Link> links() const { return links_; }
  // Null unless the item is a component of any of the others.
  const std::shared_ptr<const ItemPlan>& PlanOfTheDay(size_t item) const {
    return nodes_[item].plan;
  }
  // For such an item: the cost-to-go after the arrival of the first period's order.
  const CostToGo& FirstCostToGo(size_t item) const { return nodes_[item].cost_to_go[0]; }

  // For the present period. `after`, `advice` and any `arrival` are as the item's policy has them,
  // and are not used where it has a plan of the day. Threads may ask for different items at once.
  Bid BidOf(size_t item, const CostToGo& after, const FixedOrder& fixed,
            const std::optional<Order>& advice, std::shared_ptr<const Arrival> arrival = nullptr);
  // `fitted` is from the items' latest bids.
  std::optional<Holdup> HoldupOf(size_t item, const FittedPeriod& fitted) const;
  // Places the period's orders. Returns, by item, the units that its parents' new orders and their
  // released work take.
  std::vector<double> Issue(const FittedPeriod& fitted);
  // Whether the needs should be worked out anew for the next period. An item with two processes
  // that is held back uses the other one, and so takes other components than were exploded. So is
  // the plan of a component that holds a parent back, and yet has nothing on order.
  bool IsOutdated(const FittedPeriod& fitted) const;
  // Once the caller has moved the positions on.
  void NextPeriod() {
    ++ahead_;
    CountFreeUnits();
  }

 private:
  struct Node {
    std::vector<size_t> parents, parts;  // Indexes of links.
    std::shared_ptr<const ItemPlan> plan;
    std::vector<CostToGo> cost_to_go;  // By period: after the arrival of its order.
    int walked = 0;        // The periods for which its components need its exact orders.
    double margins = 0;    // Those of its parents, weighted by their shares.
    double owed = 0;       // What the parents were to take so far, and have not.
    double set_aside = 0;  // What has been brought forward so far.
    double free = 0;       // For this period's new orders.
    PricedOrder wanted;    // In its latest bid, if it had every component.
  };

  // The items that have links, by level, from those without parents.
  std::vector<std::vector<size_t>> Connect();
  int ListedPeriods(size_t component) const;
  void PlanComponent(size_t item);
  void Explode(size_t item);
  // By period, until new orders of its components can come: the most that each process of the item
  // can have started in all.
  std::vector<Order> SuppliedUnits(size_t item) const;
  void CountFreeUnits();
  // Its position is less what its parents wait for.
  DatedItem Netted(size_t item) const;
  int PeriodOf(size_t item) const { return items_[item].now + ahead_; }

  std::vector<Item> items_;
  std::vector<Node> nodes_;
  std::vector<Link> links_;
  int ahead_ = 0;
};

// Gives a component's undated orders dates. None of them can be taken before it has come.
void DateOrdersOfComponent(const ItemPlan& plan, Position& position);

}  // namespace capstock
