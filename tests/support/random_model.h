// Small recovery models that between them use every field and reach the awkward corners.
#pragma once

#include <cstdint>

#include "capstock/v1/model.pb.h"

namespace capstock {

// The same seed gives the same model. Tonnes and shares are whole hundredths.
v1::Model RandomModel(uint64_t seed);

}  // namespace capstock
