// capstockd: serves the active policies of a store until SIGINT or SIGTERM.

#include <CLI/CLI.hpp>
#include <csignal>
#include <iostream>

#include "engine/base/status.h"
#include "engine/server/catalog.h"
#include "engine/server/server.h"

namespace capstock {
namespace {

absl::Status Serve(const std::string& store, const ServerOptions& options) {
  // Blocked before gRPC starts its threads, so that only sigwait sees them.
  sigset_t stop;
  sigemptyset(&stop);
  sigaddset(&stop, SIGINT);
  sigaddset(&stop, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &stop, nullptr);

  ASSIGN_OR_RETURN(Catalog loaded, Catalog::Load(store));
  const auto catalog = std::make_shared<const Catalog>(std::move(loaded));
  for (const Store::Refusal& refusal : catalog->refused()) {
    std::cerr << "capstockd: not serving " << refusal.reason.message() << '\n';
  }
  ASSIGN_OR_RETURN(const std::unique_ptr<Server> server, Server::Start(catalog, options));
  std::cout << "capstockd: serving " << catalog->size()
            << (catalog->size() == 1 ? " policy on " : " policies on ") << server->address() << '\n'
            << std::flush;
  int received = 0;
  sigwait(&stop, &received);
  return absl::OkStatus();
}

}  // namespace
}  // namespace capstock

int main(int argc, char** argv) try {
  CLI::App app("Answers \"how much do we make, remake, buy and sell?\" over gRPC.", "capstockd");
  std::string store;
  capstock::ServerOptions options;
  app.set_version_flag("--version", "capstockd " CAPSTOCK_VERSION);
  app.add_option("--store", store, "The store whose active policies to serve")
      ->type_name("DB")
      ->required();
  app.add_option("--listen", options.listen, "Where to listen; port 0 picks a free one")
      ->type_name("HOST:PORT")
      ->capture_default_str();
  app.add_flag("--insecure", options.insecure, "Permit listening beyond loopback, in plain text");
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  const absl::Status status = capstock::Serve(store, options);
  if (!status.ok()) std::cerr << "capstockd: " << status.message() << '\n';
  return capstock::ExitCode(status);
} catch (const std::exception& error) {
  std::cerr << "capstockd: " << error.what() << '\n';
  return 1;
}
