// Long-run means and relative values of a Markov chain, whatever its classes.
#pragma once

#include <cstddef>
#include <vector>

namespace capstock {

// The chain is ended with a tiny chance in each period, which makes its equations regular. They are
// solved by the elimination of Grassmann, Taksar and Heyman, which never subtracts, and so loses no
// digits to that chance.
class LongRun {
 public:
  static constexpr double kEnding = 1e-12;

  // `chances` are by state, then next state.
  explicit LongRun(std::vector<std::vector<double>> chances);

  // From each state, the expected sum of `amounts` until the chain ends. Times kEnding, that is
  // their long-run mean.
  std::vector<double> Sums(std::vector<double> amounts) const;

 private:
  std::vector<std::vector<double>> factors_;
  std::vector<double> leaving_;  // Each state's pivot.
};

}  // namespace capstock
