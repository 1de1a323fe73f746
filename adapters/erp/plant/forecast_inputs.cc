#include "adapters/erp/plant/forecast_inputs.h"

#include <set>
#include <tuple>

#include "adapters/erp/plant/adjustments_file.h"
#include "adapters/erp/plant/drivers_file.h"
#include "adapters/erp/plant/forecast_file.h"
#include "adapters/erp/plant/stockouts_file.h"
#include "adapters/files/tables/table.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "offline/plan/nightly/adjustments.h"

namespace capstock {
namespace {

// Warns of those among the `codes` of a table that name no item, or else no family.
void WarnOfUnknown(const Source& source, std::set<std::string> codes, PlantInputs& inputs,
                   bool families = false) {
  codes.erase("");
  for (const PlantItem& listed : inputs.items)
    codes.erase(families ? listed.item.family() : listed.item.item());
  for (const auto& [old, successor] : inputs.replaced_by) codes.erase(old);
  if (families) codes.erase(inputs.plant.defaults().family());
  if (codes.empty()) return;
  inputs.warnings.push_back(absl::StrCat(
      source.name(), ": the figures for ", Quoted(*codes.begin()),
      codes.size() > 1 ? absl::StrCat(" and ", codes.size() - 1, " more") : "", " are not used; ",
      families ? "no item has that in the item master's column `family`"
               : "check the codes, or add those items to the item master"));
}

template <typename Map>
std::set<std::string> CodesIn(const Map& by_item) {
  std::set<std::string> codes;
  for (const auto& entry : by_item) codes.insert(entry.first);
  return codes;
}

absl::Status ReadOwnFigures(const Source& source, PlantInputs& inputs) {
  const Timeline timeline(inputs.history);
  ASSIGN_OR_RETURN(inputs.planned,
                   ReadForecastFile(source, inputs.plant.forecast().format(), timeline.span,
                                    timeline.Next(), &inputs.warnings));
  WarnOfUnknown(source, CodesIn(inputs.planned), inputs);
  const auto reaches_ahead = [&timeline](const auto& entry) {
    return entry.second.rbegin()->first >= timeline.Next();
  };
  if (std::ranges::none_of(inputs.planned, reaches_ahead))
    inputs.warnings.push_back(source.name() + ": has no figure for a period after the history");
  return absl::OkStatus();
}

absl::Status ReadAdjustments(const Source& source, PlantInputs& inputs) {
  ASSIGN_OR_RETURN(const std::vector<Adjustment> adjustments,
                   ReadAdjustmentsFile(source, inputs.plant.forecast().adjustments_format(),
                                       Timeline(inputs.history).span));
  std::set<std::string> items;
  std::set<std::string> families;
  for (const Adjustment& one : adjustments)
    one.item.empty() ? families.insert(one.family) : items.insert(one.item);
  WarnOfUnknown(source, std::move(items), inputs);
  WarnOfUnknown(source, std::move(families), inputs, /*families=*/true);
  AddAdjustments(adjustments, inputs);
  return absl::OkStatus();
}

absl::Status ReadDrivers(const Source& source, PlantInputs& inputs) {
  ASSIGN_OR_RETURN(inputs.known.drivers,
                   ReadDriversFile(source, inputs.plant.forecast().drivers_format(),
                                   Timeline(inputs.history).span, inputs.warnings));
  // A new part has the past of the old one, and so its drivers too.
  for (const auto& [old, successor] : inputs.replaced_by)
    inputs.known.drivers.predecessors[successor].push_back(old);
  WarnOfUnknown(source, CodesIn(inputs.known.drivers.by_item), inputs);
  return absl::OkStatus();
}

absl::Status ReadStockouts(const Source& source, PlantInputs& inputs) {
  ASSIGN_OR_RETURN(
      inputs.known.stockouts,
      ReadStockoutsFile(source, FormatOf(inputs.plant.stockouts()), Timeline(inputs.history)));
  for (const auto& [old, successor] : inputs.replaced_by) {
    if (auto periods = inputs.known.stockouts.extract(old))
      inputs.known.stockouts[successor].merge(periods.mapped());
  }
  WarnOfUnknown(source, CodesIn(inputs.known.stockouts), inputs);
  return absl::OkStatus();
}

// Each table: its key in the plant file, its path, and its reader.
auto ForecastTables(const v1::Plant& plant) {
  const v1::ForecastSettings& settings = plant.forecast();
  return std::array{std::tuple("forecast.file", settings.file(), &ReadOwnFigures),
                    std::tuple("forecast.adjustments", settings.adjustments(), &ReadAdjustments),
                    std::tuple("forecast.drivers", settings.drivers(), &ReadDrivers),
                    std::tuple("stockouts.file", plant.stockouts().file(), &ReadStockouts)};
}

}  // namespace

void CheckForecastInputs(const v1::Plant& plant, const Checker& check) {
  const v1::ForecastSettings& forecast = plant.forecast();
  const Checker in_forecast = check.In("forecast");
  in_forecast.OneOf("method", forecast.method(), {"auto", "stationary"});
  if (forecast.has_horizon()) in_forecast.Between("horizon", forecast.horizon(), 1, 1000);
  in_forecast.Between("drivers_known_ahead", forecast.drivers_known_ahead(), 0, 1000);
  for (const auto& [key, path, reader] : ForecastTables(plant)) {
    check.Require(key, path.empty() || forecast.method() != "stationary",
                  "has no effect with method stationary; remove one of them");
  }
  CheckTableFormat(forecast.format(), in_forecast.In("format"));
  CheckTableFormat(forecast.drivers_format(), in_forecast.In("drivers_format"));
  CheckTableFormat(forecast.adjustments_format(), in_forecast.In("adjustments_format"));
  if (!plant.has_stockouts()) return;
  const Checker in_stockouts = check.In("stockouts");
  in_stockouts.Present("file", !plant.stockouts().file().empty(), "a table of item, from and to");
  CheckTableSource(plant.stockouts(), in_stockouts);
}

absl::Status ReadForecastInputs(const Document& plant_file, PlantInputs& inputs) {
  for (const auto& [key, path, reader] : ForecastTables(inputs.plant)) {
    if (path.empty()) continue;
    ASSIGN_OR_RETURN(const Source source, plant_file.OpenBeside(key, path));
    RETURN_IF_ERROR(reader(source, inputs));
  }
  return absl::OkStatus();
}

}  // namespace capstock
