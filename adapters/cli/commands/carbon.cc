#include <algorithm>
#include <cmath>

#include "absl/strings/match.h"
#include "adapters/cli/command.h"
#include "adapters/cli/flags/state_flags.h"
#include "adapters/cli/output/print.h"
#include "adapters/files/bytes/output_file.h"
#include "adapters/report/carbon_section.h"
#include "engine/base/status.h"
#include "engine/catalog/messages.h"
#include "engine/model/provenance.h"
#include "engine/store/store.h"
#include "offline/compile/compiler/compile.h"
#include "offline/model/faults.h"
#include "offline/serve/insight/carbon_position.h"

namespace capstock {
namespace {

constexpr double kBarLength = 30;

struct CarbonFlags {
  std::string store;
  std::string policy = "carbon-account";
  StateFlags state;
  std::string out;
  std::optional<double> surrendered;
  bool emitted_is_right = false;
  bool json = false;
};

void PrintPosition(const v1::CarbonPosition& position) {
  for (const Page::Headline& headline : CarbonHeadlines(position)) Say(headline.Sentence());
  Say();
  for (const std::string& reason : position.reasons()) Say(reason);
  Say();
  double most = 1;
  for (const auto& day : position.days()) most = std::max({most, day.held(), day.owed()});
  const auto whole = [](double tonnes) { return Pretty(std::round(tonnes)); };
  const auto length = [most](double tonnes) { return std::lround(kBarLength * tonnes / most); };
  TextTable months("lrrrrrl");
  months.Add({"Tonnes on", "Held", "Obligation", "90% band", "Bought", "Sold",
              "# covered, - not yet, + spare"});
  for (const v1::CarbonPosition::Day& day : position.days()) {
    if (!day.date().ends_with("-01") && day.date() != position.days(0).date()) continue;
    const int64_t spare = length(day.held()) - length(day.owed());
    months.Add({day.date(), whole(day.held()), whole(day.owed()),
                absl::StrCat(whole(day.low()), " to ", whole(day.high())), whole(day.bought()),
                whole(day.sold()),
                std::string(length(std::min(day.held(), day.owed())), '#') +
                    std::string(std::abs(spare), spare > 0 ? '+' : '-')});
  }
  months.Print();
  Say();
  TextTable deadlines("lrrrr");
  for (std::vector<std::string>& row : DeadlineTable(position)) deadlines.Add(std::move(row));
  deadlines.Print();
  Say();
  Say(absl::StrCat("At today's prices, the planned trades to then ",
                   position.cost() >= 0 ? "cost " : "bring in ", whole(std::abs(position.cost())),
                   "."));
}

absl::StatusOr<Done> RunCarbonCommand(const CarbonFlags& flags) {
  std::vector<Fault> faults;
  Checker(faults).Between("--surrendered", flags.surrendered.value_or(0), 0, kMaxQuantity);
  RETURN_IF_ERROR(ToStatus(faults));
  ASSIGN_OR_RETURN(Store store, Store::Open(flags.store));
  ASSIGN_OR_RETURN(const StoredPolicy stored, store.Load(flags.policy));
  ASSIGN_OR_RETURN(const v1::Provenance origin, ProvenanceOf(stored.policy));
  ASSIGN_OR_RETURN(const v1::State asked, flags.state.Message());
  ASSIGN_OR_RETURN(State state, FromMessage(asked));
  state.date = state.date.value_or(Today());
  ASSIGN_OR_RETURN(const v1::CarbonPosition position,
                   ProjectAccount(stored.policy, origin.model().account(), state, flags.surrendered,
                                  flags.emitted_is_right));
  for (const std::string& warning : position.warnings()) Complain(warning);
  if (IsWorkbookName(flags.out) || absl::EndsWithIgnoreCase(flags.out, ".csv")) {
    RETURN_IF_ERROR(WriteSheets(flags.out, PositionSheets(position)));
  } else if (!flags.out.empty()) {
    Page page(flags.policy, "From today to the deadline for this year's emissions.");
    AddPosition(position, page);
    RETURN_IF_ERROR(WriteFile(flags.out, page.Html()));
  }
  if (flags.out != "-") flags.json ? PrintJson(position) : PrintPosition(position);
  return Done::kAll;
}

}  // namespace

void AddCarbon(Command capstock) {
  Command command = capstock.Add(
      "carbon", "Show whether the allowances will cover the deadline, and what to trade today",
      "capstock carbon --store plant.db --allowances 900 --emitted 300 --owed 1200");
  CarbonFlags& flags = command.Runs(RunCarbonCommand);
  command.Required("--store", "DB", &flags.store, "The store of a plant with a compliance year");
  command.Option("--policy", "NAME", &flags.policy, "The account (default carbon-account)");
  flags.state.DeclareAccount(command);
  command.Option("--surrendered", "N", &flags.surrendered,
                 "Tonnes settled at this year's deadline, once that has passed");
  command.Option("--date", "DAY", &flags.state.date, "The day that these are for (default: today)");
  command.Option("--out", "FILE", &flags.out,
                 "Also write a page with its charts, or .xlsx or .csv");
  command.Flag("--emitted-is-right", &flags.emitted_is_right,
               "Sell even though --emitted lies far below the forecast");
  command.Flag("--json", &flags.json, "Print one JSON object");
}

}  // namespace capstock
