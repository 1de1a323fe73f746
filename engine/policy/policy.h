// The lookup library: opens a compiled policy and answers from it.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/item/arrival.h"
#include "engine/policy/compliance.h"
#include "engine/policy/fields.h"
#include "engine/policy/format.h"
#include "engine/policy/pipeline.h"
#include "engine/policy/quick_process.h"
#include "engine/policy/rules.h"
#include "engine/policy/tree.h"

namespace capstock {

// What to do with an input beyond a policy's grid.
enum class OffGrid : uint8_t { kClamp, kRefuse };

// The compiled decisions for one item, fully checked when opened.
// Immutable: threads may share one instance, and copies are cheap.
class Policy {
 public:
  // DataLoss if `bytes` are not a whole, undamaged policy. Unimplemented if they need a newer
  // release. Takes time in proportion to their size.
  static absl::StatusOr<Policy> Open(std::string bytes);
  // This policy, which was stored without a plan, as if it had `plan`.
  absl::StatusOr<Policy> WithPlan(ItemPlan plan) const;

  // What to make and trade in `state`; feasible for its own numbers, wherever they fall on the
  // grid. Does no I/O. A lookup allocates only to report an error, or for a list of over 53
  // periods. An item's position that its table does not know is priced on its order curve instead.
  // If the policy is a tree, `path`, unless null, gets each test and then the leaf, in words.
  //   InvalidArgument  an input that the policy needs is missing or impossible
  //   OutOfRange       the period is past the horizon, or OffGrid::kRefuse applies
  absl::StatusOr<Decision> Decide(const State& state, OffGrid off_grid = OffGrid::kClamp,
                                  std::vector<std::string>* path = nullptr) const {
    if (body_->compliance) return Comply(*body_->compliance, state, off_grid);
    const bool only_stocks = state.due.empty() && state.customer_orders.empty() &&
                             !state.committed && !IsUnderWay(state) &&
                             (state[Input::kOnOrder].value_or(0) == 0 || body_->tables_on_order);
    return only_stocks && body_->table_suffices && !IsPastTable(state)
               ? LookUp(state, 0, off_grid, path)
               : DecideOnPosition(state, off_grid, path, nullptr);
  }
  // The same for an item, where the caller already has its cost-to-go after arrival. If the order
  // curve prices the very position of `state`, `arrival` gets what it worked out, unless it is
  // null.
  absl::StatusOr<Decision> Decide(const State& state, const CostToGo& after,
                                  std::shared_ptr<const Arrival>* arrival = nullptr) const {
    return DecideOnPosition(state, OffGrid::kClamp, nullptr, &after, arrival);
  }

  // The position that Decide reads in `state`, before it is netted, with the period of the plan and
  // the level of the carbon price.
  struct DatedPosition {
    Position position;
    int period = 0;
    int price_level = 0;
  };
  // The errors are those of Decide, and InvalidArgument for a policy without a plan.
  absl::StatusOr<DatedPosition> PositionIn(const State& state) const;

  // The point of the grid that Decide would look `state` up at, where the last axis varies fastest.
  absl::StatusOr<uint32_t> PointOf(const State& state) const;

  absl::string_view name() const { return body_->name; }
  // One for each input that Decide uses.
  std::span<const Axis> axes() const { return body_->axes; }
  // The outputs that Decide sets.
  std::span<const Output> outputs() const { return body_->outputs; }
  // What makes its answers feasible, if anything has to.
  const std::optional<Rules>& rules() const { return body_->rules; }
  // How what is on order counts. Without one, it is simply added to the stock.
  const std::optional<Pipeline>& pipeline() const { return body_->pipeline; }
  // Set if the two processes have different lead times. The table is then the slower one's.
  const std::optional<QuickProcess>& quick_process() const { return body_->quick; }
  // Null unless it is an account under a compliance year, which has a rule in place of a table.
  const ComplianceRule* compliance() const { return body_->compliance.get(); }
  // Null unless the policy is for an item that needs only its position and a period.
  const ItemPlan* plan() const { return body_->plan.get(); }
  // If not, it decides by a compliance rule, or is an earlier release's item that decides by its
  // order curve. Its axes then only say which inputs it needs and which stocks are usual.
  bool has_table() const { return body_->has_table; }
  // Without nodes unless the policy is a tree, which it then has rules for.
  const Tree& tree() const { return body_->tree; }
  // The number of grid points.
  uint32_t states() const { return body_->states; }
  // A serialized capstock.v1.Provenance.
  absl::string_view provenance() const { return body_->provenance; }
  absl::string_view bytes() const { return body_->bytes; }
  // Tells these bytes from any others.
  uint64_t checksum() const {
    uint64_t last = 0;
    std::memcpy(&last, bytes().data() + bytes().size() - sizeof last, sizeof last);
    return last;
  }

