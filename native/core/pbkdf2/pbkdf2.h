// PBKDF2 with HMAC (RFC 8018, section 5.2).
#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "core/jobs/engine.h"

namespace saltern::pbkdf2 {

struct Parameters {
  SecretBytes password;
  SecretBytes salt;
  uint32_t rounds;  // at least 1
  uint32_t length;  // at least 1
  // NetBSD's sha1-crypt is the same chain with no block number, and gives its last link.
  bool isBareChain;
  // Up to 16 bytes. With them, the result is the round count at which the output first begins so,
  // as a 32-bit little-endian number; or 0.
  SecretBytes goal = {};
};

// Null for a digest that it does not have.
std::unique_ptr<Job> makeJob(std::string_view digest, Parameters parameters);
std::vector<Engine*> engines();

}  // namespace saltern::pbkdf2
