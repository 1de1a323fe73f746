#include "engine/item/assembly.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "engine/item/cost_to_go.h"
#include "engine/item/grids.h"
#include "engine/item/needs.h"
#include "engine/item/rush.h"

namespace capstock {
namespace {

// A component's plan of the day lists at least so many periods beyond those that it serves for.
constexpr int kPeriodsBeyond = 26;
// The night's grid of stocks serves if it reaches so many times the largest need with its lot.
constexpr float kLargestNeedsOnGrid = 2;
// Parents that are absent count only if they usually need more than this share.
constexpr double kRoundedShare = 0.01;
// The night has priced a shortage as if at least this share of the parents' needs could wait.
constexpr double kFewOrdering = 0.25;
// An explosion takes long, so it serves for so many periods even if it is outdated.
constexpr int kLeastPeriods = 2;
// An order within this share of the wanted one is not held up.
constexpr double kSmallCut = 0.08;

}  // namespace

void DateOrdersOfComponent(const ItemPlan& plan, Position& position) {
  position.DateOpenOrders(std::max(plan.LeadTime(), 2));
}

Assembly::Assembly(std::vector<Item> items, const Runner& runner)
    : items_(std::move(items)), nodes_(items_.size()) {
  for (const std::vector<size_t>& level : Connect()) {
    runner.ForEach(level.size(), [&](size_t k) {
      if (!nodes_[level[k]].parents.empty()) PlanComponent(level[k]);
      if (!nodes_[level[k]].parts.empty()) Explode(level[k]);
    });
    if (runner.Stopped()) return;
  }
  CountFreeUnits();
}

std::vector<std::vector<size_t>> Assembly::Connect() {
  std::map<absl::string_view, size_t> components;
  for (size_t i = 0; i < items_.size(); ++i) {
    if (items_[i].plan->IsComponent()) components.emplace(items_[i].name, i);
  }
  const auto for_each_part = [&](size_t parent, const auto& visit) {
    for (const Part& part : items_[parent].plan->parts) {
      if (const auto found = components.find(part.item); found != components.end())
        visit(part, found->second);
    }
  };
  std::vector<int> waiting(items_.size());  // For so many parents.
  for (size_t i = 0; i < items_.size(); ++i)
    for_each_part(i, [&](const Part& /*part*/, size_t component) { ++waiting[component]; });
  std::vector<std::vector<size_t>> levels(1);
  for (size_t i = 0; i < items_.size(); ++i) {
    if (waiting[i] == 0 && !items_[i].plan->parts.empty()) levels[0].push_back(i);
  }
  while (!levels.back().empty()) {
    std::vector<size_t> next;
    for (const size_t parent : levels.back()) {
      for_each_part(parent, [&](const Part& part, size_t component) {
        links_.push_back({parent, component, &part});
        if (--waiting[component] == 0) next.push_back(component);
      });
    }
    levels.push_back(std::move(next));
  }
  // Policies of different nights can form a circle. What lies in it or below it is not exploded.
  std::erase_if(links_, [&](const Link& link) { return waiting[link.component] > 0; });
  for (size_t k = 0; k < links_.size(); ++k) {
    nodes_[links_[k].parent].parts.push_back(k);
    nodes_[links_[k].component].parents.push_back(k);
  }
  for (size_t k = links_.size(); k-- > 0;) {
    const Link& link = links_[k];
    const ItemPlan& plan = *items_[link.component].plan;
    const int reach = plan.LeadTime() + std::max(nodes_[link.component].walked, kPeriods);
    int& walked = nodes_[link.parent].walked;
    walked = std::max(walked, std::min(reach, kPeriods + PeriodsPerYear(plan.span)));
  }
  return levels;
}

int Assembly::ListedPeriods(size_t component) const {
  const ItemPlan& plan = *items_[component].plan;
  return std::max(static_cast<int>(plan.periods.size()) - 1 - items_[component].now,
                  plan.LeadTime() + kPeriods + kPeriodsBeyond);
}

void Assembly::PlanComponent(size_t item) {
  Node& node = nodes_[item];
  const ItemPlan& night = *items_[item].plan;
  const int now = items_[item].now;
  double absent = 1;
  for (const size_t k : node.parents) {
    absent -= links_[k].part->share;
    node.margins += links_[k].part->share * links_[k].part->margin;
  }
  if (absent < kRoundedShare) absent = 0;

  auto plan = std::make_shared<ItemPlan>(night);
  const size_t count = now + ListedPeriods(item) + 1;
  plan->periods.resize(count, night.periods.back());
  plan->component.sales.resize(count, night.component.sales.back());
  if (!night.cores.periods.empty()) plan->cores.periods.resize(count, night.cores.periods.back());
  float largest = 0;
  for (size_t t = now; t + 1 < count; ++t) {
    ItemPlan::Period& period = plan->periods[t];
    auto& [sold, variance] = plan->component.sales[t];
    sold += static_cast<float>(absent) * std::max(period.demand - sold, 0.0F);
    variance += static_cast<float>(absent) * std::max(period.variance - variance, 0.0F);
    Moments needs;
    for (const size_t k : node.parents) needs += links_[k].needs[t - now];
    period.demand = sold + static_cast<float>(std::max(needs.mean, 0.0));
    period.variance = variance + static_cast<float>(needs.variance);
    largest = std::max(largest, period.demand);
  }
  if (kLargestNeedsOnGrid * (largest + plan->UsualLot(plan->manufacture, largest)) >
      plan->stocks.back())
    SetGrids(*plan, now);
  // A shortage can fall only on the parents that order. Those that do not cannot cushion it.
  double ordering = absent;
  for (const size_t k : node.parents) {
    if (std::ranges::any_of(std::span(links_[k].needs).first(night.LeadTime() + 2),
                            [](const Moments& needs) { return needs.mean > 0; }))
      ordering += links_[k].part->share;
  }
  if (ordering > 0 && ordering < kFewOrdering) {
    for (auto& step : plan->component.steps)
      step.depth *= static_cast<float>(ordering / kFewOrdering);
    plan->component.cushion *= ordering / kFewOrdering;
  }
  plan->stored_periods.clear();
  plan->stored_by_stock.clear();
  plan->stored_by_cores.clear();
  // Only dear hours are worth building far ahead of.
  if (plan->manufacture.resource.empty() && plan->remanufacture.resource.empty())
    plan->lookahead /= 2;
  node.plan = std::move(plan);
  node.cost_to_go = CostsToGoAfterArrival(Netted(item), std::max(node.walked, kPeriods));
}

void Assembly::Explode(size_t item) {
  Node& node = nodes_[item];
  const Item& own = items_[item];
  const DatedItem dated = Netted(item);
  int periods = 0;
  for (const size_t k : node.parts) periods = std::max(periods, ListedPeriods(links_[k].component));
  const std::vector<CostToGo> stored =
      node.plan ? std::vector<CostToGo>() : CostsToGoAfterArrival(dated, node.walked);
  // Where one process will be short of its parts, the other has to make up for it.
  const WantedOrders orders(dated.plan(), *own.position, own.now, own.price_level, own.fixed,
                            node.plan ? node.cost_to_go : stored, periods,
                            dated.plan().IsRemade() ? SuppliedUnits(item) : std::vector<Order>());
  for (const size_t k : node.parts) {
    Link& link = links_[k];
    link.needs = orders.Needs(*link.part, ListedPeriods(link.component));
    link.early = orders.BroughtForward(*link.part, ListedPeriods(link.component));
    // No order of the component can come before its lead time, and what is missed then must not
    // count as lost.
    for (int ahead = 0; ahead < items_[link.component].plan->ShortestLeadTime(); ++ahead) {
      const double units = std::exchange(link.early[ahead], 0);
      link.needs[ahead].mean -= units;
      link.needs[ahead + 1].mean += units;
      link.early[ahead + 1] += units;
    }
    for (int ahead = 0; ahead < std::ssize(link.needs) && !own.position->released.empty(); ++ahead)
      link.needs[ahead].mean += ReleasedNeeds(*link.part, *own.position, own.now, ahead);
  }
  if (node.plan) node.cost_to_go.resize(kPeriods);
}

std::vector<Order> Assembly::SuppliedUnits(size_t item) const {
  std::vector<Order> most;
  for (const size_t k : nodes_[item].parts) {
    const Part& part = *links_[k].part;
    const Item& component = items_[links_[k].component];
    const Order each = part.PerUnit(items_[item].now);
    Position position = *component.position;
    DateOrdersOfComponent(*component.plan, position);
    const int lead_time = component.plan->ShortestLeadTime();
    most.resize(std::max<size_t>(most.size(), lead_time), {HUGE_VAL, HUGE_VAL});
    double units = position.on_hand - position.promised;
    for (int ahead = 0; ahead < lead_time; ++ahead) {
      units += position.Receipt(ahead);
      for (const auto process : {&Order::manufacture, &Order::remanufacture}) {
        if (each.*process > 0)
          most[ahead].*process =
              std::min(most[ahead].*process, std::max(units, 0.0) / each.*process);
      }
    }
  }
  return most;
}

DatedItem Assembly::Netted(size_t item) const {
  const Item& own = items_[item];
  const Node& node = nodes_[item];
  if (!node.plan) return {*own.plan, *own.position, PeriodOf(item), own.price_level};
  Position position = *own.position;
  DateOrdersOfComponent(*node.plan, position);
  position.on_hand -= node.owed + node.set_aside;
  return {*node.plan, std::move(position), PeriodOf(item), own.price_level};
}

// Promises, customer orders and released work come first, as far as no new order can meet them.
void Assembly::CountFreeUnits() {
  for (size_t item = 0; item < items_.size(); ++item) {
    Node& node = nodes_[item];
    if (!node.plan) continue;
    Position position = *items_[item].position;
    DateOrdersOfComponent(*node.plan, position);
    double left = position.on_hand - position.promised;
    node.free = left;
    for (int ahead = 0; ahead < std::max(node.plan->ShortestLeadTime(), 1); ++ahead) {
      const auto& ordered = position.customer_orders;
      left += position.Receipt(ahead) - (!ordered
                                             ? node.plan->In(PeriodOf(item) + ahead).customer_orders
                                         : ahead < std::ssize(*ordered) ? (*ordered)[ahead]
                                                                        : 0);
      for (const size_t k : node.parents) {
        const size_t parent = links_[k].parent;
        left -= ReleasedNeeds(*links_[k].part, *items_[parent].position, PeriodOf(parent), ahead);
      }
      node.free = std::min(node.free, left);
    }
    node.free = std::max(Tidy(node.free), 0.0);
  }
}

Bid Assembly::BidOf(size_t item, const CostToGo& after, const FixedOrder& fixed,
                    const std::optional<Order>& advice, std::shared_ptr<const Arrival> arrival) {
  Node& node = nodes_[item];
  DatedItem dated = Netted(item);
  if (node.plan || !arrival)
    arrival = std::make_shared<Arrival>(dated, node.plan ? node.cost_to_go[ahead_] : after);
  const Buying& buying = dated.plan().buying;
  const double rush = buying.HasRush() ? RushOrder(dated, arrival) : 0;
  if (rush > 0) dated = dated.WithReceipt(buying.rush.lead_time, buying.rush.yield * rush);
  OrderCurve curve(dated, arrival);
  if (buying.IsJoint()) curve.WaiveSharedSetup();
  Order most = {HUGE_VAL, HUGE_VAL};
  if (!node.parts.empty()) {
    const Order wanted = curve.Best(fixed);
    node.wanted = {wanted, curve.Cost(wanted) + curve.HoursCost(wanted)};
  }
  std::vector<Bid::Take> takes;
  for (const size_t k : node.parts) {
    Link& link = links_[k];
    const Node& component = nodes_[link.component];
    const Order each = link.part->PerUnit(dated.now());
    link.claims = {};
    if (each == Order()) continue;
    takes.push_back({items_[link.component].name, each});
    if (component.plan->ShortestLeadTime() == 0) continue;
    for (const auto process : {&Order::manufacture, &Order::remanufacture}) {
      if (each.*process > 0)
        most.*process = std::min(most.*process, component.free / each.*process);
    }
    const double wanted = std::max(link.part->TakenBy(node.wanted.order, dated.now()),
                                   (each.manufacture + each.remanufacture) * dated.rate());
    link.claims =
        Claims(Netted(link.component), std::span(link.needs).subspan(ahead_), *link.part,
               component.margins, std::max(each.manufacture, each.remanufacture) * dated.rate(),
               std::min(component.free, wanted));
  }
  if (!takes.empty()) curve.CutTo(most);
  const bool advised = advice && !node.plan && !buying.IsJoint() && rush == 0 &&
                       advice->manufacture <= most.manufacture &&
                       advice->remanufacture <= most.remanufacture;
  Bid bid = Bid::Of(dated, curve, fixed, advised ? advice : std::nullopt);
  for (const size_t k : node.parts) {
    for (PricedOrder& option : bid.options)
      option.cost += links_[k].claims.Cost(links_[k].part->TakenBy(option.order, dated.now()));
  }
  bid.takes = std::move(takes);
  bid.rush = rush;
  if (node.plan) bid.shelf = {items_[item].name, node.free};
  return bid;
}

// The component to blame is the one that allows the least, or else the dearest at today's prices.
std::optional<Holdup> Assembly::HoldupOf(size_t item, const FittedPeriod& fitted) const {
  const Node& node = nodes_[item];
  const auto& [order, cost] = fitted.chosen[item];
  double own_cost = cost;
  double other_prices = 0;  // Of what the wanted order would take more of the other limits.
  for (const Use& use : fitted.uses[item]) {
    if (const Limit& limit = fitted.limits[use.limit]; limit.kind != Limit::Kind::kComponent)
      other_prices += limit.price * (use.Of(node.wanted.order) - use.Of(order));
  }
  std::optional<Holdup> worst;
  std::pair<double, double> blame = {-1, std::max(other_prices, 0.0)};
  for (const size_t k : node.parts) {
    const Link& link = links_[k];
    const double taken = link.part->TakenBy(order, PeriodOf(item));
    const double wanted = link.part->TakenBy(node.wanted.order, PeriodOf(item));
    own_cost -= link.claims.Cost(taken);
    if (taken >= (1 - kSmallCut) * wanted) continue;
    const auto use = std::ranges::find_if(fitted.uses[item], [&](const Use& one) {
      return fitted.limits[one.limit].kind == Limit::Kind::kComponent &&
             fitted.limits[one.limit].name == link.part->item;
    });
    const Limit& shelf = fitted.limits[use->limit];
    const double allowed = (taken + shelf.regular - shelf.load) / wanted;
    const double prices = link.claims.Cost(wanted) - link.claims.Cost(taken);
    // Where nothing else explains the cut, a rigid lot may lack only a few.
    const double enough = other_prices > 0 ? 1 - kSmallCut : 1 - 1e-9;
    const bool is_kept = allowed >= enough;
    if (const std::pair own(is_kept ? -1 : -allowed, prices); own > blame) {
      blame = own;
      worst = Holdup{.component = link.component,
                     .units = is_kept ? wanted - taken : (1 - allowed) * wanted,
                     .wanted = wanted,
                     .is_kept = is_kept || shelf.regular >= enough * wanted};
    }
  }
  if (!worst) return worst;
  const ItemPlan& plan = *items_[item].plan;
  own_cost +=
      plan.manufacture.HoursIn(PeriodOf(item)).price * plan.manufacture.Load(order.manufacture) +
      plan.remanufacture.HoursIn(PeriodOf(item)).price *
          plan.remanufacture.Load(order.remanufacture);
  worst->cost = std::max(own_cost - node.wanted.cost, 0.0);
  worst->matters = worst->cost > plan.manufacture.setup_cost +
                                     plan.FullHoldingCost() *
                                         std::max(plan.mean_stock, plan.Output(node.wanted.order));
  return worst;
}

bool Assembly::IsOutdated(const FittedPeriod& fitted) const {
  for (size_t item = 0; item < items_.size() && (ahead_ + 1) % kLeastPeriods == 0; ++item) {
    const std::optional<Holdup> holdup = HoldupOf(item, fitted);
    if (holdup && holdup->matters &&
        (items_[item].plan->IsRemade() || (ahead_ >= items_[holdup->component].plan->LeadTime() &&
                                           fitted.chosen[holdup->component].order == Order() &&
                                           items_[holdup->component].position->OnOrder() == 0)))
      return true;
  }
  return ahead_ + 1 == kPeriods;
}

std::vector<double> Assembly::Issue(const FittedPeriod& fitted) {
  std::vector<double> taken(items_.size());
  for (const Link& link : links_) {
    const int period = PeriodOf(link.parent);
    const double units = link.part->TakenBy(fitted.chosen[link.parent].order, period) +
                         ReleasedNeeds(*link.part, *items_[link.parent].position, period, 0);
    taken[link.component] += units;
    nodes_[link.component].owed += link.needs[ahead_].mean - link.early[ahead_] - units;
    nodes_[link.component].set_aside += link.early[ahead_];
  }
  for (Node& node : nodes_) {
    if (node.plan) node.owed = std::min(node.owed, node.plan->max_backlog);
  }
  return taken;
}

}  // namespace capstock
