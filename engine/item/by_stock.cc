#include "engine/item/by_stock.h"

#include <algorithm>

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/item/by_stock.cc"
#include <hwy/foreach_target.h>
// This must come second.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace capstock::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::CappedTag<float, 16> kFloats;
constexpr hn::RebindToSigned<decltype(kFloats)> kIndexes;
using Floats = hn::Vec<decltype(kFloats)>;
using Indexes = hn::Vec<decltype(kIndexes)>;
constexpr int kLanes = hn::MaxLanes(kFloats);
static_assert(!HWY_HAVE_SCALABLE, "kLanes must be the true number of lanes");

HWY_INLINE Floats Entries(const ByStock& table, Indexes at) {
#if HWY_TARGET <= HWY_AVX3
  // The table fits in four registers, and picking from those is far quicker than from memory.
  const auto half = [&](int first) HWY_ATTR {
    return _mm512_permutex2var_ps(_mm512_loadu_ps(&table[first]), at.raw,
                                  _mm512_loadu_ps(&table[first + kLanes]));
  };
  return {_mm512_mask_blend_ps(_mm512_test_epi32_mask(at.raw, _mm512_set1_epi32(2 * kLanes)),
                               half(0), half(2 * kLanes))};
#else
  return hn::GatherIndex(kFloats, table.data(), at);
#endif
}

HWY_INLINE Indexes Further(Indexes at, int more) { return hn::Add(at, hn::Set(kIndexes, more)); }

// The first point of the stretch that `at` is read from. Even NaN gives one within the table.
HWY_INLINE Indexes Stretch(Indexes at) {
  return hn::Min(hn::Max(at, hn::Zero(kIndexes)), hn::Set(kIndexes, kStockPoints - 2));
}

// Every fourth entry of `table`, from `first` on.
#if HWY_TARGET <= HWY_AVX3
HWY_INLINE Floats Fourths(const ByStock& table, int first) {
  return Entries(table, Further(hn::ShiftLeft<2>(hn::Iota(kIndexes, 0)), first));
}
#endif

// The last point of `rising` that is at most `sought`.
class Search {
 public:
  explicit HWY_INLINE Search(const ByStock& rising) : rising_(rising) {}

  HWY_INLINE Indexes Below(Floats sought) const {
    Indexes below = hn::Zero(kIndexes);
#if HWY_TARGET <= HWY_AVX3
    // Every fourth point fits in one register, so the search among those takes one pick a step.
    const auto passes = [&](Floats points, Indexes at) HWY_ATTR {
      return hn::RebindMask(kIndexes,
                            hn::Le(Floats{_mm512_permutexvar_ps(at.raw, points.raw)}, sought));
    };
    HWY_UNROLL(4)
    for (int half = kLanes / 2; half > 0; half /= 2)
      below =
          hn::IfThenElse(passes(fourths_[0], Further(below, half)), Further(below, half), below);
    Indexes point = hn::ShiftLeft<2>(below);
    HWY_UNROLL(3)
    for (int k = 1; k < 4; ++k)
      point = hn::IfThenElse(passes(fourths_[k], below), Further(point, 1), point);
    return point;
#else
    HWY_UNROLL(6)
    for (int half = kStockPoints / 2; half > 0; half /= 2) {
      const auto passed = hn::Le(Entries(rising_, Further(below, half)), sought);
      below = hn::IfThenElse(hn::RebindMask(kIndexes, passed), Further(below, half), below);
    }
    return below;
#endif
  }

 private:
  const ByStock& rising_;
#if HWY_TARGET <= HWY_AVX3
  Floats fourths_[4] = {Fourths(rising_, 0), Fourths(rising_, 1), Fourths(rising_, 2),
                        Fourths(rising_, 3)};
#endif
};

ByStock PlacesKernel(const ByStock& rising, const ByStock& wanted) {
  const Search search(rising);
  ByStock places;
  HWY_UNROLL(4)
  for (int i = 0; i < kStockPoints; i += kLanes) {
    const Floats sought = hn::Max(hn::LoadU(kFloats, &wanted[i]), hn::Set(kFloats, rising[0]));
    const Indexes below = Stretch(search.Below(sought));
    const Floats low = Entries(rising, below);
    const Floats share =
        hn::Div(hn::Sub(sought, low), hn::Sub(Entries(rising, Further(below, 1)), low));
    hn::StoreU(hn::Add(hn::ConvertTo(kFloats, below), share), kFloats, &places[i]);
  }
  return places;
}

ByStock ValuesKernel(const ByStock& values, const ByStock& places) {
  ByStock found;
  HWY_UNROLL(4)
  for (int i = 0; i < kStockPoints; i += kLanes) {
    const Floats place = hn::LoadU(kFloats, &places[i]);
    const Indexes below = Stretch(hn::ConvertTo(kIndexes, place));
    const Floats low = Entries(values, below);
    // Not MulAdd, which rounds differently from one processor to another.
    const Floats rise = hn::Mul(hn::Sub(place, hn::ConvertTo(kFloats, below)),
                                hn::Sub(Entries(values, Further(below, 1)), low));
    hn::StoreU(hn::Add(low, rise), kFloats, &found[i]);
  }
  return found;
}

}  // namespace
}  // namespace capstock::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace capstock {

HWY_EXPORT(PlacesKernel);
HWY_EXPORT(ValuesKernel);

ByStock PlacesAmong(const ByStock& rising, const ByStock& wanted) {
  return HWY_DYNAMIC_DISPATCH(PlacesKernel)(rising, wanted);
}

ByStock ValuesAt(const ByStock& values, const ByStock& places) {
  return HWY_DYNAMIC_DISPATCH(ValuesKernel)(values, places);
}

}  // namespace capstock
#endif
