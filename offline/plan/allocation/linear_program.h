// A linear program that is built column by column, and minimised by Clp's simplex method.
#pragma once

#include <limits>
#include <span>
#include <vector>

namespace capstock {

class LinearProgram {
 public:
  static constexpr double kUnbounded = std::numeric_limits<double>::max();

  struct Term {
    int row = 0;
    double factor = 0;
  };
  struct Solution {
    bool optimal = false;  // If not, every value and every dual is 0.
    double cost = 0;
    double bound = 0;            // The least cost that the duals prove.
    std::vector<double> values;  // By column.
    std::vector<double> duals;   // By row: how the cost changes with one more on its right.
  };

  // Each returns the new index. A row's terms sum to `right`, or to at most that.
  int AddEquation(double right) { return AddRow(right, right); }
  int AddLimit(double right) { return AddRow(-kUnbounded, right); }
  // A column runs from 0 to `most`. It may have several terms in one row.
  int AddColumn(double cost, double most, std::span<const Term> terms);
  int AddColumn(double cost, double most, std::initializer_list<Term> terms) {
    return AddColumn(cost, most, std::span(terms));
  }
  void AddToRight(int row, double amount);

  // The same program gives the same solution. Several threads may each solve their own.
  Solution Solve() const;

 private:
  int AddRow(double least, double most);

  std::vector<double> row_least_, row_most_;
  std::vector<double> costs_, column_most_;
  std::vector<int> starts_ = {0};  // By column, into the next two.
  std::vector<int> rows_;
  std::vector<double> factors_;
};

}  // namespace capstock
