// Where the engine may listen, and who may call it. Both protocols go by the same rules.
#pragma once

#include <openssl/types.h>

#include <array>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace capstock {

struct AccessOptions {
  // Paths, or empty.
  std::string tls_certificate;
  std::string tls_key;
  std::string client_ca;
  std::string token_file;
  bool insecure = false;
};

// HOST:PORT, or unix:PATH.
struct Address {
  bool is_socket() const { return !socket.empty(); }
  std::string Text() const;

  std::string socket;
  std::string host;
  int port = 0;
};

// What a caller has shown.
struct Peer {
  absl::string_view authorization;  // The header's value.
  bool certified = false;           // Whether a client certificate was verified.
  // Only where they are to be logged.
  std::string common_name;
  std::string host;
  // Whether it has stopped waiting for the answer. Unset for a call that is always short.
  std::function<bool()> has_left;
};

// Immutable: threads may share one instance.
class Access {
 public:
  // Reads the files. InvalidArgument names the flag of one that is missing or unusable.
  // When they are read `again`, a file without tokens has had its last one removed, and admits
  // none.
  static absl::StatusOr<Access> Load(const AccessOptions& options, bool again = false);

  // InvalidArgument, under the name of `flag`, for an address that is malformed or not permitted.
  // Unavailable for a socket that something answers on; a stale one is removed.
  absl::StatusOr<Address> Permit(absl::string_view flag, const std::string& text) const;

  // Unauthenticated unless the caller has each thing that is required of it.
  absl::Status Admit(const Peer& peer) const;
  // For the log, of a caller who was admitted. A token shows as the start of its SHA-256.
  std::string NameOf(const Peer& peer) const;

  bool tls() const { return !certificate.empty(); }
  bool guarded() const { return !options.token_file.empty() || !client_ca.empty(); }

  // PEM text, or empty.
  std::string certificate;
  std::string key;
  std::string client_ca;
  std::shared_ptr<SSL_CTX> tls_context;  // The same for OpenSSL, or null.
  AccessOptions options;

 private:
  // Hashed, so that the time to compare one says nothing of the others.
  std::vector<std::array<unsigned char, 32>> tokens_;
};

}  // namespace capstock
