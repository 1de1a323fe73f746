#include "offline/solve/dp/evaluation/anderson.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "offline/base/parallel.h"

namespace capstock::dp {
namespace {

// More steps converge sooner, at 8 bytes an element each. A long vector gets the fewest.
constexpr size_t kLeastDepth = 4;
constexpr size_t kMostDepth = 16;
constexpr size_t kHistoryElements = 400'000;
// Keeps the weights small where the changes are nearly dependent, or are mere rounding beside the
// residual itself.
constexpr double kRidge = 1e-10;

}  // namespace

Anderson::Anderson(size_t size, double damping)
    : size_(size),
      damping_(damping),
      depth_(std::clamp(kHistoryElements / size, kLeastDepth, kMostDepth)),
      gram_(depth_, std::vector<double>(depth_)) {}

// Returns the dot product of the residual with each change.
std::vector<double> Anderson::CompleteNewest(const Buffer& residual, double shift) {
  const size_t count = changes_.size();
  if (count == 0) return {};
  Change& newest = changes_[newest_];
  std::vector<double> dots(ChunkCount(size_) * 2 * count);
  std::vector<double> squares(ChunkCount(size_));
  ParallelChunks(size_, [&](size_t chunk, size_t begin, size_t end) {
    std::array<float, kChunk> now;  // NOLINT(cppcoreguidelines-pro-type-member-init): set below.
    for (size_t i = begin; i < end; ++i) {
      now[i - begin] = static_cast<float>(residual[i] - shift);
      newest.residual[i] += now[i - begin];
      newest.target[i] += static_cast<float>(damping_) * now[i - begin];
    }
    squares[chunk] = Dot(now.data(), now.data(), end - begin);
    for (size_t k = 0; k < count; ++k) {
      const float* change = changes_[k].residual.data() + begin;
      dots[(chunk * count + k) * 2] = Dot(change, now.data(), end - begin);
      dots[(chunk * count + k) * 2 + 1] = Dot(change, newest.residual.data() + begin, end - begin);
    }
  });
  residual_squared_ = std::accumulate(squares.begin(), squares.end(), 0.0);
  std::vector<double> overlaps(count);
  for (size_t k = 0; k < count; ++k) {
    double with_newest = 0;
    for (size_t at = 2 * k; at < dots.size(); at += 2 * count) {
      overlaps[k] += dots[at];
      with_newest += dots[at + 1];
    }
    gram_[k][newest_] = gram_[newest_][k] = with_newest;
  }
  return overlaps;
}

// The mix of changes nearest to the residual: the normal equations, by Gaussian elimination.
std::vector<double> Anderson::SolveWeights(std::vector<double> overlaps) const {
  const size_t count = overlaps.size();
  std::array<std::array<double, kMostDepth>, kMostDepth> matrix{};
  for (size_t k = 0; k < count; ++k) std::copy_n(gram_[k].begin(), count, matrix[k].begin());
  for (size_t k = 0; k < count; ++k) matrix[k][k] += kRidge * (matrix[k][k] + residual_squared_);
  for (size_t k = 0; k < count; ++k) {
    for (size_t row = k + 1; row < count; ++row) {
      const double factor = matrix[row][k] / matrix[k][k];
      for (size_t column = k; column < count; ++column) {
        matrix[row][column] -= factor * matrix[k][column];
      }
      overlaps[row] -= factor * overlaps[k];
    }
  }
  std::vector<double> weights(count);
  for (size_t k = count; k-- > 0;) {
    for (size_t later = k + 1; later < count; ++later)
      overlaps[k] -= matrix[k][later] * weights[later];
    weights[k] = overlaps[k] / matrix[k][k];
    if (!std::isfinite(weights[k])) return std::vector<double>(count);
  }
  return weights;
}

void Anderson::Step(const Buffer& residual, double shift, Buffer& point) {
  const std::vector<double> weights = SolveWeights(CompleteNewest(residual, shift));
  if (changes_.size() < depth_) {
    newest_ = changes_.size();
    changes_.push_back({std::vector<float>(size_), std::vector<float>(size_)});
  } else {
    newest_ = (newest_ + 1) % depth_;
  }
  Change& newest = changes_[newest_];
  ParallelChunks(size_, [&](size_t /*chunk*/, size_t begin, size_t end) {
    std::array<double, kChunk> leap;  // NOLINT(cppcoreguidelines-pro-type-member-init): set below.
    std::fill_n(leap.begin(), end - begin, 0);
    for (size_t k = 0; k < weights.size(); ++k) {
      AddScaled(changes_[k].target.data() + begin, -weights[k], leap.data(), end - begin);
    }
    for (size_t i = begin; i < end; ++i) {
      point[i] += damping_ * (residual[i] - shift) + leap[i - begin];
      newest.residual[i] = static_cast<float>(shift - residual[i]);
      newest.target[i] = static_cast<float>(leap[i - begin]);
    }
  });
}

}  // namespace capstock::dp
