// From an item's costs and its forecast to a recovery model.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "capstock/v1/model.pb.h"
#include "capstock/v1/plant.pb.h"
#include "offline/forecast/forecast.h"
#include "offline/model/faults.h"

namespace capstock {

// `item` with the plant's defaults merged in, its lead times in periods, and its price as the cost
// of a lost sale if it has neither that nor a fill_rate.
v1::Item WithDefaults(const v1::Plant& plant, const v1::Item& item);

inline bool IsBought(const v1::Item& item) {
  return !item.supplier().empty() || item.make_or_buy() == "buy";
}

// Checks the values that `item` has and, if it is to be `whole`, that it lacks none it needs.
// Faults are named by the item's columns.
void CheckItem(const v1::Item& item, bool whole, const Checker& check);

struct ItemModel {
  v1::Model model;
  std::vector<std::string> warnings;
};

// The model, without its carbon. `terms` has what it shares with other items, and its customer
// orders.
ItemModel BuildItemModel(const v1::Plant& plant, const Timeline& timeline, const ItemFacts& facts,
                         const ItemForecast& forecast, v1::ItemTerms terms);

}  // namespace capstock
