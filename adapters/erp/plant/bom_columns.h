// Recognises the columns of a bill of materials.
#pragma once

#include <string>
#include <vector>

#include "adapters/files/tables/table.h"

namespace capstock {

// Each is -1 if the table does not have it.
struct BomColumns {
  explicit BomColumns(Header header);

  // Those that a format may name a column for.
  static std::vector<Role> Roles();
  std::vector<std::string> Lacking() const;
  std::vector<int> All() const;

  int parent, component, level;
  int base;  // The units of the parent that the quantity is for.
  int quantity, scrap, unit;
  int yield,
      probability;  // Percentages: of the units that are usable, and of the orders that take any.
  int conversion;   // The units of the stock in each of the quantity's.
  int position;     // Tells a bill's lines for one component apart.
  int variants;     // Those of the parent that the line holds for.
  int process, from, to;
  int phantom;  // A flag, or the line's type.
  int kit;      // The bill's type, which may make its parent a phantom.
  int version;  // Tells a parent's several bills apart.
};

}  // namespace capstock
