// A night and its outlook that are only tried, and not published.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "capstock/v1/orders.pb.h"
#include "engine/orders/plant_today.h"
#include "offline/plan/nightly/night.h"
#include "offline/plan/nightly/night_plan.h"

namespace capstock {

// The items of a night, as they would be served.
struct Trial {
  Night night;
  std::vector<ServedPolicy> policies;
  std::map<std::string, std::string> failures;  // By item.
};

// Policies that `stored` already has are not solved again. `name` starts each line of progress.
absl::StatusOr<Trial> RunTrial(const PlantInputs& inputs, const PreviousNight& stored,
                               const v1::SolveOptions& options, const Progress& progress,
                               const char* name);

// The plant's stock and open orders. If it names no stock, each item of `trial` has its usual one,
// and `notes` says so. They also name the items that failed.
v1::PlantPosition OpeningPosition(const PlantInputs& inputs, const Trial& trial,
                                  google::protobuf::RepeatedPtrField<std::string>& notes);

// The order list of the first period after the history, with its outlook by item.
absl::StatusOr<v1::OrderList> YearOf(const PlantInputs& inputs, const Trial& trial,
                                     const v1::PlantPosition& position);

}  // namespace capstock
