// What it costs an item to lack a component, and what it then costs a component to be short.
//
// A parent that lacks components has less stock than it wants. That costs next to nothing at first,
// and its whole margin once its safety stock is gone. This is the induced penalty of Clark and
// Scarf (1960). A component's shortage falls on whichever parents it hurts least.
#pragma once

#include <span>
#include <vector>

#include "capstock/v1/model.pb.h"
#include "engine/item/item_plan.h"

namespace capstock {

struct Lack {
  // So many further units that are lacking each cost so much a period.
  struct Stretch {
    double units = 0;
    double cost = 0;
  };

  // In the item's own good units. `plan` has its costs of a shortage.
  static Lack Of(const ItemPlan& plan);

  std::vector<Stretch> stretches;  // Ever dearer.
  double deepest = 0;              // What is lacking beyond this is lost, and is not made up later.
  double margin = 0;
};

// Sets a component's costs of a shortage from its parents' `lacks`, which count its own units. Its
// margin must be set already.
void SetCostsOfShortage(std::span<const Lack> lacks, v1::ItemTerms::Needs& needs);

}  // namespace capstock
