// DecisionService over gRPC, with the standard health checks and reflection.

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/grpcpp.h>
#include <grpcpp/support/server_interceptor.h>

#include <chrono>

#include "absl/strings/match.h"
#include "capstock/v1/service.grpc.pb.h"
#include "engine/base/status.h"
#include "engine/server/engine.h"
#include "engine/server/health.h"

namespace capstock {
namespace {

namespace experimental = grpc::experimental;

constexpr std::chrono::seconds kDrainTime(10);

grpc::Status ToGrpc(const absl::Status& status) {
  return {static_cast<grpc::StatusCode>(status.raw_code()), std::string(status.message())};
}

absl::Status Admit(Engine& engine, const grpc::ServerContextBase& context) {
  if (!engine.access().guarded()) return absl::OkStatus();
  const auto header = context.client_metadata().find("authorization");
  const bool found = header != context.client_metadata().end();
  const auto peer = context.auth_context();
  return engine.Admit(
      found ? absl::string_view(header->second.data(), header->second.size()) : "",
      peer != nullptr && !peer->FindPropertyValues(GRPC_X509_PEM_CERT_PROPERTY_NAME).empty());
}

// A batch is streamed, so that a stranger's is refused before it is parsed.
class DecisionService final : public v1::DecisionService::WithStreamedUnaryMethod_BatchDecide<
                                  v1::DecisionService::Service> {
 public:
  explicit DecisionService(Engine& engine) : engine_(engine) {}

  grpc::Status Decide(grpc::ServerContext* context, const v1::DecideRequest* request,
                      v1::DecideResponse* response) override {
    return Serve(*context, [&] { return engine_.Call(*request, *response); });
  }
  grpc::Status ListPolicies(grpc::ServerContext* context, const v1::ListPoliciesRequest* request,
                            v1::ListPoliciesResponse* response) override {
    return Serve(*context, [&] { return engine_.Call(*request, *response); });
  }
  grpc::Status GetPolicy(grpc::ServerContext* context, const v1::GetPolicyRequest* request,
                         v1::GetPolicyResponse* response) override {
    return Serve(*context, [&] { return engine_.Call(*request, *response); });
  }
  grpc::Status StreamedBatchDecide(
      grpc::ServerContext* context,
      grpc::ServerUnaryStreamer<v1::BatchDecideRequest, v1::BatchDecideResponse>* stream) override {
    return Serve(*context, [&] {
      google::protobuf::Arena arena;
      auto* request = google::protobuf::Arena::CreateMessage<v1::BatchDecideRequest>(&arena);
      auto* response = google::protobuf::Arena::CreateMessage<v1::BatchDecideResponse>(&arena);
      if (!stream->Read(request)) return Invalid("the batch is malformed, or larger than 16 MiB");
      RETURN_IF_ERROR(engine_.Call(*request, *response));
      stream->Write(*response);
      return absl::OkStatus();
    });
  }

 private:
  template <typename Work>
  grpc::Status Serve(const grpc::ServerContext& context, const Work& work) {
    absl::Status status = Admit(engine_, context);
    if (!status.ok()) return ToGrpc(status);
    status = ++calls_ <= kMaxConcurrency
                 ? work()
                 : absl::ResourceExhaustedError("too many calls at once; try again");
    --calls_;
    return ToGrpc(status);
  }

  Engine& engine_;
  std::atomic<int> calls_ = 0;
};

// Reflection is gRPC's own, and cannot be made to answer with a status: a stranger's is cancelled.
class ReflectionGuard final : public experimental::Interceptor {
 public:
  ReflectionGuard(Engine& engine, grpc::ServerContextBase& context)
      : engine_(engine), context_(context) {}

  void Intercept(experimental::InterceptorBatchMethods* methods) override {
    if (methods->QueryInterceptionHookPoint(
            experimental::InterceptionHookPoints::POST_RECV_INITIAL_METADATA) &&
        !Admit(engine_, context_).ok()) {
      context_.TryCancel();
    }
    methods->Proceed();
  }

 private:
  Engine& engine_;
  grpc::ServerContextBase& context_;
};

class ReflectionGuards final : public experimental::ServerInterceptorFactoryInterface {
 public:
  explicit ReflectionGuards(Engine& engine) : engine_(engine) {}

  experimental::Interceptor* CreateServerInterceptor(experimental::ServerRpcInfo* call) override {
    const bool reflection =
        call->method() != nullptr && absl::StartsWith(call->method(), "/grpc.reflection.");
    return reflection ? new ReflectionGuard(engine_, *call->server_context()) : nullptr;
  }

 private:
  Engine& engine_;
};

std::shared_ptr<grpc::ServerCredentials> CredentialsOf(const Access& access) {
  if (!access.tls()) return grpc::InsecureServerCredentials();
  // A caller without a certificate may connect, for the health checks. One with a wrong one may
  // not.
  grpc::SslServerCredentialsOptions options(access.client_ca.empty()
                                                ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                                                : GRPC_SSL_REQUEST_CLIENT_CERTIFICATE_AND_VERIFY);
  options.pem_root_certs = access.client_ca;
  options.pem_key_cert_pairs.push_back({access.key, access.certificate});
  return grpc::SslServerCredentials(options);
}

struct GrpcListener final : Listener {
  explicit GrpcListener(Engine& engine) : service(engine) {}
  ~GrpcListener() override {
    if (server == nullptr) return;
    health.Stop();
    server->Shutdown(std::chrono::system_clock::now() + kDrainTime);
  }

  DecisionService service;
  HealthService health;
  std::unique_ptr<grpc::Server> server;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Listener>> ListenGrpc(Engine& engine, const Address& address) {
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  auto listener = std::make_unique<GrpcListener>(engine);
  listener->address = address;
  grpc::ServerBuilder builder;
  builder.AddListeningPort(address.Text(), CredentialsOf(engine.access()), &listener->address.port);
  // Otherwise a second engine would share the port, and answer half of the calls.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.SetMaxReceiveMessageSize(kMaxRequestBytes);
  builder.SetResourceQuota(grpc::ResourceQuota().SetMaxThreads(4 * kMaxConcurrency));
  builder.RegisterService(&listener->service).RegisterService(&listener->health);
  if (engine.access().guarded()) {
    std::vector<std::unique_ptr<experimental::ServerInterceptorFactoryInterface>> guards;
    guards.push_back(std::make_unique<ReflectionGuards>(engine));
    builder.experimental().SetInterceptorCreators(std::move(guards));
  }
  listener->server = builder.BuildAndStart();
  if (listener->server == nullptr || listener->address.port == 0) return CannotListen(address);
  return listener;
}

}  // namespace capstock
