#include "offline/serve/insight/explain.h"

#include "absl/strings/str_join.h"
#include "adapters/cli/flags/policy_source.h"
#include "adapters/cli/flags/state_flags.h"
#include "adapters/cli/output/print.h"
#include "engine/base/status.h"
#include "engine/catalog/messages.h"
#include "offline/compile/trees/trees.h"

namespace capstock {
namespace {

struct ExplainFlags {
  PolicySource source;
  StateFlags state;
  bool json = false;
};

void PrintPolicy(const v1::Explanation& explanation) {
  const v1::SolveResult& result = explanation.result();
  const bool by_curve = result.method() == "curve";
  Say(absl::StrCat(
      result.name(), by_curve ? ": its policy costs about " : ": the optimal policy costs ",
      Money(result.cost()), result.exact() || by_curve ? "." : " on its reduced grid."));
  Say();
  Say(absl::StrCat("Here is ", TreeWords(explanation.tree()), "."));
  for (const std::string& line : explanation.tree_lines()) Say("  " + line);
  Say("Each quantity is held to what is feasible.");
  Say();
  Say("Simple rules, and what each costs more, as a share of all cost and of the avoidable cost:");
  TextTable table("rrl");
  for (const v1::SimpleRule& rule : explanation.rules())
    table.Add({Percent(rule.extra_share()), Percent(rule.extra_avoidable_share()), rule.words()});
  table.Print("  ");
  if (!explanation.has_ignoring_carbon()) return;
  Say();
  Say(absl::StrCat("Ignoring carbon costs ", Percent(explanation.ignoring_carbon().extra_share()),
                   " more, or ", Percent(explanation.ignoring_carbon().extra_avoidable_share()),
                   " of the avoidable cost:"));
  Say("  " + explanation.ignoring_carbon().words());
}

void PrintState(const v1::Explanation& explanation) {
  if (!explanation.reasons().empty()) Say();
  const bool by_curve = explanation.result().method() == "curve";
  Say(explanation.result().name() +
      (by_curve ? ", in this state:" : ", at the point of its grid that stands for this state:"));
  TextTable table("lrrrrrr");
  table.Add({"", "Make", "Remake", "Buy", "Sell", "Paid now", "Extra in all"});
  for (const v1::Explanation::Option& option : explanation.options()) {
    table.Add({!option.change().empty() ? option.change()
               : by_curve               ? "the decision"
                                        : "the optimal decision",
               Pretty(option.manufacture()), Pretty(option.remanufacture()), Pretty(option.buy()),
               Pretty(option.sell()), Money(option.cost_now()), Money(option.extra_cost())});
  }
  table.Print("  ");
  Say("The extra counts holding, shortages and all later periods.");
  Say();
  Say(absl::StrCat("In ", TreeWords(explanation.tree()), ":"));
  Say("  " + absl::StrJoin(explanation.path(), "; "));
}

absl::StatusOr<Done> RunExplainCommand(const ExplainFlags& flags) {
  Questions questions;
  ASSIGN_OR_RETURN(const v1::State asked, flags.state.Message());
  ASSIGN_OR_RETURN(const State state, FromMessage(asked));
  if (asked.ByteSizeLong() > 0)
    questions = {.rules = false, .ignoring_carbon = false, .state = state};
  v1::Explanation explanation;
  RETURN_IF_ERROR(flags.source.WithModel(
      [&](const v1::Model& model, const v1::SolveOptions& options, const Progress& progress) {
        ASSIGN_OR_RETURN(explanation, Explain(model, options, questions, progress));
        return absl::OkStatus();
      }));
  for (const std::string& warning : explanation.result().warnings()) Complain(warning);
  if (flags.json) {
    PrintJson(explanation);
    return Done::kAll;
  }
  for (const std::string& reason : explanation.reasons()) Say(reason);
  if (explanation.has_tree()) questions.state ? PrintState(explanation) : PrintPolicy(explanation);
  return Done::kAll;
}

}  // namespace

void AddExplain(Command capstock) {
  Command command = capstock.Add(
      "explain", "Show a policy as a tree and as simple rules, or the reasons for one decision",
      "capstock explain examples/aluminium.yaml --tree-leaves 6");
  ExplainFlags& flags = command.Runs(RunExplainCommand);
  flags.source.Declare(command);
  flags.source.solver.DeclareTree(command);
  flags.state.Declare(command);
  command.Flag("--json", &flags.json, "Print one JSON object");
}

}  // namespace capstock
