// DecisionService over gRPC, with the standard health checks and reflection.

#include <grpcpp/grpcpp.h>

#include <chrono>

#include "capstock/v1/service.grpc.pb.h"
#include "engine/base/status.h"
#include "engine/server/engine.h"
#include "engine/server/grpc_access.h"
#include "engine/server/health.h"
#include "engine/server/reflection.h"

namespace capstock {
namespace {

constexpr std::chrono::seconds kDrainTime(10);

// A batch and a plan are streamed, so that a stranger's is refused before it is parsed.
class DecisionService final
    : public v1::DecisionService::WithStreamedUnaryMethod_BatchDecide<
          v1::DecisionService::WithStreamedUnaryMethod_Plan<v1::DecisionService::Service>> {
 public:
  explicit DecisionService(Engine& engine) : engine_(engine) {}

  grpc::Status Decide(grpc::ServerContext* context, const v1::DecideRequest* request,
                      v1::DecideResponse* response) override {
    return Serve(*context,
                 [&](const Peer& peer) { return engine_.Call(peer, *request, *response); });
  }
  grpc::Status ListPolicies(grpc::ServerContext* context, const v1::ListPoliciesRequest* request,
                            v1::ListPoliciesResponse* response) override {
    return Serve(*context, [&](const Peer& /*peer*/) { return engine_.Call(*request, *response); });
  }
  grpc::Status GetPolicy(grpc::ServerContext* context, const v1::GetPolicyRequest* request,
                         v1::GetPolicyResponse* response) override {
    return Serve(*context, [&](const Peer& /*peer*/) { return engine_.Call(*request, *response); });
  }
  grpc::Status StreamedBatchDecide(
      grpc::ServerContext* context,
      grpc::ServerUnaryStreamer<v1::BatchDecideRequest, v1::BatchDecideResponse>* stream) override {
    return ServeStreamed(*context, *stream, "batch");
  }
  grpc::Status StreamedPlan(
      grpc::ServerContext* context,
      grpc::ServerUnaryStreamer<v1::PlanRequest, v1::PlanResponse>* stream) override {
    return ServeStreamed(*context, *stream, "request");
  }

 private:
  template <typename Request, typename Response>
  grpc::Status ServeStreamed(const grpc::ServerContext& context,
                             grpc::ServerUnaryStreamer<Request, Response>& stream,
                             const char* what) {
    return Serve(context, [&](Peer peer) {
      peer.has_left = [&context] { return context.IsCancelled(); };
      google::protobuf::Arena arena;
      auto* request = google::protobuf::Arena::CreateMessage<Request>(&arena);
      auto* response = google::protobuf::Arena::CreateMessage<Response>(&arena);
      if (!stream.Read(request))
        return Invalid("the ", what, " is malformed, or larger than 16 MiB");
      RETURN_IF_ERROR(engine_.Call(peer, *request, *response));
      stream.Write(*response);
      return absl::OkStatus();
    });
  }

  template <typename Work>
  grpc::Status Serve(const grpc::ServerContext& context, const Work& work) {
    const Peer peer = PeerOf(engine_, context);
    absl::Status status = engine_.Admit(peer);
    if (!status.ok()) return ToGrpc(status);
    status = ++calls_ <= kMaxConcurrency
                 ? work(peer)
                 : absl::ResourceExhaustedError("too many calls at once; try again");
    --calls_;
    return ToGrpc(status);
  }

  Engine& engine_;
  std::atomic<int> calls_ = 0;
};

struct GrpcListener final : Listener {
  explicit GrpcListener(Engine& engine)
      : service(engine),
        reflection(ReflectionServices(engine)),
        credentials(CredentialsOf(engine)) {}
  ~GrpcListener() override {
    if (server == nullptr) return;
    health.Stop();
    server->Shutdown(std::chrono::system_clock::now() + kDrainTime);
  }

  DecisionService service;
  HealthService health;
  std::vector<std::unique_ptr<grpc::Service>> reflection;
  std::shared_ptr<grpc::ServerCredentials> credentials;
  std::unique_ptr<grpc::Server> server;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Listener>> ListenGrpc(Engine& engine, const Address& address) {
  auto listener = std::make_unique<GrpcListener>(engine);
  listener->address = address;
  grpc::ServerBuilder builder;
  builder.AddListeningPort(address.Text(), listener->credentials, &listener->address.port);
  // Otherwise a second engine would share the port, and answer half of the calls.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.SetMaxReceiveMessageSize(kMaxRequestBytes);
  builder.SetResourceQuota(grpc::ResourceQuota().SetMaxThreads(4 * kMaxConcurrency));
  builder.RegisterService(&listener->service).RegisterService(&listener->health);
  for (const auto& service : listener->reflection) builder.RegisterService(service.get());
  listener->server = builder.BuildAndStart();
  if (listener->server == nullptr || listener->address.port == 0) return CannotListen(address);
  return listener;
}

}  // namespace capstock
