#include "offline/compile/compiler/item_table.h"

#include <algorithm>
#include <cmath>

#include "engine/model/plan_of_model.h"
#include "offline/solve/item/grid_orders.h"

namespace capstock {
namespace {

// The stocks lie evenly from so many standard deviations below the lead time's demand to so many
// above the demand that an order must cover. Outside that, the order hardly changes or is for many
// periods, and each gap grows by this share of its distance.
constexpr double kDeviationsBelow = 3;
constexpr double kDeviationsAbove = 3;
constexpr double kGrowthBelow = 0.5;
constexpr double kGrowthAbove = 0.04;
// Cores and open orders get so many times the stocks' gap, since the cost depends less on them.
constexpr double kCoreGapFactor = 1.5;
constexpr double kOnOrderGapFactor = 1.5;
// Their gaps grow by this share of themselves up to the cores for a large order, and by this share
// of the distance beyond that.
constexpr double kGrowthOfCores = 0.06;
constexpr double kGrowthOfPiles = 0.35;
// A component's table is only for its parents' usual needs, since a plan of the day takes its
// place.
constexpr double kComponentGapFactor = 4;
constexpr int kMostPointsOfAnAxis = 400;

// Points of an axis, in steps of the item's unit.
using Points = std::vector<double>;

// From `first` to `last`, each gap_at(point) after the one before.
Points PointsBetween(double first, double last, absl::FunctionRef<double(double)> gap_at) {
  last = std::min<double>(std::ceil(last), kMaxQuantity);
  Points points = {std::ceil(std::max<double>(first, -kMaxQuantity))};
  while (points.back() < last && std::ssize(points) <= kMostPointsOfAnAxis) {
    const double next =
        std::min(points.back() + std::max(std::round(gap_at(points.back())), 1.0), last);
    points.push_back(points.back() < 0 ? std::min(next, 0.0) : next);
  }
  return points;
}

// The sizes that an item's grid is laid out by, in steps of its unit.
struct GridScales {
  GridScales(const ItemPlan& plan, int periods) {
    const DatedItem item(plan, {}, 0);
    double peak = 0;
    for (int t = 0; t < periods; ++t) {
      const Windows quick(item, t + plan.ShortestLeadTime(), plan.ShortestLeadTime());
      const Windows slow(item, t + plan.LeadTime(), plan.LeadTime());
      const double own = std::sqrt(slow.through.variance);
      deviation += std::sqrt(quick.through.variance) / periods / plan.unit;
      low = std::min(low, (quick.before.mean - kDeviationsBelow * own) / plan.unit);
      high = std::max(high, (slow.through.mean + kDeviationsAbove * own) / plan.unit);
      peak = std::max(peak, slow.through.mean - slow.before.mean);
    }
    const double lot =
        std::max(plan.UsualLot(plan.manufacture, peak), plan.UsualLot(plan.remanufacture, peak));
    large_order = (lot + kDeviationsAbove * deviation * plan.unit) / plan.unit;
    highest = plan.stocks.back() / plan.unit + high;
  }

