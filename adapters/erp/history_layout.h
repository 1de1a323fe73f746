// Recognises from its header what kind of export a history is.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "adapters/files/csv.h"
#include "capstock/v1/plant.pb.h"

namespace capstock {

// Columns are numbered from 0, and -1 is one that the export does not have.
struct HistoryLayout {
  enum class Kind : uint8_t {
    kSigned,        // A quantity whose sign says what it is.
    kTwoColumns,    // Demand and returns side by side.
    kMovementType,  // As in SAP's material documents.
    kLocations,     // As in Odoo's stock moves.
    kPeriodColumns  // A row per item, and a column of demand per period.
  };

  // Nothing unless `header` is the header of a history, with every column that `named` names.
  static std::optional<HistoryLayout> Recognise(const Row& header,
                                                const v1::HistorySource::Columns& named);

  std::vector<int> NumberColumns() const;
  std::vector<int> AllColumns() const;
  // Such as: item from "SKU", date from "Day", quantity from "Qty".
  std::string Description(const Row& header) const;

  Kind kind = Kind::kSigned;
  int item = -1;
  int date = -1;
  int quantity = -1;
  int demand = -1;
  int returns = -1;
  int unit = -1;
  int movement_type = -1;
  int source = -1;
  int destination = -1;
  int status = -1;
  std::vector<int> periods;
};

}  // namespace capstock
