#include "adapters/cli/engine_client.h"

#include <grpcpp/grpcpp.h>

#include "adapters/cli/output/print.h"
#include "capstock/v1/service.grpc.pb.h"
#include "engine/base/secrets.h"
#include "engine/catalog/catalog.h"

namespace capstock {
namespace {

constexpr std::chrono::seconds kCallTimeLimit(30);
constexpr int kMaxRestarts = 5;

class StoreClient final : public EngineClient {
 public:
  StoreClient(Store::Active active, const std::string& path) : catalog_(std::move(active), path) {
    for (const Store::Refusal& refusal : catalog_.active().refused)
      Complain(refusal.reason.message());
  }

  absl::Status BatchDecide(const v1::BatchDecideRequest& request,
                           v1::BatchDecideResponse& response) override {
    return catalog_.BatchDecide(request, response);
  }
  absl::Status ListPolicies(const v1::ListPoliciesRequest& request,
                            v1::ListPoliciesResponse& response) override {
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
  GrpcClient(const std::string& address,
             const std::shared_ptr<grpc::ChannelCredentials>& credentials, std::string token)
      : address_(address), token_(std::move(token)) {
    grpc::ChannelArguments arguments;
    arguments.SetMaxReceiveMessageSize(-1);
    // A proxy that is set up for the web should not be sent the plant's own calls.
    arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
    stub_ =
        v1::DecisionService::NewStub(grpc::CreateCustomChannel(address, credentials, arguments));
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
    if (!token_.empty()) context.AddMetadata("authorization", "Bearer " + token_);
    const grpc::Status status = (*stub_.*method)(&context, request, &response);
    if (status.error_code() == grpc::StatusCode::UNAVAILABLE) {
      return absl::UnavailableError(absl::StrCat(
          address_, ": no engine answers there; is capstockd running, and does it need --tls? (",
          status.error_message(), ")"));
    }
    if (status.error_code() == grpc::StatusCode::UNAUTHENTICATED) {
      return absl::UnauthenticatedError(absl::StrCat(address_, ": ", status.error_message(),
                                                     "; see --token-file and --tls-cert"));
    }
    return At(address_,
              {static_cast<absl::StatusCode>(status.error_code()), status.error_message()});
  }

  std::string address_;
  std::string token_;
  std::unique_ptr<Stub> stub_;
};

}  // namespace

absl::StatusOr<v1::ListPoliciesResponse> EngineClient::ListAll() {
  v1::ListPoliciesResponse all;
  v1::ListPoliciesRequest request;
  for (int restarts = 0; restarts < kMaxRestarts;) {
    v1::ListPoliciesResponse page;
    RETURN_IF_ERROR(ListPolicies(request, page));
    if (!request.page_token().empty() && page.set_checksum() != all.set_checksum()) {
      all.Clear(), request.Clear(), ++restarts;
      continue;
    }
    all.set_set_checksum(page.set_checksum());
    all.mutable_policies()->MergeFrom(page.policies());
    if (page.next_page_token().empty()) return all;
    request.set_page_token(page.next_page_token());
  }
  return absl::AbortedError("the policies keep changing while they are listed; try again");
}

void ServerFlags::Declare(Command command, const std::string& help) {
  command.Option("--server", "ADDRESS", &address, help + ": HOST:PORT or unix:PATH");
  command.Option("--token-file", "FILE", &token_file, "Send the first bearer token in this file");
  command.Flag("--tls", &tls, "Use TLS, trusting the system's authorities");
  command.Option("--tls-ca", "FILE", &tls_ca, "Use TLS, trusting this authority");
  command.Option("--tls-cert", "FILE", &tls_certificate, "Use TLS, and show this certificate");
  command.Option("--tls-key", "FILE", &tls_key, "Its key");
}

absl::StatusOr<std::unique_ptr<EngineClient>> ServerFlags::Connect() const {
  if (address.empty()) return Invalid("give --server HOST:PORT");
  if (tls_certificate.empty() != tls_key.empty())
    return Invalid("give --tls-cert and --tls-key together");
  ASSIGN_OR_RETURN(const std::vector<std::string> tokens, ReadTokens("--token-file", token_file));
  grpc::SslCredentialsOptions ssl;
  ASSIGN_OR_RETURN(ssl.pem_root_certs, ReadSecret("--tls-ca", tls_ca));
  ASSIGN_OR_RETURN(ssl.pem_cert_chain, ReadSecret("--tls-cert", tls_certificate));
  ASSIGN_OR_RETURN(ssl.pem_private_key, ReadSecret("--tls-key", tls_key));
  const bool secure = tls || !tls_ca.empty() || !tls_key.empty();
  return std::make_unique<GrpcClient>(
      address, secure ? grpc::SslCredentials(ssl) : grpc::InsecureChannelCredentials(),
      tokens.empty() ? "" : tokens[0]);
}

void EngineFlags::Declare(Command command) {
  command.Option("--store", "DB", &store, "Read the policies from this store");
  server.Declare(command, "Ask a running capstockd instead");
}

absl::StatusOr<std::unique_ptr<EngineClient>> EngineFlags::Connect(const std::string& only,
                                                                   uint32_t version) const {
  if (store.empty() == server.address.empty())
    return Invalid("give either --store DB or --server HOST:PORT");
  if (store.empty()) return server.Connect();
  ASSIGN_OR_RETURN(Store opened, Store::Open(store));
  Store::Active active;
  if (only.empty()) {
    ASSIGN_OR_RETURN(active, opened.LoadActive());
  } else {
    ASSIGN_OR_RETURN(StoredPolicy stored, opened.Load(only, version));
    active.policies.push_back(std::move(stored));
  }
  return std::make_unique<StoreClient>(std::move(active), store);
}

}  // namespace capstock