  double deviation = 0;  // Of the demand that the quicker order must cover.
  double low = HUGE_VAL;
  double high = 0;
  double highest = 0;
  double large_order = 0;
};

struct ItemGrid {
  // `coarseness` is a factor on every gap.
  ItemGrid(const ItemPlan& plan, const GridScales& scales, double gap, double coarseness) {
    gap = std::max(gap, 1.0) * coarseness;
    const double deepest = plan.max_backlog > 0 ? plan.stocks[0] / plan.unit : 0;
    // Where customers wait, the order rises with the backlog all the way down.
    const double low = std::max(scales.low - plan.max_backlog / plan.unit, deepest);
    const double room = std::min(plan.stock_capacity / plan.unit + scales.high, scales.highest);
    stocks = PointsBetween(deepest, room, [&](double stock) {
      return std::max(
          {gap, kGrowthBelow * (low - stock), coarseness * kGrowthAbove * (stock - scales.high)});
    });
    likely_stocks =
        static_cast<double>(std::ranges::upper_bound(stocks, scales.high) - stocks.begin());
    if (plan.HasTwoLeadTimes() && plan.LeadTime() > 1) {
      const double likely = scales.high + scales.large_order;
      on_order = PointsBetween(0, std::max(scales.highest, 2 * likely), [&](double units) {
        return std::max(
            {kOnOrderGapFactor * gap, coarseness * kGrowthOfCores * units, units - likely});
      });
    }
    // Near the room for cores, what would be disposed of counts as much as a shortage does near 0.
    const double most = plan.cores.levels.back() / plan.unit;
    const bool disposes = plan.cores.levels.back() == plan.cores.capacity;
    const double likely =
        scales.large_order / plan.remanufacture.yield + plan.CoresIn(0).claims / plan.unit;
    cores = PointsBetween(0, most, [&](double units) {
      const double from_empty =
          std::max(coarseness * kGrowthOfCores * units, kGrowthOfPiles * (units - likely));
      return std::max(
          kCoreGapFactor * gap / 2,
          disposes ? std::min(from_empty, kGrowthOfPiles * (most - units)) : from_empty);
    });
  }

  // Roughly, once the stocks at which nothing is ordered are left out.
  double States() const {
    return likely_stocks * static_cast<double>(on_order.size() * cores.size());
  }
  bool IsComplete() const {
    return std::max({std::ssize(stocks), std::ssize(on_order), std::ssize(cores)}) <=
           kMostPointsOfAnAxis;
  }

