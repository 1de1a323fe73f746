#include "offline/solve/dp/evaluation/transitions.h"

#include <algorithm>
#include <numeric>

#include "absl/container/flat_hash_map.h"
#include "offline/base/parallel.h"
#include "offline/solve/dp/vectors/kernels.h"

namespace capstock::dp {
namespace {

// Marks a state that chooses as the one at the ceiling below does, and so has the same
// post-decision state.
constexpr uint32_t kAsBelow = -1;
// Planes are dealt into at most so many shares, each of at least so many states.
constexpr size_t kMostShares = 4;
constexpr size_t kLeastShare = 16'384;
// The branches of at most so many post-decision states are kept from one product to the next.
constexpr size_t kMostListed = 65'536;

}  // namespace

// What demand makes of a serviceable stock and an output.
struct Transitions::DemandEffect {
  int64_t floor = 0;
  double emptied = 0;   // The chance of ending on `floor`.
  double overfull = 0;  // The chance of being cut to the last level.
  // The levels between, and their chances.
  int64_t first = 0;
  int64_t count = 0;
  const double* chances = nullptr;
};

Transitions::DemandEffect Transitions::EffectOf(int64_t stock, int64_t output) const {
  if (arrivals_.late) {
    const LateLevels& late = late_levels_[stock * arrivals_.late->outputs + output];
    return {.first = late.first, .count = late.count, .chances = &late_chances_[late.offset]};
  }
  const int64_t last = grid_.serviceable.count - 1;
  const int64_t demands = std::ssize(arrivals_.demand);
  const int64_t top = stock + output;
  const int64_t floor = std::min(mdp_.dynamics->lead_time == 0 ? 0 : output, last);
  if (floor == last) return {.floor = floor, .emptied = 1, .chances = reversed_demand_.data()};
  // Fewer steps of demand than `least` leave the store overfull, and `most` or more empty it.
  const int64_t most = std::min(top - floor, demands);
  const int64_t least = std::clamp<int64_t>(top - last, 0, most);
  return {.floor = floor,
          .emptied = arrivals_.Tail(most),
          .overfull = arrivals_.Tail(0) - arrivals_.Tail(least),
          .first = most > least ? top - most + 1 : 0,
          .count = most - least,
          .chances = reversed_demand_.data() + demands - most};
}

// With a lead time above 1 the chances are not those of demand, so each pair gets its own.
void Transitions::ListLateLevels(int64_t stock, int64_t output) {
  LateLevels& entry = late_levels_[stock * arrivals_.late->outputs + output];
  if (entry.count > 0) return;
  const int64_t last = grid_.serviceable.count - 1;
  const size_t offset = late_chances_.size();
  late_chances_.resize(offset + last + 1);
  const auto chances = late_chances_.begin() + static_cast<ptrdiff_t>(offset);
  int64_t least = last;
  int64_t most = 0;
  mdp_.ForEachNextLevel(arrivals_, stock, output, [&](int64_t level, double chance) {
    level = std::min(level, last);
    chances[level] += chance;
    least = std::min(least, level);
    most = std::max(most, level);
  });
  late_chances_.erase(chances + most + 1, late_chances_.end());
  late_chances_.erase(chances, chances + least);
  entry = {static_cast<int32_t>(least), static_cast<int32_t>(most - least + 1), offset};
}

Transitions::Transitions(const Mdp& mdp, int period, std::span<const Choice> choices)
    : mdp_(mdp),
      grid_(mdp.grid),
      arrivals_(mdp.In(period)),
      reversed_demand_(arrivals_.demand.size()),
      returns_tail_(TailOf(arrivals_.returns)) {
  std::ranges::reverse_copy(arrivals_.demand, reversed_demand_.begin());
  straddles_ =
      std::ranges::any_of(mdp.moves, [](const Move& move) { return move.spent.high_weight > 0; });

  if (arrivals_.late) late_levels_.resize(arrivals_.late->next.size());
  post_states_.resize(mdp.Slices() * grid_.allowances.count);
  std::vector<uint32_t> ends(post_states_.size());
  const std::vector<uint32_t> states = StatesByColumn(choices, ends);
  const auto states_of = [&](size_t column) {
    const uint32_t begin = column > 0 ? ends[column - 1] : 0;
    return std::span(states).subspan(begin, ends[column] - begin);
  };
  ParallelFor(post_states_.size(), [&](size_t column) {
    FindPostDecisionStates(static_cast<int64_t>(column), states_of(column), choices);
  });

  first_.push_back(0);
  for (int64_t column = 0; column < std::ssize(post_states_); ++column) {
    for (const uint32_t state : states_of(column)) post_state_of_[state] += first_.back();
    first_.push_back(first_.back() + post_states_[column].size());
    const bool from_below = straddles_ && column > 0 && !post_states_[column - 1].empty();
    if (from_below || !post_states_[column].empty()) columns_.push_back(column);
    if (!arrivals_.late) continue;
    for (const PostDecisionState& post_state : post_states_[column]) {
      mdp.moves[post_state.move].output.ForEach([&](int64_t output, double /*weight*/) {
        ListLateLevels(post_state.serviceable, output);
      });
    }
  }
  if (arrivals_.late) late_chances_.resize(late_chances_.size() + kSlack);
  if (size() * mdp.dynamics->periods <= kMostListed) {
    landings_.resize(post_states_.size());
    ParallelFor(columns_.size(),
                [&](size_t i) { landings_[columns_[i]] = ListLandings(columns_[i]); });
  }
  const size_t slice_size = grid_.States() / mdp.Slices();
  ParallelChunks(slice_size, [&](size_t /*chunk*/, size_t begin, size_t end) {
    for (size_t slice = slice_size; slice < post_state_of_.size(); slice += slice_size) {
      for (size_t state = slice + begin; state < slice + end; ++state) {
        if (post_state_of_[state] == kAsBelow)
          post_state_of_[state] = post_state_of_[state - slice_size];
      }
    }
  });
}

// The states that are not kAsBelow, in order of the column that they lead to. `ends` gets where
// each column's end.
std::vector<uint32_t> Transitions::StatesByColumn(std::span<const Choice> choices,
                                                  std::vector<uint32_t>& ends) {
  post_state_of_.assign(choices.size(), kAsBelow);  // For now, each state's column.
  const int64_t slice_size = grid_.States() / mdp_.Slices();
  const int64_t bank = grid_.allowances.count;
  alike_ceiling_.resize(grid_.ceilings.count * bank);
  ParallelFor(grid_.ceilings.count, [&](size_t ceiling) {
    for (auto slice = static_cast<int64_t>(ceiling); slice < mdp_.Slices();
         slice += grid_.ceilings.count) {
      mdp_.ForEachInSlice(slice, [&](int64_t state, const Position& at) {
        if (at.ceiling > 0 && choices[state] == choices[state - slice_size]) return;
        alike_ceiling_[at.ceiling * bank + at.allowances] = at.ceiling;
        const Move& move = mdp_.MoveOf(choices[state]);
        post_state_of_[state] =
            (at.price * grid_.ceilings.count + move.next_ceiling) * grid_.allowances.count +
            BankAfter(grid_, at, move, mdp_.TradeOf(choices[state])).low;
      });
    }
  });
  for (int64_t i = bank; i < std::ssize(alike_ceiling_); ++i) {
    alike_ceiling_[i] = std::max(alike_ceiling_[i], alike_ceiling_[i - bank]);
  }
  size_t count = 0;
  for (const uint32_t column : post_state_of_) {
    if (column != kAsBelow) ++ends[column], ++count;
  }
  std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), 0U);
  std::vector<uint32_t> states(count);
  for (uint32_t state = 0; state < post_state_of_.size(); ++state) {
    if (post_state_of_[state] != kAsBelow) states[ends[post_state_of_[state]]++] = state;
  }
  return states;
}

