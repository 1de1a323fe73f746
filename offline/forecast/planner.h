// What the planner knows and the history does not, and warnings where recent sales contradict it.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "offline/forecast/series/outlook.h"
#include "offline/forecast/series/panel.h"
#include "offline/forecast/series/series.h"

namespace capstock {

struct PlannedPeriod {
  double demand = 0;
  std::optional<double> variance;
};
using PlannedDemand = std::map<int64_t, PlannedPeriod>;  // By the period's number.

// A planner's change to the forecast of an item, of a family or, with neither, of every item.
struct Adjustment {
  std::string name;  // Tells it from the others, night after night.
  std::string reason;
  std::string item;
  std::string family;
  absl::CivilDay from;
  absl::CivilDay to;  // Included.
  double share = 0;   // Of the forecast, to be added to it.
  double units = 0;   // To be added over all those days together.
};

// In these, `sales` are the item's own in the timeline's whole periods.

// Puts the sales of `like` before the item's first, scaled towards what it has sold since.
void BorrowHistory(const std::string& like_code, const Sales& like, Sales& sales,
                   std::vector<std::string>& warnings);

// Puts the planner's figures in place of the forecast's. One without a variance keeps the
// forecast's ratio of variance to mean. Returns how many periods that was.
int Override(const Timeline& timeline, const PlannedDemand& planned, const Sales& sales,
             Outlook& outlook, std::vector<std::string>& warnings);

// Returns the units that `adjustment` adds to each period.
std::vector<double> Adjust(const Timeline& timeline, const Adjustment& adjustment,
                           Outlook& outlook);

// Takes out the demand from the day `end` on.
void EndOn(const Timeline& timeline, absl::CivilDay end, const Sales& sales, Outlook& outlook,
           std::vector<std::string>& warnings);

}  // namespace capstock
