#include "offline/solve/dp/vectors/kernels.h"

#include <algorithm>
#include <array>

#include "offline/base/parallel.h"

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "offline/solve/dp/vectors/kernels.cc"
#include <hwy/foreach_target.h>
// This must come second.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace capstock::dp::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, kSlack>;
using Vector = hn::Vec<Tag>;
constexpr Tag kTag;
constexpr int64_t kLanes = hn::MaxLanes(kTag);
// This many vectors are kept in registers while the rows stream past.
constexpr int64_t kUnroll = 4;
static_assert(kUnroll * kLanes <= kBlock);

// Calls block(count, at, lanes) for runs of `count` vectors that cover `begin` to `end`. The count
// is a compile-time constant, and `lanes` of the run's last vector lie before `end`.
template <typename Block>
HWY_INLINE void ForEachBlock(int64_t begin, int64_t end, const Block& block) {
  int64_t at = begin;
  for (; end - at >= kUnroll * kLanes; at += kUnroll * kLanes) {
    block(std::integral_constant<int, kUnroll>(), at, kLanes);
  }
  if (at >= end) return;
  const int64_t whole = (end - at - 1) / kLanes;
  const int64_t lanes = end - at - whole * kLanes;
  if (whole == 0) block(std::integral_constant<int, 1>(), at, lanes);
  if (whole == 1) block(std::integral_constant<int, 2>(), at, lanes);
  if (whole == 2) block(std::integral_constant<int, 3>(), at, lanes);
  if (whole == 3) block(std::integral_constant<int, 4>(), at, lanes);
}

template <size_t kCount>
HWY_INLINE void StoreBlock(const std::array<Vector, kCount>& block, int64_t lanes, double* out) {
  HWY_UNROLL(4)
  for (size_t v = 0; v + 1 < kCount; ++v) hn::StoreU(block[v], kTag, out + v * kLanes);
  double* last = out + (kCount - 1) * kLanes;
  if (lanes == kLanes) return hn::StoreU(block.back(), kTag, last);
#if HWY_TARGET <= HWY_AVX2
  hn::BlendedStore(block.back(), hn::FirstN(kTag, lanes), kTag, last);
#else
  // Here a blended store would rewrite the other lanes, which may be another thread's.
  std::array<double, kLanes> spilled{};
  hn::StoreU(block.back(), kTag, spilled.data());
  std::copy_n(spilled.begin(), lanes, last);
#endif
}

template <size_t kCount>
HWY_INLINE std::array<Vector, kCount> LoadBlock(const double* from, double otherwise) {
  std::array<Vector, kCount> block;
  HWY_UNROLL(4)
  for (size_t v = 0; v < kCount; ++v) {
    block[v] = from != nullptr ? hn::LoadU(kTag, from + v * kLanes) : hn::Set(kTag, otherwise);
  }
  return block;
}

template <size_t kCount>
HWY_INLINE void AddRows(std::span<const WeightedRow> rows, const double* source,
                        std::array<Vector, kCount>& sum) {
  for (const WeightedRow& row : rows) {
    const Vector weight = hn::Set(kTag, row.weight);
    HWY_UNROLL(4)
    for (size_t v = 0; v < kCount; ++v) {
      sum[v] = hn::MulAdd(weight, hn::LoadU(kTag, source + row.offset + v * kLanes), sum[v]);
    }
  }
}

enum class Keep : uint8_t { kValues, kKeys, kKeysWithTies };

// The vector form of Displaces.
template <Keep kKeep>
HWY_INLINE void Offer(Vector value, Vector key, Vector tie, Vector& best, Vector& best_key) {
  if (kKeep == Keep::kKeys) {
    best_key = hn::IfThenElse(hn::Lt(value, best), key, best_key);
    best = hn::Min(best, value);
    return;
  }
  const Vector margin = hn::IfThenElse(hn::Lt(key, best_key), tie, hn::Neg(tie));
  const auto displaces = hn::Lt(value, hn::Add(best, margin));
  best = hn::IfThenElse(displaces, value, best);
  best_key = hn::IfThenElse(displaces, key, best_key);
}

