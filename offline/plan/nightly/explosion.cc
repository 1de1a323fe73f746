#include "offline/plan/nightly/explosion.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "engine/base/figures.h"
#include "engine/item/dated_item.h"
#include "engine/model/plan_of_model.h"
#include "engine/model/provenance.h"
#include "offline/base/parallel.h"
#include "offline/plan/nightly/item_model.h"
#include "offline/solve/item/lack.h"
#include "offline/solve/item/service_margin.h"

namespace capstock {
namespace {

// However dear its components, a unit is weighed at this share of its holding cost at least.
constexpr double kLeastEchelonShare = 0.2;
// An item's service target is planned as if it had every component. So a lack of them counts so
// many times what its margin implies.
constexpr double kWeightOfTarget = 4;
// A parent's dear components run short together, when its demand is high. Each then answers for its
// share of the lack, as if there were only so many equal ones, but for this much at least.
constexpr double kLeastBlame = 0.4;
// Costs within this share of each other are a tie, which the plant's plan splits.
constexpr double kTiedCosts = 0.01;

// The units that each process starts for a good unit, over the coming year.
Order UsualMix(const ItemPlan& plan) {
  const int year = PeriodsPerYear(plan.span);
  const DatedItem item(plan, {}, 0);
  double remade = 0;
  for (int t = 0; t < year && plan.IsRemade(); ++t) {
    const Supply made = item.SupplyFrom(plan.manufacture, t);
    const Supply supply = item.SupplyFrom(plan.remanufacture, t);
    const ItemPlan::Cores::Period cores = plan.CoresIn(t);
    // A cell whose hours have a price is full, whatever that price makes of a unit's cost.
    const Process& remake = plan.remanufacture;
    const double unpriced =
        supply.unit_cost - remake.HoursIn(t).price * remake.unit_hours / remake.yield;
    if (made.most > 0 && unpriced > (1 + kTiedCosts) * made.unit_cost) continue;
    remade +=
        std::clamp(plan.remanufacture.yield * (cores.returns - cores.claims), 0.0, supply.most);
  }
  const double share = plan.manufacture.capacity == 0
                           ? 1
                           : std::min(remade / (plan.TotalDemand(0, year) + 1e-9), 1.0);
  return {(1 - share) / plan.manufacture.yield, share / plan.remanufacture.yield};
}

class Explosion {
 public:
  Explosion(const PlantInputs& inputs, v1::NightPlan& plan) : timeline_(inputs.history) {
    std::map<std::string, int> entry_of;
    for (int i = 0; i < std::ssize(inputs.items); ++i) entry_of[inputs.items[i].item.item()] = i;
    const auto node_of = [&](const std::string& code) -> Node& {
      const auto [entry, fresh] = nodes_.try_emplace(code);
      if (!fresh) return entry->second;
      const int i = entry_of.at(code);
      v1::NightPlan::Entry& own = *plan.mutable_entries(i);
      entry->second = {.record = own.mutable_record(),
                       .item = WithDefaults(inputs.plant, inputs.items[i].item)};
      if (!own.has_model()) return entry->second;
      entry->second.model = own.mutable_model()->mutable_recovery();
      entry->second.model->mutable_item()->clear_parts();
      entry->second.model->mutable_item()->clear_needs();
      return entry->second;
    };
    for (const BillLine& line : inputs.bill.lines)
      AddLine(line, node_of(line.parent), node_of(line.component));
    for (auto& [code, node] : nodes_) {
      levels_.resize(std::max<size_t>(levels_.size(), node.level + 1));
      if (node.model != nullptr) levels_[node.level].push_back(&node);
    }
  }

  void Run() {
    const auto pass = [this](void (Explosion::*step)(Node&) const,
                             const std::vector<Node*>& level) {
      ParallelFor(level.size(), [&](size_t i) { (this->*step)(*level[i]); });
    };
    for (const std::vector<Node*>& level : levels_) pass(&Explosion::SumNeeds, level);
    for (size_t k = levels_.size(); k-- > 0;) pass(&Explosion::RollUp, levels_[k]);
    for (const std::vector<Node*>& level : levels_) pass(&Explosion::PriceShortage, level);
  }

 private:
  struct Node {
    v1::RecoveryModel* model = nullptr;  // Null if the night failed for it.
    v1::ItemRecord* record = nullptr;
    v1::Item item;
    int level = 0;  // Above those of all its parents.
    bool is_component = false;
    std::vector<std::pair<Node*, int>> parents;  // With this item's place among their parts.
    std::vector<Node*> parts;

    ItemPlan plan;
    Order mix;
    double rate = 0;                // Its mean demand.
    double tonnes = 0;              // That the plant emits for a good unit, with its components.
    double footprint = 0;           // Of a good unit, with the bought components' too.
    double parts_holding_cost = 0;  // Of all the components in a good unit.
    double blame = 1;               // The share of its lack that one component is to answer for.
    Lack lack;
  };

