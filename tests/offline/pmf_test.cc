#include "engine/model/pmf.h"

#include <google/protobuf/text_format.h>

#include <boost/math/distributions/negative_binomial.hpp>
#include <boost/math/distributions/poisson.hpp>

#include "offline/forecast/stationary/fit.h"
#include "tests/support/fixtures.h"

namespace capstock {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;

Pmf PmfOf(const std::string& text) {
  v1::Distribution distribution;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &distribution));
  return Pmf(distribution);
}

TEST(PmfTest, PoissonAndNegativeBinomialMatchBoost) {
  for (const double mean : {0.3, 20.0, 5000.0}) {
    const Pmf poisson = PmfOf(absl::StrCat("poisson {mean: ", mean, "}"));
    const Pmf lumpy =
        PmfOf(absl::StrCat("negative_binomial {mean: ", mean, " sd: ", 2 * mean + 1, "}"));
    const double success = mean / std::pow(2 * mean + 1, 2);
    const boost::math::negative_binomial reference(mean * success / (1 - success), success);
    for (const double x : {0.0, std::floor(mean), std::floor(1.02 * mean) + 2}) {
      EXPECT_NEAR(1 - poisson.Above(std::llround(x)), cdf(boost::math::poisson(mean), x), 1e-10);
      EXPECT_NEAR(1 - lumpy.Above(std::llround(x)), cdf(reference, x), 1e-9);
    }
    const auto last = static_cast<double>(poisson.max());
    EXPECT_LT(cdf(complement(boost::math::poisson(mean), last)), 1e-12);
    EXPECT_GE(cdf(complement(boost::math::poisson(mean), last - 1)), 1e-12);
  }
}

TEST(PmfTest, RoundsContinuousFormsToWholeUnits) {
  const Pmf uniform = PmfOf("uniform {min: 1 max: 3}");
  EXPECT_THAT(uniform.quantities().size(), 3);
  EXPECT_DOUBLE_EQ(uniform.probabilities()[0], 0.25);
  EXPECT_DOUBLE_EQ(uniform.probabilities()[1], 0.5);
  // All below one half counts as zero.
  EXPECT_NEAR(PmfOf("normal {mean: 0.5 sd: 3}").probabilities()[0], 0.5, 1e-11);
  EXPECT_NEAR(PmfOf("exponential {mean: 2}").Above(0), std::exp(-0.25), 1e-11);
  EXPECT_EQ(PmfOf("normal {mean: 4.2 sd: 0}").mean(), 4);
  EXPECT_EQ(PmfOf("poisson {mean: 0}").max(), 0);
}

TEST(PmfTest, ACoarseGridKeepsTheMean) {
  const Pmf pmf({1, 4, 10}, {1, 1, 2});
  EXPECT_THAT(pmf.OnGrid(4, 9), ElementsAre(3.0 / 16, 5.0 / 16, 0.25, 0.25));
  EXPECT_DOUBLE_EQ(pmf.mean(), 4 * (5.0 / 16 + 2 * 0.25 + 3 * 0.25));
  EXPECT_THAT(pmf.OnGrid(4, 1), ElementsAre(3.0 / 16, 13.0 / 16));
  EXPECT_DOUBLE_EQ(pmf.Excess(-2), 8.25);
  EXPECT_DOUBLE_EQ(pmf.Excess(5), 2.5);
  EXPECT_EQ(pmf.Exceeded(0.5), 4);
  EXPECT_EQ(pmf.Exceeded(0.49), 10);
}

TEST(FitTest, PicksTheFormByDispersion) {
  const v1::Distribution lumpy = Fit(std::vector<double>{0, 0, 40, 0, 2, 0, 0, 22});
  EXPECT_DOUBLE_EQ(lumpy.negative_binomial().mean(), 8);
  EXPECT_THAT(lumpy.negative_binomial().sd(), DoubleNear(15.0048, 1e-4));
  EXPECT_DOUBLE_EQ(Fit(std::vector<double>{3, 5, 2, 4, 7, 3, 1, 7}).poisson().mean(), 4);
  const v1::Distribution rising = Fit(std::vector<double>{0, 0, 0, 0, 40, 40, 40, 40}, 4);
  EXPECT_DOUBLE_EQ(rising.negative_binomial().mean(), 80.0 / 3);
  EXPECT_GT(rising.negative_binomial().sd(), 29);
  const Pmf steady(Fit(std::vector<double>{100, 101, 99.5, 100, 100}));
  EXPECT_DOUBLE_EQ(steady.mean(), 100.1);
  EXPECT_EQ(steady.max(), 101);
  EXPECT_EQ(Pmf(Fit(std::vector<double>{0, 0, 0})).max(), 0);
}

}  // namespace
}  // namespace capstock
