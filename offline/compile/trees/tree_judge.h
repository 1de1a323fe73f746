// What the search for a small tree needs to know of the table that the tree is to stand for.
#pragma once

#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "capstock/v1/result.pb.h"
#include "engine/policy/tree.h"

namespace capstock {

// A cell is a point of the table's grid, in one of its periods.
class TreeJudge {
 public:
  struct Cell {
    GridPoint point;
    Action best;  // The table's.
  };
  using Decider = absl::FunctionRef<Action(const GridPoint&)>;

  virtual ~TreeJudge() = default;

  virtual const Rules& rules() const = 0;
  virtual std::vector<Axis> Axes() const = 0;
  // By cell: how often it occurs under the table.
  virtual const std::vector<double>& occupancy() const = 0;
  // Whether the tree has to be good in cells that never occur, as one that is served has.
  virtual bool CoversAllCells() const { return true; }
  virtual Cell CellAt(size_t cell) const = 0;
  // What a feasible `action` costs in all, beyond the table's.
  virtual double Regret(size_t cell, const Action& action) = 0;
  // Sets the extra costs in `result` of deciding by `decide`, and how often each cell then occurs.
  virtual absl::Status Evaluate(Decider decide, v1::TreeResult& result,
                                std::vector<double>& occupancy) = 0;
};

}  // namespace capstock
