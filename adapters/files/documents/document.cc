#include "adapters/files/documents/document.h"

#include <yaml-cpp/depthguard.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <set>
#include <sstream>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "adapters/files/bytes/encoding.h"
#include "adapters/files/cells/words.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "offline/model/numbers.h"

namespace capstock {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

constexpr size_t kMaxReported = 20;
constexpr int kMaxMergeDepth = 8;

std::string UnknownField(const Descriptor& type, const std::string& key) {
  std::vector<std::string> names;
  names.reserve(type.field_count());
  for (int i = 0; i < type.field_count(); ++i) names.push_back(type.field(i)->name());
  if (const std::string near = Suggest(key, names); !near.empty()) {
    return absl::StrCat("unknown field; did you mean ", near, "?");
  }
  for (int i = 0; i < type.field_count(); ++i) {
    const Descriptor* inner = type.field(i)->message_type();
    if (inner != nullptr && !type.field(i)->is_map() && inner->FindFieldByName(key) != nullptr) {
      return absl::StrCat("unknown field here; did you mean to indent it, as under ", names[i],
                          "?");
    }
  }
  const bool digits = !key.empty() && std::ranges::all_of(key, absl::ascii_isdigit);
  return absl::StrCat("unknown field; ", digits ? "write numbers without commas; " : "",
                      "the fields here are ", absl::StrJoin(names, ", "));
}

// yaml-cpp refuses the pairs of \u escapes with which JSON writes characters beyond U+FFFF.
void JoinSurrogates(std::string& text) {
  const auto escape_at = [&text](size_t at, uint32_t first) -> std::optional<uint32_t> {
    uint32_t code = 0;
    if (at + 6 > text.size() || text.compare(at, 2, "\\u") != 0 ||
        !absl::SimpleHexAtoi(text.substr(at + 2, 4), &code) || code - first >= 0x400) {
      return std::nullopt;
    }
    return code - first;
  };
  std::string joined;
  for (size_t at = 0; at < text.size(); ++at) {
    const std::optional<uint32_t> high = text[at] == '\\' ? escape_at(at, 0xD800) : std::nullopt;
    if (const std::optional<uint32_t> low = high ? escape_at(at + 6, 0xDC00) : std::nullopt) {
      absl::StrAppend(&joined, "\\U", absl::Hex(0x10000 + (*high << 10) + *low, absl::kZeroPad8));
      at += 11;
      continue;
    }
    joined += text[at];
    if (text[at] == '\\' && at + 1 < text.size()) joined += text[++at];
  }
  text = std::move(joined);
}

// YAML has no tabs in its indentation, and yaml-cpp misreads rather than refuses some.
absl::Status CheckIndentation(const std::string& name, absl::string_view text) {
  if (absl::StartsWith(Trim(text), "{")) return absl::OkStatus();
  int line = 1;
  bool indenting = true;
  bool tabbed = false;
  for (const char c : text) {
    if (c == '\n') {
      ++line, indenting = true, tabbed = false;
    } else if (indenting && (c == ' ' || c == '\t')) {
      tabbed |= c == '\t';
    } else if (std::exchange(indenting, false) && tabbed && c != '#') {
      return Invalid(name, ":", line, ": this line is indented with a tab; YAML needs spaces");
    }
  }
  return absl::OkStatus();
}

// Notes where the documents of a file begin, and whether they hold anything.
class DocumentFinder final : public YAML::EventHandler {
 public:
  using Mark = const YAML::Mark&;
  using Word = const std::string&;

  void OnDocumentStart(Mark mark) override { line = mark.line + 1, empty = true; }
  void OnDocumentEnd() override {}
  void OnNull(Mark /*mark*/, YAML::anchor_t /*anchor*/) override {}
  void OnAlias(Mark /*mark*/, YAML::anchor_t /*anchor*/) override {}
  void OnScalar(Mark /*mark*/, Word /*tag*/, YAML::anchor_t /*anchor*/, Word /*value*/) override {
    empty = false;
  }
  void OnSequenceStart(Mark /*mark*/, Word /*tag*/, YAML::anchor_t /*anchor*/,
                       YAML::EmitterStyle::value /*style*/) override {}
  void OnSequenceEnd() override {}
  void OnMapStart(Mark /*mark*/, Word /*tag*/, YAML::anchor_t /*anchor*/,
                  YAML::EmitterStyle::value /*style*/) override {}
  void OnMapEnd() override {}

