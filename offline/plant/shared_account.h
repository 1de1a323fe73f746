// One account of allowances for all of a plant's items.
//
// An internal price for each tonne takes the place of the shared limit, and leaves the items
// independent (Lagrangian relaxation). The grant and the limits are then kept on average, and the
// account's own policy trades against the swings.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "capstock/v1/plant.pb.h"
#include "offline/model/faults.h"
#include "offline/plant/attempt.h"

namespace capstock {

void CheckPlantCarbon(const v1::PlantCarbon& carbon, const Checker& check);

// The prices, levels and transitions of `carbon`, and nothing else.
v1::Carbon MarketPrices(const v1::PlantCarbon& carbon);

// Whether items pay an internal price: the plant has a grant, a limit or a strategy.
bool HasInternalPrice(const v1::PlantCarbon& carbon);

struct SharedAccount {
  std::vector<Attempt> items;      // In the order of the models.
  std::optional<Attempt> account;  // Unless there is only a strategy's price.
  v1::CarbonReport report;
  std::string warning;
};

// `models` are the items without their carbon. `strategy` is used if the plant names one, and is
// the only cause of failure.
absl::StatusOr<SharedAccount> SolveSharedAccount(const v1::Plant& plant, const v1::Model& strategy,
                                                 std::span<const v1::Model> models,
                                                 const v1::SolveOptions& options,
                                                 const Progress& progress);

}  // namespace capstock
