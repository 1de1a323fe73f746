#include "offline/serve/insight/sweep.h"

#include <atomic>
#include <cmath>
#include <map>
#include <numeric>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/model/plan_of_model.h"
#include "engine/model/prices.h"
#include "offline/base/parallel.h"
#include "offline/compile/compiler/compile.h"
#include "offline/model/numbers.h"
#include "offline/serve/insight/explain.h"

namespace capstock {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

constexpr double kHighestThreshold = 1e7;

absl::StatusOr<std::vector<double>> Numbers(absl::string_view text, char separator) {
  std::vector<double> numbers;
  for (const absl::string_view part : absl::StrSplit(text, separator)) {
    if (!absl::SimpleAtod(part, &numbers.emplace_back()) || !std::isfinite(numbers.back())) {
      return Invalid("--vary: want a plain number, got ", Quoted(part));
    }
  }
  return numbers;
}

absl::Status SetField(v1::Model& model, absl::string_view path, double value) {
  const FieldDescriptor* kind = v1::Model::descriptor()->FindFieldByNumber(model.kind_case());
  Message* message = v1::Model::GetReflection()->MutableMessage(&model, kind);
  const std::vector<absl::string_view> steps =
      absl::StrSplit(absl::StripPrefix(path, kind->name() + "."), '.');
  for (const absl::string_view& step : steps) {
    const auto [name, rest] = std::pair<std::string, std::string>(absl::StrSplit(step, '['));
    const FieldDescriptor* field = message->GetDescriptor()->FindFieldByName(name);
    if (field == nullptr || field->is_map())
      return Invalid("--vary: ", kind->name(), " has no field ", Quoted(path),
                     "; name it as a model file does, with a dot between the levels");
    const auto& reflection = *message->GetReflection();
    int index = -1;
    if (!rest.empty() &&
        (!field->is_repeated() || !absl::SimpleAtoi(absl::StripSuffix(rest, "]"), &index) ||
         index < 0 || index >= reflection.FieldSize(*message, field))) {
      return Invalid("--vary: the model has no entry ", Quoted(step));
    }
    const bool number = field->cpp_type() == FieldDescriptor::CPPTYPE_DOUBLE ||
                        field->cpp_type() == FieldDescriptor::CPPTYPE_INT32;
    if (&step == &steps.back()
            ? !number
            : field->message_type() == nullptr || (field->is_repeated() && index < 0))
      break;
    if (!number) {
      message = index < 0 ? reflection.MutableMessage(message, field)
                          : reflection.MutableRepeatedMessage(message, field, index);
      continue;
    }
    if (index < 0) reflection.ClearField(message, field);
    if (const std::optional<std::string> fault = SetNumber(*message, *field, value))
      return Invalid("--vary: ", path, ": ", *fault);
    if (index >= 0) {
      reflection.SwapElements(message, field, index, reflection.FieldSize(*message, field) - 1);
      reflection.RemoveLast(message, field);
    }
    return absl::OkStatus();
  }
  return Invalid("--vary: ", Quoted(path), " is not a number; name one, such as carbon.buy_price");
}

absl::StatusOr<v1::SolveResult> SolveWhole(const v1::Model& model,
                                           const v1::SolveOptions& options) {
  ASSIGN_OR_RETURN(v1::SolveResult result, Solve(model, options));
  RETURN_IF_ERROR(CheckConverged(result));
  return result;
}

absl::Status FillRow(const v1::Model& model, v1::SolveOptions options, bool explain,
                     v1::SweepResult::Row& row) {
  if (explain) {
    ASSIGN_OR_RETURN(const v1::Explanation explanation,
                     Explain(model, options, {.ignoring_carbon = false}));
    *row.mutable_tree() = explanation.tree();
    *row.mutable_best_rule() = explanation.rules(0);
    options.clear_tree();
  }
  ASSIGN_OR_RETURN(*row.mutable_result(), SolveWhole(model, options));
  return absl::OkStatus();
}

absl::Status RefuseAPlantsPrice() {
  return Invalid(
      "this item's hours, cores or tonnes were priced with its whole plant, so another carbon "
      "price cannot be tried on it alone; run `capstock abatement` on the plant file");
}

}  // namespace

bool IsPricedWithItsPlant(const v1::Model& model) {
  const v1::RecoveryModel& own = model.recovery();
  return own.has_item() &&
         (SharesLimits(own) || own.item().has_carbon() || own.carbon().has_internal_price());
}

