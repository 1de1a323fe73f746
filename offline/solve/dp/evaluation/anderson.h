// Speeds up a fixed-point iteration by extrapolating from its last few steps: Anderson
// acceleration, in the least-squares form of Walker and Ni (2011). It is a heuristic. The caller
// judges each iterate on its own, and falls back on plain steps if they stop improving.
#pragma once

#include <vector>

#include "offline/solve/dp/vectors/kernels.h"

namespace capstock::dp {

class Anderson {
 public:
  // For vectors of `size`. A plain step would add `damping` times the residual.
  Anderson(size_t size, double damping);

  // Moves `point` to the next iterate. Its residual, which is 0 at a fixed point, is `residual`
  // less `shift` in every element. The result does not depend on the number of threads.
  void Step(const Buffer& residual, double shift, Buffer& point);

 private:
  // How the residual, and where a plain step would lead, changed from one iterate to the next.
  // Floats, since they only steer, and they are most of the solver's memory.
  struct Change {
    std::vector<float> residual;
    std::vector<float> target;
  };

  std::vector<double> CompleteNewest(const Buffer& residual, double shift);
  std::vector<double> SolveWeights(std::vector<double> overlaps) const;

  size_t size_;
  double damping_;
  size_t depth_;
  // Between steps, the newest holds only what the last iterate contributes.
  std::vector<Change> changes_;
  size_t newest_ = 0;
  double residual_squared_ = 0;
  std::vector<std::vector<double>> gram_;  // The dot products of the changes in the residual.
};

}  // namespace capstock::dp
