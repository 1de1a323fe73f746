// Which Tryton, and which of its warehouses.
#pragma once

#include <cstdint>
#include <string>

namespace capstock {

struct TrytonOptions {
  std::string url;  // With the database as its path.
  std::string user;
  std::string password;
  std::string tls_ca;     // A file. Empty for the system's authorities.
  bool insecure = false;  // Whether plain HTTP may go beyond loopback.
  double timeout = 60;    // In seconds, for each call.
  uint32_t page_size = 1000;
  // Each is a code or a name. Without the first there must be just one; without the second, no
  // stock of returned goods is known.
  std::string warehouse;
  std::string returns_location;
};

}  // namespace capstock
