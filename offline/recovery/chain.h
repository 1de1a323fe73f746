// The Markov chain that a policy makes of a lattice: where the plant will be, and what it will do.
#pragma once

#include <optional>
#include <span>

#include "offline/base/monitor.h"
#include "offline/recovery/kernels.h"
#include "offline/recovery/lattice.h"

namespace capstock {

// What a policy does, in total over a horizon or per period in the long run.
struct Outcome {
  Flows flows;
  // Of the manufacturing runs, those that fill the serviceable stock to near the grid's end.
  double runs_to_the_brim = 0;
};

// The point of the allowances that `move` leaves from `position`, after `trade` steps of its own.
Split BankAfter(const Grid& grid, const Position& position, const Move& move, int64_t trade);

class Chain {
 public:
  // `choices` are by period, then state. Both arguments must outlive this.
  Chain(const Lattice& lattice, std::span<const Choice> choices);

  // Moves `mass`, a weight for each state, through `period`. Adds to `outcome` unless it is null.
  void Step(int period, Buffer& mass, Outcome* outcome = nullptr);

  // The probability of each state in the first period of a season, in the long run from the start.
  // Extrapolation is several times quicker, but may leave errors of about 1e-7 where the start can
  // lead to several closed sets of states. Nothing if time runs out.
  enum class Method : uint8_t { kPlain, kExtrapolated };
  std::optional<Buffer> LongRun(Method method, const Monitor& monitor);

  // The outcome from the start. Nothing if time runs out.
  // `occupancy`, unless null, gets how often each state occurs, by period and then state.
  std::optional<Outcome> Evaluate(const Monitor& monitor, std::vector<double>* occupancy = nullptr);

 private:
  void Record(int period, const Position& position, Choice choice, double mass,
              Outcome& outcome) const;
  void MeetDemand(const Arrivals& arrivals, const Position& position, Choice choice, double mass);
  void ReceiveReturns(const Arrivals& arrivals, int64_t slice, Buffer& mass);
  void MovePrices(Buffer& mass);

  const Lattice& lattice_;
  const Grid& grid_;
  std::span<const Choice> choices_;
  // The mass after demand and before returns. Here the serviceable stock varies fastest.
  Buffer met_;
  std::vector<double> reversed_demand_;
  std::vector<bool> slice_in_use_;
};

}  // namespace capstock
