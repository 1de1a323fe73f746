// A plant's bill of materials, from the lines of its export to the lines between its items.
#pragma once

#include <string>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/status/status.h"
#include "absl/time/civil_time.h"

namespace capstock {

struct BillLine {
  std::string parent;
  std::string component;
  // Units of the component, with its scrap, for each new unit and each core that is started.
  double made = 0;
  double remade = 0;
  // It holds for the orders that start from `from` on, and before `until`.
  absl::CivilDay from = absl::CivilDay::min();
  absl::CivilDay until = absl::CivilDay::max();
  bool phantom = false;  // Whether the component is not stocked, and its own parts are taken.
  std::string where;     // Starts a message about it, such as bom.csv:7.
};

struct Bill {
  bool Has(const std::string& item) const {
    return parents.contains(item) || components.contains(item);
  }

  // Each item's lines as a parent stand together, and after all its lines as a component.
  std::vector<BillLine> lines;
  absl::flat_hash_set<std::string> parents;
  absl::flat_hash_set<std::string> components;
};

struct PlantInputs;

// Sets the bill of `inputs`, whose items and history are read. It has no phantoms, no lines that
// have expired and no superseded parts. InvalidArgument if an item goes into itself.
absl::Status SetBill(std::vector<BillLine> lines, PlantInputs& inputs);

}  // namespace capstock
