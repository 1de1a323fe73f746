// A policy as named formulas and one table of branches, for languages that have no more than that.
//
// The formulas redo the engine's lookup and its feasibility rules step by step, in whole
// billionths.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engine/policy/policy.h"
#include "offline/compile/trees/trees.h"

namespace capstock {

// Where the languages differ. Each returns an expression.
struct Dialect {
  using Text = const std::string&;
  std::function<std::string(Text condition, Text yes, Text no)> choose;
  std::function<std::string(Text value, Text divisor)> floor_divide;  // Of whole numbers from 0.
  std::function<std::string(Text value)> round;                       // To a whole number.
  std::function<std::string(Text value)> is_given;
};

struct Formulas {
  struct Formula {
    std::string name;
    std::string expression;
  };
  // Some values of a feature: above one bound, and at most another.
  struct Range {
    std::optional<Fixed> above;
    std::optional<Fixed> at_most;
  };
  struct Branch {
    std::vector<Range> ranges;        // By feature.
    std::vector<std::string> values;  // By column.
    std::string words;
  };

  Formulas(const Policy& policy, const PolicyTree& tree, const Dialect& dialect);

  std::vector<std::string> inputs;
  std::vector<std::string> optional_inputs;  // An item's period, and what is due or promised.
  // Each formula uses the inputs, by their own names, and what comes before it.
  std::vector<Formula> before;
  std::vector<std::string>
      features;  // Among `before`: in units or tonnes, to be held against ranges.
  std::vector<std::string> columns;  // What the one branch that applies gives.
  std::vector<Branch> branches;
  std::vector<Formula> after;
  std::vector<Formula> outputs;  // Null where the engine would refuse the inputs.
};

}  // namespace capstock