template <Keep kKeep, bool kWeighted, size_t kCount>
HWY_INLINE void MinOfBlock(const Candidates& candidates, Cells source, Cells out, int64_t at,
                           int64_t lanes, Into into, double tie) {
  constexpr bool kKeys = kKeep != Keep::kValues;
  const bool merge = into == Into::kMerge;
  auto best = LoadBlock<kCount>(merge ? out.values + at : nullptr, kNever);
  auto best_key = LoadBlock<kCount>(merge && kKeys ? out.keys + at : nullptr, 0);
  const int64_t block_end = at + int64_t{kCount - 1} * kLanes + lanes;
  const size_t rows_each = kWeighted ? candidates.rows_each : 1;
  const WeightedRow* rows = candidates.rows.data();
  for (const Candidates::Candidate& candidate : candidates.candidates) {
    if (candidate.first >= block_end) break;
    auto value = LoadBlock<kCount>(nullptr, candidate.cost);
    if (kWeighted) AddRows({rows, rows_each}, source.values + at, value);
    HWY_UNROLL(4)
    for (size_t v = 0; v < kCount; ++v) {
      const ptrdiff_t offset = rows->offset + at + static_cast<ptrdiff_t>(v) * kLanes;
      if (!kWeighted) value[v] = hn::Add(value[v], hn::LoadU(kTag, source.values + offset));
      if (kKeys) {
        Vector key = hn::Set(kTag, candidate.key);
        if (source.keys != nullptr) key = hn::Add(key, hn::LoadU(kTag, source.keys + offset));
        Offer<kKeep>(value[v], key, hn::Set(kTag, tie), best[v], best_key[v]);
      } else {
        best[v] = hn::Min(best[v], value[v]);
      }
    }
    rows += rows_each;
  }
  StoreBlock(best, lanes, out.values + at);
  if (kKeys) StoreBlock(best_key, lanes, out.keys + at);
}

template <Keep kKeep, bool kWeighted>
void MinOfBlocks(const Candidates& candidates, Cells source, Cells out, int64_t begin, int64_t end,
                 Into into, double tie) {
  ForEachBlock(begin, end, [&](auto count, int64_t at, int64_t lanes) HWY_ATTR {
    MinOfBlock<kKeep, kWeighted, count()>(candidates, source, out, at, lanes, into, tie);
  });
}

void MinOfRowsKernel(const Candidates& candidates, Cells source, Cells out, int64_t begin,
                     int64_t end, Into into, double tie) {
  using enum Keep;
  static constexpr std::array kVersions = {
      MinOfBlocks<kValues, false>,       MinOfBlocks<kValues, true>,
      MinOfBlocks<kKeys, false>,         MinOfBlocks<kKeys, true>,
      MinOfBlocks<kKeysWithTies, false>, MinOfBlocks<kKeysWithTies, true>};
  const Keep keep = out.keys == nullptr ? kValues : tie == 0 ? kKeys : kKeysWithTies;
  const auto run = kVersions[2 * static_cast<size_t>(keep) + (candidates.rows_each > 1 ? 1 : 0)];
  run(candidates, source, out, begin, end, into, tie);
}

void SumOfRowsKernel(std::span<const WeightedRow> rows, const double* source, const double* start,
                     double* out, int64_t size) {
  ForEachBlock(0, size, [&](auto count, int64_t at, int64_t lanes) HWY_ATTR {
    auto sum = LoadBlock<count()>(start != nullptr ? start + at : nullptr, 0);
    AddRows(rows, source + at, sum);
    StoreBlock(sum, lanes, out + at);
  });
}

HWY_INLINE Vector Widen(const float* from) {
  return hn::PromoteTo(kTag, hn::LoadU(hn::Rebind<float, Tag>(), from));
}

double DotKernel(const float* left, const float* right, size_t size) {
  auto sums = LoadBlock<kUnroll>(nullptr, 0);
  size_t i = 0;
  while (i + kUnroll * kLanes <= size) {
    HWY_UNROLL(4)
    for (size_t v = 0; v < kUnroll; ++v, i += kLanes) {
      sums[v] = hn::MulAdd(Widen(left + i), Widen(right + i), sums[v]);
    }
  }
  double sum = 0;
  for (const Vector& part : sums) sum += hn::GetLane(hn::SumOfLanes(kTag, part));
  for (; i < size; ++i) sum += double{left[i]} * right[i];
  return sum;
}

HWY_INLINE double ShortDot(const double* left, const double* right, int64_t size) {
  Vector sum = hn::Zero(kTag);
  int64_t i = 0;
  for (; i + kLanes < size; i += kLanes) {
    sum = hn::MulAdd(hn::LoadU(kTag, left + i), hn::LoadU(kTag, right + i), sum);
  }
  const Vector rest = hn::Mul(hn::LoadU(kTag, left + i), hn::LoadU(kTag, right + i));
  sum = hn::Add(sum, hn::IfThenElseZero(hn::FirstN(kTag, size - i), rest));
  return hn::GetLane(hn::SumOfLanes(kTag, sum));
}

double ShortDotKernel(const double* left, const double* right, int64_t size) {
  return ShortDot(left, right, size);
}

