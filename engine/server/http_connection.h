// One HTTP connection, plain or TLS, that reads no more than it is allowed to.
//
// cpp-httplib's own streams take a header line or a chunked body of any length, for any time.
#pragma once

#include <httplib.h>
#include <openssl/ssl.h>

#include <array>
#include <chrono>
#include <string>

namespace capstock {

class HttpConnection final : public httplib::Stream {
 public:
  // Owns `socket`. `tls` is null for plain text.
  HttpConnection(int socket, SSL_CTX* tls);
  HttpConnection(const HttpConnection&) = delete;
  HttpConnection& operator=(const HttpConnection&) = delete;
  ~HttpConnection() override;

  // Reads fail after `bytes` more, and both reads and writes after `time`.
  void Allow(size_t bytes, std::chrono::milliseconds time);
  // Whether the peer has sent something, or does within `time`.
  bool HasInput(std::chrono::milliseconds time) const;
  // Whether the peer has closed its side.
  bool HasHungUp() const;
  // Whether the peer has shown a certificate, which TLS has then verified.
  bool Certified() const;
  // That certificate's, or "".
  std::string CommonName() const;
  // The peer's address, or "" on a unix socket.
  std::string Host() const;

  ssize_t read(char* bytes, size_t size) override;
  ssize_t write(const char* bytes, size_t size) override;
  bool is_readable() const override { return true; }
  bool is_writable() const override { return true; }
  void get_remote_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  socket_t socket() const override { return socket_; }

 private:
  bool Wait(int16_t events, std::chrono::milliseconds time) const;
  // Repeats `transfer` until it moves some bytes, fails or is out of time.
  template <typename Transfer>
  int Retry(const Transfer& transfer);

  int socket_;
  BIO* bio_;
  SSL* ssl_ = nullptr;
  size_t allowed_ = 0;
  std::chrono::steady_clock::time_point deadline_;
  std::array<char, 16384> buffer_{};
  size_t begin_ = 0;
  size_t end_ = 0;
};

}  // namespace capstock
