// One HTML page that needs nothing else. Every method takes plain text but for Charts.
#pragma once

#include <string>
#include <vector>

namespace capstock {

class Page {
 public:
  Page(std::string title, const std::string& subtitle);

  struct Headline {
    std::string label;
    std::string figure;
    std::string unit;
  };
  void Headlines(const std::vector<Headline>& headlines);
  void Heading(const std::string& text);
  void Paragraph(const std::string& text);
  // Indented lines, as nested lists.
  void Outline(const std::vector<std::string>& lines);
  // From charts.h, side by side.
  void Charts(const std::vector<std::string>& figures);
  // The first row is the header, and a click on one of its cells sorts by that column.
  void Table(const std::vector<std::vector<std::string>>& rows);

  std::string Html() const;

 private:
  std::string title_;
  std::string body_;
};

}  // namespace capstock
