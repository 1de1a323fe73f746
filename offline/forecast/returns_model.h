// Returns as past sales, passed through a return share and a lag (Kelle and Silver 1989).
//
// Each item weighs lags of up to two years by how well they explain its own returns. It starts from
// the lags and the share of the plant's other items.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "offline/forecast/series/outlook.h"
#include "offline/forecast/series/series.h"

namespace capstock {

// Each item weighs a fixed set of lags by how well they explain its returns, starting from how well
// they have explained the other items'. Its share starts from theirs too.
class ReturnsModel {
 public:
  // Learns from those of `items` that have returns.
  ReturnsModel(const Timeline& timeline, std::span<const Series> items);

  struct Returns {
    Outlook outlook;
    std::string basis;  // In words.
  };
  // For as many periods as `demand` has means.
  Returns Predict(const Series& series, std::span<const double> demand) const;

 private:
  // A unit comes back from `least` to `most` periods after its sale, each as likely.
  struct Lag {
    int least = 0;
    int most = 0;
  };
  class PastSales;
  struct Evidence;

  Evidence Weigh(const Series& series, const PastSales& sales) const;

  Timeline timeline_;
  std::vector<Lag> lags_;
  std::vector<double> usual_chances_;  // By lag.
  double usual_share_ = 0;
};

}  // namespace capstock
