// A fill rate in place of the cost of a lost sale.
//
// The policy that is optimal at some cost of a shortage is the cheapest for the fill rate that it
// reaches (Lagrangian relaxation). So this searches for the least cost at which that is the target.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "capstock/v1/model.pb.h"
#include "capstock/v1/result.pb.h"
#include "engine/item/item_plan.h"
#include "offline/base/monitor.h"
#include "offline/compile/compiler/head_start.h"

namespace capstock {

struct PricedModel {
  v1::RecoveryModel model;  // With its lost_sale_cost, and without a fill_rate.
  std::string warning;      // If the target is out of reach.
  HeadStart start;          // For solving `model`.
};

// A model without a fill_rate comes back as it is. `options` has its defaults filled in.
absl::StatusOr<PricedModel> PriceServiceTarget(const v1::RecoveryModel& model,
                                               const v1::SolveOptions& options,
                                               const Monitor& monitor);

}  // namespace capstock
