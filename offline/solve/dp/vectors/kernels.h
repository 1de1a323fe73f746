// The solver's inner loops, in vector code chosen for the processor at run time.
//
// They work on rows: runs of doubles at given offsets from one pointer. They may read, but never
// write, up to kSlack doubles past the end of a row, which a Buffer allows for.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "offline/solve/dp/vectors/buffer.h"

namespace capstock::dp {

// The cost of what is not feasible. Finite, so that it can be weighted and subtracted.
inline constexpr double kNever = 1e100;
// The most elements that MinOfRows handles at once.
inline constexpr int64_t kBlock = 32;

struct WeightedRow {
  ptrdiff_t offset = 0;
  double weight = 1;
};

// out[i] = start[i] + the sum of weight * source[offset + i], added in order, for i below `size`.
// `start` may be `out`, or null for zeros.
void SumOfRows(std::span<const WeightedRow> rows, const double* source, const double* start,
               double* out, int64_t size);

// Alternatives to choose among. Each is worth its cost plus a weighted sum of `rows_each` rows.
struct Candidates {
  struct Candidate {
    double cost = 0;
    double key = 0;  // A whole number that names the candidate.
    // The first element at which it is feasible; these ascend. Its rows must hold kNever for up to
    // kBlock elements before that.
    int64_t first = 0;
  };

  std::vector<Candidate> candidates;
  std::vector<WeightedRow> rows;
  size_t rows_each = 1;  // If 1, the weights are taken as 1.
};

// Values and, unless `keys` is null, the key of the choice behind each.
struct Cells {
  Cells operator+(ptrdiff_t offset) const {
    return {values + offset, keys != nullptr ? keys + offset : nullptr};
  }

  double* values = nullptr;
  double* keys = nullptr;
};

// Whether a candidate displaces the best so far. Within `tie` of each other, the lesser key wins.
// If `tie` is 0, the first does.
inline bool Displaces(double value, double key, double best_value, double best_key, double tie) {
  return value < best_value + (key < best_key ? tie : -tie);
}

enum class Into : uint8_t { kReplace, kMerge };

// Sets out[i], for i from `begin` to `end`, to the best of the candidates at i, and with kMerge of
// what it held too. If `out` has keys, each becomes the candidate's key plus any key of the source,
// and ties go as in Displaces. `out` may be `source` if no offset is negative.
void MinOfRows(const Candidates& candidates, Cells source, Cells out, int64_t begin, int64_t end,
               Into into, double tie);

// The dot product, summed in doubles.
double Dot(const float* left, const float* right, size_t size);
double Dot(const double* left, const double* right, int64_t size);

// One way for a state to end on a row of values: at the row's `floor`, at its `top`, or at one of
// the `count` values from `first`. All three are offsets among the values.
struct Branch {
  const double* chances = nullptr;  // Of the values from `first`.
  double weight = 0;                // Of the branch itself.
  double floor_chance = 0;
  double top_chance = 0;
  uint32_t state = 0;
  uint32_t floor = 0;
  uint32_t top = 0;
  uint32_t first = 0;
  uint32_t count = 0;
};
// Adds each branch's weighted mean of `values` to means[state].
void AddMeans(std::span<const Branch> branches, const double* values, double* means);
// The transpose: adds each branch's part of mass[state] to `values`.
void AddMass(std::span<const Branch> branches, const double* mass, double* values);

struct ValueRange {
  double least = kNever;
  double greatest = -kNever;
  double mean = 0;
};
// Of all of `values`, using all threads.
ValueRange RangeOf(const Buffer& values);

// out[i] += weight * source[i].
void AddScaled(const float* source, double weight, double* out, size_t size);

}  // namespace capstock::dp
