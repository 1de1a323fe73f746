// A policy's transition matrix for one period, in factors, to multiply by from either side.
//
// A post-decision state (Powell 2011) is what an action leaves before demand and returns arrive:
// the stocks, the bank and the sale ceiling. Many states lead to the same one, so a vector by
// post-decision state is shorter than one by state. Those of one price, ceiling and bank make up a
// column, within which demand and returns move only the two stocks.
#pragma once

#include <span>
#include <vector>

#include "offline/solve/dp/mdp/mdp.h"
#include "offline/solve/dp/vectors/kernels.h"

namespace capstock::dp {

// Uses all threads, with the same result for any number of them.
class Transitions {
 public:
  // `choices` are those of `period`, by state. `mdp` must outlive this.
  Transitions(const Mdp& mdp, int period, std::span<const Choice> choices);
  // Its branches point into its own arrays, so it can be moved but not copied.
  Transitions(Transitions&&) = default;

  // The number of post-decision states.
  size_t size() const { return first_.back(); }
  uint32_t PostDecisionOf(size_t state) const { return post_state_of_[state]; }

  // The mean of what a period does after the action that left `post_state`.
  Flows FlowsAfter(size_t post_state) const;

  // In both of these, what stands a period later is by post-decision state of `next`, or by state
  // if that is null.

  // For each post-decision state, the mean of `later`.
  Buffer Expect(const Buffer& later, const Transitions* next) const;
  // Where `mass`, a weight for each post-decision state, stands a period later.
  Buffer Spread(const Buffer& mass, const Transitions* next) const;

 private:
  struct PostDecisionState {
    uint32_t serviceable = 0;    // Before the output.
    uint32_t returned = 0;       // The higher, if the move ends between two.
    uint32_t move : 31 = 0;      // One of those that lead here.
    bool straddles : 1 = false;  // Whether it lies partly in the next column.
  };

  struct DemandEffect;
  // A run of levels, and where their chances start in late_chances_.
  struct LateLevels {
    int32_t first = 0;
    int32_t count = 0;
    size_t offset = 0;
  };

  // Columns that lead to the same next post-decision states, and so share one plane of stocks.
  using Columns = std::span<const int64_t>;

  // The ways to land in one column, and the returned stocks that they leave.
  struct Landings {
    std::vector<Branch> branches;
    std::vector<int64_t> lefts;
  };

  std::vector<Columns> Planes(const Transitions* next, std::vector<int64_t>& storage) const;
  std::vector<uint32_t> StatesByColumn(std::span<const Choice> choices,
                                       std::vector<uint32_t>& ends);
  void FindPostDecisionStates(int64_t column, std::span<const uint32_t> states,
                              std::span<const Choice> choices);
  double MoreBanked(const PostDecisionState& post_state) const;
  void ListLateLevels(int64_t stock, int64_t output);
  DemandEffect EffectOf(int64_t stock, int64_t output) const;

  Landings ListLandings(int64_t column) const;
  template <typename Visit>
  void ForEachLandings(Columns columns, const Visit& visit) const;
  template <typename Visit>
  void ForEachNextState(int64_t column, const Visit& visit) const;
  void ExpectPlane(Columns columns, const Buffer& plane, Buffer& after_returns,
                   Buffer& means) const;
  bool SpreadPlane(Columns columns, const Buffer& mass, Buffer& met, Buffer& plane) const;

  const Mdp& mdp_;
  const Grid& grid_;
  const Arrivals& arrivals_;
  Buffer reversed_demand_;
  std::vector<double> returns_tail_;
  std::vector<LateLevels> late_levels_;  // By stock and output, for those that the policy has.
  std::vector<double> late_chances_;
  std::vector<std::vector<PostDecisionState>>
      post_states_;  // By column. They are numbered in this order.
  std::vector<uint32_t>
      first_;  // By column, and one more: the number of its first post-decision state.
  std::vector<uint32_t> post_state_of_;  // By state.
  // By ceiling and bank: the least ceiling at which every state with that bank chooses as at this
  // one.
  std::vector<int64_t> alike_ceiling_;
  bool straddles_ = false;          // Whether any post-decision state can.
  std::vector<int64_t> columns_;    // Those that something lands in.
  std::vector<Landings> landings_;  // By column. Empty where they would take too much memory.
};

// The transitions of each period of a season.
std::vector<Transitions> SeasonOf(const Mdp& mdp, std::span<const Choice> choices);

}  // namespace capstock::dp
