// Decides for a position that has more than plain stocks: open orders, promises or customer orders.

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "engine/item/cost_to_go.h"
#include "engine/item/order_curve.h"
#include "engine/policy/place.h"
#include "engine/policy/table_reach.h"

namespace capstock {
namespace {

// An entry's name in an error is `name`, an underscore and its number, counted from `first`.
absl::Status CheckList(absl::string_view name, int first, std::span<const double> list) {
  if (list.size() > State::kMostDue)
    return Invalid(name, ": want at most ", State::kMostDue, " entries, got ", list.size());
  const auto wrong = std::ranges::find_if_not(list, IsQuantity);
  if (wrong == list.end()) return absl::OkStatus();
  return CheckAmount(absl::StrCat(name, "_", wrong - list.begin() + first), *wrong);
}

absl::Status CheckPeriodUnderWay(const State& state) {
  const auto is_share = [](double value) { return value >= 0 && value <= 1; };
  if (!is_share(state.period_left.value_or(1)))
    return Invalid("period_left: want a share from 0 to 1");
  RETURN_IF_ERROR(CheckAmount("sold", state.sold.value_or(0)));
  for (const ReleasedWork& work : state.released) {
    RETURN_IF_ERROR(CheckAmount("released.quantity", work.units));
    if (!is_share(work.done)) return Invalid("released.done: want a share from 0 to 1");
    if (work.ahead < 0) return Invalid("released.ahead: want 0 or more periods, got ", work.ahead);
  }
  return state.released.size() > State::kMostDue
             ? Invalid("released: want at most ", State::kMostDue, " entries")
             : absl::OkStatus();
}

}  // namespace

// A day before the forecast begins stands for the start of its first period.
RestOfPeriod Policy::RestOfPeriodIn(const State& state) const {
  const ItemPlan& plan = *body_->plan;
  RestOfPeriod rest = {.sold = state.sold};
  if (plan.first_period >= 0 && state.date && !state[Input::kPeriod] &&
      *state.date > FirstDayOf(plan.first_period, plan.span)) {
    rest.demand = ShareOfPeriodFrom(*state.date, plan.span, plan.weekdays);
    rest.hours = ShareOfPeriodFrom(*state.date, plan.span, kMondayToFriday);
    rest.days_gone =
        static_cast<int>(*state.date - FirstDayOf(PeriodOf(*state.date, plan.span), plan.span));
  }
  rest.demand = state.period_left.value_or(rest.demand);
  return rest;
}

int Policy::LeadTime() const {
  const Body& body = *body_;
  if (body.plan) return body.plan->LeadTime();
  if (body.pipeline) return static_cast<int>(body.pipeline->lead_time);
  // The first release recorded only whether it is above 1.
  return std::ranges::count(body.axes, Lookup::kAdded, &Axis::lookup) > 0 ? 2 : 1;
}

int Policy::PeriodOfPlan(const State& state, const Place& place) const {
  const ItemPlan& plan = *body_->plan;
  if (plan.first_period >= 0 && state.date && !state[Input::kPeriod]) {
    return static_cast<int>(std::clamp<int64_t>(
        PeriodOf(*state.date, plan.span) - plan.first_period, 0, ItemPlan::kMostPeriods));
  }
  const bool by_period = axes()[0].input == Input::kPeriod;
  return by_period ? static_cast<int>(std::min<uint32_t>(place.indexes[0], ItemPlan::kMostPeriods))
                   : 0;
}

int Policy::PriceLevel(const Place& place) const {
  if (body_->plan->carbon.surcharges.empty()) return 0;
  const auto axis = std::ranges::find(axes(), Input::kAllowancePrice, &Axis::input);
  return static_cast<int>(place.indexes[axis - axes().begin()]);
}

absl::StatusOr<Position> Policy::ReadPosition(const State& state, Place& place) const {
  const Body& body = *body_;
  RETURN_IF_ERROR(PlaceAny(state, OffGrid::kClamp, place));
  absl::StatusOr<Position> result(absl::in_place);
  Position& position = *result;
  position.on_hand = ToDouble(place.given[Input::kServiceable]);
  position.cores = ToDouble(place.given[Input::kReturned]);
  position.promised = state.committed.value_or(0);
  RETURN_IF_ERROR(CheckAmount("committed", position.promised));
  if (body.plan && !state.customer_orders.empty()) {
    RETURN_IF_ERROR(CheckList("customer_orders", 0, state.customer_orders));
    position.customer_orders.emplace(state.customer_orders.begin(), state.customer_orders.end());
  }
  RETURN_IF_ERROR(CheckList("cores_due", 1, state.cores_due));
  position.cores_due.assign(state.cores_due.begin(), state.cores_due.end());
  if (IsUnderWay(state)) {
    RETURN_IF_ERROR(CheckPeriodUnderWay(state));
    position.rest = RestOfPeriodIn(state);
    position.released = state.released;
  }

  // With a lead time of 0 or 1, released callers rely on open orders without dates being ignored.
  const int lead_time = LeadTime();
  if (lead_time <= 1 && !state.count_on_order && (state.due.empty() || !body.plan)) return result;
  RETURN_IF_ERROR(CheckList("due", 1, state.due));
  position.receipts.assign(state.due.begin(), state.due.end());
  const double undated = state[Input::kOnOrder].value_or(0) - position.OnOrder();
  const bool counted = lead_time > 1 || state.count_on_order;
  position.undated = counted && undated > 0 ? std::min<double>(undated, kMaxQuantity) : 0;
  return result;
}

absl::StatusOr<Policy::DatedPosition> Policy::PositionIn(const State& state) const {
  if (plan() == nullptr) return Invalid("policy ", Quoted(name()), " has no item plan");
  Place place;
  ASSIGN_OR_RETURN(Position position, ReadPosition(state, place));
  return DatedPosition{std::move(position), PeriodOfPlan(state, place), PriceLevel(place)};
}

void Policy::ToTableTerms(State& state, Position& position) const {
  position.DateOpenOrders(LeadTime());
  if (!body_->plan) position.BringForward(LeadTime() - 1);  // It has no way to weigh a later date.
  if (const double unit = rules() ? rules()->unit : 1; unit != 1) {
    position.Scale(1 / unit);
    if (state[Input::kReturned]) state[Input::kReturned] = position.cores;
  }
  position.CutOffAt(LeadTime());
  state[Input::kOnOrder] = 0;
  state.due = state.customer_orders = {};
  state.committed.reset();
}

int64_t Policy::FoldIntoStock(Position position, const Place& place, State& state) const {
  position.KeepPromises(kMaxLeadTime);
  // The grid may stop short of the backlog that customers accept, and the rest is promised all the
  // same.
  if (const double deepest =
          ToDouble(std::ranges::find(axes(), Input::kServiceable, &Axis::input)->origin);
      plan() != nullptr && plan()->max_backlog > -deepest * plan()->unit) {
    position.PromiseBacklogBeyond(deepest);
    position.KeepPromises(kMaxLeadTime);
  }
  const uint32_t period = axes()[0].input == Input::kPeriod ? place.indexes[0] : 0;
  if (body_->tables_on_order) {
    state[Input::kServiceable] = position.on_hand;
    state[Input::kOnOrder] = Tidy(position.OnOrder());
  } else {
    state[Input::kServiceable] =
        pipeline() ? pipeline()->EquivalentStock(period, position.on_hand, position.receipts)
                   : position.on_hand + position.OnOrder();
  }
  return CeilDiv(ToFixed(position.promised), kOne);
}

absl::StatusOr<std::pair<Policy::Place, int64_t>> Policy::PlaceOnTable(const State& state,
                                                                       Position position,
                                                                       const Place& place) const {
  State netted = state;
  ToTableTerms(netted, position);
  std::pair<Place, int64_t> placed = {{}, FoldIntoStock(std::move(position), place, netted)};
  RETURN_IF_ERROR(PlaceAny(netted, OffGrid::kClamp, placed.first));
  return placed;
}

absl::StatusOr<uint32_t> Policy::PointOf(const State& state) const {
  Place place;
  ASSIGN_OR_RETURN(Position position, ReadPosition(state, place));
  ASSIGN_OR_RETURN(const auto placed, PlaceOnTable(state, std::move(position), place));
  uint32_t point = 0;
  for (size_t i = 0; i < axes().size(); ++i)
    point = point * axes()[i].count + placed.first.indexes[i];
  return point;
}

// So news that does not matter leaves the table's order as it is.
Position Policy::RoundedToTable(const State& state, const Position& position,
                                const Place& place) const {
  const auto placed = PlaceOnTable(state, position, place);
  if (!placed.ok() || placed->second > 0 || position.promised > std::max(position.on_hand, 0.0))
    return position;
  Position rounded = position;
  rounded.promised = rounded.undated = 0;
  for (int ahead = 1; ahead < LeadTime(); ++ahead)
    rounded.AddReceipt(ahead, -position.Receipt(ahead));
  for (size_t i = 0; i < axes().size(); ++i) {
    const Axis& axis = axes()[i];
    if (!axis.has_uneven_points()) continue;
    const Fixed given = placed->first.given[axis.input];
    const Fixed point = given > axis.levels.back() ? given : axis.levels[placed->first.indexes[i]];
    (axis.input == Input::kServiceable ? rounded.on_hand
     : axis.input == Input::kReturned  ? rounded.cores
                                       : rounded.undated) = Tidy(ToDouble(point) * plan()->unit);
  }
  return rounded;
}

absl::StatusOr<Decision> Policy::AskTable(const State& state, const Position& position,
                                          const Place& place, OffGrid off_grid,
                                          std::vector<std::string>* path) const {
  const Body& body = *body_;
  State netted = state;
  Position counted = position;
  ToTableTerms(netted, counted);
  State folded = netted;
  const int64_t promised = FoldIntoStock(counted, place, folded);
  if (!body.quick) return LookUp(folded, promised, off_grid, path);

  Place whole;
  RETURN_IF_ERROR(PlaceAny(folded, off_grid, whole));
  const uint32_t period = body.axes[0].input == Input::kPeriod ? place.indexes[0] : 0;
  const auto [order, slow] = body.quick->Project(netted, std::move(counted), period,
                                                 body.pipeline ? &*body.pipeline : nullptr);
  ASSIGN_OR_RETURN(
      Decision decision,
      LookUp(slow, CeilDiv(ToFixed(slow.committed.value_or(0)), kOne), OffGrid::kClamp, nullptr));
  decision[body.quick->output] = order;
  decision.clamped = whole.clamped;
  Action action = ActionIn(decision);
  if (body.rules->scheme != Scheme::kBank) action.trade = 0;
  ApplyRules(*body.rules, action, whole.holdings(), decision);
  return decision;
}

// Most questions have nothing to net: their open orders all have dates within the lead time.
bool Policy::HasOnlyEarlyReceipts(const State& state) const {
  const Body& body = *body_;
  return body.table_suffices && IsQuantity(state[Input::kServiceable].value_or(-1)) &&
         !body.quick && !state.due.empty() && std::ssize(state.due) < LeadTime() &&
         !IsPastTable(state) && !IsUnderWay(state) &&
         (!body.plan || body.plan->manufacture.run_periods == 1) && state.customer_orders.empty() &&
         state.committed.value_or(0) == 0 && std::ranges::all_of(state.due, IsQuantity) &&
         state[Input::kOnOrder].value_or(0) <=
             std::accumulate(state.due.begin(), state.due.end(), 0.0);
}

absl::StatusOr<Decision> Policy::DecideOnPosition(const State& state, OffGrid off_grid,
                                                  std::vector<std::string>* path,
                                                  const CostToGo* after,
                                                  std::shared_ptr<const Arrival>* arrival) const {
  const Body& body = *body_;
  if (std::ranges::count(body.axes, Input::kServiceable, &Axis::input) == 0)
    return LookUp(state, 0, off_grid, path);
  Place place;
  const bool by_period = axes()[0].input == Input::kPeriod;
  if (body.pipeline && HasOnlyEarlyReceipts(state) &&
      (!by_period || PlaceAny(state, OffGrid::kClamp, place).ok())) {
    State folded = state;
    folded[Input::kServiceable] = body.pipeline->EquivalentStock(
        by_period ? place.indexes[0] : 0, ToDouble(ToFixed(state[Input::kServiceable].value_or(0))),
        state.due);
    return LookUp(folded, 0, off_grid, path);
  }
  absl::StatusOr<Position> position = ReadPosition(state, place);
  RETURN_IF_ERROR(position.status());
  absl::StatusOr<Decision> answer =
      body.has_table ? AskTable(state, *position, place, off_grid, path) : Decision();
  if (!answer.ok() || !body.plan) return answer;

  const ItemPlan& plan = *body.plan;
  Decision& decision = *answer;
  Order order = {Tidy(decision[Output::kManufacture] * plan.unit),
                 Tidy(decision[Output::kRemanufacture] * plan.unit)};
  const int period = PeriodOfPlan(state, place);
  DatedItem item(plan, *position, period, PriceLevel(place));
  const bool in_table = plan.wrote_table && !IsPastTable(state);
  decision.by_curve = plan.wrote_table ? !in_table || !IsTabled(item, *position)
                                       : !body.has_table || DatesBearOn(item, order);
  if (decision.by_curve) {
    CostToGo cost_to_go = after != nullptr ? *after : CostsToGoAfterArrival(item, 1)[0];
    const bool starts_on_table = in_table && StartsOnTable(item, *position);
    if (starts_on_table)
      item = DatedItem(plan, RoundedToTable(state, *position, place), period, PriceLevel(place));
    const auto priced = std::make_shared<const Arrival>(item, std::move(cost_to_go));
    if (arrival != nullptr && !starts_on_table) *arrival = priced;
    const OrderCurve curve(item, priced);
    order = starts_on_table ? curve.BestOr(order) : curve.Best();
    if (path != nullptr) path->assign({"the order curve weighs the dates of its orders"});
    const double emissions = Tidy(plan.Tonnes(order));
    decision[Output::kEmissions] = emissions;
    decision[Output::kBuy] = body.rules->scheme == Scheme::kPayAsEmitted ? emissions : 0;
    decision.adjusted = false;
  }
  if (!body.has_table) {
    const auto input = static_cast<size_t>(Input::kPeriod);
    decision.clamped[input] = place.clamped[input];
  }
  decision[Output::kManufacture] = order.manufacture;
  decision[Output::kRemanufacture] = order.remanufacture;
  return answer;
}

}  // namespace capstock
