#include "adapters/export/locate.h"

#include "absl/functional/function_ref.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"

namespace capstock {
namespace {

using absl::StrCat;
using absl::Substitute;

// Without an exponent, which FEEL lacks.
Expression Decimal(double number) {
  const Expression digits = absl::StrFormat("%.12f", number);
  return number < 0 ? StrCat("(", digits, ")") : digits;
}

// In steps of a few terms, since a parser's depth grows with each term: SQLite refuses 1,000 of
// them, and feelin a few hundred.
Expression Sum(FormulaWriter& w, std::span<const Expression> terms) {
  constexpr size_t kTermsInStep = 50;
  std::vector<Expression> parts;
  for (size_t first = 0; first < terms.size(); first += kTermsInStep) {
    parts.push_back(w.Let(
        absl::StrJoin(terms.subspan(first, std::min(kTermsInStep, terms.size() - first)), " + ")));
  }
  return parts.size() == 1 ? parts[0] : Sum(w, parts);
}

// Returns the point's index.
Expression IndexInCalendar(FormulaWriter& w, const Dialect& dialect, const Axis& axis) {
  const Expression input(Name(axis.input));
  const Expression asked =
      w.If(dialect.is_given(input), dialect.round(input), N(axis.levels[0] / kOne));
  const int64_t length = axis.limit / kOne;
  Expression index = "0";
  Expression least = N(2 * length);
  for (uint32_t i = 0; i < axis.count; ++i) {
    const Expression gap = w.Let(StrCat("abs(", asked, " - ", axis.levels[i] / kOne, ")"));
    const Expression apart = w.Let(StrCat(gap, " - ", w.Down(gap, length)));
    const Expression distance =
        w.If(gap + " = 0", "0 - 1", w.Min(apart, StrCat(length, " - ", apart)));
    index = w.If(StrCat(distance, " < ", least), N(i), index);
    least = w.Min(distance, least);
  }
  return index;
}

// Formulas whose constants depend on the period.
struct ByPeriod {
  // A sum, since SQLite's parser cannot nest a choice for each period.
  Expression Let(absl::FunctionRef<Expression(uint32_t)> of_period) const {
    if (count == 1) return w.Let(of_period(0));
    std::vector<Expression> terms;
    for (uint32_t i = 0; i < count; ++i)
      terms.push_back(StrCat("(", dialect.choose(StrCat(index, " = ", i), of_period(i), "0"), ")"));
    return Sum(w, terms);
  }

