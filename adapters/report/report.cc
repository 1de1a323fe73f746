#include "adapters/report/report.h"

#include <algorithm>
#include <map>

#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "adapters/report/charts.h"
#include "adapters/report/html.h"
#include "adapters/report/item_trees.h"
#include "engine/base/figures.h"
#include "engine/base/status.h"
#include "engine/model/provenance.h"
#include "offline/base/parallel.h"
#include "offline/compile/trees/trees.h"
#include "offline/compile/writer/grid_points.h"
#include "offline/serve/insight/account_reasons.h"
#include "offline/serve/insight/explain.h"
#include "offline/serve/insight/sweep.h"
#include "offline/serve/orders/order_list.h"

namespace capstock {
namespace {

using absl::StrCat;
using Rows = std::vector<std::vector<std::string>>;
using Bars = std::vector<std::pair<std::string, double>>;

constexpr uint32_t kMostCells = 48;
constexpr size_t kPricePoints = 13;
constexpr size_t kMostLines = 6;
// A tree stops splitting once more leaves could save less than this share of the avoidable cost.
constexpr double kUnseenShare = 0.01;
constexpr uint32_t kMostLeavesShown = 16;

std::string Whole(double value) {
  return Pretty(std::abs(value) < 1000 ? value : std::round(value));
}

double Objective(const v1::SolveResult& result) {
  return result.has_npv() ? result.npv() : result.cost();
}

// A bar for each number in `message`.
Bars BarsOf(const google::protobuf::Message& message) {
  Bars bars;
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const auto* field = message.GetDescriptor()->field(i);
    bars.emplace_back(absl::StrReplaceAll(field->name(), {{"_", " "}}),
                      message.GetReflection()->GetDouble(message, field));
  }
  return bars;
}

std::string AxisTitle(Input input) {
  return input == Input::kServiceable  ? "Finished units on hand, with none on order"
         : input == Input::kReturned   ? "Returned units on hand"
         : input == Input::kAllowances ? "Allowances held, t"
         : input == Input::kQuota      ? "Quota left, units"
                                       : "Period";
}

std::vector<double> Spread(const Policy& policy, const Axis* axis) {
  if (axis == nullptr) return {0};
  std::vector<double> values;
  for (uint32_t i = 0; i < axis->count; i += (axis->count + kMostCells - 1) / kMostCells)
    values.push_back(ValueAt(policy, *axis, i));
  return values;
}

// One output over two inputs, with the others as in `state`. Nothing if it is 0 throughout.
std::string Map(const Policy& policy, State state, const std::string& title, Output output,
                Input across, Input up) {
  const auto find = [&policy](Input input) {
    const auto axis = std::ranges::find(policy.axes(), input, &Axis::input);
    return axis != policy.axes().end() ? &*axis : nullptr;
  };
  const std::vector<double> xs = Spread(policy, find(across));
  const std::vector<double> ys = Spread(policy, find(up));
  std::vector<double> values;
  Line line;
  for (const double y : ys) {
    for (const double x : xs) {
      state[across] = x;
      state[up] = y;
      values.push_back(policy.Decide(state).value_or(Decision())[output]);
      line.points.emplace_back(x, values.back());
    }
  }
  if (std::ranges::max(values) == 0) return "";
  return ys.size() == 1 ? LineChart({title, AxisTitle(across), title}, {line})
                        : HeatMap({title, AxisTitle(across), AxisTitle(up)}, xs, ys, values);
}

absl::Status AddRecovery(const v1::Model& model, const v1::SolveOptions& options,
                         const Compiled& compiled, const Progress& progress, Page& page) {
  using enum Input;
  const Policy& policy = compiled.policy;
  State usual = StateAtPoint(policy, 0);
  usual[kReturned] = std::round(compiled.result.mean_stocks().returned());
  usual[kAllowances] = std::round(compiled.result.mean_stocks().allowances());
  usual[kLastEmissions] = compiled.result.emissions() / std::max(compiled.result.horizon(), 1U);
  usual[kAllowancePrice] = AllowancePriceOf(model);
  const bool bank = model.recovery().carbon().bank_limit() > 0;
  page.Heading("What to do");
  page.Paragraph(
      "Darker is more. Inputs that a map does not show are at their means, in the first period.");
  page.Charts(
      {Map(policy, usual, "Make, units", Output::kManufacture, kServiceable, kReturned),
       Map(policy, usual, "Remake, units", Output::kRemanufacture, kServiceable, kReturned),
       bank ? Map(policy, usual, "Buy allowances, t", Output::kBuy, kServiceable, kAllowances) : "",
       bank ? Map(policy, usual, "Sell allowances, t", Output::kSell, kServiceable, kAllowances)
            : "",
       BarChart("Where the cost goes", BarsOf(compiled.result.costs()))});

  v1::SolveOptions plain = options;
  if (!plain.has_tree()) {
    plain.mutable_tree()->set_leaves(kMostLeavesShown);
    plain.mutable_tree()->set_tolerance(
        std::min(kUnseenShare * compiled.result.avoidable_cost() /
                     std::max(std::abs(compiled.result.cost()), 1e-9),
                 1.0));
  }
  ASSIGN_OR_RETURN(const v1::Explanation explanation, Explain(model, plain, {}, progress));
  page.Heading("As a tree");
  for (const std::string& warning : explanation.result().warnings()) {
    if (std::ranges::count(compiled.result.warnings(), warning) == 0)
      page.Paragraph("Warning: " + warning);
  }
  page.Paragraph(StrCat("Here is ", TreeWords(explanation.tree()),
                        ". Each quantity is held to what is feasible."));
  page.Outline({explanation.tree_lines().begin(), explanation.tree_lines().end()});
  page.Heading("As a simple rule");
  Rows rows = {{"Rule", "Cost", "Extra", "Extra, of the avoidable", "Emissions, t"}};
  // On the headline's basis, which on a coarse grid is simulated in true units.
  const double optimum = compiled.result.cost() - compiled.result.tree().extra_cost();
  const auto add = [&rows, optimum](const v1::SimpleRule& rule) {
    rows.push_back({rule.words(), Money(optimum + rule.extra_cost()), Percent(rule.extra_share()),
                    Percent(rule.extra_avoidable_share()), Pretty(rule.emissions())});
  };
  std::ranges::for_each(explanation.rules(), add);
  if (explanation.has_ignoring_carbon()) add(explanation.ignoring_carbon());
  page.Table(rows);
  return absl::OkStatus();
}

void AddNewsvendor(const Compiled& compiled, Page& page) {
  page.Heading("What to order");
  Bars costs = {{"the optimum", compiled.result.cost()}};
  for (const auto& baseline : compiled.result.newsvendor().baselines()) {
    costs.emplace_back(absl::StrReplaceAll(baseline.name(), {{"_", " "}}), baseline.cost());
  }
  State state = StateAtPoint(compiled.policy, 0);
  page.Charts({compiled.result.horizon() > 1 ? Map(compiled.policy, state, "Order, units",
                                                   Output::kOrder, Input::kQuota, Input::kPeriod)
                                             : Map(compiled.policy, state, "Order, units",
                                                   Output::kOrder, Input::kQuota, Input::kOnOrder),
               BarChart("Cost beside simpler rules", costs)});
}

void AddStrategy(const v1::StrategyResult& plan, Page& page) {
  using Year = v1::PlanYear;
  const auto line = [&plan](const char* name, double (Year::*amount)() const) {
    Line made = {name};
    for (const Year& year : plan.years()) made.points.emplace_back(year.year(), (year.*amount)());
    return made;
  };
  page.Heading("The plan");
  page.Charts({LineChart({"Production", "Year", "Units"}, {line("made new", &Year::manufacture),
                                                           line("remade", &Year::remanufacture)}),
               LineChart({"Emissions and free allowances", "Year", "Tonnes"},
                         {line("emissions", &Year::emissions),
                          line("free allowances", &Year::free_allowances)}),
               LineChart({"Internal carbon price", "Year", "Per tonne"},
                         {line("", &Year::allowance_value)}),
               BarChart("NPV by component", BarsOf(plan.npv()))});
  Rows rows = {{"Year", "Sales", "Made new", "Remade", "Capacity added", "Spent on abatement",
                "Emitted, t", "Bought, t", "Sold, t", "Surrendered, t"}};
  for (const Year& year : plan.years()) {
    double bought = year.buy();
    for (const double tonnes : year.advance()) bought += tonnes;
    rows.push_back({StrCat(year.year()), Whole(year.sales()), Whole(year.manufacture()),
                    Whole(year.remanufacture()), Whole(year.expansion()), Whole(year.investment()),
                    Whole(year.emissions()), Whole(bought), Whole(year.sell()),
                    Whole(year.surrender())});
  }
  page.Table(rows);
}

// Against the last field, with a line for each of the first few combinations of the others.
void AddSweepCharts(const v1::SweepResult& sweep, const std::string& across, Page& page) {
  std::vector<Line> objective;
  std::vector<Line> emissions;
  bool npv = false;
  std::map<std::string, size_t> line_of;
  for (const v1::SweepResult::Row& row : sweep.rows()) {
    if (!row.has_result() || row.values().empty()) continue;
    const auto last = row.values().end() - 1;
    const std::string name = absl::StrJoin(row.values().begin(), last, " / ");
    const size_t line = line_of.try_emplace(name, line_of.size()).first->second;
    if (line >= kMostLines) continue;
    if (line == objective.size()) objective.push_back({name}), emissions.push_back({name});
    npv = row.result().has_npv();
    objective[line].points.emplace_back(*last, Objective(row.result()));
    if (row.result().has_emissions())
      emissions[line].points.emplace_back(*last, row.result().emissions());
  }
  page.Charts({LineChart({npv ? "NPV" : "Cost", across, npv ? "NPV" : "Cost"}, objective),
               LineChart({"Emissions", across, "Tonnes"}, emissions)});
}

// Up to a little past where nothing is made new, or else three times today's price.
absl::Status AddPrices(const v1::Model& model, v1::SolveOptions options, const Progress& progress,
                       Page& page) {
  options.clear_tree();
  options.set_max_states(options.max_states() > 0 ? std::min(options.max_states(), 200'000U)
                                                  : 200'000U);
  options.set_method(v1::METHOD_EXACT);
  v1::SweepResult sweep;
  if (model.has_recovery()) RETURN_IF_ERROR(FindThresholds(model, options, sweep, progress));
  const double highest =
      std::max({1.2 * sweep.manufacturing_stops(), 3 * AllowancePriceOf(model), 10.0});
  for (size_t i = 0; i < kPricePoints; ++i)
    sweep.add_rows()->add_values(highest * static_cast<double>(i) / (kPricePoints - 1));
  ParallelFor(kPricePoints, [&](size_t i) {
    v1::SweepResult::Row& row = *sweep.mutable_rows(static_cast<int>(i));
    const absl::StatusOr<v1::SolveResult> result =
        Solve(WithAllowancePrice(model, row.values(0)), options);
    if (result.ok() && CheckConverged(*result).ok()) *row.mutable_result() = *result;
  });
  page.Heading("If the carbon price changes");
  page.Paragraph(StrCat("An allowance now costs ", Money(AllowancePriceOf(model)), ". ",
                        absl::StrJoin(ThresholdWords(sweep), " ")));
  AddSweepCharts(sweep, "Allowance price, per tonne", page);
  return absl::OkStatus();
}

absl::Status AddAccount(const Policy& policy, const v1::AccountModel& model, Page& page) {
  ASSIGN_OR_RETURN(const std::vector<std::string> reasons, AccountReasons(policy, model, {}));
  page.Heading("The account");
  for (const std::string& reason : reasons) page.Paragraph(reason);
  if (model.has_compliance())
    page.Paragraph(
        "`capstock carbon` takes your own books, and shows today's trade and whether each deadline "
        "is covered.");
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::string> ModelReport(const v1::Model& model, const v1::SolveOptions& options,
                                        const Progress& progress) {
  ASSIGN_OR_RETURN(const Compiled compiled, Compile(model, options, progress));
  const v1::SolveResult& result = compiled.result;
  const std::string per =
      result.horizon() == 0
          ? "per period"
          : "over " + Counted(result.horizon(), result.has_npv() ? "year" : "period");
  Page page(model.name(), result.exact()              ? "The optimal policy, with proven bounds."
                          : result.method() == "rule" ? "A rule for a compliance year."
                          : result.method() == "curve"
                              ? "Near the optimum: the best order on the item's order curve."
                              : "Not exact: a reduced model was solved, or the policy is a tree.");
  std::vector<Page::Headline> headlines = {
      {result.has_npv() ? "Net present value" : "Cost", Whole(Objective(result)), per}};
  if (result.has_avoidable_cost())
    headlines.push_back({"Of which avoidable", Whole(result.avoidable_cost()), per});
  if (result.has_order()) headlines.push_back({"First order", Pretty(result.order()), "units"});
  if (result.has_emissions())
    headlines.push_back({"Emissions", Whole(result.emissions()), "tonnes " + per});
  if (result.has_fill_rate())
    headlines.push_back({"Fill rate", Percent(result.fill_rate()), "of demand met"});
  if (result.has_implied_lost_sale_cost())
    headlines.push_back(
        {"That values a lost sale at", Money(result.implied_lost_sale_cost()), "a unit"});
  if (const auto& other = result.strategy().without_investment(); other.feasible()) {
    headlines.push_back({"Gain from investing", Whole(result.npv() - other.npv()), "of NPV"});
  }
  page.Headlines(headlines);
  for (const std::string& warning : result.warnings()) page.Paragraph("Warning: " + warning);
  if (model.has_recovery()) RETURN_IF_ERROR(AddRecovery(model, options, compiled, progress, page));
  if (model.has_account()) RETURN_IF_ERROR(AddAccount(compiled.policy, model.account(), page));
  if (model.has_newsvendor()) AddNewsvendor(compiled, page);
  if (model.has_strategy()) AddStrategy(result.strategy(), page);
  if (result.emissions() > 0 || AllowancePriceOf(model) > 0) {
    if (!model.has_account() && !IsPricedWithItsPlant(model))
      RETURN_IF_ERROR(AddPrices(model, options, progress, page));
  }
  return page.Html();
}

std::vector<std::vector<std::string>> SweepTable(const v1::SweepResult& sweep,
                                                 std::string (*format)(double)) {
  using Row = v1::SweepResult::Row;
  using Cell = std::optional<double> (*)(const Row&);
  static constexpr auto kIf = [](bool present, double value) {
    return present ? std::optional(value) : std::nullopt;
  };
  const std::vector<std::pair<const char*, Cell>> columns = {
      {"cost", [](const Row& row) { return kIf(row.result().has_cost(), row.result().cost()); }},
      {"npv", [](const Row& row) { return kIf(row.result().has_npv(), row.result().npv()); }},
      {"order", [](const Row& row) { return kIf(row.result().has_order(), row.result().order()); }},
      {"emissions",
       [](const Row& row) { return kIf(row.result().has_emissions(), row.result().emissions()); }},
      {"fill_rate",
       [](const Row& row) { return kIf(row.result().has_fill_rate(), row.result().fill_rate()); }},
      {"manufactured",
       [](const Row& row) {
         return kIf(row.result().has_quantities(), row.result().quantities().manufactured());
       }},
      {"remanufactured",
       [](const Row& row) {
         return kIf(row.result().has_quantities(), row.result().quantities().remanufactured());
       }},
      {"tree_leaves", [](const Row& row) { return kIf(row.has_tree(), row.tree().leaves()); }},
      {"tree_extra_percent",
       [](const Row& row) { return kIf(row.has_tree(), 100 * row.tree().extra_share()); }},
      {"rule_extra_percent", [](const Row& row) {
         return kIf(row.has_best_rule(), 100 * row.best_rule().extra_share());
       }}};
  // After the others, whose places programs may rely on.
  const std::vector<std::pair<const char*, Cell>> avoidable_columns = {
      {"avoidable_cost",
       [](const Row& row) {
         return kIf(row.result().has_avoidable_cost(), row.result().avoidable_cost());
       }},
      {"tree_extra_avoidable_percent",
       [](const Row& row) {
         return kIf(row.has_tree(), 100 * row.tree().extra_avoidable_share());
       }},
      {"rule_extra_avoidable_percent", [](const Row& row) {
         return kIf(row.has_best_rule(), 100 * row.best_rule().extra_avoidable_share());
       }}};
  Rows rows = {{sweep.fields().begin(), sweep.fields().end()}};
  for (const Row& row : sweep.rows())
    std::ranges::transform(row.values(), std::back_inserter(rows.emplace_back()), format);
  const auto add = [&](const char* name, const auto& text) {
    if (std::ranges::all_of(sweep.rows(), [&text](const Row& row) { return text(row).empty(); }))
      return;
    rows[0].emplace_back(name);
    for (int i = 0; i < sweep.rows_size(); ++i) rows[i + 1].push_back(text(sweep.rows(i)));
  };
  const auto add_numbers = [&](const auto& column) {
    add(column.first,
        [&](const Row& row) { return column.second(row) ? format(*column.second(row)) : ""; });
  };
  std::ranges::for_each(columns, add_numbers);
  add("rule", [](const Row& row) { return row.best_rule().family(); });
  add("exact", [](const Row& row) {
    return std::string(!row.has_result() ? "" : row.result().exact() ? "yes" : "no");
  });
  add("error", [](const Row& row) { return row.error(); });
  std::ranges::for_each(avoidable_columns, add_numbers);
  return rows;
}

std::string SweepReport(const std::string& name, const v1::SweepResult& sweep) {
  Page page(name, StrCat(Counted(sweep.rows_size(), "case"), ", varying ",
                         absl::StrJoin(sweep.fields(), ", "), "."));
  if (sweep.fields_size() > 1)
    page.Paragraph(
        "The charts have a line for each of the first six combinations of all fields but the "
        "last.");
  AddSweepCharts(sweep, sweep.fields().empty() ? "" : *sweep.fields().rbegin(), page);
  page.Table(SweepTable(sweep, Pretty));
  return page.Html();
}

absl::StatusOr<std::string> PlantReport(const std::string& name, std::span<const Policy> policies,
                                        const v1::NightRecord& night,
                                        std::vector<std::string> left_out) {
  const v1::CarbonReport& carbon = night.carbon();
  Rows rows = {{"Item", "Cost", "Demand, units", "Fill rate", "Made new", "Remade", "Mean stock",
                "Emissions, t"}};
  Bars costs = BarsOf(v1::CostBreakdown());
  Bars emitters;
  std::vector<std::pair<const Policy*, v1::AccountModel>> accounts;
  std::array<double, 4> sums{};  // Cost, emissions, demand and lost sales.
  for (const Policy& policy : policies) {
    ASSIGN_OR_RETURN(const v1::Provenance origin, ProvenanceOf(policy));
    const v1::SolveResult& result = origin.result();
    if (origin.model().has_account()) {
      accounts.emplace_back(&policy, origin.model().account());
      continue;
    }
    if (!origin.model().has_recovery() || result.horizon() > 0) {
      left_out.push_back(StrCat(
          policy.name(), " is left out: it has no long-run cost per period; report on it alone"));
      continue;
    }
    const v1::Quantities& amounts = result.quantities();
    rows.push_back({result.name(), Money(result.cost()), Pretty(amounts.demand()),
                    Percent(result.fill_rate()), Pretty(amounts.manufactured()),
                    Pretty(amounts.remanufactured()), Pretty(result.mean_stocks().serviceable()),
                    Pretty(result.emissions())});
    const Bars own = BarsOf(result.costs());
    for (size_t i = 0; i < costs.size(); ++i) costs[i].second += own[i].second;
    emitters.emplace_back(result.name(), result.emissions());
    sums = {sums[0] + result.cost(), sums[1] + result.emissions(), sums[2] + amounts.demand(),
            sums[3] + amounts.lost_sales()};
  }
  if (emitters.empty())
    return Invalid("no item has a long-run policy", left_out.empty() ? "" : "; " + left_out[0]);
  Page page(name, StrCat("What ", Counted(static_cast<double>(emitters.size()), "item"),
                         " are expected to do in a period, in the long run."));
  std::vector<Page::Headline> headlines = {
      {"Cost", Whole(sums[0]), "per period"},
      {"Emissions", Whole(sums[1]), "tonnes per period"},
      {"Fill rate", Percent(sums[2] > 0 ? 1 - sums[3] / sums[2] : 1), "of demand met"}};
  if (!carbon.reason().empty())
    headlines.push_back({"Internal carbon price", Money(carbon.internal_price()), carbon.reason()});
  page.Headlines(headlines);
  std::ranges::stable_sort(emitters, std::greater(), &Bars::value_type::second);
  emitters.resize(std::min<size_t>(emitters.size(), 10));
  page.Charts(
      {BarChart("Where the cost goes", costs), BarChart("Who emits most, tonnes", emitters)});
  for (const auto& [policy, account] : accounts)
    RETURN_IF_ERROR(AddAccount(*policy, account, page));
  page.Heading("Items");
  page.Paragraph(
      "Open an item for its costs, its tree and its charts. Click a heading to sort by it.");
  std::vector<v1::ItemPicture> pictures = PicturesOf(policies, night);
  AddCostsAndTrees(policies, pictures);
  page.Pictures(pictures);
  page.Table(rows);
  if (!left_out.empty()) page.Heading("Not in these figures");
  for (const std::string& sentence : left_out) page.Paragraph(sentence);
  return page.Html();
}

}  // namespace capstock
