// From an item's costs and its history to a recovery model.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "capstock/v1/model.pb.h"
#include "capstock/v1/plant.pb.h"
#include "offline/model/faults.h"

namespace capstock {

// Checks the values that `item` has and, if it is to be `whole`, that it lacks none it needs.
// Faults are named by the item's columns.
void CheckItem(const v1::Item& item, bool whole, const Checker& check);

int PeriodsPerYear(const v1::Plant& plant);

// Where a period of `history` falls in the year or, for days, in the week; from 0.
int SeasonPosition(const v1::History& history, int period);

struct ItemModel {
  v1::Model model;
  std::vector<std::string> warnings;
  std::string fit;     // Describes the distributions chosen.
  std::string season;  // Describes the season, if one was fitted.
};

// The model, without its carbon.
// `item` has the plant's defaults merged in, and `past` is its entry in `history`.
// InvalidArgument if it has faults or too little history.
absl::StatusOr<ItemModel> BuildItemModel(const v1::Plant& plant, const v1::Item& item,
                                         const v1::History& history, const v1::ItemHistory& past);

}  // namespace capstock