  FormulaWriter& w;
  const Dialect& dialect;
  Expression index = "0";
  uint32_t count = 1;
};

// The mean of a `power` of what a period's demand leaves of the stock.
Expression MomentLeft(const Dialect& dialect, const Pipeline::Demand& demand,
                      const Expression& spare, const Expression& deviation, int power) {
  std::vector<Expression> terms;
  for (size_t i = 0; i < demand.shape.size(); ++i) {
    const Expression left =
        Substitute("($0 - $1 * $2)", spare, deviation, Decimal(demand.shape[i]));
    terms.push_back(Substitute(
        "$0 * ($1)", Decimal(Pipeline::kSliceChances[i]),
        dialect.choose(left + " > 0", power == 1 ? left : StrCat(left, " * ", left), "0")));
  }
  return absl::StrJoin(terms, " + ");
}

Expression StockThatLeaves(const Dialect& dialect, const Pipeline::Leftovers& curve,
                           const Expression& left) {
  Expression sum = Decimal(curve.first);
  for (size_t i = 0; i < curve.left.size(); ++i) {
    const Expression above = StrCat("(", left, " - ", Decimal(curve.left[i]), ")");
    const double rise = i + 1 < curve.left.size() ? double{curve.left[i + 1]} - curve.left[i] : 0;
    const Expression share =
        i + 1 == curve.left.size() ? above
        : rise < 1e-9              ? Decimal(curve.spacing)
                                   : StrCat("(",
                                            dialect.choose(StrCat(above, " < ", Decimal(rise)),
                                                           StrCat(above, " * ", Decimal(curve.spacing / rise)),
                                                           Decimal(curve.spacing)),
                                            ")");
    absl::StrAppend(&sum, " + (", dialect.choose(above + " >= 0", share, "0"), ")");
  }
  return sum;
}

// The twin of Pipeline::EquivalentStock.
Expression EquivalentStock(const Pipeline& pipeline, const ByPeriod& by_period,
                           const Expression& on_hand, const Expression& on_order,
                           std::span<const Expression> due, Expression promised) {
  FormulaWriter& w = by_period.w;
  const Dialect& dialect = by_period.dialect;
  const Expression undated = w.Let(Substitute(
      "($0 - ($1)) / $2", on_order, absl::StrJoin(due, " + "), Decimal(pipeline.lead_time - 1)));
  Expression mean = StrCat(on_hand, " + ", Decimal(pipeline.max_backlog));
  Expression variance = "0";
  const Expression free = w.Max(w.Let(StrCat(on_order, " - ", promised)), "0");
  for (uint32_t k = 0; k < pipeline.lead_time; ++k) {
    if (k > 0) {
      const Expression spare = w.Let(StrCat(undated, " + ", due[k - 1], " - ", promised));
      absl::StrAppend(&mean, " + ", w.Max(spare, "0"));
      promised = w.If(spare + " < 0", "0 - " + spare, "0");
    }
    const auto demand = [&](uint32_t period) {
      return pipeline.demands[(period + k) % pipeline.demands.size()];
    };
    const Expression spare = by_period.Let(
        [&](uint32_t period) { return StrCat(mean, " - ", Decimal(demand(period).mean)); });
    const Expression deviation = by_period.Let([&](uint32_t period) {
      return StrCat("sqrt(", Decimal(demand(period).variance), " + ", variance, ")");
    });
    const auto moment = [&](int power) {
      return by_period.Let([&](uint32_t period) {
        return MomentLeft(dialect, demand(period), spare, deviation, power);
      });
    };
    mean = moment(1);
    if (k + 1 < pipeline.lead_time)
      variance = w.Max(w.Let(Substitute("$0 - $1 * $1", moment(2), mean)), "0");
  }
  const Expression equivalent = by_period.Let([&](uint32_t period) {
    return StrCat(StockThatLeaves(dialect, pipeline.leftovers[period], mean), " - ",
                  Decimal(pipeline.max_backlog));
  });
  return w.If(free + " > 0", w.Max(equivalent, StrCat(on_hand, " + ", free)), on_hand);
}

Expression PointOf(FormulaWriter& w, const Dialect& dialect, const Axis& axis,
                   const Expression& value) {
  if (axis.has_uneven_points()) {
    // A sum of steps, since SQLite's parser cannot nest a choice for each point.
    std::vector<Expression> terms = {N(axis.levels[0])};
    for (size_t i = 1; i < axis.levels.size(); ++i) {
      const Fixed gap = axis.levels[i] - axis.levels[i - 1];
      const Fixed from = axis.levels[i] - (axis.lookup == Lookup::kNearestPoint ? gap / 2 : 0);
      terms.push_back(
          StrCat("(", dialect.choose(StrCat(value, " >= ", N(from)), N(gap), "0"), ")"));
    }
    return Sum(w, terms);
  }
  if (axis.has_levels()) {
    Expression nearest = N(axis.levels[0]);
    for (size_t i = 1; i < axis.levels.size(); ++i) {
      nearest = w.If(Substitute("abs($0 - $1) < abs($0 - $2)", value, axis.levels[i], nearest),
                     N(axis.levels[i]), nearest);
    }
    return nearest;
  }
  if (axis.lookup == Lookup::kHorizon)
    return w.If(StrCat(value, " <= ", axis.count * kOne), StrCat(value, " + ", axis.origin - kOne),
                value);
  if (axis.lookup == Lookup::kSeason) {
    return w.Let(
        StrCat(value, " - ", w.Down(StrCat(value, " - ", axis.origin), axis.count * kOne)));
  }
  const Fixed rounding = axis.lookup == Lookup::kNearest ? axis.step / 2 : 0;
  const Expression above = w.Max(w.Let(StrCat(value, " - ", N(axis.origin - rounding))), "0");
  return w.Let(StrCat(N(axis.origin), " + ",
                      w.Min(w.Let(w.Div(above, axis.step)), N(axis.count - 1)), " * ", axis.step));
}

}  // namespace

Located Locate(const Policy& policy, const Dialect& dialect, FormulaWriter& w) {
  Located at;
  at.given.values.fill("0");
  at.point.values.fill("0");
  std::vector<Expression> checks = {"1 = 1"};
  const auto bounded = [&](const Expression& input, int64_t least) {
    return w.Max(w.Min(w.If(dialect.is_given(input), input, "0"), N(kMaxQuantity)), N(least));
  };
  // The twin of Policy::ToTableTerms, for an item that is counted in fractions.
  const double unit = policy.rules() ? policy.rules()->unit : 1;
  const auto in_steps = [&](const Expression& units) {
    return unit == 1 ? units : w.Let(StrCat(units, " * ", Decimal(1 / unit)));
  };
  ByPeriod by_period = {w, dialect};
  Expression on_order = "0";
  std::vector<Expression> due;
  const Axis* on_order_axis = nullptr;  // Unless what is on order is folded into the stock.
  for (const Axis& axis : policy.axes()) {
    Expression input(Name(axis.input));
    if (axis.lookup == Lookup::kCalendar) {
      at.optional_inputs.push_back(input);
      by_period.index = IndexInCalendar(w, dialect, axis);
      by_period.count = axis.count;
      at.point[axis.input] = by_period.Let([&](uint32_t i) { return N(axis.levels[i]); });
      continue;
    }
    if (axis.lookup == Lookup::kHorizon && axis.count == 1)
      input = w.If(dialect.is_given(input), input, "1");
    if (axis.lookup == Lookup::kOptionalLevel) {
      at.optional_inputs.push_back(input);
      input = w.If(dialect.is_given(input), input, Decimal(ToDouble(axis.levels[axis.step - 1])));
    }
    const bool period = axis.lookup == Lookup::kHorizon || axis.lookup == Lookup::kSeason;
    checks.push_back(dialect.is_given(input));
    if (axis.input != Input::kServiceable) checks.push_back(input + (period ? " >= 1" : " >= 0"));
    if (period) checks.push_back(StrCat(input, " = ", dialect.round(input)));
    Expression units = bounded(input, axis.input == Input::kServiceable ? -kMaxQuantity : 0);
    if (axis.input <= Input::kReturned || axis.input == Input::kOnOrder) units = in_steps(units);
    if (axis.input == Input::kOnOrder) {
      for (uint32_t k = 1; policy.pipeline() && k < policy.pipeline()->lead_time; ++k) {
        const Expression& name = at.optional_inputs.emplace_back(StrCat("due_", k));
        due.push_back(
            in_steps(w.If(StrCat(dialect.is_given(name), " and ", name, " > 0"), name, "0")));
      }
      on_order = due.empty() ? units : w.Max(units, w.Let(absl::StrJoin(due, " + ")));
      if (axis.lookup != Lookup::kAdded) on_order_axis = &axis;
      continue;
    }
    if (axis.input == Input::kServiceable) {  // The twin of Position::KeepPromises.
      const Expression committed =
          in_steps(bounded(at.optional_inputs.emplace_back("committed"), 0));
      const Expression waiting = w.Max(w.Let(StrCat(committed, " - ", w.Max(units, "0"))), "0");
      const Expression spare = w.Let(StrCat(on_order, " - ", waiting));
      at.promised = w.If(
          spare + " < 0",
          w.Div(StrCat(dialect.round(StrCat("(0 - ", spare, ") * ", kOne)), " + ", kOne - 1), kOne),
          "0");
      units = w.Let(StrCat(units, " - ", committed, " + ", waiting));
      if (on_order_axis != nullptr) {
        const Expression free = w.Let(dialect.round(StrCat(w.Max(spare, "0"), " * ", kOne)));
        at.point[Input::kOnOrder] = PointOf(w, dialect, *on_order_axis, free);
      } else {
        units = policy.pipeline()
                    ? EquivalentStock(*policy.pipeline(), by_period, units, on_order, due, waiting)
                    : StrCat("(", units, " + ", w.Max(spare, "0"), ")");
      }
    }
    Expression value = w.Let(dialect.round(StrCat(units, " * ", kOne)));
    if (axis.lookup == Lookup::kSaleCeiling && policy.rules())
      value = w.ShareOf(kOne - policy.rules()->min_cut, value);
    at.given[axis.input] = value;
    const Expression& point = at.point[axis.input] = PointOf(w, dialect, axis, value);
    if (axis.lookup == Lookup::kHorizon)
      checks.push_back(Substitute("$0 >= $1 and $0 <= $2", point, axis.origin, axis.limit));
    if (period && policy.pipeline()) {
      by_period.index = w.Let(w.Div(StrCat(point, " - ", axis.origin), kOne));
      by_period.count = axis.count;
    }
  }
  at.valid = w.Name("inputs_valid", dialect.choose(absl::StrJoin(checks, " and "), "1", "0"));
  return at;
}

}  // namespace capstock
