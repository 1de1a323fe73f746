// From a plant's exports of stock and open orders to each item's position.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "capstock/v1/plant.pb.h"
#include "engine/base/calendar.h"
#include "engine/item/position.h"

namespace capstock {

// An open work or purchase order.
struct OpenReceipt {
  double units = 0;
  int ahead = 0;  // It can be sold from so many periods after this one.
  std::optional<absl::CivilDay> date;
  std::string reference;
  bool overdue = false;
  // As in PlantPosition.OpenOrder.
  std::optional<absl::CivilDay> start;
  std::string process;
  std::optional<double> cores;
  std::optional<absl::CivilDay> ordered;
};

// Adds the quantities and the faults of `row` to `sum`.
void AddStock(const v1::PlantPosition::Stock& row, v1::PlantPosition::Stock& sum);

// `tables` with the stock and the open orders of each superseded part under the code that it is
// `replaced_by`, so that they are used up before any more is ordered.
v1::PlantPosition WithSuccessors(v1::PlantPosition tables,
                                 const std::map<std::string, std::string>& replaced_by);

// The lists date the stock file's columns of open orders and promised units, and are not added to
// them: only what a column has beyond its list stays without a date.
//
// A receipt can be sold from the first period that starts on or after its due date, and one that is
// overdue from the next period. A customer order belongs to the period of its date, and one that is
// overdue, or has no date, is promised.
class PlantPositions {
 public:
  // `tables` must outlive this. Positions are for the period of `today`.
  PlantPositions(const v1::PlantPosition& tables, absl::CivilDay today, Span span);

  absl::CivilDay today() const { return today_; }
  Span span() const { return span_; }
  bool HasStock(absl::string_view item) const {
    return Find(item).stock != nullptr || tables_.stock().missing_as_zero();
  }
  // Where the stock file leaves its quantity blank, if it gives none at all.
  absl::string_view BlankAt(absl::string_view item) const;
  // An item that the stock file lacks has none. InvalidArgument if one of its rows has a fault.
  absl::StatusOr<Position> Of(absl::string_view item) const;
  // The units of its stock that do not count, since they have expired.
  double Expired(absl::string_view item) const;
  // Those with dates, the earliest first.
  std::vector<OpenReceipt> ReceiptsOf(absl::string_view item) const;
  std::vector<OpenReceipt> UndatedReceiptsOf(absl::string_view item) const;
  // Bought cores with that code, by period from the next.
  std::vector<double> CoresDue(absl::string_view core) const;
  // The stock of the core with the code `core`, and the cores that are listed under its `items`.
  absl::StatusOr<double> Cores(absl::string_view core, std::span<const std::string> items) const;

 private:
  using Orders = std::vector<const v1::PlantPosition::OpenOrder*>;
  struct Rows {
    const v1::PlantPosition::Stock* stock = nullptr;
    Orders receipts;
    Orders customer_orders;
  };

  const Rows& Find(absl::string_view item) const;

  const v1::PlantPosition& tables_;
  absl::CivilDay today_;
  Span span_;
  absl::flat_hash_map<absl::string_view, Rows> by_item_;
};

}  // namespace capstock
