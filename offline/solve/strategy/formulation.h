// A strategy model as a mixed-integer program. docs/strategy.md says the same in words.
#pragma once

#include <string>
#include <vector>

#include "capstock/v1/model.pb.h"
#include "offline/solve/strategy/milp.h"

namespace capstock {

// A list's value for the year `index`, from 0. An empty list is 0.
inline double InYear(const google::protobuf::RepeatedField<double>& values, int index) {
  return values.empty() ? 0 : values[index % values.size()];
}

inline double BenchmarkOf(const v1::StrategyModel& model,
                          const v1::StrategyModel::Process& process) {
  return process.has_benchmark() ? process.benchmark() : model.scheme().benchmark();
}

struct Formulation {
  // `model` has no faults.
  explicit Formulation(const v1::StrategyModel& model);

  // The amounts of v1::PlanYear.
  struct Year {
    Linear sales, manufacture, remanufacture, emissions;
    Linear virgin_bought, recovered_bought, virgin, recovered, serviceable;
    Linear expansion;
    std::vector<Linear> abatement;
    Linear free_allowances, buy, sell;
    std::vector<Linear> advance;
    Linear moved, surrender, holding_account, compliance_account;
    int holding_row = 0;  // Its right is the tonnes that enter the holding account unearned.
    double discount = 1;
  };

  // A least amount at the end of the plan. Only these can make a model infeasible, since a plant
  // may always make nothing.
  struct Requirement {
    std::string field;
    Linear amount;
    double least = 0;
    int row = 0;
  };

  Milp milp;
  std::vector<Year> years;
  std::vector<Requirement> requirements;
  std::vector<int> trades;  // The variables that count lots.
};

}  // namespace capstock