 private:
  friend class PolicyReader;

  struct Level {
    Digit digit;
    uint64_t node_bits = 0;
    PackedArray children;
  };

  // All that copies share. The views and pointers are into `bytes`.
  struct Body {
    std::string bytes;
    absl::string_view name;
    absl::string_view provenance;
    std::vector<Axis> axes;
    uint32_t states = 1;
    std::vector<Level> levels;
    std::vector<Output> outputs;
    size_t tabled_outputs = 0;     // The first so many outputs are in the leaves.
    PackedArray leaves;            // By leaf and output: an index into values.
    const char* values = nullptr;  // Doubles, not aligned.
    std::optional<Rules> rules;
    std::optional<Pipeline> pipeline;
    std::optional<QuickProcess> quick;
    std::unique_ptr<ComplianceRule> compliance;
    std::unique_ptr<ItemPlan> plan;
    Tree tree;
    bool has_table = true;  // Or a tree.
    // Whether plain stocks can be looked up as they are given.
    bool table_suffices = true;
    bool tables_on_order = false;  // Whether what is on order is an axis of its own.
    // From this day on, the order curve that wrote the table knows better than its last period.
    absl::CivilDay first_day_past_table = absl::CivilDay::max();
  };
  struct Place;

  explicit Policy(std::shared_ptr<const Body> body) : body_(std::move(body)) {}
  // `state` has nothing on order or promised. `promised` units are added to the order.
  absl::StatusOr<Decision> LookUp(const State& state, int64_t promised, OffGrid off_grid,
                                  std::vector<std::string>* path) const;
  bool IsPastTable(const State& state) const {
    return state.date && *state.date >= body_->first_day_past_table && !state[Input::kPeriod];
  }
  // Whether some of the period may have passed, or work is released for it. No table knows that.
  bool IsUnderWay(const State& state) const {
    return body_->plan && (state.period_left || !state.released.empty() ||
                           (state.date && !RestOfPeriodIn(state).IsWhole()));
  }
  RestOfPeriod RestOfPeriodIn(const State& state) const;
  bool HasOnlyEarlyReceipts(const State& state) const;
  absl::StatusOr<Decision> DecideOnPosition(
      const State& state, OffGrid off_grid, std::vector<std::string>* path, const CostToGo* after,
      std::shared_ptr<const Arrival>* arrival = nullptr) const;
  absl::StatusOr<Decision> AskTable(const State& state, const Position& position,
                                    const Place& place, OffGrid off_grid,
                                    std::vector<std::string>* path) const;
  absl::StatusOr<Decision> Comply(const ComplianceRule& rule, const State& state,
                                  OffGrid off_grid) const;
  bool PlaceQuickly(const State& state, Place& place) const;
  absl::Status PlaceAny(const State& state, OffGrid off_grid, Place& place) const;
  // Checks `state`, sets `place` from its inputs as they are given, and reads its position.
  absl::StatusOr<Position> ReadPosition(const State& state, Place& place) const;
  // `state` and `position` as the table counts them: in its units, and with only the receipts that
  // come before today's order.
  void ToTableTerms(State& state, Position& position) const;
  // Puts in `state` the one stock that stands for `position`. Returns the promised units that are
  // not covered.
  int64_t FoldIntoStock(Position position, const Place& place, State& state) const;
  // The place of the table that stands for `position`, with the promised units that it leaves out.
  absl::StatusOr<std::pair<Place, int64_t>> PlaceOnTable(const State& state, Position position,
                                                         const Place& place) const;
  // `position` with its stock, its early receipts and its cores moved to that place.
  Position RoundedToTable(const State& state, const Position& position, const Place& place) const;
  int LeadTime() const;
  int PeriodOfPlan(const State& state, const Place& place) const;
  int PriceLevel(const Place& place) const;
  Action AskTree(std::span<const uint32_t> indexes, std::vector<std::string>* path) const;

  std::shared_ptr<const Body> body_;
};

// The books of the account `policy` in `state`. InvalidArgument if an input is missing or
// impossible.
absl::StatusOr<ComplianceRule::Books> BooksOf(const Policy& policy, const State& state);

}  // namespace capstock
