// Charts, as figures whose data attributes the page's script draws.
#pragma once

#include <string>
#include <vector>

namespace capstock {

struct Line {
  std::string name;
  std::vector<std::pair<double, double>> points;
  std::vector<std::pair<double, double>> band;  // If any: a low and a high value for each point.
};

struct Labels {
  std::string title;
  std::string x;
  std::string y;
};

// Each returns a <figure>, and takes plain text.
// An x labelled "Date" is a day as engine/base/calendar.h numbers them. Each of `marks` is a
// label and the x at which it stands.
std::string LineChart(const Labels& labels, const std::vector<Line>& lines,
                      const std::vector<std::pair<std::string, double>>& marks = {});
// `values` are by y, then x.
std::string HeatMap(const Labels& labels, const std::vector<double>& xs,
                    const std::vector<double>& ys, const std::vector<double>& values);
// Leaves out the bars that are 0.
std::string BarChart(const std::string& title,
                     const std::vector<std::pair<std::string, double>>& bars);

}  // namespace capstock
