#include "adapters/cli/command.h"

#include <CLI/CLI.hpp>
#include <cmath>
#include <iostream>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "adapters/cli/output/print.h"
#include "adapters/files/cells/words.h"
#include "engine/base/status.h"
#include "engine/base/text.h"

namespace capstock {
namespace {

// CLI11's own conversions read 010 as eight, and an empty value as zero.
CLI::Option* AddTarget(CLI::App& app, const std::string& name, Command::Target target,
                       const std::string& help) {
  if (auto* const* text = std::get_if<std::string*>(&target))
    return app.add_option(name, **text, help);
  if (auto* const* text = std::get_if<std::optional<std::string>*>(&target)) {
    return app.add_option_function<std::string>(
        name, [to = *text](const std::string& given) { *to = given; }, help);
  }
  if (auto* const* list = std::get_if<std::vector<std::string>*>(&target)) {
    return app.add_option(name, **list, help)->allow_extra_args(name[0] != '-');
  }
  const auto store = [name, target](const std::string& text) {
    double value = 0;
    if (!absl::SimpleAtod(text, &value)) {
      throw CLI::ValidationError(name, "want a plain number, such as 1250.5, got " + Quoted(text));
    }
    if (auto* const* count = std::get_if<uint32_t*>(&target)) {
      if (value != std::floor(value) || value < 1 || value > 2e9) {
        throw CLI::ValidationError(name,
                                   "want a whole number from 1 to 2000000000, got " + Quoted(text));
      }
      **count = static_cast<uint32_t>(value);
    } else if (auto* const* number = std::get_if<double*>(&target)) {
      **number = value;
    } else {
      *std::get<std::optional<double>*>(target) = value;
    }
  };
  return app.add_option_function<std::string>(name, store, help);
}

// The innermost command that the arguments named, and how it is typed.
std::pair<const CLI::App*, std::string> Named(const CLI::App& app) {
  std::pair named(&app, app.get_name());
  while (!named.first->get_subcommands().empty()) {
    named.first = named.first->get_subcommands()[0];
    named.second += " " + named.first->get_name();
  }
  return named;
}

std::string Complaint(const CLI::App& app, const CLI::ParseError& error) {
  const auto [command, typed] = Named(app);
  const std::vector<std::string> unknown = app.remaining(/*recurse=*/true);
  if (unknown.empty()) return absl::StrCat(error.what(), "; see `", typed, " --help`");
  std::vector<std::string> known;
  for (const CLI::App* sub : command->get_subcommands(nullptr)) known.push_back(sub->get_name());
  for (const CLI::Option* option : command->get_options()) known.push_back(option->get_name());
  const std::string near = Suggest(unknown[0], known);
  return absl::StrCat("did not expect ", Quoted(unknown[0]), "; ",
                      near.empty() ? "see `" + typed + " --help`" : "did you mean " + near + "?");
}

}  // namespace

int Command::Main(int argc, char** argv, const std::function<void(Command)>& declare) {
  CLI::App app("Decides how much to make, remake, buy and sell under a carbon price.", "capstock");
  app.set_version_flag("--version", "capstock " CAPSTOCK_VERSION);
  app.footer("Exit codes: 0 done, 1 failed, 2 wrong usage or input, 3 done for some items only.");
  Body chosen;
  declare(Command(&app, &chosen));
  absl::Status status;
  try {
    app.parse(argc, argv);
    if (!chosen) {
      std::cerr << app.help();
      return 2;
    }
    const absl::StatusOr<Done> done = chosen();
    status = done.status();
    if (status.ok() && !std::cout.flush())
      status = absl::UnavailableError("cannot write the output");
    if (status.ok()) return static_cast<int>(*done);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    status = Invalid(Complaint(app, error));
  } catch (const std::bad_alloc&) {
    status = absl::ResourceExhaustedError("out of memory; lower --max-states");
  }
  for (const absl::string_view line : absl::StrSplit(status.message(), '\n')) Complain(line);
  return ExitCode(status);
}

Command Command::Add(const std::string& name, const std::string& help, const std::string& example) {
  app_->require_subcommand(0, 1);
  CLI::App* sub = app_->add_subcommand(name, help);
  sub->footer(example.empty() ? "" : "Example:\n  " + example);
  return {sub, chosen_};
}

void Command::Argument(const std::string& name, Target target, const std::string& help) {
  AddTarget(*app_, name, target, help)->type_name("")->required();
}

void Command::Option(const std::string& name, const std::string& kind, Target target,
                     const std::string& help) {
  AddTarget(*app_, name, target, help)->type_name(kind);
}

void Command::Required(const std::string& name, const std::string& kind, Target target,
                       const std::string& help) {
  AddTarget(*app_, name, target, help)
      ->type_name(kind)
      ->required()
      ->check([](const std::string& value) { return value.empty() ? "the value is empty" : ""; });
}

void Command::Pairs(const std::string& name, const std::string& kind,
                    std::function<void(const std::string&, const std::string&)> store,
                    const std::string& help) {
  const auto split = [name, kind, store = std::move(store)](const std::vector<std::string>& given) {
    for (const std::string& text : given) {
      const size_t equals = text.find('=');
      if (equals == std::string::npos)
        throw CLI::ValidationError(name, absl::StrCat("want ", kind, ", got ", Quoted(text)));
      store(text.substr(0, equals), text.substr(equals + 1));
    }
  };
  app_->add_option_function<std::vector<std::string>>(name, split, help)
      ->allow_extra_args(false)
      ->type_name(kind);
}

void Command::Flag(const std::string& name, bool* target, const std::string& help) {
  app_->add_flag(name, *target, help);
}

void Command::SetBody(Body body) {
  app_->callback([chosen = chosen_, body = std::move(body)] { *chosen = body; });
}

}  // namespace capstock
