// Finds the periods in which the whole plant was closed.
#pragma once

#include <vector>

#include "offline/forecast/series/panel.h"

namespace capstock {

// By period: whether it lies in a short run without any sale, in a plant that otherwise always
// sells. Such a run says nothing about the level of demand, though it may come again next year.
std::vector<bool> ClosedPeriods(const Panel& panel);

}  // namespace capstock
