// scrypt (RFC 7914), and yescrypt, which is built on it.
#pragma once

#include <memory>

#include "core/jobs/engine.h"

namespace saltern::scrypt {

struct Parameters {
  SecretBytes password;
  SecretBytes salt;
  uint32_t logN;         // 1 to 31
  uint32_t blockSize;    // r
  uint32_t parallelism;  // p; r * p is under 2^30
  uint32_t length;
  // Several of the p blocks are mixed at once only within this.
  uint64_t mostMemory = UINT64_MAX;
};

Engine& engine();
std::unique_ptr<Job> makeJob(Parameters parameters);

Engine& yescryptEngine();
// The flavour `j`, without a ROM. N / p is at least 4, and the length is 32.
std::unique_ptr<Job> makeYescrypt(Parameters parameters, uint32_t time);

}  // namespace saltern::scrypt
