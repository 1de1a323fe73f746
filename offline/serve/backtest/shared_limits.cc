#include "offline/serve/backtest/shared_limits.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/base/status.h"
#include "engine/policy/plan_period.h"
#include "offline/compile/writer/recovery_policy.h"

namespace capstock {
namespace {

const ItemPlan& PlanIn(const Turn& turn) { return *turn.policy->plan(); }

// The turns of the items that share each core.
using CoreFamilies = std::map<std::string, std::vector<Turn*>>;

CoreFamilies FamiliesOf(std::span<Turn> turns) {
  CoreFamilies families;
  for (Turn& turn : turns) {
    if (const std::string& core = PlanIn(turn).cores.code; !core.empty())
      families[core].push_back(&turn);
  }
  return families;
}

// Takes the cores that an item lacks from the others of its family that have some to spare.
void HandOverCores(std::span<Turn* const> family) {
  const auto spare = [](const Turn* turn) {
    return turn->state->returned - turn->action.remanufacture;
  };
  for (Turn* taker : family) {
    for (Turn* giver : family) {
      const int64_t cores = std::min(-spare(taker), spare(giver));
      if (cores <= 0) continue;
      for (const auto& [turn, change] : {std::pair(giver, -cores), {taker, cores}}) {
        turn->state->returned += change;
        turn->cores_taken += change;
        turn->paid_for_cores += giver->core_value * static_cast<double>(change);
      }
    }
    taker->action.remanufacture = std::min(taker->action.remanufacture, taker->state->returned);
  }
}

// The turns of the components, by their names.
std::map<absl::string_view, Turn*> ComponentsOf(std::span<Turn> turns) {
  std::map<absl::string_view, Turn*> components;
  for (Turn& turn : turns) {
    if (PlanIn(turn).IsComponent()) components[turn.policy->name()] = &turn;
  }
  return components;
}

void TakeComponents(const Turn& parent, const Order& order,
                    const std::map<absl::string_view, Turn*>& components) {
  for (const Part& part : PlanIn(parent).parts) {
    if (const auto found = components.find(part.item); found != components.end())
      found->second->taken_by_parents += part.TakenBy(order, parent.period);
  }
}

// The most that `process` can start with the components that are left.
double Buildable(const Turn& parent, const Process& process,
                 const std::map<absl::string_view, Turn*>& components) {
  double most = HUGE_VAL;
  for (const Part& part : PlanIn(parent).parts) {
    const auto found = components.find(part.item);
    const double each =
        part.TakenBy(PlanIn(parent).Remakes(process) ? Order{0, 1} : Order{1, 0}, parent.period);
    if (found == components.end() || each == 0) continue;
    const Turn& own = *found->second;
    const double stock = PlanIn(own).unit * static_cast<double>(own.state->serviceable);
    most = std::min(most, std::max(stock - own.taken_by_parents, 0.0) / each);
  }
  return process.AtMost(most);
}

double OvertimeShare(const Process& process, double units, std::span<const Limit> limits) {
  const auto limit = std::ranges::find_if(
      limits, [&](const Limit& one) { return one.of_hours() && one.name == process.resource; });
  if (limit == limits.end() || limit->load == 0) return 0;
  return limit->OvertimeCost(limit->load) * process.Load(units) / limit->load;
}

}  // namespace

absl::Status PlanTogether(std::span<Turn> turns) {
  const CoreFamilies families = FamiliesOf(turns);
  std::vector<ItemRequest> requests;
  std::vector<DueUnits> due(turns.size());
  for (size_t i = 0; i < turns.size(); ++i) {
    const Turn& turn = turns[i];
    State state = InputsFor(*turn.policy, *turn.dynamics, turn.period, *turn.state, due[i]);
    if (const auto family = families.find(PlanIn(turn).cores.code); family != families.end()) {
      double cores = 0;
      for (const Turn* member : family->second)
        cores += PlanIn(*member).unit * static_cast<double>(member->state->returned);
      state[Input::kReturned] = cores;
    }
    requests.push_back({turn.policy, state});
  }
  ASSIGN_OR_RETURN(const PeriodOrders planned, PlanPeriod(requests));
  const auto components = ComponentsOf(turns);
  for (size_t i = 0; i < turns.size(); ++i) {
    const ItemPlan& plan = PlanIn(turns[i]);
    const Order& order = planned.orders[i];
    TakeComponents(turns[i], order, components);
    turns[i].action = {.manufacture = std::llround(order.manufacture / plan.unit),
                       .remanufacture = std::llround(order.remanufacture / plan.unit)};
    turns[i].overtime_cost = OvertimeShare(plan.manufacture, order.manufacture, planned.limits) +
                             OvertimeShare(plan.remanufacture, order.remanufacture, planned.limits);
  }
  for (const auto& [core, family] : families) HandOverCores(family);
  return absl::OkStatus();
}

void CutToFit(std::span<Turn> turns) {
  std::vector<Turn*> by_cover;
  for (Turn& turn : turns) by_cover.push_back(&turn);
  std::ranges::stable_sort(by_cover, {}, [](const Turn* turn) {
    const ItemPlan& plan = PlanIn(*turn);
    return plan.unit * static_cast<double>(turn->state->serviceable + turn->state->on_order) /
           (plan.In(turn->period).demand + 1e-9);
  });
  std::map<std::string, double> loads;
  std::map<std::string, int64_t> cores_left;
  for (const Turn& turn : turns) cores_left[PlanIn(turn).cores.code] += turn.state->returned;
  const auto components = ComponentsOf(turns);
  for (Turn* turn : by_cover) {
    const ItemPlan& plan = PlanIn(*turn);
    PlantState state = *turn->state;
    if (!plan.cores.code.empty()) state.returned = cores_left[plan.cores.code];
    turn->action = turn->levels.Follow(*turn->dynamics, state);
    const auto cut = [&](const Process& process, int64_t& steps) {
      double& load = loads[process.resource];
      double units =
          std::min(plan.unit * static_cast<double>(steps), Buildable(*turn, process, components));
      if (!process.resource.empty())
        units = std::min(units, process.Within(process.HoursFrom(turn->period).regular - load));
      load += process.Load(units);
      steps = std::llround(units / plan.unit);
      TakeComponents(*turn, plan.Remakes(process) ? Order{0, units} : Order{units, 0}, components);
    };
    cut(plan.remanufacture, turn->action.remanufacture);
    cut(plan.manufacture, turn->action.manufacture);
    cores_left[plan.cores.code] -= turn->action.remanufacture;
  }
  for (const auto& [core, family] : FamiliesOf(turns)) HandOverCores(family);
}

}  // namespace capstock
