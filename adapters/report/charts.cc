#include "adapters/report/charts.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "adapters/export/exports.h"

namespace capstock {
namespace {

std::string JsonNumber(double value) {
  return std::isfinite(value) ? absl::StrFormat("%.7g", value) : "null";
}

std::string JsonList(const std::vector<double>& values) {
  return absl::StrCat(
      "[",
      absl::StrJoin(values, ",", [](std::string* out, double one) { *out += JsonNumber(one); }),
      "]");
}

std::string DataAttribute(const char* name, const std::string& text) {
  return absl::StrCat(" data-", name, "=\"", Escaped(text), "\"");
}

std::string ChartPart(const std::string& name, const char* attribute, const std::string& value) {
  return absl::StrCat("<template", DataAttribute("name", name), DataAttribute(attribute, value),
                      "></template>");
}

std::string Figure(const char* kind, const Labels& labels, const std::string& parts,
                   const std::string& numbers = "") {
  return absl::StrCat("<figure", DataAttribute("kind", kind), DataAttribute("across", labels.x),
                      DataAttribute("up", labels.y), DataAttribute("numbers", numbers), ">",
                      Escaped(labels.title), parts, "</figure>");
}

std::string PointsOf(const Line& line) {
  std::array<std::vector<std::string>, 3> lists;
  for (size_t k = 0; k < line.points.size(); ++k) {
    const auto [x, y] = line.points[k];
    lists[0].push_back(JsonList({x, y}));
    if (line.band.empty()) continue;
    lists[1].push_back(JsonList({x, line.band[k].first}));
    lists[2].push_back(JsonList({x, line.band[k].second}));
  }
  return absl::StrCat(R"({"data":[)", absl::StrJoin(lists[0], ","),
                      line.band.empty()
                          ? ""
                          : absl::StrCat(R"(],"low":[)", absl::StrJoin(lists[1], ","),
                                         R"(],"high":[)", absl::StrJoin(lists[2], ",")),
                      "]}");
}

}  // namespace

std::string LineChart(const Labels& labels, const std::vector<Line>& lines,
                      const std::vector<std::pair<std::string, double>>& marks) {
  std::string parts;
  for (const Line& line : lines) {
    if (!line.points.empty()) parts += ChartPart(line.name, "numbers", PointsOf(line));
  }
  if (parts.empty()) return "";
  for (const auto& [label, x] : marks) parts += ChartPart(label, "mark", JsonNumber(x));
  return Figure("lines", labels, parts);
}

std::string HeatMap(const Labels& labels, const std::vector<double>& xs,
                    const std::vector<double>& ys, const std::vector<double>& values) {
  return Figure("map", labels, "",
                absl::StrCat(R"({"xs":)", JsonList(xs), R"(,"ys":)", JsonList(ys), R"(,"values":)",
                             JsonList(values), "}"));
}

std::string BarChart(const std::string& title,
                     const std::vector<std::pair<std::string, double>>& bars) {
  double most = 1e-12;
  for (const auto& [name, value] : bars) most = std::max(most, std::abs(value));
  std::string parts;
  for (const auto& [name, value] : bars) {
    if (std::abs(value) >= 1e-5 * most) parts += ChartPart(name, "numbers", JsonNumber(value));
  }
  return parts.empty() ? "" : Figure("bars", {title}, parts);
}

}  // namespace capstock
