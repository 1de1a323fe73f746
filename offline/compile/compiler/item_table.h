// Writes an item's table: its order curve's best order at each point of a grid.
//
// The stocks lie a fifth of a standard deviation of the lead time's demand apart, and further apart
// where little changes. With two lead times, what is on order is an axis too.
#pragma once

#include "capstock/v1/model.pb.h"
#include "capstock/v1/result.pb.h"
#include "offline/compile/writer/writer.h"

namespace capstock {

// Sets the axes, the pipeline and the table of `parts`, which has its rules. `plan` is that of
// `model`, with its cost-to-go. The points lie as close together as `options` allow.
void WriteItemTable(const v1::RecoveryModel& model, const ItemPlan& plan,
                    const v1::SolveOptions& options, PolicyParts& parts);

}  // namespace capstock
