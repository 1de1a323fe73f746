// What the newsvendor's solvers share: the rates, and the amounts that they apply to.
#pragma once

#include "capstock/v1/model.pb.h"

namespace capstock {

// Expected units, over all periods.
struct NewsvendorFlows {
  double waste = 0;
  double beyond_quota = 0;
  double unused_quota = 0;
  double shortage = 0;
};

struct NewsvendorRates {
  static NewsvendorRates Of(const v1::NewsvendorModel& model) {
    return {model.overage_cost(), model.underage_cost(), model.disposal_tax(),
            model.quota_reward()};
  }

  double Cost(const NewsvendorFlows& flows) const {
    return overage * flows.waste + underage * flows.shortage + tax * flows.beyond_quota -
           reward * flows.unused_quota;
  }

  // The chance of meeting all demand that is worth ordering for, with no quota and with no end of
  // it.
  double ServiceWithoutQuota() const {
    return underage == 0 ? 0 : underage / (underage + overage + tax);
  }
  double ServiceWithinQuota() const {
    return underage == 0 ? 0 : underage / (underage + overage + reward);
  }

  double overage = 0;
  double underage = 0;
  double tax = 0;
  double reward = 0;
};

}  // namespace capstock
