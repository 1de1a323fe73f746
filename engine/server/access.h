// Where the engine may listen, and who may call it. Both protocols go by the same rules.
#pragma once

#include <array>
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

// Immutable: threads may share one instance.
class Access {
 public:
  // Reads the files. InvalidArgument names the flag of one that is missing or unusable.
  static absl::StatusOr<Access> Load(const AccessOptions& options);

  // InvalidArgument, under the name of `flag`, for an address that is malformed or not permitted.
  // Unavailable for a socket that something answers on; a stale one is removed.
  absl::StatusOr<Address> Permit(absl::string_view flag, const std::string& text) const;

  // Unauthenticated unless the caller has each thing that is required of it. `authorization` is
  // the header's value, and `certified` whether a client certificate was verified.
  absl::Status Admit(absl::string_view authorization, bool certified) const;

  bool tls() const { return !certificate.empty(); }
  bool guarded() const { return !tokens_.empty() || !client_ca.empty(); }

  // PEM text, or empty.
  std::string certificate;
  std::string key;
  std::string client_ca;
  AccessOptions options;

 private:
  // Hashed, so that the time to compare one says nothing of the others.
  std::vector<std::array<unsigned char, 32>> tokens_;
};

}  // namespace capstock