  // The first period of the forecast that starts on or after `day`.
  int PeriodFrom(absl::CivilDay day) const {
    if (day <= timeline_.next_day) return 0;
    if (day.year() > timeline_.next_day.year() + 1000) return INT32_MAX;
    return static_cast<int>(PeriodOf(day - 1, timeline_.span) + 1 - timeline_.Next());
  }

  // A parent's lines for one component follow each other.
  void AddLine(const BillLine& line, Node& parent, Node& component) const {
    component.level = std::max(component.level, parent.level + 1);
    component.is_component = true;
    if (parent.model == nullptr) return;
    v1::ItemTerms::Parts& terms = *parent.model->mutable_item()->mutable_parts();
    if (parent.parts.empty() || parent.parts.back() != &component) {
      component.parents.emplace_back(&parent, terms.parts_size());
      parent.parts.push_back(&component);
      terms.add_parts()->set_item(line.component);
    }
    auto& usage = *terms.mutable_parts()->rbegin()->add_usages();
    usage.set_first(PeriodFrom(line.from));
    usage.set_end(PeriodFrom(line.until));
    usage.set_made(line.made);
    usage.set_remade(line.remade);
  }

  static v1::ItemTerms::Parts::Part& LineOf(const std::pair<Node*, int>& parent) {
    return *parent.first->model->mutable_item()->mutable_parts()->mutable_parts(parent.second);
  }

  // A component that is also sold gets the lost_sale_cost that its service target implies.
  static void PriceOwnSales(v1::RecoveryModel& model) {
    if (!model.serviceable().has_fill_rate()) return;
    ItemPlan plan = PlanOf(model);
    if (plan.TotalDemand(0, PeriodsPerYear(plan.span)) > 0)
      MeetServiceTarget(model.serviceable().fill_rate(), plan, model.start().price_level());
    model = WithLostSaleCost(model, std::max(ThreeDigits(plan.lost_sale_cost * plan.unit),
                                             model.manufacture().unit_cost()));
  }

  void SumNeeds(Node& node) const {
    const int year = PeriodsPerYear(timeline_.span);
    if (node.is_component) {
      const int listed = node.model->item().demand_size();
      std::vector<Moments> needs(listed + 1);
      std::vector<double> totals;
      for (const auto& [parent, place] : node.parents) {
        const ItemPlan& plan = parent->plan;
        double& total = totals.emplace_back(1e-9);
        for (int t = 0; t <= listed; ++t) {
          const int start = t < listed ? t : ItemPlan::kMostPeriods;
          const double each = plan.parts[place].TakenBy(parent->mix, start);
          const ItemPlan::Period& period = plan.In(start + plan.LeadTime());
          const double units = each * std::max(period.demand, period.customer_orders);
          needs[t] += {units, each * each * period.variance};
          total += t < year ? units : 0;
        }
      }
      const double all = std::accumulate(totals.begin(), totals.end(), 0.0);
      for (size_t k = 0; k < totals.size(); ++k)
        LineOf(node.parents[k])
            .set_share(static_cast<float>(std::round(1e5 * totals[k] / all) / 1e5));
      PriceOwnSales(*node.model);
      v1::ItemTerms::Needs& terms = *node.model->mutable_item()->mutable_needs();
      for (const Moments& period : needs) {
        terms.add_means(static_cast<float>(ThreeDigits(period.mean)));
        terms.add_variances(static_cast<float>(ThreeDigits(period.variance)));
      }
    }
    node.plan = PlanOf(*node.model);
    node.mix = UsualMix(node.plan);
    node.rate = node.plan.TotalDemand(0, year) / year;
  }

  // The periods between its orders, at that holding cost.
  static double CycleOf(const Node& node, double holding_cost) {
    const ItemPlan& plan = node.plan;
    const Process& process =
        node.mix.remanufacture > node.mix.manufacture ? plan.remanufacture : plan.manufacture;
    const double rate = std::max(node.rate, 1e-9);
    return std::max({std::sqrt(2 * process.setup_cost / (std::max(holding_cost, 1e-12) * rate)),
                     process.yield * process.AtLeast(plan.unit) / rate, 1.0});
  }

  // A component that is ordered less often than its parent is held anyway, on its own shelf or in
  // the parent. One that is ordered more often is held only for the parent's sake (Roundy 1985).
  static double EchelonHoldingCost(const Node& node) {
    const double full = node.plan.holding_cost;
    std::vector<std::pair<double, double>>
        parts;  // Their cycles, and their holding costs in a unit.
    for (size_t k = 0; k < node.parts.size(); ++k) {
      const Node& part = *node.parts[k];
      parts.emplace_back(CycleOf(part, part.plan.holding_cost),
                         node.plan.parts[k].TakenBy(node.mix, 0) * part.plan.holding_cost);
    }
    std::ranges::sort(parts);
    double cost = std::max(full - node.parts_holding_cost, kLeastEchelonShare * full);
    for (const auto& [cycle, holding_cost] : parts) {
      const double own = CycleOf(node, cost);
      if (own <= cycle) break;
      cost = std::min(cost + holding_cost, CycleOf(node, cost + holding_cost) < cycle
                                               ? cost * (own / cycle) * (own / cycle)
                                               : HUGE_VAL);
    }
    return std::min(cost, full);
  }

