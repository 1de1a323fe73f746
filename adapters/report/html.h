// One HTML page that needs nothing else. Every method takes plain text but for Charts.
#pragma once

#include <set>
#include <span>
#include <string>
#include <vector>

#include "capstock/v1/orders.pb.h"

namespace capstock {

class Page {
 public:
  Page(std::string title, const std::string& subtitle);

  struct Headline {
    std::string Sentence() const {
      return (wrong ? "!! " : "") + label + ": " + figure + ", " + unit + ".";
    }

    std::string label;
    std::string figure;
    std::string unit;
    bool wrong = false;  // Whether it is bad news, which must not look like good.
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
  // In the tables that follow, these items' names open their charts.
  void Pictures(std::span<const v1::ItemPicture> pictures);
  // Makes the page the planner's desk for `list`, whose items have these `pictures`. `plant` is any
  // text that tells it from other plants.
  void Desk(const v1::OrderList& list, std::span<const v1::ItemPicture> pictures,
            const std::string& plant);

  std::string Html() const;

 private:
  std::string title_;
  std::string body_;
  std::string data_;  // For the scripts.
  std::set<std::string> pictured_;
};

}  // namespace capstock