// Numbers them from 0 within the column.
void Transitions::FindPostDecisionStates(int64_t column, std::span<const uint32_t> states,
                                         std::span<const Choice> choices) {
  const auto bank = static_cast<uint32_t>(grid_.allowances.count);
  const auto count = static_cast<uint32_t>(grid_.returned.count);
  const auto stocks = static_cast<uint32_t>(grid_.serviceable.count);
  const bool bank_is_full = column % bank == bank - 1;
  absl::flat_hash_map<std::pair<uint64_t, int64_t>, uint32_t> known(states.size());
  std::vector<PostDecisionState> found;
  for (const uint32_t state : states) {
    const Move& move = mdp_.MoveOf(choices[state]);
    const PostDecisionState post_state = {
        .serviceable = state / bank / count % stocks,
        .returned = state / bank % count - static_cast<uint32_t>(move.used.low),
        .move = static_cast<uint32_t>(&move - mdp_.moves.data()),
        .straddles = move.spent.high_weight > 0 && !bank_is_full};
    // Moves that end on the grid differ only in their output.
    const bool between = post_state.straddles || move.used.high_weight > 0 ||
                         (move.remanufacture > 0 && mdp_.dynamics->rules.yield < kOne);
    const auto [entry, fresh] = known.try_emplace(
        {uint64_t{post_state.serviceable} << 32 | post_state.returned,
         between ? -1 - int64_t{post_state.move} : move.manufacture + move.remanufacture},
        found.size());
    if (fresh) found.push_back(post_state);
    post_state_of_[state] = entry->second;
  }
  post_states_[column].assign(found.begin(), found.end());
}

