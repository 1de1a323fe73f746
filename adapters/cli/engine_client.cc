#include "adapters/cli/engine_client.h"

#include <grpcpp/grpcpp.h>

#include "adapters/cli/print.h"
#include "capstock/v1/service.grpc.pb.h"
#include "engine/base/status.h"
#include "engine/server/catalog.h"

namespace capstock {
namespace {

constexpr std::chrono::seconds kCallTimeLimit(30);

class StoreClient final : public EngineClient {
 public:
  explicit StoreClient(Catalog catalog) : catalog_(std::move(catalog)) {}

  absl::Status BatchDecide(const v1::BatchDecideRequest& request,
                           v1::BatchDecideResponse& response) override {
    return catalog_.BatchDecide(request, response);
  }
  absl::Status ListPolicies(const v1::ListPoliciesRequest& request,
                            v1::ListPoliciesResponse& response) override {
    for (const Store::Refusal& refusal : catalog_.refused()) Complain(refusal.reason.message());
    return catalog_.ListPolicies(request, response);
  }
  absl::Status GetPolicy(const v1::GetPolicyRequest& request,
                         v1::GetPolicyResponse& response) override {
    return catalog_.GetPolicy(request, response);
  }

 private:
  Catalog catalog_;
};

class GrpcClient final : public EngineClient {
 public:
  explicit GrpcClient(const std::string& address) : address_(address) {
    grpc::ChannelArguments arguments;
    arguments.SetMaxReceiveMessageSize(-1);
    // A proxy that is set up for the web should not be sent the plant's own calls.
    arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
    stub_ = v1::DecisionService::NewStub(
        grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments));
  }

  absl::Status BatchDecide(const v1::BatchDecideRequest& request,
                           v1::BatchDecideResponse& response) override {
    return Call(&Stub::BatchDecide, request, response);
  }
  absl::Status ListPolicies(const v1::ListPoliciesRequest& request,
                            v1::ListPoliciesResponse& response) override {
    return Call(&Stub::ListPolicies, request, response);
  }
  absl::Status GetPolicy(const v1::GetPolicyRequest& request,
                         v1::GetPolicyResponse& response) override {
    return Call(&Stub::GetPolicy, request, response);
  }

 private:
  using Stub = v1::DecisionService::Stub;

  template <typename Request, typename Response>
  absl::Status Call(grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, Response*),
                    const Request& request, Response& response) {
    grpc::ClientContext context;
    context.set_deadline(std::chrono::system_clock::now() + kCallTimeLimit);
    const grpc::Status status = (*stub_.*method)(&context, request, &response);
    if (status.error_code() == grpc::StatusCode::UNAVAILABLE) {
      return absl::UnavailableError(
          absl::StrCat(address_, ": no engine answers there; is capstockd running? (",
                       status.error_message(), ")"));
    }
    return At(address_,
              {static_cast<absl::StatusCode>(status.error_code()), status.error_message()});
  }

  std::string address_;
  std::unique_ptr<Stub> stub_;
};

}  // namespace

void EngineFlags::Declare(Command command) {
  command.Option("--store", "DB", &store, "Read the policies from this store");
  command.Option("--server", "HOST:PORT", &server, "Ask a running capstockd instead");
}

absl::StatusOr<std::unique_ptr<EngineClient>> EngineFlags::Connect(const std::string& only) const {
  if (store.empty() == server.empty())
    return Invalid("give either --store DB or --server HOST:PORT");
  if (!server.empty()) return std::make_unique<GrpcClient>(server);
  if (only.empty()) {
    ASSIGN_OR_RETURN(Catalog catalog, Catalog::Load(store));
    return std::make_unique<StoreClient>(std::move(catalog));
  }
  ASSIGN_OR_RETURN(Store opened, Store::Open(store));
  ASSIGN_OR_RETURN(StoredPolicy stored, opened.Load(only));
  return std::make_unique<StoreClient>(Catalog({std::move(stored)}));
}

}  // namespace capstock
