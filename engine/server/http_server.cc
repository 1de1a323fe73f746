// The same calls as JSON over HTTP, with health checks and metrics.

#include <httplib.h>

#include <filesystem>
#include <thread>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "engine/base/status.h"
#include "engine/catalog/json.h"
#include "engine/server/engine.h"
#include "engine/server/http_connection.h"

namespace capstock {
namespace {

using httplib::Request;
using httplib::Response;

constexpr size_t kMaxHeaderBytes = 16 << 10;
constexpr std::chrono::seconds kRequestTime(10);
constexpr std::chrono::milliseconds kIdleCheck(50);
constexpr int kIdleChecks = 100;
// Some clients close their side once they have asked, and still wait. So a short call is finished.
constexpr std::chrono::seconds kAlwaysFinished(1);

// What the handlers of the request on this thread know of its connection, and say back.
struct Exchange {
  Peer peer;                 // Without its authorization.
  bool unread_body = false;  // If so, nothing more on the connection can be taken for a request.
  HttpConnection* connection = nullptr;
};
thread_local Exchange exchange;

constexpr absl::string_view kPolicyRoute = "/v1/policies/";

// Valid as long as `request` is.
Peer HttpPeerOf(const Request& request) {
  Peer peer = exchange.peer;
  if (const auto header = request.headers.find("Authorization"); header != request.headers.end())
    peer.authorization = header->second;
  return peer;
}

// 0 if it is not given.
absl::StatusOr<uint32_t> WholeParameter(const Request& request, const char* name) {
  const std::string text = request.get_param_value(name);
  uint32_t number = 0;
  if (text.empty() || absl::SimpleAtoi(text, &number)) return number;
  return Invalid(name, ": want a whole number");
}

int HttpStatus(absl::StatusCode code) {
  switch (code) {
    case absl::StatusCode::kInvalidArgument:
    case absl::StatusCode::kOutOfRange:
      return 400;
    case absl::StatusCode::kUnauthenticated:
      return 401;
    case absl::StatusCode::kNotFound:
      return 404;
    case absl::StatusCode::kResourceExhausted:
      return 413;
    case absl::StatusCode::kUnavailable:
      return 503;
    default:
      return 500;
  }
}

// An error has the fields of a failed row of a batch.
void Fail(const absl::Status& status, Response& response) {
  v1::BatchDecideResponse::Row error;
  error.set_code(status.raw_code());
  error.set_message(std::string(status.message()));
  response.status = HttpStatus(status.code());
  if (absl::IsUnauthenticated(status)) response.set_header("WWW-Authenticate", "Bearer");
  response.set_content(ToJson(error) + "\n", "application/json");
}

absl::StatusOr<std::string> ReadBody(const Request& request, const httplib::ContentReader& reader) {
  const absl::Status too_large =
      absl::ResourceExhaustedError("the request is larger than 16 MiB; split it");
  if (request.has_header("Content-Encoding"))
    return Invalid("send the request without compression");
  if (!exchange.unread_body) return "";
  if (request.get_header_value<uint64_t>("Content-Length") > kMaxRequestBytes) return too_large;
  std::string body;
  const bool whole = reader([&body](const char* bytes, size_t size) {
    return body.append(bytes, size).size() <= kMaxRequestBytes;
  });
  if (!whole)
    return body.size() > kMaxRequestBytes ? too_large : Invalid("the request's body is incomplete");
  exchange.unread_body = false;
  return body;
}

class HttpListener final : public Listener, private httplib::Server {
 public:
  explicit HttpListener(Engine& engine) : engine_(engine) {
    new_task_queue = [] { return new httplib::ThreadPool(kMaxConcurrency); };
    // The library's default would let a second engine share the port.
    set_socket_options([](socket_t socket) {
      const int yes = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
    });
    set_tcp_nodelay(true);
    AddRoutes();
  }

  ~HttpListener() override {
    if (!thread_.joinable()) return;
    stopping_ = true;
    while (!is_running() && !ended_) std::this_thread::yield();  // Until then, stop() does nothing.
    stop();
    thread_.join();
    if (std::error_code error; address.is_socket()) std::filesystem::remove(address.socket, error);
  }

  absl::Status Listen(const Address& wanted) {
    address = wanted;
    std::string host(absl::StripSuffix(absl::StripPrefix(wanted.host, "["), "]"));
    if (wanted.is_socket()) {
      set_address_family(AF_UNIX);
      host = wanted.socket;
    }
    if (wanted.port == 0 && !wanted.is_socket()) {
      address.port = bind_to_any_port(host);
    } else if (!bind_to_port(host, std::max(wanted.port, 1))) {
      address.port = -1;
    }
    if (address.port < 0) return CannotListen(wanted);
    ::listen(svr_sock_, SOMAXCONN);  // The library's backlog of 5 drops connections in a burst.
    thread_ = std::thread([this] {
      listen_after_bind();
      ended_ = true;
    });
    return absl::OkStatus();
  }

 private:
  template <typename Answer, typename... Arguments>
  void Reply(Response& response, const Arguments&... arguments) {
    Answer answer;
    const absl::Status status = engine_.Call(arguments..., answer);
    exchange.connection->Allow(0, kRequestTime);  // For writing, however long the call took.
    if (!status.ok()) return Fail(status, response);
    response.set_content(ToJson(answer) + "\n", "application/json");
  }

