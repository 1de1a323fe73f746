#include "adapters/export/milp_text.h"

#include <cmath>

#include "absl/strings/str_cat.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

// Some readers take no line beyond 255 characters.
std::string Sum(const Milp& milp, const std::map<int, double>& terms) {
  if (terms.empty()) return " 0 " + milp.variables[0].name;
  std::string text;
  int count = 0;
  for (const auto& [variable, factor] : terms) {
    absl::StrAppend(&text, ++count % 4 == 0 ? "\n  " : "", factor < 0 ? " - " : " + ",
                    NumberText(std::abs(factor)), " ", milp.variables[variable].name);
  }
  return text;
}

}  // namespace

std::string LpText(const Milp& milp) {
  std::string text =
      absl::StrCat("Maximize\n npv:", Sum(milp, milp.objective.terms), "\nSubject To\n");
  for (const Milp::Row& row : milp.rows) {
    const char* sense = row.sense == Milp::Sense::kEqual    ? " = "
                        : row.sense == Milp::Sense::kAtMost ? " <= "
                                                            : " >= ";
    absl::StrAppend(&text, " ", row.name, ":", Sum(milp, row.terms), sense, NumberText(row.right),
                    "\n");
  }
  text += "Bounds\n";
  std::string integers;
  for (const Milp::Variable& variable : milp.variables) {
    if (variable.integer) absl::StrAppend(&integers, " ", variable.name, "\n");
    if (variable.upper == kInfinity) continue;
    absl::StrAppend(&text, " ", NumberText(variable.lower), " <= ", variable.name,
                    " <= ", NumberText(variable.upper), "\n");
  }
  return absl::StrCat(text, "General\n", integers, "End\n");
}

std::string MpsText(const Milp& milp) {
  std::vector<std::string> columns(milp.variables.size());
  const auto enter = [&](int variable, const std::string& row, double factor) {
    absl::StrAppend(&columns[variable], " ", milp.variables[variable].name, " ", row, " ",
                    NumberText(factor), "\n");
  };
  for (int i = 0; i < std::ssize(columns); ++i) {
    enter(i, "minus_npv", milp.objective.terms.contains(i) ? -milp.objective.terms.at(i) : 0);
  }
  std::string text = "NAME strategy FREE\nROWS\n N minus_npv\n";
  std::string rights;
  for (const Milp::Row& row : milp.rows) {
    absl::StrAppend(&text, " ", std::string(1, static_cast<char>(row.sense)), " ", row.name, "\n");
    for (const auto& [variable, factor] : row.terms) enter(variable, row.name, factor);
    if (row.right != 0)
      absl::StrAppend(&rights, " rhs ", row.name, " ", NumberText(row.right), "\n");
  }
  text += "COLUMNS\n";
  std::string bounds;
  for (size_t i = 0; i < columns.size(); ++i) {
    const auto& [name, lower, upper, integer] = milp.variables[i];
    absl::StrAppend(&text, integer ? " marker 'MARKER' 'INTORG'\n" : "", columns[i],
                    integer ? " marker 'MARKER' 'INTEND'\n" : "");
    if (upper != kInfinity)
      absl::StrAppend(&bounds, lower == upper ? " FX" : " UP", " bound ", name, " ",
                      NumberText(upper), "\n");
  }
  return absl::StrCat(text, "RHS\n", rights, "BOUNDS\n", bounds, "ENDATA\n");
}

}  // namespace capstock