  Points stocks;
  Points on_order = {0};
  Points cores;
  double likely_stocks = 0;
};

ItemGrid GridWithin(const ItemPlan& plan, const GridScales& scales, double points_per_deviation,
                    double most_states) {
  constexpr double kCoarserBy = 1.12;
  constexpr double kCoarsest = 1e12;
  const double gap = points_per_deviation > 0 ? scales.deviation / points_per_deviation : 1;
  for (double coarseness = 1;; coarseness *= kCoarserBy) {
    ItemGrid grid(plan, scales, gap, coarseness);
    if ((grid.States() <= most_states && grid.IsComplete()) || coarseness > kCoarsest) return grid;
  }
}

// Values above `limit` count as beyond the grid.
Axis UnevenAxis(Input input, Lookup lookup, const Points& points, double limit) {
  Axis axis = {.input = input,
               .lookup = lookup,
               .count = static_cast<uint32_t>(points.size()),
               .origin = ToFixed(points[0]),
               .step = 1,
               .limit = ToFixed(std::max(limit, points.back()))};
  for (const double point : points) axis.levels.push_back(ToFixed(point));
  return axis;
}

// What the engine needs to fold the open orders into one stock.
Pipeline PipelineOf(const ItemPlan& plan, int periods) {
  constexpr double kTail = 1e-4;
  const DatedItem item(plan, {}, 0);
  const int lead_time = plan.LeadTime();
  Pipeline pipeline = {.lead_time = static_cast<uint32_t>(lead_time),
                       .max_backlog = -plan.stocks[0] / plan.unit};
  for (int t = 0; t < periods + lead_time - 1; ++t) {
    const Moments moments = item.DemandIn(t);
    Pipeline::Demand& own = pipeline.demands.emplace_back(Pipeline::Demand{
        moments.mean / plan.unit, static_cast<float>(moments.variance / (plan.unit * plan.unit))});
    const Demand::SliceMeans means = Demand(moments, plan.unit).Slices(Pipeline::kSliceChances);
    double variance = 0;  // The slices lose some of it, which scaling them restores.
    for (size_t i = 0; i < means.size(); ++i)
      variance += Pipeline::kSliceChances[i] * std::pow(means[i] - moments.mean, 2);
    for (size_t i = 0; i < means.size() && variance > 1e-9 * plan.unit; ++i)
      own.shape[i] = static_cast<float>((means[i] - moments.mean) / std::sqrt(variance));
  }
  for (int t = 0; t < periods; ++t) {
    const Demand demand(Windows(item, t + lead_time, lead_time).before, plan.unit);
    Pipeline::Leftovers& curve = pipeline.leftovers.emplace_back();
    curve.first = std::max(std::floor(demand.Quantile(kTail) / plan.unit), 0.0);
    const double width = demand.Quantile(1 - kTail) / plan.unit - curve.first;
    curve.spacing = static_cast<float>(std::max(std::ceil(width / (curve.left.size() - 1)), 1.0));
    for (size_t i = 0; i < curve.left.size(); ++i) {
      const double stock = curve.first + static_cast<double>(i) * curve.spacing;
      curve.left[i] = static_cast<float>(demand.Leftover(stock * plan.unit) / plan.unit);
    }
  }
  return pipeline;
}

}  // namespace

void WriteItemTable(const v1::RecoveryModel& model, const ItemPlan& plan,
                    const v1::SolveOptions& options, PolicyParts& parts) {
  const int decided = model.forecast().decided_periods();
  const int periods = options.first_period_only() ? 1 : decided;
  const int levels = plan.carbon.count();
  const GridScales scales(plan, decided);
  constexpr double kMostStatesOfAPeriod = 200'000;
  ItemGrid grid = GridWithin(
      plan, scales, options.points_per_deviation() / (plan.IsComponent() ? kComponentGapFactor : 1),
      std::min(options.max_states() / (1.0 * decided * levels), kMostStatesOfAPeriod));
  GridCurves curves(plan, periods);
  std::vector<std::vector<Order>> slices;
  size_t longest = 0;
  for (int period = 0; period < periods; ++period) {
    for (int level = 0; level < levels; ++level) {
      GridOrders orders(plan, curves, period, level, {grid.on_order, grid.stocks, grid.cores});
      for (size_t on_order = 0; on_order < grid.on_order.size(); ++on_order) {
        slices.push_back(orders.Slice(on_order));
        longest = std::max(longest, slices.back().size());
      }
    }
  }
  const size_t width = grid.cores.size();
  grid.stocks.resize(longest / width);
  std::vector<double> rows;
  rows.reserve(2 * longest * slices.size());
  for (const std::vector<Order>& slice : slices) {
    for (size_t i = 0; i < longest; ++i) {
      const Order& order = slice[i < slice.size() ? i : slice.size() - width + i % width];
      rows.push_back(std::round(order.manufacture / plan.unit));
      rows.push_back(std::round(order.remanufacture / plan.unit));
    }
  }

  // An item that shares a limit has always accepted any stock, even from a strict caller.
  const double reach = SharesLimits(model) ? kMaxQuantity : 2 * scales.highest;
  parts.axes = {CalendarAxis(plan.span, plan.first_period, periods)};
  if (levels > 1) {
    Axis& prices = parts.axes.emplace_back(PriceAxis(PricesOf(model.carbon())));
    prices.lookup = Lookup::kOptionalLevel;
    prices.step = model.start().price_level() + 1;
    if (SharesLimits(model)) prices.limit = 0;
  }
  if (grid.on_order.size() > 1) {
    parts.axes.push_back(UnevenAxis(Input::kOnOrder, Lookup::kNearestPoint, grid.on_order, reach));
  } else if (plan.LeadTime() > 1) {
    parts.axes.push_back({.input = Input::kOnOrder, .lookup = Lookup::kAdded});
    parts.pipeline = PipelineOf(plan, periods);
  }
  parts.axes.push_back(UnevenAxis(Input::kServiceable, Lookup::kNearestPoint, grid.stocks, reach));
  if (plan.cores.capacity > 0) {
    parts.axes.push_back(
        UnevenAxis(Input::kReturned, Lookup::kPointBelow, grid.cores,
                   SharesLimits(model) ? reach : std::min(reach, plan.cores.capacity / plan.unit)));
  }
  parts.outputs = {Output::kManufacture, Output::kRemanufacture};
  SetRows(rows, parts);
}

}  // namespace capstock
