// One way to supply an item: its costs, its lots and the hours that it takes.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

namespace capstock {

inline constexpr uint32_t kMaxLeadTime = 100;
inline constexpr float kUnlimitedHours = 1e15F;

// A resource in one period.
struct Hours {
  // What is left of them, if that share of the working days is. Unlimited hours stay so.
  Hours Rest(double share) const {
    const auto part = static_cast<float>(share);
    return regular < kUnlimitedHours / 2 ? Hours{part * regular, part * overtime, price} : *this;
  }

  float regular = 0;
  float overtime = 0;
  float price = 0;  // What the night expects one more hour to be worth.
};

// The entry of a list by period, whose last one holds from then on.
inline float EntryIn(const std::vector<float>& list, int period, float otherwise) {
  return list.empty() ? otherwise
                      : list[std::clamp<int>(period, 0, static_cast<int>(list.size()) - 1)];
}

// From this quantity on, every unit of an order costs so much more than usual, or less.
struct PriceBreak {
  double quantity = 0;
  double extra = 0;
};

// Making new units, or remanufacturing cores. Its quantities are the units, or the cores, that are
// started.
struct Process {
  // The largest valid lot of at most `units`, or 0.
  double AtMost(double units) const;
  // The smallest quantity of at least `units` that keeps the lot rules. It may exceed the capacity.
  double AtLeast(double units) const;
  // Without a resource, the hours are unlimited and free.
  Hours HoursIn(int period) const;
  // For a lot that starts in `period`: the fewest hours of the periods that it runs in, and the sum
  // of their prices.
  Hours HoursFrom(int period) const;
  // The hours that a lot takes in each of the periods that it runs in.
  double Load(double units) const {
    return units > 0 ? (setup_hours + units * unit_hours) / run_periods : 0;
  }
  // The largest valid lot whose Load is at most `hours_left`. None can start in no hours at all.
  double Within(double hours_left) const;
  // The largest valid lot that can start in `period`, in so many hours, beside the units that are
  // `released` for it.
  double MostIn(int period, double hours_left, double released = 0) const {
    const float quota = EntryIn(quotas, period, -1);
    const double most = quota < 0 ? capacity : std::min(quota * (1 + 1e-6), capacity);
    return std::min(Within(hours_left), AtMost(std::max(most - released, 0.0)));
  }
  float CrowdingIn(int period) const { return EntryIn(crowding, period, 0); }
  // What each unit of an order of so many costs more than unit_cost.
  double ExtraAt(double units) const {
    double extra = 0;
    for (const PriceBreak& one : breaks) extra = units >= one.quantity ? one.extra : extra;
    return extra;
  }
  double Cost(double units) const {
    return units > 0 ? setup_cost + units * (unit_cost + ExtraAt(units)) : 0;
  }
  // What is paid for each unit of such an order, without its carbon and its components.
  double Price(double units) const { return unit_cost + ExtraAt(units) - carbon_cost - parts_cost; }
  // The money that an order takes. Its supplier's order cost is counted with that supplier's order.
  double Spend(double units) const {
    return units > 0 ? setup_cost - shared_setup_cost + units * Price(units) : 0;
  }
  // The tonnes that a unit is charged for when it is weighed against another way to supply it.
  double PricedEmissions() const { return emissions + parts_emissions; }

  int32_t lead_time = 1;
  double unit_cost = 0;    // With its carbon, at the night's price.
  double carbon_cost = 0;  // The part of unit_cost that is for carbon.
  double setup_cost = 0;
  double emissions = 0;  // Tonnes a unit.
  double min_lot = 0;
  double lot_multiple = 1;
  double capacity = 0;  // 0 for a process that the item does not have.
  double unit_hours = 0;
  double setup_hours = 0;
  std::string resource;  // Empty for none.
  double overtime_cost = 0;
  std::vector<Hours> hours;  // By period. The last entry holds from then on.
  double yield = 1;          // The share of what is started that comes out good.
  // Above 1 where the smallest lot needs more hours than a period has.
  int32_t run_periods = 1;
  // By period, as `hours` is, or empty: the quantity that the plant's plan leaves for this item on
  // a full resource. It limits what the item counts on in later periods, and not today's order. A
  // negative entry is no limit.
  std::vector<float> rations;
  // Likewise: the chance that more urgent items leave no room for a lot.
  std::vector<float> crowding;
  // Likewise: the most that may be started, where the price of carbon cannot say how much. Unlike a
  // ration, it holds today too.
  std::vector<float> quotas;
  // By day, from the first period's first: a weight for its hours. Where these do not reach, the
  // days from Monday to Friday count alike.
  std::vector<float> days;
  // For a unit: the part of unit_cost that is for its components, and the tonnes that the plant
  // emits in making those. Both are counted with the components' own orders.
  double parts_cost = 0;
  double parts_emissions = 0;
  // The part of setup_cost that is its share of a supplier's order.
  double shared_setup_cost = 0;
  std::vector<PriceBreak> breaks;  // Rising from a quantity of 0, and ever cheaper. Usually empty.
};

// `units` without the error of binary fractions, so that three lots of 1.2 are 3.6.
double Tidy(double units);

}  // namespace capstock
