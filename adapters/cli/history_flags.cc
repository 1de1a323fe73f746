#include "adapters/cli/history_flags.h"

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "adapters/cli/table_flags.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

std::pair<std::string, std::string> SplitPair(const std::string& text) {
  return absl::StrSplit(text, absl::MaxSplits('=', 1));
}

}  // namespace

absl::StatusOr<HistoryRequest> HistoryFlags::Request() const {
  std::vector<Fault> faults;
  const Checker check(faults);
  HistoryRequest request = {.settings = given};
  v1::HistorySource& settings = request.settings;
  const std::optional<Span> period = PeriodNamed(period_name);
  check.Require("--period", period.has_value(),
                "want day, week or month, got " + Quoted(period_name));
  request.period = period.value_or(Span::kWeek);
  for (const std::string& text : columns) {
    const auto [role, header] = SplitPair(text);
    const auto* field = v1::HistorySource::Columns::descriptor()->FindFieldByName(role);
    if (check.Require("--column", field != nullptr && !header.empty(),
                      "want ROLE=HEADER, such as item=StockCode, got " + Quoted(text))) {
      v1::HistorySource::Columns::GetReflection()->SetString(settings.mutable_columns(), field,
                                                             header);
    }
  }
  for (const std::string& text : movement_types) {
    const auto [type, effect] = SplitPair(text);
    (*settings.mutable_movement_types())[type] = effect;
  }
  for (const std::string& text : units) {
    const auto [unit, size] = SplitPair(text);
    double value = 1;
    check.Require("--unit", absl::SimpleAtod(size, &value),
                  "want NAME=SIZE, such as Box=24, got " + Quoted(text));
    (*settings.mutable_units())[unit] = value;
  }
  settings.mutable_customer_locations()->Add(customer_locations.begin(), customer_locations.end());
  if (faults.empty()) CheckHistorySource(settings, check);
  RETURN_IF_ERROR(ToStatus(faults));
  return request;
}

void HistoryFlags::Declare(Command command) {
  command.Option("--period", "day|week|month", &period_name, "What to sum over (default week)");
  command.Option(
      "--column", "ROLE=HEADER", &columns,
      "The header of item, date, quantity, demand, returns, unit, movement_type, source, "
      "destination or status");
  DeclareTableFlags(command, *given.mutable_format(), /*has_dates=*/true);
  command.Option("--negative-is", "returns|demand", given.mutable_negative_is(),
                 "What a negative quantity is (default returns)");
  command.Option("--movement-type", "TYPE=EFFECT", &movement_types,
                 "Count a type as demand, demand_reversal, return, return_reversal or other");
  command.Option("--unit", "NAME=SIZE", &units, "How many base units a unit of measure holds");
  command.Option("--customer-location", "NAME", &customer_locations,
                 "A location that stands for customers");
}

}  // namespace capstock
