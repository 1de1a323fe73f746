// Where one period's choices lead: a policy's transition matrix, in factors, to apply either way.
//
// An action leaves a landing behind it: the stocks, the bank and the sale ceiling, before demand
// and returns. Many states share one, so a vector by landing is shorter than one by state. The
// landings of one price, ceiling and bank make up a column, in which chance moves only the stocks.
#pragma once

#include <span>
#include <vector>

#include "offline/recovery/buffer.h"
#include "offline/recovery/lattice.h"

namespace capstock {

// Uses all threads, with the same result for any number of them.
class Transitions {
 public:
  // `choices` are those of `period`, by state. `lattice` must outlive this.
  Transitions(const Lattice& lattice, int period, std::span<const Choice> choices);

  // The number of landings.
  size_t size() const { return first_.back(); }
  uint32_t LandingOf(size_t state) const { return landing_of_[state]; }

  // The mean of what a period does after the action that left `landing`.
  Flows FlowsAfter(size_t landing) const;

  // In both of these, what stands a period later is by landing of `next`, or by state if that is
  // null.

  // For each landing, the mean of `later`.
  Buffer Expect(const Buffer& later, const Transitions* next) const;
  // Where `mass`, a weight for each landing, stands a period later.
  Buffer Spread(const Buffer& mass, const Transitions* next) const;

 private:
  struct Landing {
    uint32_t serviceable = 0;    // Before the output.
    uint32_t returned = 0;       // The higher, if the move ends between two.
    uint32_t move : 31 = 0;      // One of those that lead here.
    bool straddles : 1 = false;  // Whether it lies partly in the next column.
  };

  // Columns that lead to the same next landings, and so share one plane of stocks.
  using Columns = std::span<const int64_t>;

  std::vector<Columns> Planes(const Transitions* next, std::vector<int64_t>& storage) const;
  std::vector<uint32_t> StatesByColumn(std::span<const Choice> choices,
                                       std::vector<uint32_t>& ends);
  void FindLandings(int64_t column, std::span<const uint32_t> states,
                    std::span<const Choice> choices);
  double MoreBanked(const Landing& landing) const;

  template <typename Visit>
  void ForEachBranch(Columns columns, const Visit& visit) const;
  template <typename Visit>
  void ForEachNextState(int64_t column, const Visit& visit) const;
  void ExpectPlane(Columns columns, const Buffer& plane, Buffer& after_returns,
                   Buffer& means) const;
  bool SpreadPlane(Columns columns, const Buffer& mass, Buffer& met, Buffer& plane) const;

  const Lattice& lattice_;
  const Grid& grid_;
  const Arrivals& arrivals_;
  Buffer reversed_demand_;
  std::vector<double> returns_tail_;
  std::vector<std::vector<Landing>> landings_;  // By column. They are numbered in this order.
  std::vector<uint32_t> first_;       // By column, and one more: the number of its first landing.
  std::vector<uint32_t> landing_of_;  // By state.
  // By ceiling and bank: the least ceiling at which every state with that bank chooses as at this
  // one.
  std::vector<int64_t> alike_ceiling_;
  bool straddles_ = false;        // Whether any landing can.
  std::vector<int64_t> columns_;  // Those that something lands in.
};

// The transitions of each period of a season.
std::vector<Transitions> SeasonOf(const Lattice& lattice, std::span<const Choice> choices);

}  // namespace capstock
