#include "offline/plan/nightly/shelves.h"

#include <algorithm>

#include "engine/base/figures.h"
#include "engine/orders/plant_position.h"
#include "offline/plan/nightly/item_model.h"

namespace capstock {
namespace {

using Shelf = v1::ItemRecord::Shelf;

constexpr int kYearsOfShelves = 2;
// The history holds orders if so many periods oversold for each that sold out.
constexpr double kOversoldShare = 0.2;

void MarkEmpty(int64_t period, Shelf& shelf) {
  if (std::ranges::count(shelf.empty_periods(), period) == 0)
    shelf.add_empty_periods(static_cast<int32_t>(period));
}

// Judges a period that is over by what it `sold`, and by whether it `ended_empty`.
void ClosePeriod(int64_t period, double sold, bool ended_empty, Shelf& shelf) {
  constexpr double kRounding = 1e-6;
  const bool seen = shelf.has_opening_stock();
  if (seen && sold > shelf.opening_stock() + shelf.opening_on_order() + kRounding) {
    shelf.set_oversold(shelf.oversold() + 1);
  } else if (ended_empty || (seen && std::abs(sold - shelf.opening_stock()) < kRounding)) {
    MarkEmpty(period, shelf);
    if (sold > 0) shelf.set_sold_out(shelf.sold_out() + 1);
  }
}

class ShelfReader {
 public:
  ShelfReader(const v1::NightRecord& before, const PlantInputs& inputs)
      : timeline_(inputs.history),
        position_(WithSuccessors(inputs.position, inputs.replaced_by)),
        positions_(position_, FirstDayOf(timeline_.Next(), timeline_.span), timeline_.span) {
    const std::optional<absl::CivilDay> then = ParseIsoDay(before.next_period());
    if (then && before.period() == inputs.history.period()) {
      gained_ = timeline_.Next() - PeriodOf(*then, timeline_.span);
      for (const v1::ItemRecord& record : before.item_records()) {
        if (record.has_shelf()) earlier_[record.item()] = &record.shelf();
      }
    }
  }

  // Nothing if no night has seen the item's stock.
  std::optional<Shelf> Of(const v1::ItemHistory& past) const {
    const auto earlier = earlier_.find(past.item());
    const absl::StatusOr<Position> position = positions_.Of(past.item());
    const bool seen = positions_.HasStock(past.item()) && position.ok();
    if (!seen && earlier == earlier_.end()) return std::nullopt;
    Shelf shelf = earlier != earlier_.end() ? *earlier->second : Shelf();
    const bool empty = seen && position->on_hand <= 0;
    const int64_t now = timeline_.Next();
    if (gained_ > 0 && gained_ <= timeline_.whole) {
      ClosePeriod(now - gained_, past.demand(timeline_.whole - static_cast<int>(gained_)),
                  empty && gained_ == 1, shelf);
    }
    if (gained_ != 0) shelf.clear_opening_stock();
    if (gained_ != 0) shelf.clear_corrected_stock();
    const auto day = static_cast<int32_t>(timeline_.next_day - FirstDayOf(now, timeline_.span));
    if (seen && shelf.has_opening_stock() && shelf.opening_day() == day)
      shelf.set_corrected_stock(std::max(position->on_hand, 0.0));
    if (seen && !shelf.has_opening_stock()) {
      shelf.set_opening_stock(std::max(position->on_hand, 0.0));
      shelf.set_opening_day(day);
      shelf.set_opening_on_order(position->OnOrder());
    } else if (empty && shelf.opening_stock() > 0) {
      MarkEmpty(now, shelf);
    }
    auto& periods = *shelf.mutable_empty_periods();
    const int64_t oldest = now - int64_t{kYearsOfShelves} * PeriodsPerYear(timeline_.span);
    periods.erase(std::remove_if(periods.begin(), periods.end(),
                                 [oldest](int32_t period) { return period < oldest; }),
                  periods.end());
    return shelf;
  }

 private:
  Timeline timeline_;
  v1::PlantPosition position_;
  PlantPositions positions_;
  int64_t gained_ = 0;  // The periods that the history has gained since the night before.
  absl::flat_hash_map<absl::string_view, const Shelf*> earlier_;
};

}  // namespace

void RecallShelves(const v1::NightRecord& before, PlantInputs& inputs) {
  const ShelfReader reader(before, inputs);
  double sold_out = 0;
  double oversold = 0;
  for (const v1::ItemHistory& past : inputs.history.items()) {
    std::optional<Shelf> shelf = reader.Of(past);
    if (!shelf) continue;
    sold_out += shelf->sold_out();
    oversold += shelf->oversold();
    inputs.shelves[past.item()] = *std::move(shelf);
  }
  if (oversold > kOversoldShare * sold_out) return;
  double items = 0;
  for (const PlantItem& listed : inputs.items) {
    const auto shelf = inputs.shelves.find(listed.item.item());
    if (shelf == inputs.shelves.end() || shelf->second.empty_periods().empty() ||
        WithDefaults(inputs.plant, listed.item).max_backlog() > 0)
      continue;
    const auto& periods = shelf->second.empty_periods();
    inputs.known.stockouts[listed.item.item()].insert(periods.begin(), periods.end());
    ++items;
  }
  if (items == 0) return;
  inputs.notes.push_back(absl::StrCat("The nights' stock files have shown an empty shelf for ",
                                      Counted(items, "item"),
                                      ". Their sales at those times count as the least demand."));
}

}  // namespace capstock
