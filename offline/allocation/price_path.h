// The search for one resource's price of an hour in each coming period.
//
// The load responds sharply to the difference between one period's price and the next, since that
// decides whether it pays to hold stock between them, and only weakly to their level. So the search
// moves those differences. Each follows the excess load that has built up since the resource last
// had hours to spare, by a step that grows while the sign stays and shrinks when it turns
// (Riedmiller and Braun's Rprop).
//
// A price never lies so far below the next that nearly every item would make its units a period
// early. Otherwise they would all order in the last cheap period, and the search would chase that
// load back through the year with ever higher prices.
#pragma once

#include <vector>

#include "engine/item/item_plan.h"

namespace capstock {

class PricePath {
 public:
  // What it costs to hold an hour's output for a period.
  struct Holding {
    double usual = 0;
    double high = 0;  // Few of the hours go to items for which it costs more.
  };

  // `process` is any that runs on the resource. Its last hours, which hold for ever, get the mean
  // price of the last periods.
  PricePath(const Process& process, Holding holding);

  void AddLoad(int period, double hours);
  // Moves the prices by the loads added since the last step. The new ones count towards Settled if
  // they are `final`. Returns whether any price is above 0.
  bool Step(bool final);

  double Price(int period) const { return PriceBy(&Period::price, period); }
  // The mean of the final prices.
  double Settled(int period) const { return PriceBy(&Period::settled, period); }

 private:
  struct Period {
    double regular = 0;
    double overtime = 0;
    double load = 0;
    double price = 0;
    double settled = 0;
    double step = 0;
    double excess = 0;  // That had built up by the last step.
  };

  double PriceBy(double Period::*price, int period) const;
  double HoursOffered(const Period& period) const;

  std::vector<Period> periods_;
  double overtime_cost_;
  double first_step_;
  double steepest_rise_;
  int final_steps_ = 0;
};

}  // namespace capstock