  int line = 0;
  bool empty = true;
};

// YAML::Load would ignore whatever follows the first document, and YAML::LoadAll never ends on
// some stray punctuation.
absl::StatusOr<YAML::Node> ParseOne(const std::string& name, const std::string& content) {
  std::istringstream stream(content);
  YAML::Parser parser(stream);
  DocumentFinder finder;
  for (int count = 0; parser.HandleNextDocument(finder); ++count) {
    if (count > (finder.empty ? 1 : 0)) {
      return Invalid(name, ":", finder.line, ": more follows the end of the document; remove it, ",
                     "or put it in a file of its own");
    }
  }
  YAML::Node root = YAML::Load(content);
  if (root.IsNull()) return Invalid(name, ": the file is empty");
  return root;
}

}  // namespace

// NOLINTBEGIN(misc-no-recursion): no deeper than the message types nest.
class DocumentReader {
 public:
  explicit DocumentReader(Document& document) : document_(document) {}

  void ReadMessage(const YAML::Node& node, const std::string& path, Message& message,
                   int merges = 0) {
    if (!node.IsMap())
      return Fail(path,
                  absl::StrCat("want fields, such as ", message.GetDescriptor()->field(0)->name(),
                               ": ..., got ", Shown(node)));
    std::set<const FieldDescriptor*> seen;
    for (const auto& entry :
         node) {  // YAML's merge key goes first, so that the others override it.
      if (entry.first.Scalar() == "<<" && merges < kMaxMergeDepth && Count()) {
        ReadMessage(entry.second, path, message, merges + 1);
      }
    }
    for (const auto& entry : node) {
      const std::string key(Trim(entry.first.Scalar()));
      if (!Count()) return;
      if (key == "<<" && merges < kMaxMergeDepth) continue;
      const Descriptor& type = *message.GetDescriptor();
      const FieldDescriptor* field = type.FindFieldByName(key);
      if (field == nullptr) field = type.FindFieldByCamelcaseName(key);
      const std::string inner = Enter(path, field != nullptr ? field->name() : key, entry.first);
      if (field == nullptr) {
        Fail(inner, UnknownField(type, key));
      } else if (!seen.insert(field).second) {
        Fail(inner, "given twice; remove one");
      } else if (const auto* oneof = field->real_containing_oneof();
                 oneof != nullptr && message.GetReflection()->HasOneof(message, oneof)) {
        Fail(inner,
             absl::StrCat("cannot stand beside ",
                          message.GetReflection()->GetOneofFieldDescriptor(message, oneof)->name(),
                          "; put it in a file of its own"));
      } else {
        ReadField(entry.second, inner, *field, message);
      }
    }
  }

  std::vector<Fault> TakeFaults() { return std::move(faults_); }

 private:
  static std::string Shown(const YAML::Node& node) {
    if (node.IsScalar()) return Quoted(node.Scalar());
    return node.IsSequence() ? "a list" : node.IsMap() ? "fields" : "nothing";
  }

  void Fail(const std::string& path, std::string message) {
    if (faults_.size() <= kMaxReported) faults_.push_back({path, std::move(message)});
  }

  // Whether to go on with another value.
  bool Count() {
    if (++values_ == Document::kMaxValues) Fail("", "has more than the limit of 2,000,000 values");
    return values_ < Document::kMaxValues && faults_.size() <= kMaxReported;
  }

  std::string Enter(const std::string& path, const std::string& key, const YAML::Node& at) {
    const bool plain =
        !key.empty() && key.size() < 80 && std::ranges::all_of(key, absl::ascii_isgraph);
    std::string inner = absl::StrCat(path, path.empty() ? "" : ".", plain ? key : Quoted(key));
    document_.lines_[inner] = at.Mark().line + 1;
    return inner;
  }

  void ReadField(const YAML::Node& node, const std::string& path, const FieldDescriptor& field,
                 Message& message) {
    message.GetReflection()->ClearField(&message, &field);
    if (node.IsNull()) return Fail(path, "has no value; give one, or remove the field");
    if (field.is_map()) return ReadMap(node, path, field, message);
    if (!field.is_repeated() || node.IsScalar()) return ReadValue(node, path, field, message);
    if (!node.IsSequence()) return Fail(path, absl::StrCat("want a list, got ", Shown(node)));
    int index = 0;
    for (const YAML::Node& element : node) {
      if (!Count()) return;
      const std::string inner = absl::StrCat(path, "[", index++, "]");
      if (!element.IsNull()) document_.lines_[inner] = element.Mark().line + 1;
      ReadValue(element, inner, field, message);
    }
  }

  void ReadMap(const YAML::Node& node, const std::string& path, const FieldDescriptor& field,
               Message& message) {
    if (!node.IsMap()) {
      return Fail(path, absl::StrCat("want pairs, such as {1: 2, 3: 4}, got ", Shown(node)));
    }
    std::set<std::string> seen;
    for (const auto& pair : node) {
      if (!Count()) return;
      const std::string inner = Enter(path, pair.first.Scalar(), pair.first);
      Message& entry = *message.GetReflection()->AddMessage(&message, &field);
      const size_t faults = faults_.size();
      ReadValue(pair.first, inner, *entry.GetDescriptor()->map_key(), entry);
      if (faults_.size() > faults) continue;
      if (!seen.insert(entry.SerializeAsString()).second) Fail(inner, "given twice; remove one");
      ReadValue(pair.second, inner, *entry.GetDescriptor()->map_value(), entry);
    }
  }

