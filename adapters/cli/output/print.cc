#include "adapters/cli/output/print.h"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <iostream>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "engine/catalog/json.h"

namespace capstock {
namespace {

constexpr const char* kClearLine = "\r\033[K";

std::string Printable(absl::string_view text) {
  std::string shown(text);
  std::ranges::replace_if(shown, absl::ascii_iscntrl, '?');
  return shown;
}

size_t Width(absl::string_view text) {
  return std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; });
}

}  // namespace

void PrintJson(const google::protobuf::Message& message) { std::cout << ToJson(message) << '\n'; }

void Say(absl::string_view line) { std::cout << Printable(line) << '\n'; }

void Complain(absl::string_view line) { std::cerr << "capstock: " << Printable(line) << '\n'; }

void TextTable::Print(absl::string_view indent) const {
  std::vector<size_t> widths(alignment_.size());
  for (const auto& row : rows_) {
    for (size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], Width(row[i]));
  }
  for (const auto& row : rows_) {
    std::string line(indent);
    for (size_t i = 0; i < row.size(); ++i) {
      const std::string padding(widths[i] - Width(row[i]), ' ');
      absl::StrAppend(&line, alignment_[i] == 'r' ? padding + row[i] : row[i] + padding, "  ");
    }
    Say(absl::StripTrailingAsciiWhitespace(line));
  }
}

ProgressLine::~ProgressLine() {
  if (shown_ != started_) std::cerr << kClearLine;
}

Progress ProgressLine::Sink() {
  if (isatty(STDERR_FILENO) == 0) return nullptr;
  return [this](absl::string_view line) {
    const std::lock_guard lock(mutex_);
    const Clock::time_point now = Clock::now();
    if (now - shown_ < std::chrono::milliseconds(200)) return;
    shown_ = now;
    const double seconds = std::chrono::duration<double>(now - started_).count();
    std::cerr << absl::StrFormat("%s%.0f s  %.70s", kClearLine, seconds, Printable(line));
  };
}

void PrintRows(const std::vector<std::vector<std::string>>& rows) {
  if (rows.size() < 2) return;
  TextTable table("l" + std::string(rows[0].size() - 1, 'r'));
  for (const std::vector<std::string>& row : rows) table.Add(row);
  table.Print();
  Say();
}

}  // namespace capstock
