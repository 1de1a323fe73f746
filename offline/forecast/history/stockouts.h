// Estimates the demand of periods in which an empty shelf held sales back.
//
// Their sales are raised to the mean demand of the nearby periods that sold at least as much. A
// period that sold next to nothing is left out.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>

#include "offline/forecast/series/panel.h"
#include "offline/forecast/series/series.h"

namespace capstock {

// By item: the numbers of the periods in which its shelf was empty at some time.
using Stockouts = std::map<std::string, std::set<int64_t>>;

// In such a period, the sales are only a lower bound on the demand. So they are raised to the mean
// demand of the periods around them that reached at least as much. Where nearly any period would
// have, they say nothing, and become unknown. The item is counted in steps of `unit`.
void AllowForStockouts(const Timeline& timeline, const std::set<int64_t>& empty, double unit,
                       Sales& sales);

}  // namespace capstock
