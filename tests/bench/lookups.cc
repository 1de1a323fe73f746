// Times one decision from the policy file that is given: in the engine, in a plain array that holds
// every answer, and in an indexed SQLite table that does. The last two check nothing. A policy
// with a lead time above 1 is also timed with units due in four periods, and an item with two lead
// times with units due in the next one.

#include <benchmark/benchmark.h>

#include <fstream>
#include <random>

#include "engine/store/sqlite.h"
#include "offline/compile/writer/grid_points.h"

namespace capstock {
namespace {

constexpr size_t kQuestions = 1024;

template <typename Ask>
void Register(const char* name, Ask ask) {
  benchmark::RegisterBenchmark(name, [ask](benchmark::State& timer) {
    size_t question = 0;
    while (timer.KeepRunning()) benchmark::DoNotOptimize(ask(question++ % kQuestions));
  });
}

int Run(const char* path) {
  std::ifstream file(path, std::ios::binary);
  const Policy policy = Policy::Open({std::istreambuf_iterator<char>(file), {}}).value();
  Database database = Database::Open("", /*create=*/true).value();
  std::vector<int64_t> answers(policy.states());
  absl::Status status =
      database.Execute("CREATE TABLE answer (point INTEGER PRIMARY KEY, make); BEGIN");
  for (uint32_t point = 0; point < policy.states(); ++point) {
    answers[point] = static_cast<int64_t>(
        policy.Decide(StateAtPoint(policy, point)).value()[Output::kManufacture]);
    status.Update(database.Run("INSERT INTO answer VALUES (?, ?)", {point, answers[point]}));
  }
  status.Update(database.Execute("COMMIT"));
  if (!status.ok()) return 1;

  std::mt19937 random(1);
  std::vector<uint32_t> points(kQuestions);
  std::vector<State> states(kQuestions);
  for (size_t i = 0; i < kQuestions; ++i)
    states[i] = StateAtPoint(policy, points[i] = random() % policy.states());
  Register("Decide", [&](size_t i) { return policy.Decide(states[i]); });
  Register("Array", [&](size_t i) { return answers[points[i]]; });
  Register("SQLite", [&](size_t i) {
    return database.Integer("SELECT make FROM answer WHERE point = ?", {points[i]}).value();
  });
  std::vector<std::array<double, 4>> dues(kQuestions);
  std::vector<State> with_due = states;
  for (size_t i = 0; i < kQuestions; ++i) {
    for (double& units : dues[i]) units = static_cast<double>(random() % 8);
    with_due[i].due = dues[i];
  }
  if (policy.pipeline()) Register("Due", [&](size_t i) { return policy.Decide(with_due[i]); });
  const std::array<double, 1> next_period = {5};
  std::vector<State> dated = states;
  for (State& state : dated) state.due = next_period;
  if (policy.plan() != nullptr && policy.plan()->HasTwoLeadTimes())
    Register("Dated", [&](size_t i) { return policy.Decide(dated[i]); });
  benchmark::RunSpecifiedBenchmarks();
  return 0;
}

}  // namespace
}  // namespace capstock

int main(int count, char** words) {
  benchmark::Initialize(&count, words);
  return count == 2 ? capstock::Run(words[1]) : 2;
}
