#include "adapters/report/html.h"

#include <google/protobuf/struct.pb.h>

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "adapters/export/exports.h"
#include "engine/catalog/json.h"
#include "engine/policy/format.h"
#include "offline/base/parallel.h"
#include "page_assets.h"

namespace capstock {
namespace {

using absl::StrAppend;

constexpr const char* kHead = R"(<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
)";

constexpr size_t kLongestCode = 40;  // A longer cell is a sentence, and is wrapped.

// Within a script, only "<" could end the text early.
std::string JsonScript(const char* id, const std::string& attributes, const std::string& json) {
  return absl::StrCat(R"(<script type="application/json" id=")", id, R"(" )", attributes, ">",
                      absl::StrReplaceAll(json, {{"<", "\\u003c"}}), "</script>\n");
}

}  // namespace

Page::Page(std::string title, const std::string& subtitle) : title_(std::move(title)) {
  StrAppend(&body_, "<h1>", Escaped(title_), "</h1>\n");
  if (!subtitle.empty()) Paragraph(subtitle);
}

void Page::Headlines(const std::vector<Headline>& headlines) {
  body_ += R"(<div class="headlines">)";
  for (const auto& [label, figure, unit, wrong] : headlines)
    StrAppend(&body_, wrong ? R"(<div class="wrong">)" : "<div>", Escaped(label), "<b>",
              Escaped(figure), "</b>", Escaped(unit), "</div>");
  body_ += "</div>\n";
}

void Page::Heading(const std::string& text) { StrAppend(&body_, "<h2>", Escaped(text), "</h2>\n"); }

void Page::Paragraph(const std::string& text) { StrAppend(&body_, "<p>", Escaped(text), "</p>\n"); }

void Page::Outline(const std::vector<std::string>& lines) {
  size_t open = 0;
  for (const std::string& line : lines) {
    const size_t indent = line.find_first_not_of(' ');
    const size_t colon = line.find(':') + 1;
    for (; open > indent / 2 + 1; --open) body_ += "</ul>";
    for (; open < indent / 2 + 1; ++open) body_ += "<ul>";
    StrAppend(&body_, "<li>", Escaped(line.substr(indent, colon - indent)), "<b>",
              Escaped(line.substr(colon)), "</b>\n");
  }
  for (; open > 0; --open) body_ += "</ul>";
}

void Page::Charts(const std::vector<std::string>& figures) {
  StrAppend(&body_, R"(<div class="charts">)", absl::StrJoin(figures, "\n"), "</div>\n");
}

void Page::Table(const std::vector<std::vector<std::string>>& rows) {
  std::vector<bool> text(rows[0].size());
  for (size_t row = 1; row < rows.size(); ++row) {
    for (size_t i = 0; i < text.size(); ++i)
      text[i] = text[i] || rows[row][i].find_first_not_of("0123456789.,-%") != std::string::npos;
  }
  text[0] = text[0] || rows[0][0] == "Item";
  StrAppend(&body_, R"(<table class="plain"><thead>)");
  for (size_t row = 0; row < rows.size(); ++row) {
    body_ += "<tr>";
    for (size_t i = 0; i < text.size(); ++i) {
      const std::string cell = Escaped(rows[row][i]);
      const bool linked = row > 0 && i == 0 && pictured_.contains(rows[row][i]);
      StrAppend(&body_, row == 0 ? "<th" : "<td",
                !text[i]                             ? ">"
                : rows[row][i].size() > kLongestCode ? R"( class="text long">)"
                                                     : R"( class="text">)",
                linked ? absl::StrCat("<a>", cell, "</a>") : cell, row == 0 ? "</th>" : "</td>");
    }
    body_ += row == 0 ? "</tr></thead><tbody>\n" : "</tr>\n";
  }
  body_ += "</table>\n";
}

void Page::Pictures(std::span<const v1::ItemPicture> pictures) {
  std::vector<std::string> texts(pictures.size());
  ParallelFor(texts.size(), [&](size_t i) { texts[i] = ToJson(pictures[i], Zeros::kLeftOut); });
  for (const v1::ItemPicture& picture : pictures) pictured_.insert(picture.item());
  data_ += JsonScript("pictures", "", absl::StrCat("[", absl::StrJoin(texts, ",\n"), "]"));
}

void Page::Desk(const v1::OrderList& list, std::span<const v1::ItemPicture> pictures,
                const std::string& plant) {
  const std::string json = ToJson(list, Zeros::kLeftOut);
  // The browser keeps the planner's edits under this key, so that every page of this plant and
  // period has them.
  data_ += JsonScript("list",
                      absl::StrCat(R"(data-key=")", Checksum(plant), " ", list.date(), "\""), json);
  // The table needs to know this before the pictures are read.
  google::protobuf::ListValue remade;
  for (const v1::ItemPicture& picture : pictures) {
    if (picture.has_remaking()) remade.add_values()->set_string_value(picture.item());
  }
  data_ += JsonScript("remade", "", ToJson(remade));
  Pictures(pictures);
}

std::string Page::Html() const {
  return absl::StrCat(
      kHead, "<style>\n", kPageStyle, "</style><title>", Escaped(title_), "</title></head><body>\n",
      body_, "<noscript>This page needs JavaScript for its charts and its orders.</noscript>\n",
      data_.empty() ? JsonScript("pictures", "", "[]") : data_, "<script>\n", kChartLibrary,
      "</script>\n<script>\n", kPageScript, "</script></body></html>\n");
}

}  // namespace capstock
