// The engine's figures, for Prometheus.
#pragma once

#include <memory>
#include <string>

#include "absl/status/status.h"

namespace capstock {

class Catalog;

enum class Rpc : uint8_t { kDecide, kBatchDecide, kListPolicies, kGetPolicy, kPlan };

// Any thread may call any method.
class Metrics {
 public:
  Metrics();
  ~Metrics();

  void CountCall(Rpc rpc, absl::StatusCode code, double seconds);
  void CountDecisions(int given, int failed, int clamped_inputs, int adjusted);
  void CountRefusedCaller();

  // In the text format, with the state of `catalog`, the store and the log.
  std::string Text(const Catalog& catalog, bool store_ok, bool log_ok);

 private:
  struct Families;
  std::unique_ptr<Families> families_;
};

}  // namespace capstock
