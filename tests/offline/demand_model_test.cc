#include "offline/forecast/demand/demand_model.h"

#include <numeric>
#include <random>

#include "engine/model/pmf.h"
#include "offline/forecast/series/outlook.h"
#include "offline/forecast/series/regression.h"
#include "offline/solve/simulation/simulate.h"
#include "tests/support/fixtures.h"

namespace capstock {
namespace {

// Negative binomial, with a tenth of the mean's square on top of the Poisson's variance.
float DrawSales(double mean, std::mt19937_64& random) {
  return static_cast<float>(
      Pmf::Sketch(DistributionOf(mean, mean + 0.1 * mean * mean)).Exceeded(Uniform(random)));
}

Panel Before(Panel panel, int periods) {
  panel.periods = periods;
  for (Sales& sales : panel.items) sales.resize(periods);
  return panel;
}

TEST(RidgeTest, FindsAPoissonRegressionAndShrinksIt) {
  const std::vector<float> rows = {1, 0, 1, 1};
  const auto score = [](size_t i, double linear) {
    return Score{100 * ((i == 0 ? 2 : 6) - std::exp(linear)), 100 * std::exp(linear)};
  };
  EXPECT_THAT(FitRidge(rows, 2, 1e-6, score),
              testing::Pointwise(testing::DoubleNear(1e-3), {std::log(2), std::log(3)}));
  EXPECT_LT(FitRidge(rows, 2, 1e5, score)[1], 0.01);
  EXPECT_THAT(FitRidge({}, 2, 1, score), testing::ElementsAre(0, 0));
}

// Levels wander, so errors persist: five independent weeks would give too narrow an interval.
// The fixed widening makes up for only part of that, and docs/forecast.md states how much.
TEST(DemandModelTest, IntervalsCoverLaterDemandOverOneWeekAndOverFive) {
  std::mt19937_64 random(1);
  Panel panel = {Span::kWeek, 85, std::vector<Sales>(500)};
  for (Sales& sales : panel.items) {
    for (double level = 20 + 100 * Uniform(random); sales.size() < 85;) {
      sales.push_back(DrawSales(level, random));
      level *= std::exp(0.4 * (Uniform(random) - 0.5));
    }
  }
  const Panel past = Before(panel, 80);
  const DemandModel model(past, 5, /*seasons=*/true);
  for (const int weeks : {1, 5}) {
    double covered = 0;
    for (size_t i = 0; i < past.items.size(); ++i) {
      const Prediction prediction = model.Predict(past.items[i]);
      const Pmf pmf = Pmf::Sketch(DistributionOf(
          std::accumulate(prediction.means.begin(), prediction.means.begin() + weeks, 0.0),
          model.Variance(prediction, weeks, /*can_catch_up=*/true)));
      const auto later = panel.items[i].begin() + 80;
      const auto sold = std::llround(std::accumulate(later, later + weeks, 0.0));
      covered += sold >= pmf.Exceeded(0.95) && sold <= pmf.Exceeded(0.05) ? 1 : 0;
    }
    EXPECT_NEAR(covered / 500, weeks == 1 ? 0.9 : 0.81, weeks == 1 ? 0.045 : 0.02) << weeks;
  }
}

TEST(DemandModelTest, AnItemTooYoungForASeasonGetsThePlants) {
  std::mt19937_64 random(2);
  Panel panel = {Span::kMonth, 34, std::vector<Sales>(40)};
  for (Sales& sales : panel.items) {
    for (int t = 0; t < 34; ++t) sales.push_back(DrawSales(t % 12 == 11 ? 60 : 20, random));
  }
  Sales young(34, NAN);
  std::fill(young.begin() + 28, young.end(), 100);
  const std::vector<double> means = DemandModel(panel, 3, true).Predict(young).means;
  EXPECT_THAT(means,
              testing::ElementsAre(testing::DoubleNear(100, 15), testing::DoubleNear(300, 50),
                                   testing::DoubleNear(100, 15)));
  EXPECT_LT(DemandModel(panel, 3, false).Predict(young).means[1], 150);
}

// After six years of 52 weeks, the same date lies a week later.
TEST(DemandModelTest, APeakKeepsItsDateRatherThanItsWeeksNumber) {
  std::mt19937_64 random(3);
  constexpr int kWeeks = 310;
  const auto has_the_day = [](int week) { return std::fmod(7 * week + 6 - 3.0, 365.25) < 7; };
  Panel panel = {Span::kWeek, kWeeks, std::vector<Sales>(30)};
  for (Sales& sales : panel.items) {
    for (int t = 0; t < kWeeks; ++t) sales.push_back(DrawSales(has_the_day(t) ? 200 : 40, random));
  }
  const std::vector<double> means = DemandModel(panel, 8, true).Predict(panel.items[0]).means;
  EXPECT_TRUE(
      has_the_day(kWeeks + static_cast<int>(std::ranges::max_element(means) - means.begin())));
  EXPECT_GT(std::ranges::max(means), 130);
}

// One week in five has an order of about 50, so that its standard deviation is about 20.
TEST(DemandModelTest, ALumpyItemInASmallPlantGetsItsOwnSpread) {
  std::mt19937_64 random(4);
  Panel panel = {Span::kWeek, 156, std::vector<Sales>(4)};
  for (Sales& sales : panel.items) {
    while (sales.size() < 156)
      sales.push_back(Uniform(random) < 0.2 ? static_cast<float>(40 + random() % 21) : 0);
  }
  const DemandModel model(panel, 1, /*seasons=*/true);
  for (const Sales& sales : panel.items)
    EXPECT_NEAR(std::sqrt(model.Variance(model.Predict(sales), 1, /*can_catch_up=*/true)), 20, 5);
}

TEST(DemandModelTest, ASharpSeasonOfOneItemKeepsItsEdges) {
  std::mt19937_64 random(5);
  constexpr int kWeeks = 115;
  Panel panel = {Span::kWeek, kWeeks, std::vector<Sales>(5)};
  for (size_t i = 0; i < panel.items.size(); ++i) {
    for (int t = 0; t < kWeeks; ++t)
      panel.items[i].push_back(DrawSales(i == 0 && t % 52 / 5 == 3 ? 300 : 30, random));
  }
  // The peak comes in the fifth to the ninth week ahead.
  const std::vector<double> means = DemandModel(panel, 13, true).Predict(panel.items[0]).means;
  EXPECT_NEAR(means[6], 300, 90);
  EXPECT_NEAR(means[1], 30, 12);
  EXPECT_NEAR(means[12], 30, 12);
}

TEST(DemandModelTest, OneFreakOrderDoesNotMoveTheOtherItems) {
  Panel panel = {Span::kMonth, 12,
                 std::vector<Sales>(4, {18, 22, 25, 16, 20, 19, 23, 17, 21, 24, 15, 20})};
  panel.items[0][4] = 9000;
  EXPECT_NEAR(DemandModel(panel, 1, true).Predict(panel.items[1]).means[0], 20, 3.5);
}

}  // namespace
}  // namespace capstock