absl::StatusOr<Variation> Variation::Parse(absl::string_view text) {
  const auto [names, list] = std::pair<absl::string_view, absl::string_view>(
      absl::StrSplit(text, absl::MaxSplits('=', 1)));
  if (list.empty())
    return Invalid("--vary: want FIELD=1,2,5 or FIELD=FROM:TO:STEP, got ", Quoted(text));
  Variation variation = {.fields = absl::StrSplit(names, '+')};
  for (const absl::string_view entry : absl::StrSplit(list, ',')) {
    const bool range = entry.find(':') != absl::string_view::npos;
    ASSIGN_OR_RETURN(const std::vector<double> numbers, Numbers(entry, range ? ':' : '/'));
    if (!range) {
      if (numbers.size() != 1 && numbers.size() != variation.fields.size()) {
        return Invalid("--vary: want one value, or one for each of the ", variation.fields.size(),
                       " fields, got ", Quoted(entry));
      }
      variation.values.push_back(
          numbers.size() == 1 ? std::vector(variation.fields.size(), numbers[0]) : numbers);
      continue;
    }
    const double steps = numbers.size() == 3 ? (numbers[1] - numbers[0]) / numbers[2] : -1;
    if (std::isnan(steps) || steps < 0 ||
        steps + static_cast<double>(variation.values.size()) >= kMaxSweepRows) {
      return Invalid("--vary: want FROM:TO:STEP with fewer than ", kMaxSweepRows, " steps, got ",
                     Quoted(entry));
    }
    for (int step = 0; step <= steps + 1e-9; ++step) {
      variation.values.emplace_back(variation.fields.size(),
                                    std::round((numbers[0] + step * numbers[2]) * 1e9) / 1e9);
    }
  }
  return variation;
}

absl::StatusOr<v1::SweepResult> Sweep(const v1::Model& model, std::span<const Variation> variations,
                                      const v1::SolveOptions& options, bool explain,
                                      const Progress& progress) {
  v1::SweepResult result;
  size_t count = 1;
  for (const Variation& variation : variations) {
    count *= variation.values.size();
    if (count > kMaxSweepRows)
      return Invalid("--vary: more than ", kMaxSweepRows, " combinations; vary less");
    v1::Model trial = model;
    for (size_t i = 0; i < variation.fields.size(); ++i) {
      const auto same = [&field = variation.fields[i]](const std::string& other) {
        return absl::EndsWith("." + other, "." + field) || absl::EndsWith("." + field, "." + other);
      };
      if (std::ranges::any_of(result.fields(), same))
        return Invalid("--vary: ", Quoted(variation.fields[i]), " is varied twice; give it once");
      if (IsPricedWithItsPlant(model) && absl::StrContains(variation.fields[i], "carbon."))
        return RefuseAPlantsPrice();
      result.add_fields(variation.fields[i]);
      RETURN_IF_ERROR(SetField(trial, variation.fields[i], variation.values[0][i]));
    }
  }
  for (size_t i = 0; i < count; ++i) result.add_rows();
  std::atomic<size_t> done = 0;
  ParallelFor(count, [&](size_t index) {
    v1::SweepResult::Row& row = *result.mutable_rows(static_cast<int>(index));
    size_t stride = count;
    for (const Variation& variation : variations) {
      stride /= variation.values.size();
      for (const double value : variation.values[index / stride % variation.values.size()])
        row.add_values(value);
    }
    v1::Model varied = model;
    absl::Status status;
    for (int i = 0; i < row.values_size(); ++i)
      status.Update(SetField(varied, result.fields(i), row.values(i)));
    if (status.ok()) status = FillRow(varied, options, explain, row);
    row.set_error(absl::StrReplaceAll(status.message(), {{"\n", "; "}}));
    if (progress) progress(absl::StrCat("solved ", ++done, " of ", count));
  });
  return result;
}

double AllowancePriceOf(const v1::Model& model) {
  const auto& yearly = model.strategy().scheme().buy_price();
  if (!yearly.empty()) return std::accumulate(yearly.begin(), yearly.end(), 0.0) / yearly.size();
  return MeanPrice(model.recovery().carbon()).buy + model.recovery().carbon().internal_price();
}

