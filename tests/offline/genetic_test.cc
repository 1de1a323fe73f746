#include "offline/base/parallel.h"
#include "offline/compile/compiler/compile.h"
#include "tests/support/fixtures.h"
#include "tests/support/random_model.h"
#include "tests/support/served.h"

namespace capstock {
namespace {

v1::SolveOptions Genetic(v1::Chromosome chromosome = v1::CHROMOSOME_UNSPECIFIED) {
  v1::SolveOptions options;
  options.set_method(v1::METHOD_GA);
  options.set_chromosome(chromosome);
  return options;
}

v1::Model Short() {
  v1::Model model = Aluminium();
  model.mutable_recovery()->set_horizon(2);
  return model;
}

TEST(GeneticTest, ReportsTheTrueCostOfWhatIsServed) {
  for (int seed = 0, tried = 0; tried < 6; ++seed) {
    const v1::Model model = RandomModel(seed);
    if (!model.recovery().has_horizon() || !model.recovery().carbon().has_bank_limit()) continue;
    SCOPED_TRACE(model.ShortDebugString());
    const Compiled compiled =
        Compile(model, Genetic(++tried % 2 == 0 ? v1::CHROMOSOME_PLAN : v1::CHROMOSOME_UNSPECIFIED))
            .value();
    const double optimum = brute::OptimalCost(model.recovery());
    EXPECT_NEAR(compiled.result.cost(), EvaluateServed(model.recovery(), compiled.policy).cost,
                1e-6);
    EXPECT_GE(compiled.result.cost(), optimum - 1e-6);
    EXPECT_LE(compiled.result.lower_bound(), optimum);
  }
}

TEST(GeneticTest, IsReproducibleWithAnyNumberOfThreads) {
  std::vector<std::string> bytes;
  for (const int threads : {2, 3}) {
    WithThreads(threads,
                [&] { bytes.emplace_back(Compile(Short(), Genetic()).value().policy.bytes()); });
  }
  EXPECT_TRUE(bytes[0] == bytes[1]);
}

TEST(GeneticTest, AutoSaysWhatItChoseAndWhy) {
  const v1::SolveResult exact = Solve(Short(), {}).value();
  EXPECT_EQ(exact.method(), "exact");
  EXPECT_EQ(exact.method_reason(), "the whole grid fits");
  v1::SolveOptions options;
  options.set_max_states(10);
  const v1::SolveResult genetic = Solve(Short(), options).value();
  EXPECT_EQ(genetic.method(), "ga");
  EXPECT_THAT(genetic.method_reason(), testing::HasSubstr("no grid fits"));
  EXPECT_GT(genetic.simulation().cost_high(), exact.cost());
  EXPECT_LT(genetic.cost(), 1.03 * exact.cost());
  EXPECT_TRUE(IsRefused(Solve(Aluminium(), Genetic()).status(), {"horizon"}));
}

}  // namespace
}  // namespace capstock
