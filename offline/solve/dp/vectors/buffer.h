// The solver's arrays.
#pragma once

#include <cstddef>
#include <memory>

namespace capstock::dp {

// The kernels may read this many doubles past the end of a row.
inline constexpr size_t kSlack = 8;

// Zeroed doubles, aligned for vector code, with room for the kernels to read past the end.
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(size_t size);
  Buffer(const Buffer& other);
  Buffer(Buffer&& other) noexcept = default;
  Buffer& operator=(const Buffer& other);
  Buffer& operator=(Buffer&& other) noexcept = default;

  size_t size() const { return storage_ != nullptr ? size_ : 0; }
  double* data() { return storage_.get() + skipped_; }
  const double* data() const { return storage_.get() + skipped_; }
  double* begin() { return data(); }
  double* end() { return data() + size(); }
  const double* begin() const { return data(); }
  const double* end() const { return data() + size(); }
  double& operator[](size_t index) { return data()[index]; }
  double operator[](size_t index) const { return data()[index]; }

 private:
  std::unique_ptr<double[]> storage_;
  size_t skipped_ = 0;
  size_t size_ = 0;
};

}  // namespace capstock::dp
