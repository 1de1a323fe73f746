// How far an item's stock and its orders reach.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/item/projection.h"

namespace capstock {

// The good units that the quicker of two processes could still add to `order` in the next period,
// in time for the slower one's arrival.
double LaterUnits(const DatedItem& item, const Order& order);

struct Risk {
  double chance = 0;
  double units = 0;  // That are short, in the mean.
};
// Through the period in which the slower process's order arrives, however late that is. It counts
// on what the quicker process could still add in the next period.
// It is quickest where neighbouring orders differ only in the slower process.
std::vector<Risk> RisksThroughArrival(const DatedItem& item, std::span<const Order> orders);
// The time that this risk covers, such as "3 weeks".
std::string RiskHorizon(const DatedItem& item);

// For how many periods the mean demand is met by the stock, the open orders and `more` units. An
// order that comes after the lead time counts only if the rest lasts until then. Nothing if that is
// for ever.
std::optional<double> CoverOf(const DatedItem& item, double more = 0);

}  // namespace capstock
