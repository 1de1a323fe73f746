#include "engine/server/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>

#include "absl/time/clock.h"
#include "engine/catalog/catalog.h"

namespace capstock {
namespace {

constexpr std::array<const char*, 5> kRpcNames = {"Decide", "BatchDecide", "ListPolicies",
                                                  "GetPolicy", "Plan"};

double AgeInSeconds(const std::string& published_at) {
  absl::Time time = absl::Now();
  absl::ParseTime(absl::RFC3339_full, published_at, &time, nullptr);
  return absl::ToDoubleSeconds(absl::Now() - time);
}

}  // namespace

struct Metrics::Families {
  prometheus::Family<prometheus::Counter>& Counters(const char* name, const char* help) {
    return prometheus::BuildCounter().Name(name).Help(help).Register(registry);
  }
  prometheus::Family<prometheus::Gauge>& Gauges(const char* name, const char* help) {
    return prometheus::BuildGauge().Name(name).Help(help).Register(registry);
  }

  prometheus::Registry registry;
  std::array<prometheus::Counter*, kRpcNames.size()> calls{};
  std::array<prometheus::Histogram*, kRpcNames.size()> latencies{};
  prometheus::Family<prometheus::Counter>& errors =
      Counters("capstock_errors_total", "Calls that failed");
  prometheus::Counter& given = Counters("capstock_decisions_total", "Decisions given").Add({});
  prometheus::Counter& failed =
      Counters("capstock_failed_decisions_total", "Requests for a decision that got none").Add({});
  prometheus::Counter& clamped =
      Counters("capstock_clamped_inputs_total", "Inputs beyond a grid").Add({});
  prometheus::Counter& adjusted =
      Counters("capstock_adjusted_decisions_total", "Decisions repaired to be feasible").Add({});
  prometheus::Counter& strangers =
      Counters("capstock_refused_callers_total", "Calls without a good token or certificate")
          .Add({});
  prometheus::Gauge& policies = Gauges("capstock_policies", "Policies being served").Add({});
  prometheus::Gauge& refused =
      Gauges("capstock_refused_policies", "Active versions that do not open").Add({});
  prometheus::Family<prometheus::Gauge>& ages =
      Gauges("capstock_policy_age_seconds", "Since a served version was published");
  prometheus::Gauge& store_ok = Gauges("capstock_store_ok", "1 if the store can be read").Add({});
  prometheus::Gauge& log_ok =
      Gauges("capstock_log_ok", "1 unless the decision log cannot be written").Add({});
};

Metrics::Metrics() : families_(std::make_unique<Families>()) {
  auto& calls = families_->Counters("capstock_calls_total", "Calls, over either protocol");
  auto& latencies = prometheus::BuildHistogram()
                        .Name("capstock_call_seconds")
                        .Help("Time in the engine, without the network")
                        .Register(families_->registry);
  for (size_t i = 0; i < kRpcNames.size(); ++i) {
    families_->calls[i] = &calls.Add({{"rpc", kRpcNames[i]}});
    families_->latencies[i] = &latencies.Add({{"rpc", kRpcNames[i]}},
                                             std::vector{1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 1.0});
    families_->errors.Add({{"rpc", kRpcNames[i]}, {"code", "INVALID_ARGUMENT"}});
  }
}

Metrics::~Metrics() = default;

void Metrics::CountCall(Rpc rpc, absl::StatusCode code, double seconds) {
  const auto i = static_cast<size_t>(rpc);
  families_->calls[i]->Increment();
  families_->latencies[i]->Observe(seconds);
  if (code != absl::StatusCode::kOk) {
    families_->errors.Add({{"rpc", kRpcNames[i]}, {"code", absl::StatusCodeToString(code)}})
        .Increment();
  }
}

void Metrics::CountDecisions(int given, int failed, int clamped_inputs, int adjusted) {
  for (const auto& [counter, count] : {std::pair(&families_->given, given),
                                       {&families_->failed, failed},
                                       {&families_->clamped, clamped_inputs},
                                       {&families_->adjusted, adjusted}}) {
    if (count > 0) counter->Increment(count);
  }
}

void Metrics::CountRefusedCaller() { families_->strangers.Increment(); }

std::string Metrics::Text(const Catalog& catalog, bool store_ok, bool log_ok) {
  const Store::Active& active = catalog.active();
  families_->policies.Set(static_cast<double>(active.policies.size()));
  families_->refused.Set(static_cast<double>(active.refused.size()));
  families_->store_ok.Set(store_ok ? 1 : 0);
  families_->log_ok.Set(log_ok ? 1 : 0);
  if (!active.policies.empty()) {
    const auto [oldest, newest] =
        std::ranges::minmax_element(active.policies, {}, &StoredPolicy::published_at);
    families_->ages.Add({{"of", "oldest"}}).Set(AgeInSeconds(oldest->published_at));
    families_->ages.Add({{"of", "newest"}}).Set(AgeInSeconds(newest->published_at));
  }
  return prometheus::TextSerializer().Serialize(families_->registry.Collect());
}

}  // namespace capstock