  template <typename Question, typename Answer>
  void AddPost(const char* path) {
    Post(path, [this](const Request& request, Response& response,
                      const httplib::ContentReader& reader) {
      const absl::StatusOr<std::string> body = ReadBody(request, reader);
      Question question;
      const absl::Status status = body.ok() ? FromJson(*body, question) : body.status();
      status.ok() ? Reply<Answer>(response, HttpPeerOf(request), question) : Fail(status, response);
    });
  }

  absl::Status Screen(const Request& request) {
    const bool health = request.path == "/healthz" || request.path == "/readyz";
    if (!health) RETURN_IF_ERROR(engine_.Admit(HttpPeerOf(request)));
    const bool known =
        request.method == "POST"
            ? request.path == "/v1/decide" || request.path == "/v1/batch" ||
                  request.path == "/v1/plan"
            : (request.method == "GET" || request.method == "HEAD") &&
                  (health || request.path == "/v1/policies" ||
                   absl::StartsWith(request.path, kPolicyRoute) || request.path == "/metrics");
    if (known) return absl::OkStatus();
    return absl::NotFoundError(
        "the routes are POST /v1/decide, /v1/batch and /v1/plan, and GET /v1/policies, "
        "/v1/policies/NAME, "
        "/healthz, /readyz and /metrics");
  }

  void GetPolicy(const Request& request, Response& response) {
    const absl::StatusOr<uint32_t> version = WholeParameter(request, "version");
    if (!version.ok()) return Fail(version.status(), response);
    v1::GetPolicyRequest question;
    question.set_policy(request.path.substr(kPolicyRoute.size()));
    question.set_version(*version);
    question.set_include_compiled(request.get_param_value("include_compiled") == "true");
    Reply<v1::GetPolicyResponse>(response, question);
  }

  void AddRoutes() {
    set_pre_routing_handler([this](const Request& request, Response& response) {
      const absl::Status status = Screen(request);
      // The library would match a name with std::regex, which recurses once for each character.
      if (status.ok() && !absl::StartsWith(request.path, kPolicyRoute))
        return HandlerResponse::Unhandled;
      status.ok() ? GetPolicy(request, response) : Fail(status, response);
      return HandlerResponse::Handled;
    });
    set_post_routing_handler([](const Request& /*request*/, Response& response) {
      response.headers.erase("Keep-Alive");
      if (exchange.unread_body && !response.has_header("Connection"))
        response.set_header("Connection", "close");
    });
    AddPost<v1::DecideRequest, v1::DecideResponse>("/v1/decide");
    AddPost<v1::BatchDecideRequest, v1::BatchDecideResponse>("/v1/batch");
    AddPost<v1::PlanRequest, v1::PlanResponse>("/v1/plan");
    Get("/v1/policies", [this](const Request& request, Response& response) {
      const absl::StatusOr<uint32_t> size = WholeParameter(request, "page_size");
      if (!size.ok()) return Fail(size.status(), response);
      v1::ListPoliciesRequest question;
      question.set_page_size(*size);
      question.set_page_token(request.get_param_value("page_token"));
      Reply<v1::ListPoliciesResponse>(response, question);
    });
    Get("/healthz", [](const Request& /*request*/, Response& response) {
      response.set_content("ok\n", "text/plain");
    });
    Get("/readyz", [this](const Request& /*request*/, Response& response) {
      response.status = engine_.Ready() ? 200 : 503;
      response.set_content(response.status == 200 ? "ready\n" : "not ready\n", "text/plain");
    });
    Get("/metrics", [this](const Request& /*request*/, Response& response) {
      response.set_content(engine_.MetricsText(), "text/plain; version=0.0.4");
    });
  }

  bool AwaitRequest(const HttpConnection& connection) const {
    for (int check = 0; check < kIdleChecks; ++check) {
      if (connection.HasInput(kIdleCheck)) return true;
      if (stopping_) break;
    }
    return false;
  }

  bool process_and_close_socket(socket_t socket) override {
    HttpConnection connection(socket, engine_.access()->tls_context.get());
    const auto after_headers = [this, &connection](Request& request) {
      const auto has_left = [&connection,
                             from = std::chrono::steady_clock::now() + kAlwaysFinished] {
        return std::chrono::steady_clock::now() > from && connection.HasHungUp();
      };
      exchange = {.peer = {.certified = connection.Certified(),
                           .common_name = engine_.logs() ? connection.CommonName() : "",
                           .host = engine_.logs() ? connection.Host() : "",
                           .has_left = has_left},
                  .unread_body = request.has_header("Transfer-Encoding") ||
                                 request.get_header_value<uint64_t>("Content-Length") > 0,
                  .connection = &connection};
      connection.Allow(2 * kMaxRequestBytes, kRequestTime);
      // Bodies are JSON whatever they claim, and answers are whole and uncompressed.
      request.headers.erase("Content-Type");
      request.headers.erase("Accept-Encoding");
      request.ranges.clear();
    };
    for (bool closed = false; !closed && AwaitRequest(connection);) {
      exchange = {.unread_body = true};
      connection.Allow(kMaxHeaderBytes, kRequestTime);
      const bool last = stopping_;
      if (!process_request(connection, last, closed, after_headers) || exchange.unread_body || last)
        break;
    }
    return true;
  }

  Engine& engine_;
  std::atomic<bool> stopping_ = false;
  std::atomic<bool> ended_ = false;
  std::thread thread_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Listener>> ListenHttp(Engine& engine, const Address& address) {
  auto listener = std::make_unique<HttpListener>(engine);
  RETURN_IF_ERROR(listener->Listen(address));
  return listener;
}

}  // namespace capstock
