// A night's work: a policy for every item and model of a plant.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "capstock/v1/model.pb.h"
#include "capstock/v1/plant.pb.h"
#include "offline/plant/attempt.h"

namespace capstock {

struct PlantItem {
  v1::Item item;      // Without the plant's defaults.
  std::string where;  // Starts each message about it, such as items.csv:7.
  std::string fault;  // Why it could not be read, if it could not.
};

struct PlantModel {
  std::string file;
  absl::StatusOr<v1::Model> model;
};

struct PlantInputs {
  v1::Plant plant;      // Without faults, and with any price history read into levels.
  int price_level = 0;  // The current one.
  v1::Model strategy;   // If the plant's carbon names one.
  std::vector<PlantItem> items;
  v1::History history;
  std::vector<PlantModel> models;
  std::vector<std::string> warnings;  // About the plant as a whole.
};

struct Night {
  std::vector<Attempt> attempts;  // The items, then the models, then any account.
  // With the seasons, the carbon figures and the warnings about the plant as a whole.
  v1::PublishReport report;
  v1::NightRecord record;  // For the next night.
};

// InvalidArgument if `inputs` have less than half the rows or items that `before` records.
absl::Status CheckNotShrunk(const PlantInputs& inputs, const v1::NightRecord& before);

// The item, with the plant's defaults, and its history. InvalidArgument if either has a fault.
using PreparedItem = std::pair<v1::Item, const v1::ItemHistory*>;
std::vector<absl::StatusOr<PreparedItem>> PrepareItems(const PlantInputs& inputs);

// Compiles, in parallel, whatever has changed since `previous`. An item or model that fails does
// not stop the others; only a strategy that should set the price does. The result does not depend
// on the number of threads.
absl::StatusOr<Night> RunNight(const PlantInputs& inputs, const Previous& previous,
                               const v1::SolveOptions& options, const Progress& progress = nullptr);

}  // namespace capstock
