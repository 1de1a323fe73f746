// How a command declares its flags. Only command.cc sees CLI11, which is slow to compile.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"

namespace CLI {
class App;
}

namespace capstock {

// How a command that did not fail ended. These are its exit codes.
enum class Done : uint8_t { kAll = 0, kSome = 3 };

class Command {
 public:
  using Target = std::variant<std::string*, std::vector<std::string>*, uint32_t*, double*,
                              std::optional<double>*, std::optional<std::string>*>;
  using Body = std::function<absl::StatusOr<Done>()>;

  // Parses the arguments for the commands that `declare` adds, runs one, and prints any error.
  // Returns the exit code.
  static int Main(int argc, char** argv, const std::function<void(Command)>& declare);

  // `example` ends the command's help.
  Command Add(const std::string& name, const std::string& help, const std::string& example = "");

  // Each target must live as long as the body does.
  void Argument(const std::string& name, Target target, const std::string& help);
  void Option(const std::string& name, const std::string& kind, Target target,
              const std::string& help);
  void Required(const std::string& name, const std::string& kind, Target target,
                const std::string& help);
  // An option that is given once for each entry, as KEY=VALUE.
  void Pairs(const std::string& name, const std::string& kind,
             std::function<void(const std::string&, const std::string&)> store,
             const std::string& help);
  void Flag(const std::string& name, bool* target, const std::string& help);

  // Makes a fresh Flags that lives as long as the command, which is to call `body` with it.
  template <typename Flags>
  Flags& Runs(absl::StatusOr<Done> (*body)(const Flags&)) {
    auto flags = std::make_shared<Flags>();
    SetBody([flags, body] { return body(*flags); });
    return *flags;
  }

 private:
  Command(CLI::App* app, Body* chosen) : app_(app), chosen_(chosen) {}
  void SetBody(Body body);

  CLI::App* app_;
  Body* chosen_;
};

// One for each file of this folder that is named after a command.
void AddBacktest(Command capstock);
void AddCarbon(Command capstock);
void AddCompile(Command capstock);
void AddDecide(Command capstock);
void AddAbatement(Command capstock);
void AddInvest(Command capstock);
void AddDeliveries(Command capstock);
void AddEmissions(Command capstock);
void AddErp(Command capstock);
void AddExplain(Command capstock);
void AddExport(Command capstock);
void AddForecast(Command capstock);
void AddHistory(Command capstock);
void AddInit(Command capstock);
void AddLog(Command capstock);
void AddNightly(Command capstock);
void AddPlan(Command capstock);
void AddPolicies(Command capstock);
void AddPull(Command capstock);
void AddReport(Command capstock);
void AddSimulate(Command capstock);
void AddSolve(Command capstock);
void AddSweep(Command capstock);
void AddWhatIf(Command capstock);
// The commands of `policies` that need the store itself.
void AddPoliciesOfStore(Command policies);
void AddMerge(Command policies);

}  // namespace capstock
