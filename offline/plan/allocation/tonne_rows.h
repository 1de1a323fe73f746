// The rows of a year's program that limit its tonnes.
#pragma once

#include "offline/plan/allocation/buckets.h"
#include "offline/plan/allocation/linear_program.h"
#include "offline/plan/allocation/tonne_limit.h"

namespace capstock {

// The tonnes of a family's demand in so many periods from `first`, if all is made in the dirtier
// way.
double UsualTonnes(const YearFamily& family, int first, int count);

class TonneRows {
 public:
  // Adds the rows and their trades. All arguments must outlive this.
  TonneRows(std::span<const TonneLimit> limits, std::span<const YearFamily> families,
            const Buckets& buckets, LinearProgram& program);

  // For a column that emits so many `tonnes` in `period`, and for tonnes that no column changes.
  void AddTerms(int period, double tonnes, std::vector<LinearProgram::Term>& terms) const;
  void AddFixed(int period, double tonnes);

  // By limit.
  std::vector<TonneUse> Read(const LinearProgram::Solution& solution) const;

 private:
  struct Row {
    int index = 0;
    int lacking = 0;  // A column.
    double years = 0;
  };

  std::span<const TonneLimit> limits_;
  LinearProgram& program_;
  std::vector<Row> rows_;
};

}  // namespace capstock
