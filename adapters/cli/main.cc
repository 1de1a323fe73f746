#include <malloc.h>

#include <algorithm>
#include <array>
#include <string_view>

#include "adapters/cli/command.h"

namespace capstock {
namespace {

struct Declaration {
  std::string_view name;
  void (*add)(Command);
};

// In the order of --help.
constexpr auto kCommands = std::to_array<Declaration>({
    {"history", AddHistory},
    {"init", AddInit},
    {"nightly", AddNightly},
    {"plan", AddPlan},
    {"whatif", AddWhatIf},
    {"abatement", AddAbatement},
    {"invest", AddInvest},
    {"carbon", AddCarbon},
    {"emissions", AddEmissions},
    {"forecast", AddForecast},
    {"deliveries", AddDeliveries},
    {"backtest", AddBacktest},
    {"decide", AddDecide},
    {"policies", AddPolicies},
    {"solve", AddSolve},
    {"compile", AddCompile},
    {"simulate", AddSimulate},
    {"explain", AddExplain},
    {"sweep", AddSweep},
    {"report", AddReport},
    {"export", AddExport},
    {"erp", AddErp},
    {"pull", AddPull},
    {"log", AddLog},
});

// Declaring every command's flags takes longer than a small solve, so one that is asked for is
// declared alone.
void Declare(std::string_view first_word, Command capstock) {
  const bool known = std::ranges::count(kCommands, first_word, &Declaration::name) > 0;
  for (const auto& [name, add] : kCommands) {
    if (!known || name == first_word) add(capstock);
  }
}

}  // namespace
}  // namespace capstock

int main(int argc, char** argv) {
  // The solver frees and takes large arrays in every sweep, and memory fresh from the system is
  // slow.
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, -1);
  return capstock::Command::Main(argc, argv, [&](capstock::Command capstock) {
    capstock::Declare(argc > 1 ? argv[1] : "", capstock);
  });
}