  // Sets a singular field, or adds to a repeated one.
  void ReadValue(const YAML::Node& node, const std::string& path, const FieldDescriptor& field,
                 Message& message) {
    const auto& reflection = *message.GetReflection();
    if (field.message_type() != nullptr) {
      return ReadMessage(node, path,
                         field.is_repeated() ? *reflection.AddMessage(&message, &field)
                                             : *reflection.MutableMessage(&message, &field));
    }
    const std::string text(Trim(node.Scalar()));
    if (field.cpp_type() == FieldDescriptor::CPPTYPE_STRING) {
      if (!node.IsScalar() || !IsUtf8(text)) return Fail(path, "want text, got " + Shown(node));
      return field.is_repeated() ? reflection.AddString(&message, &field, text)
                                 : reflection.SetString(&message, &field, text);
    }
    if (field.cpp_type() == FieldDescriptor::CPPTYPE_BOOL) {
      bool value = false;
      if (!absl::SimpleAtob(text, &value))
        return Fail(path, "want true or false, got " + Shown(node));
      return reflection.SetBool(&message, &field, value);
    }
    double value = 0;
    absl::string_view number = text;
    const bool is_percent = NamesAShare(field.name()) && absl::ConsumeSuffix(&number, "%");
    if (!absl::SimpleAtod(number, &value) || !std::isfinite(value)) {
      return Fail(path, absl::StrCat("want a plain number, such as 1250.5, got ", Shown(node)));
    }
    if (std::optional<std::string> fault =
            SetNumber(message, field, is_percent ? value / 100 : value))
      Fail(path, *fault);
  }

  Document& document_;
  std::vector<Fault> faults_;
  int64_t values_ = 0;
};
// NOLINTEND(misc-no-recursion)

absl::StatusOr<Document> Document::Read(const Source& source, Message& message) {
  const std::string& name = source.name();
  ASSIGN_OR_RETURN(const Text text, Text::Open(source, "", "save the file as UTF-8"));
  ASSIGN_OR_RETURN(std::string content, text.ReadAll(kMaxBytes));
  absl::StrReplaceAll({{"\u00A0", " "}}, &content);  // As pasted from a web page or a mail.
  JoinSurrogates(content);
  RETURN_IF_ERROR(CheckIndentation(name, content));

  Document document;
  document.name_ = name;
  DocumentReader reader(document);
  try {
    ASSIGN_OR_RETURN(const YAML::Node root, ParseOne(name, content));
    reader.ReadMessage(root, "", message);
  } catch (const YAML::DeepRecursion& error) {
    return Invalid(name, ":", error.mark.line + 1, ": this is nested too deeply");
  } catch (const YAML::Exception& error) {
    return Invalid(name, ":", std::max(error.mark.line, 0) + 1,
                   ": this is not valid YAML or JSON (", absl::CHexEscape(error.msg),
                   "); check the brackets, quotes and indentation up to here");
  }
  RETURN_IF_ERROR(document.Report(reader.TakeFaults()));
  return document;
}

int Document::LineOf(absl::string_view path) const {
  while (!path.empty()) {
    if (const auto found = lines_.find(std::string(path)); found != lines_.end())
      return found->second;
    const size_t last = path.find_last_of(".[");
    path = path.substr(0, last == absl::string_view::npos ? 0 : last);
  }
  return 1;
}

std::string Document::Where(absl::string_view path) const {
  return absl::StrCat(name_, ":", LineOf(path));
}

absl::StatusOr<Source> Document::OpenBeside(absl::string_view path, const std::string& file) const {
  absl::StatusOr<Source> source = Source::Open(std::filesystem::path(name_).parent_path() /
                                               absl::StrReplaceAll(file, {{"\\", "/"}}));
  RETURN_IF_ERROR(At(absl::StrCat(Where(path), ": ", path), source.status()));
  return source;
}

absl::Status Document::Report(std::vector<Fault> faults) const {
  std::ranges::stable_sort(faults, {}, [this](const Fault& fault) { return LineOf(fault.path); });
  for (Fault& fault : faults) {
    fault.path = absl::StrCat(Where(fault.path), fault.path.empty() ? "" : ": ", fault.path);
  }
  if (faults.size() > kMaxReported) {
    faults.resize(kMaxReported);
    faults.push_back({name_, "and more; mend these first"});
  }
  return ToStatus(faults);
}

}  // namespace capstock