void AddMeansKernel(std::span<const Branch> branches, const double* values, double* means) {
  for (const Branch& branch : branches) {
    means[branch.state] +=
        branch.weight *
        (branch.floor_chance * values[branch.floor] + branch.top_chance * values[branch.top] +
         ShortDot(branch.chances, values + branch.first, branch.count));
  }
}

void AddMassKernel(std::span<const Branch> branches, const double* mass, double* values) {
  for (const Branch& branch : branches) {
    const WeightedRow row = {.weight = branch.weight * mass[branch.state]};
    if (row.weight == 0) continue;
    values[branch.floor] += row.weight * branch.floor_chance;
    values[branch.top] += row.weight * branch.top_chance;
    SumOfRowsKernel({&row, 1}, branch.chances, values + branch.first, values + branch.first,
                    branch.count);
  }
}

// The mean is left as a sum.
ValueRange RangeKernel(const double* values, size_t size) {
  Vector least = hn::Set(kTag, kNever);
  Vector greatest = hn::Neg(least);
  Vector sum = hn::Zero(kTag);
  size_t i = 0;
  for (; i + kLanes <= size; i += kLanes) {
    const Vector some = hn::LoadU(kTag, values + i);
    least = hn::Min(least, some);
    greatest = hn::Max(greatest, some);
    sum = hn::Add(sum, some);
  }
  ValueRange range = {hn::GetLane(hn::MinOfLanes(kTag, least)),
                      hn::GetLane(hn::MaxOfLanes(kTag, greatest)),
                      hn::GetLane(hn::SumOfLanes(kTag, sum))};
  for (; i < size; ++i) {
    range = {std::min(range.least, values[i]), std::max(range.greatest, values[i]),
             range.mean + values[i]};
  }
  return range;
}

void AddScaledKernel(const float* source, double weight, double* out, size_t size) {
  size_t i = 0;
  for (; i + kLanes <= size; i += kLanes) {
    const Vector sum =
        hn::MulAdd(hn::Set(kTag, weight), Widen(source + i), hn::LoadU(kTag, out + i));
    hn::StoreU(sum, kTag, out + i);
  }
  for (; i < size; ++i) out[i] += weight * source[i];
}

}  // namespace
}  // namespace capstock::dp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace capstock::dp {

HWY_EXPORT(MinOfRowsKernel);
HWY_EXPORT(SumOfRowsKernel);
HWY_EXPORT(DotKernel);
HWY_EXPORT(ShortDotKernel);
HWY_EXPORT(AddMeansKernel);
HWY_EXPORT(AddMassKernel);
HWY_EXPORT(RangeKernel);
HWY_EXPORT(AddScaledKernel);

void MinOfRows(const Candidates& candidates, Cells source, Cells out, int64_t begin, int64_t end,
               Into into, double tie) {
  HWY_DYNAMIC_DISPATCH(MinOfRowsKernel)(candidates, source, out, begin, end, into, tie);
}

void SumOfRows(std::span<const WeightedRow> rows, const double* source, const double* start,
               double* out, int64_t size) {
  HWY_DYNAMIC_DISPATCH(SumOfRowsKernel)(rows, source, start, out, size);
}

double Dot(const float* left, const float* right, size_t size) {
  return HWY_DYNAMIC_DISPATCH(DotKernel)(left, right, size);
}

double Dot(const double* left, const double* right, int64_t size) {
  return HWY_DYNAMIC_DISPATCH(ShortDotKernel)(left, right, size);
}

void AddMeans(std::span<const Branch> branches, const double* values, double* means) {
  HWY_DYNAMIC_DISPATCH(AddMeansKernel)(branches, values, means);
}

void AddMass(std::span<const Branch> branches, const double* mass, double* values) {
  HWY_DYNAMIC_DISPATCH(AddMassKernel)(branches, mass, values);
}

ValueRange RangeOf(const Buffer& values) {
  std::vector<ValueRange> parts(ChunkCount(values.size()));
  ParallelChunks(values.size(), [&](size_t chunk, size_t begin, size_t end) {
    parts[chunk] = HWY_DYNAMIC_DISPATCH(RangeKernel)(values.data() + begin, end - begin);
  });
  ValueRange all;
  for (const ValueRange& part : parts) {
    all = {std::min(all.least, part.least), std::max(all.greatest, part.greatest),
           all.mean + part.mean / static_cast<double>(values.size())};
  }
  return all;
}

void AddScaled(const float* source, double weight, double* out, size_t size) {
  HWY_DYNAMIC_DISPATCH(AddScaledKernel)(source, weight, out, size);
}

}  // namespace capstock::dp
#endif
