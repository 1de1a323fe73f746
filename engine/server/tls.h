// OpenSSL, set up from the engine's options.
#pragma once

#include <openssl/ssl.h>

#include <memory>

#include "engine/server/access.h"

namespace capstock {

using TlsContext = std::shared_ptr<SSL_CTX>;

// InvalidArgument names the flag of a file that is unusable.
absl::StatusOr<TlsContext> MakeTlsContext(const AccessOptions& options);

}  // namespace capstock
