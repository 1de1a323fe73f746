// The quicker process of a policy whose two processes have different lead times.
//
// Each process is decided on a stock of its own, as in a dual-index policy. The quick one sees only
// what arrives no later than its own order would, and has its own policy. The slow one sees the
// stock and the cores that are expected once the quick one has run up to the period whose order
// arrives with today's slow one.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "engine/item/position.h"
#include "engine/policy/fields.h"
#include "engine/policy/pipeline.h"

namespace capstock {

class Policy;

struct QuickProcess {
  struct Period {
    // Means.
    float demand = 0;
    float returns = 0;
    // Units added to the stock that each process is decided on.
    float quick_shift = 0;
    float slow_shift = 0;
  };

  struct Projection {
    double order = 0;  // Of the quick process, today.
    State slow;        // What to decide the slow one on: nothing in it is on order.
  };

  // Whether Project can rely on it. `slow` is the whole policy's pipeline, or null for a lead time
  // of 1.
  bool Valid(const Pipeline* slow) const;

  // `state` is one that the whole policy accepts, in its `period` counted from 0, and has nothing
  // on order. `position` has its stock, and a date for each open order.
  Projection Project(const State& state, Position position, uint32_t period,
                     const Pipeline* slow) const;

  Output output = Output::kRemanufacture;
  uint32_t lead_time = 0;
  std::vector<Period> periods;  // Wrapping round.
  // It runs only this process. Its periods count from 1, and it has a pipeline unless `lead_time`
  // is 0.
  std::shared_ptr<const Policy> policy;
};

}  // namespace capstock
