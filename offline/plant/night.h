// A night's work: a policy for every item and model of a plant.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "capstock/v1/model.pb.h"
#include "capstock/v1/plant.pb.h"
#include "offline/compiler/compile.h"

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
  v1::Plant plant;  // Without faults.
  std::vector<PlantItem> items;
  v1::History history;
  std::vector<PlantModel> models;
  std::vector<std::string> warnings;  // About the plant as a whole.
};

// One item or model, compiled or not.
struct Attempt {
  std::string name;
  absl::StatusOr<Policy> policy;
  std::vector<std::string> warnings;
};

Attempt AttemptModel(const v1::Model& model, const v1::SolveOptions& options,
                     const Progress& progress = nullptr);

// `options`, with the defaults for an item at night in place of those for a single model.
v1::SolveOptions ItemOptions(v1::SolveOptions options);

// Compiles the items, then the models, in parallel. One that fails does not stop the others.
// The result is in their order, and does not depend on the number of threads.
std::vector<Attempt> RunNight(const PlantInputs& inputs, const v1::SolveOptions& options,
                              const Progress& progress = nullptr);

}  // namespace capstock
