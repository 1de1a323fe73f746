#include "offline/compile/compiler/batch.h"

#include <algorithm>
#include <atomic>

#include "absl/strings/str_cat.h"
#include "offline/base/parallel.h"

namespace capstock {

v1::SolveOptions ItemOptions(v1::SolveOptions options) {
  if (options.max_states() == 0) {
    options.set_max_states(4000);
    options.set_points_per_deviation(5);
  }
  if (options.max_work() == 0) options.set_max_work(1500.0 * options.max_states());
  if (options.time_limit_seconds() == 0) options.set_time_limit_seconds(120);
  if (options.simulated_periods() == 0) options.set_simulated_periods(100'000);
  return options;
}

CompileOutcome CompileOrReuse(const v1::Model& model, const v1::SolveOptions& options,
                              const PreviousNight& previous, const Progress& progress) {
  CompileOutcome outcome;
  outcome.name = model.name();
  outcome.input_hash = InputHash(model, options);
  const auto precompiled = previous.precompiled.find(outcome.input_hash);
  const bool found = precompiled != previous.precompiled.end();
  if (found && !precompiled->second.ok()) {
    outcome.compiled = precompiled->second.status();
  } else {
    outcome.compiled = Compile(model, options, progress,
                               found ? &*precompiled->second : previous.Find(model.name()));
  }
  return outcome;
}

CompileOutcome CompileItem(const v1::Model& model, const v1::SolveOptions& options,
                           const PreviousNight& previous) {
  const v1::RecoveryModel& item = model.recovery();
  const double levels = std::max(item.carbon().price_levels_size(), 1);
  v1::SolveOptions own = ItemOptions(options);
  own.set_max_work(own.max_work() * levels);
  own.set_max_states(static_cast<uint32_t>(
      std::min(own.max_states() * levels *
                   std::max({item.demand_by_period_size(), item.forecast().decided_periods(), 1}),
               2e9)));
  return CompileOrReuse(model, own, previous, nullptr);
}

std::vector<CompileOutcome> CompileEach(size_t count,
                                        absl::FunctionRef<CompileOutcome(size_t)> compile,
                                        const Progress& progress) {
  std::vector<CompileOutcome> outcomes(count);
  std::atomic<size_t> done = 0;
  ParallelFor(count, [&](size_t i) {
    outcomes[i] = compile(i);
    if (progress) progress(absl::StrCat("solved ", ++done, " of ", count, " items"));
  });
  return outcomes;
}

std::vector<CompileOutcome> CompileItems(std::span<const v1::Model> models,
                                         const v1::SolveOptions& options,
                                         const PreviousNight& previous, const Progress& progress) {
  return CompileEach(
      models.size(), [&](size_t i) { return CompileItem(models[i], options, previous); }, progress);
}

}  // namespace capstock
