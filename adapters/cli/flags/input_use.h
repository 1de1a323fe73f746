// Keeps track of the inputs that were given to a policy which does not use them.
#pragma once

#include <map>
#include <set>
#include <string>

#include "adapters/cli/engine_client.h"

namespace capstock {

class InputUse {
 public:
  InputUse(EngineClient& engine, uint32_t version) : engine_(engine), version_(version) {}

  // Notes what `request` gives. With `count_on_order`, takes what it has on order as stock if its
  // policy would not count that, as is so where the lead time is not above 1.
  void Prepare(v1::DecideRequest& request, bool count_on_order);
  // Says what was ignored.
  void Warn() const;

 private:
  bool Uses(const std::string& policy, const std::string& input);

  EngineClient& engine_;
  uint32_t version_;
  std::map<std::string, std::set<std::string>> inputs_;  // By policy; empty if it is not there.
  std::set<std::string> without_on_order_;               // Policies.
  // Of the other inputs: those that any policy used, and the first policy to ignore each.
  std::set<std::string> used_;
  std::map<std::string, std::string> ignored_;
};

}  // namespace capstock
