#include "adapters/files/tables/workbook.h"

#include <unicode/unistr.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/time/civil_time.h"
#include "adapters/files/cells/words.h"
#include "engine/base/status.h"

namespace capstock {
namespace {

using View = absl::string_view;

constexpr size_t kMaxColumns = 16'384;
constexpr size_t kMaxCellBytes = 1 << 17;

size_t IndexOr(View text, size_t otherwise) {
  size_t index = 0;
  return absl::SimpleAtoi(text, &index) ? index : otherwise;
}

// A workbook may write any UTF-16 unit as _x000D_, and the underscore of such a text as _x005F_.
std::string Unescaped(std::string text) {
  if (!absl::StrContains(text, "_x")) return text;
  icu::UnicodeString plain;
  size_t done = 0;
  for (size_t at = 0; (at = text.find("_x", at)) != std::string::npos && at + 6 < text.size();) {
    const std::string digits = text.substr(at + 2, 4);
    int code = 0;
    if (text[at + 6] == '_' && std::ranges::all_of(digits, absl::ascii_isxdigit) &&
        absl::SimpleHexAtoi(digits, &code) && code > 0) {
      plain.append(icu::UnicodeString::fromUTF8(text.substr(done, at - done)))
          .append(static_cast<char16_t>(code));
      done = at += 7;
    } else {
      ++at;
    }
  }
  std::string bytes;
  return plain.append(icu::UnicodeString::fromUTF8(text.substr(done))).toUTF8String(bytes);
}

NumberFormat StyleOf(size_t format, const std::map<size_t, std::string>& custom) {
  const auto found = custom.find(format);
  return found == custom.end() ? NumberFormat::BuiltIn(format)
                               : NumberFormat::FromCode(found->second);
}

// Gathers the runs of one text, without the phonetic hints beside them.
class RichText {
 public:
  void Open(View name) { phonetic_ |= name == "rPh"; }
  void Close(View name, View text) {
    if (name == "t" && !phonetic_ && text_.size() < kMaxCellBytes) absl::StrAppend(&text_, text);
    if (name == "rPh") phonetic_ = false;
  }
  std::string Take() { return Unescaped(std::exchange(text_, "")); }

 private:
  std::string text_;
  bool phonetic_ = false;
};

}  // namespace

// Reads everything but the sheets. No two of those parts use one name for different things.
class WorkbookIndex final : public XmlHandler {
 public:
  explicit WorkbookIndex(Workbook& workbook) : workbook_(workbook) {}

  absl::Status Read() {
    const ZippedXml& parts = workbook_.parts_;
    RETURN_IF_ERROR(parts.Has("_rels/.rels") ? parts.Read("_rels/.rels", *this) : absl::OkStatus());
    const std::filesystem::path main = by_type_["officeDocument"];
    if (main.extension() != ".xml")
      return Invalid(workbook_.name_,
                     ": this is not an .xlsx workbook; unpack it, or save it as one");
    folder_ = main.parent_path();
    RETURN_IF_ERROR(parts.Read(folder_ / "_rels" / (main.filename().string() + ".rels"), *this));
    RETURN_IF_ERROR(parts.Read(main, *this));
    for (const char* type : {"sharedStrings", "styles"}) {
      if (const std::string part = by_type_[type]; parts.Has(part))
        RETURN_IF_ERROR(parts.Read(part, *this));
    }
    return absl::OkStatus();
  }

  absl::Status Open(View name, const Attributes& attributes) override {
    text_.Open(name);
    if (name == "Relationship") {
      const std::string target =
          (folder_ / std::string(attributes["Target"])).lexically_normal().relative_path();
      const View type = attributes["Type"];
      by_type_[std::string(type.substr(type.rfind('/') + 1))] = target;
      if (absl::EndsWith(type, "/worksheet")) sheet_parts_[std::string(attributes["Id"])] = target;
    } else if (name == "sheet") {
      const auto part = sheet_parts_.find(std::string(attributes["id"]));
      const View state = attributes["state"];
      if (part != sheet_parts_.end())
        workbook_.sheets_.push_back(
            {std::string(attributes["name"]), part->second, !state.empty() && state != "visible"});
    } else if (name == "workbookPr") {
      workbook_.from_1904_ |= attributes["date1904"] == "1" || attributes["date1904"] == "true";
    } else if (name == "calcPr") {
      const View stale = attributes["fullCalcOnLoad"];
      workbook_.uncalculated_ |= stale == "1" || stale == "true";
    } else if (name == "numFmt" && workbook_.styles_.empty()) {
      formats_[IndexOr(attributes["numFmtId"], 0)] = std::string(attributes["formatCode"]);
    } else if (name == "xf" && in_cell_styles_) {
      workbook_.styles_.push_back(StyleOf(IndexOr(attributes["numFmtId"], 0), formats_));
    }
    in_cell_styles_ |= name == "cellXfs";
    return absl::OkStatus();
  }

  absl::Status Close(View name, View text) override {
    text_.Close(name, text);
    if (name == "si") workbook_.texts_.push_back(text_.Take());
    if (name == "cellXfs") in_cell_styles_ = false;
    return absl::OkStatus();
  }

