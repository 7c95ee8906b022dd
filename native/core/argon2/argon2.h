// Argon2 (RFC 9106), and its version 1.0, which overwrites blocks where 1.3 XORs into them.
#pragma once

#include <memory>

#include "core/jobs/engine.h"

namespace saltern::argon2 {

enum class Type : uint32_t { kD, kI, kId };

struct Parameters {
  SecretBytes password;
  SecretBytes salt;
  SecretBytes secret;
  SecretBytes associatedData;
  Type type;
  uint32_t version;    // 16 or 19
  uint32_t memoryKiB;  // at least 8 for each lane
  uint32_t passes;     // at least 1
  uint32_t lanes;      // 1 to 2^24 - 1
  uint32_t length;     // at least 4
};

Engine& engine();
std::unique_ptr<Job> makeJob(Parameters parameters);

}  // namespace saltern::argon2
