// A plant on the day that is being planned: its policies, what the last night recorded of its
// items, and its stock and open orders. The order list and the engine's Plan both start from this.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "capstock/v1/orders.pb.h"
#include "engine/orders/plant_position.h"
#include "engine/orders/schedule.h"

namespace capstock {

struct ServedPolicy {
  Policy policy;
  uint32_t version = 0;
  // Whether it is rolled back, so that the last night's forecast is not its own.
  bool held = false;
};

class ItemRecords {
 public:
  // `night` must outlive this.
  explicit ItemRecords(const v1::NightRecord& night);

  // Empty if there is none.
  const v1::ItemRecord& Of(absl::string_view item) const;

 private:
  absl::flat_hash_map<absl::string_view, const v1::ItemRecord*> by_item_;
};

inline bool IsBought(const v1::ItemRecord& record) {
  return record.bought() || !record.supplier().empty();
}

// A night of an earlier release did not record its period, but a policy's season shows it.
Span SpanOf(const v1::NightRecord& night, const Policy& policy);

// How many periods `date` lies after the `first` that was forecast, if that is too many; else 0.
int64_t Staleness(int64_t first, absl::CivilDay date, Span span);

// Threads may share one instance.
class PlantToday {
 public:
  // `policies` and `night` must outlive this. `tables` hold at the start of `date`.
  PlantToday(std::span<const ServedPolicy> policies, const v1::NightRecord& night,
             v1::PlantPosition tables, absl::CivilDay date, std::optional<double> allowance_price);
  PlantToday(const PlantToday&) = delete;
  PlantToday& operator=(const PlantToday&) = delete;
  ~PlantToday() = default;

  Span span() const { return span_; }
  // The day that is planned. Hours are known only from the night's first period on, so a plant with
  // resources plans that period at the earliest. So does any plant once the period before is over.
  absl::CivilDay date() const { return date_; }
  // With the stock and the open orders of superseded parts under their successors' codes.
  const v1::PlantPosition& tables() const { return tables_; }
  const PlantPositions& positions() const { return positions_; }
  // What was assumed, in sentences.
  const std::vector<std::string>& notes() const { return notes_; }

  // Such a part has no order.
  bool IsReplaced(absl::string_view item) const { return replaced_by_.contains(std::string(item)); }
  const v1::ItemRecord& RecordOf(absl::string_view item) const { return records_.Of(item); }
  // Empty for a policy that is rolled back.
  const v1::ItemRecord& OwnRecord(const ServedPolicy& served) const;

  // As PlannedItem::Of.
  absl::StatusOr<PlannedItem> ItemOf(const Policy& policy) const;
  // With the cores of its pool, the rest of the period, and its released work. InvalidArgument if
  // one of its rows has a fault.
  absl::StatusOr<Position> PositionOf(const PlannedItem& item) const;
  // The order of an item that has been scheduled, without its schedule.
  v1::Order Describe(const ServedPolicy& served, const ScheduledItem& scheduled) const;

 private:
  void CountReleasedWork(std::span<const ServedPolicy> policies);
  RestOfPeriod RestFor(const PlannedItem& item, double on_hand) const;
  std::vector<std::string> StockRemarks(absl::string_view item) const;

  const v1::NightRecord& night_;
  ItemRecords records_;
  Span span_;
  absl::CivilDay date_;
  std::optional<double> allowance_price_;
  std::map<std::string, std::string> replaced_by_;
  std::map<std::string, std::vector<std::string>> old_stock_;  // By successor, as in "600 of A-1".
  v1::PlantPosition tables_;
  PlantPositions positions_;
  std::map<std::string, std::vector<std::string>> items_by_core_;
  std::map<std::string, double> cores_released_;  // By the code of a shared core.
  std::vector<std::string> notes_;
};

}  // namespace capstock
