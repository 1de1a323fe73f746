#include "offline/solve/dp/vectors/buffer.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstdint>

#include "offline/base/parallel.h"

namespace capstock::dp {
namespace {

constexpr size_t kCacheLine = 64;
constexpr size_t kPage = 4096;
constexpr size_t kHugePage = 2 << 20;

}  // namespace

Buffer::Buffer(size_t size) : size_(size) {
  const size_t bytes = (size + kSlack) * sizeof(double);
  // Aligned here, since the C library does not reuse an aligned block for another of its size.
  storage_ = std::make_unique_for_overwrite<double[]>(size + kSlack + kCacheLine / sizeof(double));
  skipped_ = -reinterpret_cast<uintptr_t>(storage_.get()) % kCacheLine / sizeof(double);
  if (bytes < kHugePage) {
    std::fill_n(data(), size + kSlack, 0);
    return;
  }
  // Touching memory for the first time can cost more than all the sweeps over it. Huge pages and
  // threads both lessen that. The advice is only a hint, and may be refused.
  const size_t skipped = -reinterpret_cast<uintptr_t>(data()) % kPage;
  madvise(reinterpret_cast<char*>(data()) + skipped, bytes - skipped, MADV_HUGEPAGE);
  ParallelChunks(size + kSlack, [this](size_t /*chunk*/, size_t begin, size_t end) {
    std::fill(data() + begin, data() + end, 0);
  });
}

Buffer::Buffer(const Buffer& other) { *this = other; }

Buffer& Buffer::operator=(const Buffer& other) {
  if (this == &other) return *this;
  if (size() != other.size()) *this = Buffer(other.size());
  std::ranges::copy(other, begin());
  return *this;
}

}  // namespace capstock::dp
