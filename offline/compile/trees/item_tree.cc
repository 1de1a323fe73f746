#include "offline/compile/trees/item_tree.h"

#include <cmath>

#include "offline/compile/writer/grid_points.h"
#include "offline/compile/writer/recovery_policy.h"
#include "offline/solve/item/grid_curves.h"

namespace capstock {
namespace {

constexpr int64_t kPeriodsSimulated = 20'000;
constexpr int64_t kPeriodsSimulatedForOne = 200;

class ItemJudge final : public TreeJudge {
 public:
  ItemJudge(const Policy& table, const Dynamics& dynamics, const v1::SolveResult& result,
            TreePeriods periods)
      : table_(table),
        plan_(*table.plan()),
        dynamics_(dynamics),
        result_(result),
        is_for_one_(periods == TreePeriods::kFirst),
        curves_(plan_, is_for_one_ ? 1 : static_cast<int>(table.axes()[0].count)) {
    occupancy_ = OccupancyUnder([this](size_t cell) { return CellAt(cell).best; });
  }

  const Rules& rules() const override { return *table_.rules(); }
  std::vector<Axis> Axes() const override {
    std::vector<Axis> axes(table_.axes().begin(), table_.axes().end());
    if (is_for_one_) axes[0].count = 1;
    return axes;
  }
  const std::vector<double>& occupancy() const override { return occupancy_; }
  bool CoversAllCells() const override { return !is_for_one_; }

  Cell CellAt(size_t cell) const override {
    const auto point = static_cast<uint32_t>(cell);
    return {GridPointAt(table_, point),
            ActionOf(rules(), table_.Decide(StateAtPoint(table_, point)).value())};
  }

  double Regret(size_t cell, const Action& action) override {
    const Policy::DatedPosition at =
        table_.PositionIn(StateAtPoint(table_, static_cast<uint32_t>(cell))).value();
    const Position& position = at.position;
    std::unique_ptr<GridCurves::Curve>& own =
        known_[{at.period, at.price_level, position.undated, position.on_hand}];
    if (!own) own = curves_.At(at.period, at.price_level, position.undated, position.on_hand);
    OrderCurve& curve = own->curve;
    curve.SetCores(position.cores);
    const auto cost = [&](const Action& one) {
      const Order order = {Tidy(static_cast<double>(one.manufacture) * plan_.unit),
                           Tidy(static_cast<double>(one.remanufacture) * plan_.unit)};
      // A leaf knows nothing of hours, so each unit that they do not allow counts as a lost sale.
      const Order allowed = curve.WithinHours(order);
      return curve.Cost(allowed) + curve.HoursCost(allowed) +
             plan_.lost_sale_cost * (plan_.Output(order) - plan_.Output(allowed));
    };
    return cost(action) - cost(CellAt(cell).best);
  }

  absl::Status Evaluate(Decider decide, v1::TreeResult& result,
                        std::vector<double>& occupancy) override {
    const auto action_in = [&](size_t cell) {
      return decide(GridPointAt(table_, static_cast<uint32_t>(cell)));
    };
    occupancy = is_for_one_ ? occupancy_ : OccupancyUnder(action_in);
    double extra = 0;
    for (size_t cell = 0; cell < occupancy.size(); ++cell) {
      if (occupancy[cell] > 0)
        extra += occupancy[cell] * std::max(Regret(cell, action_in(cell)), 0.0);
    }
    result.set_extra_cost(extra);
    result.set_extra_share(extra / std::max(std::abs(result_.cost()), 1e-9));
    result.set_extra_avoidable_share(extra / std::max(result_.avoidable_cost(), 1e-9));
    return absl::OkStatus();
  }

 private:
  // For one period's tree, the stocks of all the periods count as its own.
  std::vector<double> OccupancyUnder(absl::FunctionRef<Action(size_t)> action_in) const {
    std::vector<double> visits(table_.states() / (is_for_one_ ? table_.axes()[0].count : 1));
    double total = 0;
    const auto controller = [&](int64_t period, const PlantState& state) {
      DueUnits due;
      const uint32_t cell =
          table_.PointOf(InputsFor(table_, dynamics_, period, state, due)).value();
      ++visits[cell % visits.size()];
      ++total;
      return rules().Repair(action_in(cell), state.holdings());
    };
    Simulate(dynamics_, controller, is_for_one_ ? kPeriodsSimulatedForOne : kPeriodsSimulated,
             /*seed=*/1, /*batch_count=*/1);
    for (double& own : visits) own /= total;
    return visits;
  }

  const Policy& table_;
  const ItemPlan& plan_;
  const Dynamics& dynamics_;
  const v1::SolveResult& result_;
  bool is_for_one_;
  GridCurves curves_;
  std::map<std::tuple<int, int, double, double>, std::unique_ptr<GridCurves::Curve>> known_;
  std::vector<double> occupancy_;
};

}  // namespace

absl::StatusOr<GrownTree> GrowItemTree(const Policy& table, const Dynamics& dynamics,
                                       const v1::SolveResult& result,
                                       const v1::TreeOptions& options, const Monitor& monitor,
                                       TreePeriods periods) {
  ItemJudge judge(table, dynamics, result, periods);
  return GrowTree(judge, options, monitor);
}

}  // namespace capstock
