#include "adapters/cli/flags/state_flags.h"

#include <tuple>

#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/time/clock.h"
#include "engine/base/calendar.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/catalog/messages.h"

namespace capstock {

void StateFlags::DeclareInput(Command command, Input input) {
  static constexpr std::array<const char*, kInputCount> kInputHelp = {
      "Finished units on hand; negative for a backlog",
      "Returned units on hand",
      "Tonnes of allowances held",
      "Tonnes emitted in the period before",
      "The period, from 1; for an item, the ISO week, the month or the weekday",
      "Today's price of a tonne",
      "Units of the disposal quota left",
      "Units made earlier that have not arrived"};
  command.Option("--" + absl::StrReplaceAll(Name(input), {{"_", "-"}}), "N", &numbers[input],
                 kInputHelp[static_cast<size_t>(input)]);
}

void StateFlags::DeclareAccount(Command command) {
  DeclareInput(command, Input::kAllowances);
  command.Option("--emitted", "N", &numbers.emitted, "Tonnes emitted in this year so far");
  command.Option("--owed", "N", &numbers.owed, "Tonnes of earlier years not yet surrendered, or 0");
  DeclareInput(command, Input::kAllowancePrice);
}

void StateFlags::Declare(Command command) {
  using enum Input;
  for (const Input input : {kServiceable, kReturned, kOnOrder}) DeclareInput(command, input);
  command.Option("--due", "N,N...", &due,
                 "Of those, the units that can be sold from 1, 2... periods on");
  command.Option("--customer-orders", "N,N...", &customer_orders,
                 "Units that customers have ordered for this period, the next...");
  command.Option("--committed", "N", &numbers.committed,
                 "Units promised to customers and not yet shipped");
  DeclareAccount(command);
  for (const Input input : {kLastEmissions, kQuota, kPeriod}) DeclareInput(command, input);
  command.Option("--date", "DAY", &date,
                 "Today, which picks an item's period (default: its first)");
}

absl::CivilDay Today() { return absl::ToCivilDay(absl::Now(), absl::LocalTimeZone()); }

absl::StatusOr<v1::State> StateFlags::Message() const {
  v1::State message = ToMessage(numbers);
  if (date) {
    if (!ParseIsoDay(*date))
      return Invalid("--date: want a day, such as 2025-01-31, got ", Quoted(*date));
    message.set_date(*date);
  }
  for (const auto& [flag, given, list] :
       {std::tuple("--due", &due, message.mutable_due()),
        {"--customer-orders", &customer_orders, message.mutable_customer_orders()}}) {
    if (!*given) continue;
    for (const absl::string_view text : absl::StrSplit(**given, ',')) {
      if (!absl::SimpleAtod(text, list->Add()))
        return Invalid(flag, ": want numbers between commas, such as 40,0,25, got ",
                       Quoted(**given));
    }
  }
  return message;
}

}  // namespace capstock
