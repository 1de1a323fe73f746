// Numbers as spreadsheets and ERPs write them.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"

namespace capstock {

enum class DecimalMark : uint8_t { kPoint, kComma };

// Reads thousands marks (the other mark, spaces or apostrophes, in proper groups), a currency sign
// or code, an exponent, and a negative as -5, 5-, (5) or with a typographic minus. Nothing if
// `text` is not a finite number written with that decimal mark.
std::optional<double> ParseNumber(absl::string_view text, DecimalMark mark);

// Works out a file's decimal mark from its numbers. 1,250 alone could be either.
class DecimalSurvey {
 public:
  void Add(absl::string_view text, int64_t line);

  // Whether any number seen reads differently under the two marks.
  bool matters() const { return ambiguous_.line != 0; }
  // Whether one of those holds a comma.
  bool ambiguous_with_comma() const { return ambiguous_with_[1]; }
  // The mark that the numbers themselves show, if they do.
  std::optional<DecimalMark> Shown() const;
  // Shown(), or else `hint` if the numbers do not disagree. Otherwise InvalidArgument, as
  // "LINE: ..." with `fix` at its end.
  absl::StatusOr<DecimalMark> Decide(std::optional<DecimalMark> hint, absl::string_view fix) const;

 private:
  struct Example {
    int64_t line = 0;
    std::string text;
  };

  std::array<int64_t, 2> only_count_{};  // By mark: the numbers that can be read only with it.
  std::array<Example, 2> only_;
  Example ambiguous_;
  std::array<bool, 2> ambiguous_with_{};  // By the mark that they hold.
  bool ambiguous_ends_in_zero_ = false;
  bool plain_small_ = false;  // Numbers without any mark, below 1000 and from it.
  bool plain_large_ = false;
};

}  // namespace capstock
