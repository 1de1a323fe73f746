#include "engine/server/http_connection.h"

#include <netdb.h>
#include <openssl/err.h>
#include <poll.h>

#include <algorithm>

namespace capstock {

using std::chrono::milliseconds;
using std::chrono::steady_clock;

HttpConnection::HttpConnection(int socket, SSL_CTX* tls)
    : socket_(socket), bio_(BIO_new_socket(socket, BIO_NOCLOSE)) {
  BIO_socket_nbio(socket, 1);
  if (tls == nullptr) return;
  bio_ = BIO_push(BIO_new_ssl(tls, /*client=*/0), bio_);
  BIO_get_ssl(bio_, &ssl_);
}

HttpConnection::~HttpConnection() {
  BIO_free_all(bio_);
  ERR_clear_error();
  // Closing with input unread would reset the connection, and the peer might miss a refusal.
  shutdown(socket_, SHUT_WR);
  const auto end = steady_clock::now() + milliseconds(500);
  while (steady_clock::now() < end && Wait(POLLIN, milliseconds(50)) &&
         recv(socket_, buffer_.data(), buffer_.size(), 0) > 0) {
  }
  close(socket_);
}

void HttpConnection::Allow(size_t bytes, milliseconds time) {
  allowed_ = bytes;
  deadline_ = steady_clock::now() + time;
}

bool HttpConnection::Wait(int16_t events, milliseconds time) const {
  pollfd watched = {.fd = socket_, .events = events};
  return time.count() > 0 && poll(&watched, 1, static_cast<int>(time.count())) > 0;
}

bool HttpConnection::HasInput(milliseconds time) const {
  return begin_ < end_ || BIO_pending(bio_) > 0 || Wait(POLLIN, time);
}

bool HttpConnection::HasHungUp() const {
  pollfd watched = {.fd = socket_, .events = POLLRDHUP};
  return poll(&watched, 1, 0) > 0;
}

bool HttpConnection::Certified() const {
  return ssl_ != nullptr && SSL_get0_peer_certificate(ssl_) != nullptr &&
         SSL_get_verify_result(ssl_) == X509_V_OK;
}

std::string HttpConnection::CommonName() const {
  if (!Certified()) return "";
  const X509_NAME* subject = X509_get_subject_name(SSL_get0_peer_certificate(ssl_));
  const int at = X509_NAME_get_index_by_NID(subject, NID_commonName, -1);
  unsigned char* text = nullptr;
  const int size = at < 0 ? 0
                          : ASN1_STRING_to_UTF8(
                                &text, X509_NAME_ENTRY_get_data(X509_NAME_get_entry(subject, at)));
  std::string name(text, text + std::max(size, 0));
  OPENSSL_free(text);
  return name;
}

std::string HttpConnection::Host() const {
  sockaddr_storage address{};
  socklen_t size = sizeof address;
  auto* any = reinterpret_cast<sockaddr*>(&address);
  std::array<char, NI_MAXHOST> host{};
  const bool known =
      getpeername(socket_, any, &size) == 0 && address.ss_family != AF_UNIX &&
      getnameinfo(any, size, host.data(), host.size(), nullptr, 0, NI_NUMERICHOST) == 0;
  return known ? host.data() : "";
}

template <typename Transfer>
int HttpConnection::Retry(const Transfer& transfer) {
  while (true) {
    const int moved = transfer();
    if (moved > 0 || BIO_should_retry(bio_) == 0) return moved;
    const auto left = std::chrono::duration_cast<milliseconds>(deadline_ - steady_clock::now());
    if (!Wait(BIO_should_write(bio_) != 0 ? POLLOUT : POLLIN, left)) return -1;
  }
}

ssize_t HttpConnection::read(char* bytes, size_t size) {
  if (allowed_ == 0) return -1;
  if (begin_ == end_) {
    const int got =
        Retry([this] { return BIO_read(bio_, buffer_.data(), static_cast<int>(buffer_.size())); });
    if (got <= 0) return got;
    begin_ = 0;
    end_ = got;
  }
  size = std::min({size, end_ - begin_, allowed_});
  std::copy_n(buffer_.data() + begin_, size, bytes);
  begin_ += size;
  allowed_ -= size;
  return static_cast<ssize_t>(size);
}

ssize_t HttpConnection::write(const char* bytes, size_t size) {
  for (size_t sent = 0; sent < size;) {
    const int piece = static_cast<int>(std::min<size_t>(size - sent, 1 << 20));
    const int moved = Retry([&] { return BIO_write(bio_, bytes + sent, piece); });
    if (moved <= 0) return -1;
    sent += moved;
  }
  return static_cast<ssize_t>(size);
}

}  // namespace capstock
