// From Tryton to the files that `nightly` and `decide` read.
#pragma once

#include <optional>
#include <string>

#include "adapters/files/cells/dates.h"
#include "adapters/tryton/options.h"
#include "capstock/v1/plant.pb.h"
#include "offline/base/monitor.h"

namespace capstock {

struct PullRequest {
  std::string folder;  // It exists.
  Span period = Span::kWeek;
  absl::CivilDay today;
  std::optional<absl::CivilDay> since;
  double holding_rate = 0.25;  // What a year in stock costs, as a share of the cost price.
};

// Writes history.csv, products.csv and stock.csv, and a plant.yaml unless there is one. If anything
// cannot be read, no file changes.
absl::StatusOr<v1::PullReport> PullFromTryton(const TrytonOptions& options,
                                              const PullRequest& request, const Progress& progress);

}  // namespace capstock
