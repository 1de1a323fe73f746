#include "adapters/cli/flags/history_flags.h"

#include "absl/strings/numbers.h"
#include "adapters/cli/flags/settings_file.h"
#include "adapters/cli/flags/table_flags.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {

absl::StatusOr<HistoryRequest> HistoryFlags::Request() const {
  if (!settings_file.empty()) {
    HistoryFlags with_file = *this;
    RETURN_IF_ERROR(ReadSettingsFile(std::exchange(with_file.settings_file, ""), with_file));
    return with_file.Request();
  }
  std::vector<Fault> faults;
  const Checker check(faults);
  HistoryRequest request = {.settings = given};
  v1::HistorySource& settings = request.settings;
  const std::optional<Span> period = PeriodNamed(period_name);
  check.Require("--period", period.has_value(),
                "want day, week or month, got " + Quoted(period_name));
  request.period = period.value_or(Span::kWeek);
  for (const auto& [unit, size] : units) {
    check.Require("--unit", absl::SimpleAtod(size, &(*settings.mutable_units())[unit]),
                  "want NAME=SIZE, such as Box=24, got the size " + Quoted(size));
  }
  settings.mutable_only()->Add(only.begin(), only.end());
  settings.mutable_ignore_columns()->Add(ignored.begin(), ignored.end());
  settings.mutable_customer_locations()->Add(customer_locations.begin(), customer_locations.end());
  if (faults.empty()) CheckHistorySource(settings, check);
  RETURN_IF_ERROR(ToStatus(faults));
  return request;
}

void HistoryFlags::Declare(Command command) {
  command.Option("--period", "day|week|month", &period_name, "What to sum over (default week)");
  DeclareTableFlags(command, *given.mutable_format(), /*has_dates=*/true);
  command.Option("--negative-is", "returns|demand", given.mutable_negative_is(),
                 "What a negative quantity is (default returns)");
  command.Option("--production-use", "demand|other", given.mutable_production_use(),
                 "Whether what production used counts as demand (default other)");
  command.Option("--only", "HEADER=VALUE", &only,
                 "Count only rows with such a value; it may start and end in *");
  command.Option("--ignore-column", "HEADER", &ignored, "A column that makes no difference");
  command.Pairs(
      "--movement-type", "TYPE=EFFECT",
      [this](const std::string& type, const std::string& effect) {
        (*given.mutable_movement_types())[type] = effect;
      },
      "Count a type as demand, demand_reversal, return, return_reversal or other");
  command.Pairs(
      "--unit", "NAME=SIZE",
      [this](const std::string& unit, const std::string& size) { units[unit] = size; },
      "How many base units a unit of measure holds");
  DeclareStatusFlag(command, *given.mutable_format());
  command.Option("--customer-location", "NAME", &customer_locations,
                 "A location that stands for customers");
  command.Option("--settings", "FILE", &settings_file,
                 "A file of these flags, to which any doubts are added as questions to answer");
}

}  // namespace capstock
