// Reads the fields of a policy's sections, without ever reading past their end.
#pragma once

#include <cstdint>
#include <cstring>
#include <optional>
#include <type_traits>

#include "absl/strings/string_view.h"
#include "engine/policy/format.h"

namespace capstock {

// Takes fields from the front of some bytes. Past their end it gives zeros, and remembers that.
class Cursor {
 public:
  explicit Cursor(absl::string_view bytes) : rest_(bytes) {}

  absl::string_view Take(uint64_t size) {
    if (size > rest_.size()) overrun_ = true;
    if (overrun_) return {};
    const absl::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }

  template <typename Number>
  Number Read() {
    Number number{};
    const absl::string_view taken = Take(sizeof number);
    if (!overrun_) std::memcpy(&number, taken.data(), sizeof number);
    return number;
  }

  // `count` packed numbers, or nothing unless all are there and each is below `bound`.
  std::optional<PackedArray> ReadPacked(uint64_t count, uint64_t bound) {
    const auto width = Read<uint32_t>();
    if (width < 1 || width > 32 || count > rest_.size() * 8) return std::nullopt;
    const PackedArray array = {.bytes = Take((count * width + 7) / 8).data(), .width = width};
    if (overrun_) return std::nullopt;
    for (uint64_t i = 0; i < count; ++i) {
      if (array[i] >= bound) return std::nullopt;
    }
    return array;
  }

  // Reads a field of an item's plan: a number or an array of them, a flag, or a list with its
  // count.
  template <typename Field>
  void operator()(Field& field) {
    if constexpr (std::is_same_v<Field, bool>) {
      field = Read<uint8_t>() != 0;
    } else if constexpr (std::is_trivially_copyable_v<Field>) {
      field = Read<Field>();
    } else {
      const absl::string_view taken = Take(uint64_t{Read<uint32_t>()} * sizeof field[0]);
      field.resize(taken.size() / sizeof field[0]);
      if (!taken.empty()) std::memcpy(field.data(), taken.data(), taken.size());
    }
  }

  bool overrun() const { return overrun_; }
  // Whether exactly all the bytes were taken.
  bool finished() const { return rest_.empty() && !overrun_; }

 private:
  absl::string_view rest_;
  bool overrun_ = false;
};

}  // namespace capstock
