#include "adapters/report/html.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "adapters/export/exports.h"

namespace capstock {
namespace {

using absl::StrAppend;

constexpr const char* kHead = R"(<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2630; max-width: 1060px; margin: 2rem auto; padding: 0 1.2rem }
h1 { margin: 0; font-size: 2rem; overflow-wrap: anywhere }
h2 { margin: 2rem 0 .4rem; font-size: 1.2rem; border-bottom: 2px solid #dde3e8; break-after: avoid }
p { margin: .4rem 0; color: #44525f }
.headlines { display: flex; flex-wrap: wrap; gap: .8rem; margin: 1.2rem 0 }
.headlines div { flex: 1 1 10rem; padding: .7rem 1rem; background: #f1f6fa; border-left: 4px solid #0072b2; color: #44525f }
.headlines b { display: block; font-size: 1.6rem; color: #1c2630 }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 22rem), 1fr)); gap: .5rem 2rem }
figure { margin: .5rem 0; break-inside: avoid }
figcaption { font-weight: 600 }
svg { width: 100% } svg text { font-size: 12px; fill: #33414d } svg .light { fill: #fff }
ul { list-style: none; margin: 0; padding-left: 1.3rem; border-left: 1px solid #c4ced6 }
li b { font-weight: 600; color: #005a8c }
.scroll { overflow-x: auto }
table { border-collapse: collapse; width: 100%; margin: .6rem 0; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .6rem; text-align: right; border-bottom: 1px solid #dde3e8 }
.text { text-align: left }
th button { all: unset; cursor: pointer } th button:focus-visible { outline: 2px solid #0072b2 }
th[aria-sort=ascending]::after { content: " \2191" } th[aria-sort=descending]::after { content: " \2193" }
tr { break-inside: avoid }
@media print { body { margin: 0; font-size: 11px } .charts { grid-template-columns: 1fr 1fr } .scroll { overflow: visible } }
</style>)";

constexpr const char* kScript = R"(<script>
for (const th of document.querySelectorAll("th")) th.addEventListener("click", () => {
  const body = th.closest("table").tBodies[0], down = th.getAttribute("aria-sort") !== "descending";
  const text = row => row.cells[th.cellIndex].textContent, number = row => parseFloat(text(row).replaceAll(",", "")) || 0;
  const order = th.className === "text" ? (a, b) => text(a).localeCompare(text(b), undefined, {numeric: true}) : (a, b) => number(a) - number(b);
  for (const other of th.parentNode.cells) other.removeAttribute("aria-sort");
  th.setAttribute("aria-sort", down ? "descending" : "ascending");
  for (const row of [...body.rows].sort((a, b) => (down ? -1 : 1) * order(a, b))) body.append(row);
});
</script>)";

}  // namespace

Page::Page(std::string title, const std::string& subtitle) : title_(std::move(title)) {
  StrAppend(&body_, "<h1>", Escaped(title_), "</h1>\n");
  Paragraph(subtitle);
}

void Page::Headlines(const std::vector<Headline>& headlines) {
  body_ += R"(<div class="headlines">)";
  for (const auto& [label, figure, unit] : headlines)
    StrAppend(&body_, "<div>", Escaped(label), "<b>", Escaped(figure), "</b>", Escaped(unit),
              "</div>");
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
  body_ += R"(<div class="scroll"><table><thead>)";
  for (const std::vector<std::string>& row : rows) {
    const bool header = &row == rows.data();
    body_ += "<tr>";
    for (size_t i = 0; i < row.size(); ++i) {
      StrAppend(&body_, header ? "<th" : "<td", text[i] ? R"( class="text">)" : ">",
                header ? "<button>" : "", Escaped(row[i]), header ? "</button>" : "");
    }
    body_ += header ? "</thead><tbody>\n" : "\n";
  }
  body_ += "</table></div>\n";
}

std::string Page::Html() const {
  return absl::StrCat(kHead, "<title>", Escaped(title_), "</title></head><body>\n", body_, kScript,
                      "</body></html>\n");
}

}  // namespace capstock