v1::Model WithAllowancePrice(v1::Model model, double price) {
  const double before = AllowancePriceOf(model);
  const auto scaled = [&](double value) { return before > 0 ? value * (price / before) : price; };
  if (model.has_strategy()) {
    v1::TradingScheme& scheme = *model.mutable_strategy()->mutable_scheme();
    for (double& value : *scheme.mutable_buy_price()) value = scaled(value);
    for (double& value : *scheme.mutable_sell_price()) value = scaled(value);
    return model;
  }
  v1::Carbon& carbon = *model.mutable_recovery()->mutable_carbon();
  if (carbon.has_internal_price()) {
    carbon.set_internal_price(price);
  } else if (carbon.price_levels().empty() || price == 0) {
    carbon.set_buy_price(scaled(carbon.buy_price()));
    carbon.set_sell_price(scaled(carbon.sell_price()));
    carbon.clear_price_levels();
    carbon.clear_price_transitions();
    model.mutable_recovery()->mutable_start()->clear_price_level();
  }
  for (v1::Carbon::PriceLevel& level : *carbon.mutable_price_levels()) {
    level.set_buy(scaled(level.buy()));
    level.set_sell(scaled(level.sell()));
  }
  return model;
}

absl::Status FindThresholds(const v1::Model& model, const v1::SolveOptions& options,
                            v1::SweepResult& result, const Progress& progress) {
  if (!model.has_recovery() && !model.has_strategy())
    return Invalid("only a recovery or strategy model has an allowance price");
  if (IsPricedWithItsPlant(model)) return RefuseAPlantsPrice();
  struct Made {
    double made = 0;
    double remade = 0;
    double trace = 0;  // Less than this counts as none.
  };
  // At a threshold two policies nearly tie, and telling them apart to many digits takes very long.
  v1::SolveOptions rough = options;
  rough.set_tolerance(std::max(options.tolerance(), 3e-4));
  std::map<double, Made> known;
  const auto find = [&](bool (*reached)(const Made&)) -> absl::StatusOr<std::optional<double>> {
    double low = 0;
    std::optional<double> high;
    for (double price = 0;
         price <= kHighestThreshold && (!high || *high - low > 0.005 * *high + 1e-3);
         price = high ? (low + *high) / 2 : std::max(3 * price, 1.0)) {
      if (!known.contains(price)) {
        if (progress) progress(absl::StrCat("trying a price of ", price));
        ASSIGN_OR_RETURN(
            const v1::SolveResult solved,
            SolveWhole(WithAllowancePrice(model, price), model.has_recovery() ? rough : options));
        Made& output = known[price] = {solved.quantities().manufactured(),
                                       solved.quantities().remanufactured(),
                                       1e-3 * solved.quantities().demand()};
        for (const v1::PlanYear& year : solved.strategy().years())
          output.made += year.manufacture(), output.remade += year.remanufacture();
        output.trace += 1e-3 * (known[0].made + known[0].remade) * (model.has_strategy() ? 1 : 0);
      }
      if (reached(known[price])) {
        high = price;
      } else {
        low = price;
      }
    }
    return high;
  };
  ASSIGN_OR_RETURN(const auto takes_over,
                   find([](const Made& at) { return at.remade > at.made || at.made <= at.trace; }));
  ASSIGN_OR_RETURN(const auto new_stops, find([](const Made& at) { return at.made <= at.trace; }));
  ASSIGN_OR_RETURN(const auto all_stops,
                   find([](const Made& at) { return at.made + at.remade <= at.trace; }));
  if (takes_over && known[*takes_over].remade > known[*takes_over].trace)
    result.set_remanufacturing_takes_over(*takes_over);
  if (new_stops) result.set_manufacturing_stops(*new_stops);
  if (all_stops) result.set_production_stops(*all_stops);
  return absl::OkStatus();
}

std::vector<std::string> ThresholdWords(const v1::SweepResult& result) {
  std::vector<std::string> sentences;
  const auto add = [&sentences](bool found, const char* what, double price) {
    if (found)
      sentences.push_back(price == 0 ? absl::StrCat(what, " at any price.")
                                     : absl::StrCat(what, " from a price of ", Money(price), "."));
  };
  add(result.has_remanufacturing_takes_over(), "More is remade than made new",
      result.remanufacturing_takes_over());
  add(result.has_manufacturing_stops(), "Nothing is made new", result.manufacturing_stops());
  add(result.has_production_stops(), "Production stops", result.production_stops());
  return sentences;
}

}  // namespace capstock