  void RollUp(Node& node) const {
    const ItemPlan& plan = node.plan;
    Order cost, tonnes;
    double squares = 0;
    Order footprint = {node.item.manufacture_emissions(), node.item.remanufacture_emissions()};
    for (size_t k = 0; k < node.parts.size(); ++k) {
      const Node& part = *node.parts[k];
      const Order each = plan.parts[k].PerUnit(0);
      const Process& make = part.plan.manufacture;
      const bool is_offered =
          part.model != nullptr && part.model->item().buying().has_listed_cost();
      const double listed_cost = is_offered ? part.model->item().buying().listed_cost()
                                            : make.unit_cost - make.carbon_cost;
      for (const auto process : {&Order::manufacture, &Order::remanufacture}) {
        cost.*process += each.*process * listed_cost / make.yield;
        tonnes.*process += each.*process * part.tonnes;
        footprint.*process += each.*process * part.footprint;
      }
      const double holding_cost = plan.parts[k].TakenBy(node.mix, 0) * part.plan.holding_cost;
      node.parts_holding_cost += holding_cost;
      squares += holding_cost * holding_cost;
    }
    const auto of_good_unit = [&node](const Order& each) {
      return node.mix.manufacture * each.manufacture + node.mix.remanufacture * each.remanufacture;
    };
    node.tonnes = plan.Tonnes(node.mix) + of_good_unit(tonnes);
    node.footprint = of_good_unit(footprint);
    if (node.parts.empty()) return;
    if (squares > 0)
      node.blame =
          std::max(squares / (node.parts_holding_cost * node.parts_holding_cost), kLeastBlame);
    node.record->set_footprint(Tidy(footprint.manufacture / plan.manufacture.yield));
    if (plan.IsRemade())
      node.record->set_remade_footprint(Tidy(footprint.remanufacture / plan.remanufacture.yield));
    // Components that cost more than the whole are a fault of the data, which must earn nothing.
    const auto within = [](const Process& process, double parts) {
      return Tidy(std::clamp(parts, 0.0, std::max(process.unit_cost - process.carbon_cost, 0.0)));
    };
    v1::ItemTerms::Parts& terms = *node.model->mutable_item()->mutable_parts();
    terms.set_made_cost(within(plan.manufacture, cost.manufacture));
    terms.set_remade_cost(within(plan.remanufacture, cost.remanufacture));
    terms.set_made_emissions(Tidy(tonnes.manufacture));
    terms.set_remade_emissions(Tidy(tonnes.remanufacture));
    terms.set_holding_cost(ThreeDigits(plan.holding_cost - EchelonHoldingCost(node)));
  }

  // The parent's lack, in units of the component at that `place`. While the parent waits, it holds
  // less of that component, and its other components wait on their shelves.
  static Lack LackOf(const Node& parent, int place, double holding_cost) {
    const ItemPlan& plan = parent.plan;
    const Part::Usage most = std::ranges::max(
        plan.parts[place].usages, {}, [](const Part::Usage& one) { return one.made + one.remade; });
    const double each =
        std::max(most.made / plan.manufacture.yield, most.remade / plan.remanufacture.yield);
    const double usual =
        most.made * parent.mix.manufacture + most.remade * parent.mix.remanufacture;
    const double waiting = std::max(parent.parts_holding_cost - plan.parts_holding_cost, 0.0);
    Lack lack = parent.lack;
    for (auto& [units, cost] : lack.stretches) {
      units *= usual;
      cost = plan.has_service_target ? kWeightOfTarget * cost / each
                                     : parent.blame * (cost + waiting) / each - holding_cost;
    }
    lack.deepest *= usual;
    lack.margin /= each;
    return lack;
  }

  void PriceShortage(Node& node) const {
    if (node.is_component) {
      std::vector<Lack> lacks;
      double margin = 0;
      for (const auto& parent : node.parents) {
        const Lack& lack =
            lacks.emplace_back(LackOf(*parent.first, parent.second, node.plan.holding_cost));
        LineOf(parent).set_margin(static_cast<float>(ThreeDigits(lack.margin)));
        margin += LineOf(parent).share() * lack.margin;
      }
      v1::ItemTerms::Needs& needs = *node.model->mutable_item()->mutable_needs();
      needs.set_margin(ThreeDigits(margin));
      SetCostsOfShortage(lacks, needs);
    }
    if (node.parts.empty()) return;
    node.plan = PlanOf(*node.model);
    if (node.plan.has_service_target)
      MeetServiceTarget(node.model->serviceable().fill_rate(), node.plan,
                        node.model->start().price_level());
    node.lack = Lack::Of(node.plan);
  }

  Timeline timeline_;
  std::map<std::string, Node> nodes_;
  std::vector<std::vector<Node*>> levels_;  // Of the nodes that have a model.
};

}  // namespace

void ExplodeBill(const PlantInputs& inputs, v1::NightPlan& plan) {
  if (!inputs.bill.lines.empty()) Explosion(inputs, plan).Run();
}

}  // namespace capstock
