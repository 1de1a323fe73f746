// What the genes of the genetic algorithm mean.
#pragma once

#include <cstdint>
#include <random>
#include <vector>

#include "capstock/v1/result.pb.h"
#include "offline/solve/dp/mdp/grid.h"
#include "offline/solve/recovery/dynamics.h"

namespace capstock {

// By period, then gene. Each is a whole number from 0 to its own maximum.
using Genes = std::vector<int32_t>;

// A plan has the four genes of García-Alvarado's thesis: remanufacture, manufacture, buy and sell.
//
// A rule has the seven of a LevelRule.
class Encoding {
 public:
  // `dynamics` has a horizon, and must outlive this. `grid` sets the ranges of the genes.
  Encoding(const Dynamics& dynamics, const dp::Grid& grid, v1::Chromosome kind);

  int genes_per_period() const { return static_cast<int>(most_.size()); }
  int32_t Most(int gene) const { return most_[gene]; }

  // A plan is random in every gene. A rule starts out the same in every period, but for a reserve
  // that runs down and some idle periods at the end, and crossover makes it vary.
  Genes Random(std::mt19937_64& random) const;

  // The feasible action nearest to what `genes` ask for.
  Action Decide(const Genes& genes, int64_t period, const PlantState& state) const;

 private:
  const Dynamics& dynamics_;
  bool plan_;
  Fixed bank_step_ = kOne;  // What one of a gene for allowances stands for.
  std::vector<int32_t> most_;
};

}  // namespace capstock
