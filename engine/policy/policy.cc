#include "engine/policy/policy.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <tuple>
#include <utility>

#include "engine/base/calendar.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/policy/place.h"

namespace capstock {
namespace {

// Where a value falls on its axis.
struct Point {
  uint32_t index = 0;
  bool beyond = false;
};

bool Possible(const Axis& axis, double value) {
  if (!std::isfinite(value)) return false;
  if (axis.counts_periods())
    return value >= 1 && value <= kMaxQuantity && value == std::floor(value);
  return value >= 0 || axis.input == Input::kServiceable;
}

Point NearestLevel(const Axis& axis, Fixed value) {
  const auto nearest = std::ranges::min_element(
      axis.levels, {}, [value](Fixed level) { return std::abs(level - value); });
  return {.index = static_cast<uint32_t>(nearest - axis.levels.begin()),
          .beyond = axis.limit > 0 && (value < axis.origin || value > axis.limit)};
}

[[gnu::always_inline]] inline Point OnEvenAxis(const Axis& axis, Fixed value) {
  const Fixed rounding = axis.lookup == Lookup::kNearest ? axis.step / 2 : 0;
  const uint64_t distance = std::max<Fixed>(value - axis.origin + rounding, 0);
  // Dividing by a constant takes a fraction of the time.
  const uint64_t index = axis.step == kOne ? distance / kOne : distance / axis.step;
  return {.index = static_cast<uint32_t>(std::min<uint64_t>(index, axis.count - 1)),
          .beyond = value < axis.origin || value > axis.limit};
}

[[gnu::always_inline]] inline Point OnUnevenAxis(const Axis& axis, Fixed value) {
  const Fixed* below = axis.levels.data();
  for (uint32_t count = axis.count; count > 1; count -= count / 2)
    below += below[count / 2] <= value ? count / 2 : 0;
  auto index = static_cast<uint32_t>(below - axis.levels.data());
  if (axis.lookup == Lookup::kNearestPoint && index + 1 < axis.count)
    index += value - below[0] >= below[1] - value ? 1 : 0;
  return {.index = index, .beyond = value < axis.origin || value > axis.limit};
}

Point Locate(const Axis& axis, Fixed value) {
  if (axis.has_uneven_points()) return OnUnevenAxis(axis, value);
  if (axis.has_levels()) return NearestLevel(axis, value);
  if (axis.lookup == Lookup::kSeason) {
    const int64_t periods = (value - axis.origin) / kOne;
    return {.index = static_cast<uint32_t>(periods - FloorDiv(periods, axis.count) * axis.count)};
  }
  if (axis.lookup == Lookup::kHorizon && value / kOne <= axis.count) {
    return {.index = static_cast<uint32_t>(value / kOne - 1)};
  }
  return OnEvenAxis(axis, value);
}

// The period asked for by its place in the calendar or else by its date, or the nearest to it.
Point InCalendar(const Axis& axis, const State& state) {
  const int64_t length = axis.limit / kOne;
  const std::optional<double> place = state[axis.input];
  if (!place && !state.date) return {};
  if (!place) {
    const Span span = length == SeasonLength(Span::kDay)     ? Span::kDay
                      : length == SeasonLength(Span::kMonth) ? Span::kMonth
                                                             : Span::kWeek;
    const int64_t ahead = PeriodOf(*state.date, span) - axis.origin / kOne;
    const int64_t index = std::clamp<int64_t>(ahead, 0, axis.count - 1);
    return {.index = static_cast<uint32_t>(index), .beyond = index != ahead};
  }
  if (!std::isfinite(*place)) return {.beyond = true};
  const Fixed asked = ToFixed(*place);
  if (const auto found = std::ranges::find(axis.levels, asked); found != axis.levels.end())
    return {.index = static_cast<uint32_t>(found - axis.levels.begin())};
  const auto distance = [&axis, asked](Fixed level) {
    const Fixed apart = std::abs(level - asked) % axis.limit;
    return std::min(apart, axis.limit - apart);
  };
  const auto nearest = std::ranges::min_element(axis.levels, {}, distance);
  return {.index = static_cast<uint32_t>(nearest - axis.levels.begin()),
          .beyond = distance(*nearest) > 0};
}

[[gnu::cold]] absl::Status Missing(absl::string_view policy, absl::string_view input) {
  return Invalid(input, ": policy ", Quoted(policy), " needs this input; give it");
}

[[gnu::cold]] absl::Status Impossible(absl::string_view policy, const Axis& axis,
                                      std::optional<double> value) {
  if (!value) return Missing(policy, Name(axis.input));
  const char* want = axis.counts_periods()               ? "a whole number from 1"
                     : axis.input == Input::kServiceable ? "a finite number"
                                                         : "a finite number >= 0";
  return Invalid(Name(axis.input), ": want ", want, ", got ", NumberText(*value));
}

[[gnu::cold]] absl::Status Beyond(absl::string_view policy, const Axis& axis, double value) {
  std::string message = absl::StrCat(Name(axis.input), ": ", NumberText(value), " is beyond the ",
                                     axis.lookup == Lookup::kHorizon ? "horizon" : "grid",
                                     " of policy ", Quoted(policy));
  if (axis.lookup != Lookup::kSaleCeiling) {
    absl::StrAppend(&message, ", which runs from ", NumberText(ToDouble(axis.origin)), " to ",
                    NumberText(ToDouble(axis.limit)));
  }
  return absl::OutOfRangeError(message);
}

}  // namespace

Action Policy::AskTree(std::span<const uint32_t> indexes, std::vector<std::string>* path) const {
  const Body& body = *body_;
  GridPoint point;
  for (size_t i = 0; i < body.axes.size(); ++i)
    point[body.axes[i].input] = PointValue(body.axes[i], indexes[i]);
  const TreeLeaf& leaf = body.tree.leaves[FindLeaf(body.tree.nodes, point, path)];
  if (path != nullptr) path->push_back(leaf.Words(*body.rules));
  return leaf.Apply(*body.rules, point);
}

// Most questions give plain stocks that lie on the grid. This places those, and only those.
inline bool Policy::PlaceQuickly(const State& state, Place& place) const {
  const Body& body = *body_;
  uint32_t* index = place.indexes.data();
  for (const Axis& axis : body.axes) {
    if (axis.lookup == Lookup::kCalendar) {
      const Point point = InCalendar(axis, state);
      if (point.beyond) return false;
      *index++ = point.index;
      continue;
    }
    const bool added = axis.lookup == Lookup::kAdded;
    const double input = state[axis.input].value_or(added && !state.due.empty() ? 0 : NAN);
    const double least = axis.input == Input::kServiceable ? -1e6 : 0;
    const bool plain = input >= least && input < 1e6;  // Which NaN is not.
    if (plain && added) {
      *index++ = 0;
      continue;
    }
    if ((axis.lookup > Lookup::kSaleCeiling && !axis.has_uneven_points()) || !plain) return false;
    const Fixed value = place.given[axis.input] = ToFixed(input);
    const bool ceiling = axis.lookup == Lookup::kSaleCeiling && body.rules;
    const Point point = axis.has_uneven_points()
                            ? OnUnevenAxis(axis, value)
                            : OnEvenAxis(axis, ceiling ? body.rules->SaleCeiling(value) : value);
    if (point.beyond) return false;
    *index++ = point.index;
  }
  return true;
}

absl::Status Policy::PlaceAny(const State& state, OffGrid off_grid, Place& place) const {
  const Body& body = *body_;
  for (size_t i = 0; i < body.axes.size(); ++i) {
    const Axis& axis = body.axes[i];
    if (axis.lookup == Lookup::kCalendar) {
      // Never refused, so that a missed night does not stop a strict caller.
      const Point point = InCalendar(axis, state);
      place.clamped[static_cast<size_t>(axis.input)] = point.beyond;
      place.indexes[i] = point.index;
      continue;
    }
    std::optional<double> input = state[axis.input];
    if (axis.lookup == Lookup::kHorizon && axis.count == 1) input = input.value_or(1);
    if (axis.lookup == Lookup::kOptionalLevel && !input)
      input = ToDouble(axis.levels[axis.step - 1]);
    if (axis.input == Input::kOnOrder && !state.due.empty()) input = input.value_or(0);
    if (!input || !Possible(axis, *input)) return Impossible(body.name, axis, input);
    if (axis.lookup == Lookup::kAdded) {
      place.indexes[i] = 0;
      continue;
    }
    const Fixed value = place.given[axis.input] = ToFixed(*input);
    const bool ceiling = axis.lookup == Lookup::kSaleCeiling && body.rules;
    const Point point = Locate(axis, ceiling ? body.rules->SaleCeiling(value) : value);
    if (point.beyond) {
      if (off_grid == OffGrid::kRefuse || axis.lookup == Lookup::kHorizon) {
        return Beyond(body.name, axis, *input);
      }
      place.clamped.set(static_cast<size_t>(axis.input));
    }
    place.indexes[i] = point.index;
  }
  return absl::OkStatus();
}

absl::StatusOr<ComplianceRule::Books> BooksOf(const Policy& policy, const State& state) {
  if (!state.date) return Missing(policy.name(), "date");
  ComplianceRule::Books books = {.today = *state.date};
  const std::optional price = state[Input::kAllowancePrice].value_or(policy.compliance()->price);
  for (const auto& [name, given, amount] :
       {std::tuple("allowances", state[Input::kAllowances], &books.held),
        {"emitted", state.emitted, &books.emitted},
        {"owed", state.owed, &books.owed},
        {"allowance_price", price, &books.price}}) {
    if (!given) return Missing(policy.name(), name);
    RETURN_IF_ERROR(CheckAmount(name, *amount = *given));
  }
  return books;
}

absl::StatusOr<Decision> Policy::Comply(const ComplianceRule& rule, const State& state,
                                        OffGrid off_grid) const {
  ASSIGN_OR_RETURN(const ComplianceRule::Books books, BooksOf(*this, state));
  Decision decision;
  if (books.price < rule.lowest_price || books.price > rule.highest_price) {
    const Axis range = {.input = Input::kAllowancePrice,
                        .origin = ToFixed(rule.lowest_price),
                        .limit = ToFixed(rule.highest_price)};
    if (off_grid == OffGrid::kRefuse) return Beyond(name(), range, books.price);
    decision.clamped.set(static_cast<size_t>(range.input));
  }
  const double trade = rule.Assess(books).trade;
  decision[trade > 0 ? Output::kBuy : Output::kSell] = std::abs(trade);
  return decision;
}

absl::StatusOr<Decision> Policy::LookUp(const State& state, int64_t promised, OffGrid off_grid,
                                        std::vector<std::string>* path) const {
  const Body& body = *body_;
  absl::StatusOr<Decision> answer(absl::in_place);  // Filled where the caller will find it.
  Place place;
  if (!PlaceQuickly(state, place)) {
    if (absl::Status status = PlaceAny(state, off_grid, place); !status.ok()) {
      answer = std::move(status);
      return answer;
    }
  }
  const auto& [given, indexes, clamped] = place;
  Decision& decision = *answer;
  decision.clamped = clamped;

  uint64_t node = 0;
  for (const Level& level : body.levels) {
    // Each level waits for the one before, so all that can be is worked out apart from `node`.
    const uint64_t within =
        uint64_t{level.digit.Of(indexes[level.digit.axis])} * level.children.width;
    node = level.children.AtBit(node * level.node_bits + within);
  }
  for (size_t i = 0; i < body.tabled_outputs; ++i) {
    const size_t value = body.leaves[node * body.tabled_outputs + i];
    std::memcpy(&decision[body.outputs[i]], body.values + value * sizeof(double), sizeof(double));
  }

  if (body.rules) {
    const Holdings holdings = place.holdings();
    const Action tabled = !body.tree.nodes.empty() ? AskTree(indexes, path) : ActionIn(decision);
    ApplyRules(*body.rules,
               promised > 0 ? body.rules->WithMore(tabled, promised, holdings.returned) : tabled,
               holdings, decision);
  }
  return answer;
}

}  // namespace capstock
