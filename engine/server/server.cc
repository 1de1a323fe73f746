#include "engine/server/server.h"

#include <arpa/inet.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/grpcpp.h>

#include <chrono>

#include "absl/strings/numbers.h"
#include "capstock/v1/service.grpc.pb.h"
#include "engine/base/status.h"
#include "engine/base/text.h"
#include "engine/server/catalog.h"

namespace capstock {
namespace {

constexpr std::chrono::seconds kDrainTime(10);

grpc::Status ToGrpc(const absl::Status& status) {
  return {static_cast<grpc::StatusCode>(status.raw_code()), std::string(status.message())};
}

class DecisionService final : public v1::DecisionService::Service {
 public:
  explicit DecisionService(std::shared_ptr<const Catalog> catalog) : catalog_(std::move(catalog)) {}

  grpc::Status Decide(grpc::ServerContext* /*context*/, const v1::DecideRequest* request,
                      v1::DecideResponse* response) override {
    return ToGrpc(catalog_->Decide(*request, *response));
  }
  grpc::Status BatchDecide(grpc::ServerContext* /*context*/, const v1::BatchDecideRequest* request,
                           v1::BatchDecideResponse* response) override {
    return ToGrpc(catalog_->BatchDecide(*request, *response));
  }
  grpc::Status ListPolicies(grpc::ServerContext* /*context*/,
                            const v1::ListPoliciesRequest* request,
                            v1::ListPoliciesResponse* response) override {
    return ToGrpc(catalog_->ListPolicies(*request, *response));
  }
  grpc::Status GetPolicy(grpc::ServerContext* /*context*/, const v1::GetPolicyRequest* request,
                         v1::GetPolicyResponse* response) override {
    return ToGrpc(catalog_->GetPolicy(*request, *response));
  }

 private:
  std::shared_ptr<const Catalog> catalog_;
};

bool IsLoopback(const std::string& host) {
  in_addr address{};
  if (inet_pton(AF_INET, host.c_str(), &address) == 1) return ntohl(address.s_addr) >> 24 == 127;
  return host == "localhost" || host == "[::1]";
}

// The host of an address that may be listened on.
absl::StatusOr<std::string> PermittedHost(const ServerOptions& options) {
  const size_t colon = options.listen.rfind(':');
  uint32_t port = 0;
  if (colon == std::string::npos || colon == 0 ||
      !absl::SimpleAtoi(options.listen.substr(colon + 1), &port) || port > 65535) {
    return Invalid("--listen: want HOST:PORT, such as 127.0.0.1:50051, got ",
                   Quoted(options.listen));
  }
  std::string host = options.listen.substr(0, colon);
  if (!options.insecure && !IsLoopback(host)) {
    return Invalid("--listen: ", Quoted(host), " is beyond loopback, and calls are neither ",
                   "encrypted nor authenticated; add --insecure to listen there all the same");
  }
  return host;
}

}  // namespace

Server::Server() = default;

absl::StatusOr<std::unique_ptr<Server>> Server::Start(std::shared_ptr<const Catalog> catalog,
                                                      const ServerOptions& options) {
  ASSIGN_OR_RETURN(const std::string host, PermittedHost(options));
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();

  std::unique_ptr<Server> server(new Server);
  server->service_ = std::make_unique<DecisionService>(std::move(catalog));
  grpc::ServerBuilder builder;
  int port = 0;
  builder.AddListeningPort(options.listen, grpc::InsecureServerCredentials(), &port);
  // Otherwise a second engine would share the port, and answer half of the calls.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.SetMaxReceiveMessageSize(kMaxRequestBytes);
  builder.RegisterService(server->service_.get());
  server->server_ = builder.BuildAndStart();
  if (server->server_ == nullptr || port == 0) {
    return absl::UnavailableError(
        absl::StrCat("cannot listen on ", options.listen,
                     "; if the port is in use, pick another with --listen"));
  }
  server->server_->GetHealthCheckService()->SetServingStatus(
      v1::DecisionService::service_full_name(), true);
  server->address_ = absl::StrCat(host, ":", port);
  return server;
}

Server::~Server() {
  if (server_ != nullptr) server_->Shutdown(std::chrono::system_clock::now() + kDrainTime);
}

}  // namespace capstock