double Transitions::MoreBanked(const PostDecisionState& post_state) const {
  return post_state.straddles ? 1 - mdp_.moves[post_state.move].spent.high_weight : 0;
}

Flows Transitions::FlowsAfter(size_t post_state) const {
  const int64_t column = std::ranges::upper_bound(first_, post_state) - first_.begin() - 1;
  const PostDecisionState& at = post_states_[column][post_state - first_[column]];
  const Move& move = mdp_.moves[at.move];
  Flows flows;
  flows[Flow::kAllowances] =
      (static_cast<double>(column % grid_.allowances.count) + MoreBanked(at)) *
      ToDouble(grid_.allowances.step);
  Split{0, move.used.high_weight}.ForEach([&](int64_t used, double weight) {
    flows.Add(arrivals_.intake[at.returned - used], weight);
  });
  move.output.ForEach([&](int64_t output, double weight) {
    flows.Add(mdp_.ServiceFlows(arrivals_, at.serviceable, output), weight);
  });
  return flows;
}

Transitions::Landings Transitions::ListLandings(int64_t column) const {
  const int64_t stocks = grid_.serviceable.count;
  Landings landings;
  landings.branches.reserve(post_states_[column].size());
  std::vector<bool> left_at(grid_.returned.count);
  for (int64_t from = straddles_ && column > 0 ? column - 1 : column; from <= column; ++from) {
    for (uint32_t number = first_[from]; number < first_[from + 1]; ++number) {
      const PostDecisionState& post_state = post_states_[from][number - first_[from]];
      const Move& move = mdp_.moves[post_state.move];
      const double share = from < column ? MoreBanked(post_state) : 1 - MoreBanked(post_state);
      if (share == 0) continue;
      move.output.ForEach([&](int64_t output, double output_weight) {
        const DemandEffect effect = EffectOf(post_state.serviceable, output);
        Split{0, move.used.high_weight}.ForEach([&](int64_t used, double used_weight) {
          const int64_t left = post_state.returned - used;
          const auto at = [&](int64_t level) {
            return static_cast<uint32_t>(left * stocks + level);
          };
          left_at[left] = true;
          landings.branches.push_back({effect.chances, share * used_weight * output_weight,
                                       effect.emptied, effect.overfull, number, at(effect.floor),
                                       at(stocks - 1), at(effect.first),
                                       static_cast<uint32_t>(effect.count)});
        });
      });
    }
  }
  for (int64_t left = 0; left < grid_.returned.count; ++left) {
    if (left_at[left]) landings.lefts.push_back(left);
  }
  return landings;
}