 private:
  Workbook& workbook_;
  std::filesystem::path folder_;
  std::map<std::string, std::string> by_type_;
  std::map<std::string, std::string> sheet_parts_;  // By the relationship's id.
  std::map<size_t, std::string> formats_;
  bool in_cell_styles_ = false;
  RichText text_;
};

class SheetReader final : public XmlHandler {
 public:
  SheetReader(const Workbook& workbook, RowVisitor visit) : workbook_(workbook), visit_(visit) {}

  absl::Status Open(View name, const Attributes& attributes) override {
    text_.Open(name);
    if (name == "row") {
      line_ = IndexOr(attributes["r"], line_ + 1) % (size_t{1} << 40);
      texts_.clear();
      numbers_.clear();
    } else if (name == "c") {
      size_t column = 0;
      for (const char letter : attributes["r"].substr(0, 4)) {
        if (absl::ascii_isupper(letter)) column = column * 26 + letter - 'A' + 1;
      }
      column = std::max(column, texts_.size() + 1);
      if (column > kMaxColumns)
        return Invalid(workbook_.name_, ":", line_, ": more columns than a workbook can have");
      texts_.resize(column);
      numbers_.resize(column);
      type_ = std::string(attributes["t"]);
      style_ = IndexOr(attributes["s"], 0);
      formula_ = false;
    }
    return absl::OkStatus();
  }

  absl::Status Close(View name, View text) override {
    text_.Close(name, text);
    if (name == "row") {
      cells_.resize(texts_.size());
      std::ranges::transform(texts_, cells_.begin(),
                             [](const std::string& cell) { return Trim(cell); });
      return visit_({static_cast<int64_t>(line_), cells_, numbers_, workbook_.from_1904_});
    }
    if (texts_.empty()) return absl::OkStatus();
    // A formula whose value was never saved must not pass for a blank.
    if (name == "f") texts_.back() = absl::StrCat("=", text.substr(0, 100));
    formula_ |= name == "f";
    if (formula_ && workbook_.uncalculated_ && name == "v" && text == "0") return absl::OkStatus();
    if (name == "is") texts_.back() = text_.Take();
    if (name == "v" && (!text.empty() || type_ == "str")) ReadValue(text);
    return absl::OkStatus();
  }

 private:
  void ReadValue(View value) {
    std::string& shown = texts_.back() = std::string(value.substr(0, kMaxCellBytes));
    double number = 0;
    if (type_ == "s") {
      const size_t index = IndexOr(value, SIZE_MAX);
      shown = index < workbook_.texts_.size() ? workbook_.texts_[index] : "#REF!";
    } else if (type_ == "str") {
      shown = Unescaped(shown);
    } else if (type_ == "b") {
      shown = value == "0" ? "FALSE" : "TRUE";
    } else if ((type_.empty() || type_ == "n") && absl::SimpleAtod(value, &number) &&
               std::isfinite(number)) {
      const NumberFormat style =
          style_ < workbook_.styles_.size() ? workbook_.styles_[style_] : NumberFormat();
      if (style.date && number >= 0 && number < 3e6) {
        const absl::CivilDay origin =
            workbook_.from_1904_ ? absl::CivilDay(1904, 1, 1) : absl::CivilDay(1899, 12, 30);
        shown = absl::FormatCivilTime(origin + static_cast<int64_t>(number + 1e-6));
        return;
      }
      numbers_.back() = number;
      if (number == std::floor(number) && number >= 0 && number < 1e21 &&
          (!style.pattern.empty() || number >= 1e15)) {
        shown = absl::StrFormat("%.0f", number);
        if (!style.pattern.empty()) shown = style.Filled(shown);
        return;
      }
      const int width = style.whole_digits + (style.decimals > 0 ? style.decimals + 1 : 0);
      // Spreadsheets show 15 digits, and store 17.
      shown = width > 1 ? absl::StrFormat("%0*.*f", width, style.decimals, number)
                        : absl::StrFormat("%.15g", number);
    }
  }

  const Workbook& workbook_;
  RowVisitor visit_;
  size_t line_ = 0;
  std::vector<std::string> texts_;
  std::vector<std::optional<double>> numbers_;
  std::vector<View> cells_;
  std::string type_;
  size_t style_ = 0;
  bool formula_ = false;
  RichText text_;
};

absl::StatusOr<std::shared_ptr<const Workbook>> Workbook::Open(const Source& source) {
  bool zipped = false;
  RETURN_IF_ERROR(OkIfEnough(source.Read([&zipped](View piece) {
    zipped = absl::StartsWith(piece, "PK\x03\x04");
    return Enough();
  })));
  if (!zipped) return nullptr;
  ASSIGN_OR_RETURN(ZippedXml parts, ZippedXml::Open(source));
  std::shared_ptr<Workbook> workbook(new Workbook(source.name(), std::move(parts)));
  RETURN_IF_ERROR(WorkbookIndex(*workbook).Read());
  return workbook;
}

absl::Status Workbook::Scan(const Sheet& sheet, RowVisitor visit) const {
  SheetReader reader(*this, visit);
  return parts_.Read(sheet.part, reader);
}

}  // namespace capstock
