#include "adapters/files/bytes/encoding.h"

#include <unicode/ucnv.h>
#include <unicode/utf8.h>

#include <algorithm>
#include <array>

#include "absl/strings/match.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

constexpr absl::string_view kUtf8Mark = "\xEF\xBB\xBF";

// How the bytes beyond ASCII look, read as UTF-8 and as a single-byte code page.
class Survey {
 public:
  void Feed(absl::string_view piece) {
    pending_.append(piece.data(), piece.size());
    Scan(static_cast<int32_t>(pending_.size()) - U8_MAX_LENGTH);
  }
  void Finish() { Scan(static_cast<int32_t>(pending_.size())); }

  int64_t valid = 0;  // Characters of several bytes.
  int64_t invalid = 0;
  int64_t first_invalid_line = 0;
  // Western words have an accent here and there. Other scripts have runs of such bytes.
  int64_t invalid_in_runs = 0;

 private:
  void Scan(int32_t end) {
    const auto* bytes = reinterpret_cast<const uint8_t*>(pending_.data());
    int32_t at = 0;
    while (at < end) {
      if (bytes[at] < 0x80) {
        line_ += bytes[at++] == '\n' ? 1 : 0;
        run_ = 0;
        continue;
      }
      const int32_t from = at;
      UChar32 character = 0;
      U8_NEXT(bytes, at, static_cast<int32_t>(pending_.size()), character);
      run_ += at - from;
      if (character >= 0) {
        ++valid;
        continue;
      }
      if (invalid++ == 0) first_invalid_line = line_;
      if (run_ >= 3) ++invalid_in_runs;
    }
    pending_.erase(0, at);
  }

  std::string pending_;
  int64_t line_ = 1;
  int64_t run_ = 0;
};

// The encoding that the first bytes show, or "".
absl::StatusOr<std::string> Marked(absl::string_view start) {
  if (absl::StartsWith(start, kUtf8Mark)) return "UTF-8";
  if (absl::StartsWith(start, absl::string_view("\xFF\xFE\0\0", 4))) return "UTF-32LE";
  if (absl::StartsWith(start, absl::string_view("\0\0\xFE\xFF", 4))) return "UTF-32BE";
  if (absl::StartsWith(start, "\xFF\xFE")) return "UTF-16LE";
  if (absl::StartsWith(start, "\xFE\xFF")) return "UTF-16BE";
  if (absl::StartsWith(start, "PK\x03\x04")) {
    return Invalid("this is a workbook or a zip archive, not text");
  }
  if (absl::StartsWith(start, "\xD0\xCF\x11\xE0")) {
    return Invalid("this is an old or password-protected Office file; save it as .xlsx or CSV");
  }
  // Mostly Latin text in UTF-16 has a zero in every other byte.
  std::array<size_t, 2> zeros{};
  for (size_t i = 0; i < start.size(); ++i) zeros[i % 2] += start[i] == '\0' ? 1 : 0;
  if (zeros[1] > start.size() / 4 && zeros[0] < zeros[1] / 8 + 1) return "UTF-16LE";
  if (zeros[0] > start.size() / 4 && zeros[1] < zeros[0] / 8 + 1) return "UTF-16BE";
  if (zeros[0] + zeros[1] > start.size() / 16) return Invalid("this is not a text file");
  return "";
}

absl::StatusOr<std::string> Detect(const Source& source, absl::string_view fix) {
  Survey survey;
  RETURN_IF_ERROR(source.Read([&survey](absl::string_view piece) {
    survey.Feed(piece);
    return absl::OkStatus();
  }));
  survey.Finish();
  if (survey.invalid == 0) return "UTF-8";
  const std::string where = absl::StrCat(source.name(), ":", survey.first_invalid_line);
  if (4 * survey.invalid_in_runs > survey.invalid) {
    return Invalid(where, ": the encoding is neither UTF-8 nor a Western code page; ", fix);
  }
  if (10 * survey.valid > survey.invalid) {
    return Invalid(where,
                   ": this line is not UTF-8, though others seem to be; save it all as UTF-8, or "
                   "if it is all in one code page ",
                   fix);
  }
  return "windows-1252";
}

