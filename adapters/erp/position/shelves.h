// What the rows of a stock file say of one item, summed as they are read.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/time/civil_time.h"
#include "capstock/v1/plant.pb.h"

namespace capstock {

// A figure that an export may give for each shelf, or repeat on all of an item's.
struct Figure {
  bool Repeats() const { return rows > 1 && alike && first > 0; }
  void Add(double units) {
    if (rows++ == 0) first = units;
    alike &= units == first;
    sum += units;
  }

  double first = 0;
  double sum = 0;
  int rows = 0;
  bool alike = true;
};

// The place of each among an item's figures. What is due in each period follows.
enum FigureIndex : uint8_t {
  kCores,
  kOnOrder,
  kCommitted,
  kInProduction,
  kBackordered,
  kInspected,
  kFirstDue
};

struct Shelves {
  // `per_item` says for each figure whether every row gives the item's total.
  v1::PlantPosition::Stock AsStock(const std::vector<bool>& per_item) const;

  absl::Status fault;
  double on_hand = 0;
  double shelved_cores = 0;  // In locations for returns.
  double inspected = 0;      // On rows whose status says so.
  Figure shelves;            // The stock on hand, row by row.
  double all = 0;            // Of every row, as a subtotal has it.
  int rows = 0;
  int blank_rows = 0;
  std::string first_blank;  // Where it is.
  std::vector<Figure> figures;
  std::map<absl::CivilDay, double> expiring;
};

}  // namespace capstock