template <typename Visit>
void Transitions::ForEachLandings(Columns columns, const Visit& visit) const {
  for (const int64_t column : columns)
    landings_.empty() ? visit(ListLandings(column)) : visit(landings_[column]);
}

// Calls visit(cell, state, chance) for each cell of a plane, which is by returned and then
// serviceable stock, and each state that it may be once the price has moved.
template <typename Visit>
void Transitions::ForEachNextState(int64_t column, const Visit& visit) const {
  const int64_t bank = grid_.allowances.count;
  const int64_t stocks = grid_.serviceable.count;
  const int64_t count = grid_.returned.count;
  const int64_t slice = column / bank;
  const std::vector<double>& chances = mdp_.price_transitions[slice / grid_.ceilings.count];
  for (int64_t price = 0; price < grid_.prices; ++price) {
    const double chance = chances[price];
    if (chance == 0) continue;
    int64_t state = mdp_.Index({price, slice % grid_.ceilings.count, 0, 0, column % bank});
    for (int64_t stock = 0; stock < stocks; ++stock) {
      for (int64_t returned = 0; returned < count; ++returned, state += bank) {
        visit(returned * stocks + stock, state, chance);
      }
    }
  }
}

// The result points into `storage`.
std::vector<Transitions::Columns> Transitions::Planes(const Transitions* next,
                                                      std::vector<int64_t>& storage) const {
  const int64_t bank = grid_.allowances.count;
  std::vector<std::pair<int64_t, int64_t>> by_plane;
  for (const int64_t column : columns_) {
    const int64_t within = column % (grid_.ceilings.count * bank);
    const int64_t lower = next != nullptr ? within / bank - next->alike_ceiling_[within] : 0;
    by_plane.emplace_back(column - lower * bank, column);
  }
  std::ranges::sort(by_plane);
  storage.resize(by_plane.size());
  std::vector<Columns> planes;
  for (size_t i = 0; i < by_plane.size(); ++i) {
    storage[i] = by_plane[i].second;
    if (i == 0 || by_plane[i].first != by_plane[i - 1].first) planes.emplace_back(&storage[i], 0);
    planes.back() = {planes.back().data(), planes.back().size() + 1};
  }
  return planes;
}

void Transitions::ExpectPlane(Columns columns, const Buffer& plane, Buffer& after_returns,
                              Buffer& means) const {
  const int64_t stocks = grid_.serviceable.count;
  const int64_t last = grid_.returned.count - 1;
  std::vector<bool> expected(last + 1);  // Most policies leave only a few returned stocks.
  absl::InlinedVector<WeightedRow, 32> rows;
  ForEachLandings(columns, [&](const Landings& landings) {
    for (const int64_t left : landings.lefts) {
      if (expected[left]) continue;
      expected[left] = true;
      rows.resize(std::min(last - left + 1, std::ssize(returns_tail_)));
      for (int64_t steps = 0; steps < std::ssize(rows); ++steps) {
        rows[steps] = {(left + steps) * stocks,
                       left + steps < last ? arrivals_.returns[steps] : returns_tail_[steps]};
      }
      SumOfRows(rows, plane.data(), nullptr, after_returns.data() + left * stocks, stocks);
    }
    AddMeans(landings.branches, after_returns.data(), means.data());
  });
}

Buffer Transitions::Expect(const Buffer& later, const Transitions* next) const {
  Buffer means(size());
  const size_t cells = grid_.serviceable.count * grid_.returned.count;
  std::vector<int64_t> storage;
  const std::vector<Columns> planes = Planes(next, storage);
  const size_t parts = std::clamp<size_t>(planes.size() * cells / kLeastShare, 1, planes.size());
  // Where neighbouring banks add to the same post-decision state, the even ones go first.
  for (int64_t turn = 0; turn < (straddles_ ? 2 : 1); ++turn) {
    ParallelFor(parts, [&](size_t part) {
      Buffer plane(cells);
      Buffer after_returns(cells);
      for (size_t i = planes.size() * part / parts; i < planes.size() * (part + 1) / parts; ++i) {
        if (straddles_ && planes[i][0] % grid_.allowances.count % 2 != turn) continue;
        std::ranges::fill(plane, 0);
        ForEachNextState(planes[i][0], [&](int64_t cell, int64_t state, double chance) {
          plane[cell] += chance * later[next != nullptr ? next->post_state_of_[state] : state];
        });
        ExpectPlane(planes[i], plane, after_returns, means);
      }
    });
  }
  return means;
}