// Converts a stream to UTF-8, and fails on what is not valid in its encoding.
class Decoder {
 public:
  explicit Decoder(const std::string& encoding)
      : from_(ucnv_open(encoding.c_str(), &error_)), to_(ucnv_open("UTF-8", &error_)) {
    ucnv_setToUCallBack(from_.getAlias(), UCNV_TO_U_CALLBACK_STOP, nullptr, nullptr, nullptr,
                        &error_);
  }

  bool ok() const { return U_SUCCESS(error_) != 0; }

  // The text so far, up to any fault. Valid until the next call.
  std::string& Convert(absl::string_view piece, bool last) {
    converted_.resize(4 * piece.size() + 4 * pivot_.size());
    char* target = converted_.data();
    const char* source = piece.data();
    ucnv_convertEx(to_.getAlias(), from_.getAlias(), &target, target + converted_.size(), &source,
                   source + piece.size(), pivot_.begin(), &pivot_source_, &pivot_target_,
                   pivot_.end(), 0, static_cast<UBool>(last), &error_);
    converted_.resize(target - converted_.data());
    return converted_;
  }

 private:
  UErrorCode error_ = U_ZERO_ERROR;
  icu::LocalUConverterPointer from_;
  icu::LocalUConverterPointer to_;
  std::array<UChar, 1024> pivot_{};
  UChar* pivot_source_ = pivot_.begin();
  UChar* pivot_target_ = pivot_.begin();
  std::string converted_;
};

// Turns "\r\n" and "\r" into "\n". `after_return` carries over from one piece to the next.
void UnifyLineEnds(std::string& text, bool& after_return) {
  if (!after_return && text.find('\r') == std::string::npos) return;
  size_t size = 0;
  for (const char c : text) {
    if (c != '\n' || !after_return) text[size++] = c == '\r' ? '\n' : c;
    after_return = c == '\r';
  }
  text.resize(size);
}

}  // namespace

absl::StatusOr<Text> Text::Open(Source source, const std::string& encoding, absl::string_view fix) {
  std::string start;
  RETURN_IF_ERROR(OkIfEnough(source.Read([&start](absl::string_view piece) {
    start = std::string(piece.substr(0, 4096));
    return Enough();
  })));
  absl::StatusOr<std::string> found = Marked(start);
  RETURN_IF_ERROR(At(source.name(), found.status()));
  if (found->empty()) found = encoding.empty() ? Detect(source, fix) : encoding;
  RETURN_IF_ERROR(found.status());
  if (!Decoder(*found).ok()) {
    return Invalid("encoding: want a name such as windows-1250 or Shift_JIS, got ", Quoted(*found));
  }
  return Text(std::move(source), *std::move(found));
}

absl::Status Text::Read(Sink sink) const {
  Decoder decoder(encoding_);
  int64_t line = 1;
  bool first = true;
  bool after_return = false;
  const auto pass_on = [&](absl::string_view piece, bool last) {
    std::string& text = decoder.Convert(piece, last);
    while (first && absl::StartsWith(text, kUtf8Mark)) text.erase(0, kUtf8Mark.size());
    first = false;
    UnifyLineEnds(text, after_return);
    line += std::ranges::count(text, '\n');
    if (!decoder.ok()) {
      return Invalid(name(), ":", line, ": this is not valid ", encoding_,
                     "; save the file as UTF-8");
    }
    return sink(text);
  };
  RETURN_IF_ERROR(source_.Read([&](absl::string_view piece) { return pass_on(piece, false); }));
  return pass_on("", true);
}

absl::StatusOr<std::string> Text::ReadAll(size_t limit) const {
  std::string all;
  RETURN_IF_ERROR(Read([&](absl::string_view piece) {
    absl::StrAppend(&all, piece);
    return all.size() <= limit
               ? absl::OkStatus()
               : Invalid(name(), ": larger than the limit of ", limit >> 20, " MiB");
  }));
  return all;
}

bool IsUtf8(absl::string_view text) {
  Survey survey;
  survey.Feed(text);
  survey.Finish();
  return survey.invalid == 0;
}

}  // namespace capstock
