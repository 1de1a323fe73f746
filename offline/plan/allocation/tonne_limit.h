// A limit on a plant's emissions, as one row of its year's program.
#pragma once

#include <cmath>
#include <optional>
#include <vector>

namespace capstock {

struct TonneLimit {
  // So many tonnes a year can be traded at this price.
  struct Trade {
    double price = 0;
    double yearly = HUGE_VAL;
  };

  bool Covers(int period) const { return period >= first && period < end.value_or(period + 1); }

  // Its periods. Without an end, they run as far as the program does.
  int first = 0;
  std::optional<int> end;
  // What may be emitted in them: these tonnes, and their share of so many a year, by their demand.
  double tonnes = 0;
  double yearly = 0;
  std::vector<Trade> purchases;
  std::optional<Trade> sale;
};

// How a solved program uses a limit.
struct TonneUse {
  double price = 0;    // What one more tonne would save.
  bool binds = false;  // Whether the items' own choices set that price, and not a market.
  double emitted = 0;  // In the limit's periods.
  // The part of that which neither the limit nor its purchases cover, since the service targets
  // cannot do with less.
  double lacking = 0;
  double years = 0;  // How long those periods are, by their demand.
};

}  // namespace capstock