// Sets `plane`, unless no mass lands in it. `met` is zero on entry and on return.
bool Transitions::SpreadPlane(Columns columns, const Buffer& mass, Buffer& met,
                              Buffer& plane) const {
  const int64_t stocks = grid_.serviceable.count;
  const int64_t last = grid_.returned.count - 1;
  std::vector<bool> in_use(last + 1);
  ForEachLandings(columns, [&](const Landings& landings) {
    AddMass(landings.branches, mass.data(), met.data());
    for (const int64_t left : landings.lefts) {
      const double* const levels = met.data() + left * stocks;
      in_use[left] = std::any_of(levels, levels + stocks, [](double own) { return own != 0; });
    }
  });
  std::vector<int64_t> lefts;
  for (int64_t left = 0; left <= last; ++left) {
    if (in_use[left]) lefts.push_back(left);
  }
  if (lefts.empty()) return false;
  std::vector<WeightedRow> rows;
  for (int64_t returned = 0; returned <= last; ++returned) {
    const std::vector<double>& chances = returned < last ? arrivals_.returns : returns_tail_;
    rows.clear();
    for (const int64_t left : lefts) {
      const int64_t steps = returned - left;
      if (steps >= 0 && steps < std::ssize(chances))
        rows.push_back({left * stocks, chances[steps]});
    }
    SumOfRows(rows, met.data(), nullptr, plane.data() + returned * stocks, stocks);
  }
  for (const int64_t left : lefts) std::fill_n(met.data() + left * stocks, stocks, 0);
  return true;
}

Buffer Transitions::Spread(const Buffer& mass, const Transitions* next) const {
  const size_t cells = grid_.serviceable.count * grid_.returned.count;
  std::vector<int64_t> storage;
  const std::vector<Columns> planes = Planes(next, storage);
  // Each share adds into a vector of its own, so there is only one if that is as long as the
  // states.
  const size_t shares =
      std::clamp<size_t>(planes.size() * cells / kLeastShare, 1, next != nullptr ? kMostShares : 1);
  std::vector<Buffer> sums(shares);
  for (Buffer& sum : sums) sum = Buffer(next != nullptr ? next->size() : grid_.States());
  ParallelFor(shares, [&](size_t share) {
    Buffer met(cells);
    Buffer plane(cells);
    Buffer& sum = sums[share];
    // In runs of planes, which are neighbours in memory.
    for (size_t i = 0; i < planes.size(); ++i) {
      if (i / 4 % shares != share || !SpreadPlane(planes[i], mass, met, plane)) continue;
      ForEachNextState(planes[i][0], [&](int64_t cell, int64_t state, double chance) {
        sum[next != nullptr ? next->post_state_of_[state] : state] += chance * plane[cell];
      });
    }
  });
  ParallelChunks(shares > 1 ? sums[0].size() : 0, [&](size_t /*chunk*/, size_t begin, size_t end) {
    for (size_t share = 1; share < shares; ++share) {
      for (size_t i = begin; i < end; ++i) sums[0][i] += sums[share][i];
    }
  });
  return std::move(sums[0]);
}

std::vector<Transitions> SeasonOf(const Mdp& mdp, std::span<const Choice> choices) {
  const size_t states = mdp.grid.States();
  std::vector<Transitions> season;
  season.reserve(mdp.dynamics->periods);
  for (int period = 0; period < mdp.dynamics->periods; ++period) {
    season.emplace_back(mdp, period, choices.subspan(period * states, states));
  }
  return season;
}

}  // namespace capstock::dp
