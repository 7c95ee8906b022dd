// SHA-1 and SHA-256 on a processor's own instructions. One block leaves their unit idle for half of
// the time or more, so several go side by side.
#pragma once

#include "core/digest/families.h"
#include "core/digest/hmac.h"

#define SALTERN_SHA_HARDWARE (SALTERN_X64_ASM || SALTERN_ARM64_ASM)

namespace saltern::digest {

constexpr size_t kHardwareLanes = 4;
constexpr const char* kHardwareName = SALTERN_X64 != 0 ? "sha-ni" : "sha-arm";

// Defined for Sha1 and Sha256, by the file for this processor.
template <class Family>
struct Hardware {
  // Each takes 1 to kHardwareLanes.
  static void compress(const Step<typename Family::State>* steps, size_t count);
  static void extend(HmacChain<typename Family::State>* const* chains, size_t count, size_t rounds);
};

}  // namespace saltern::digest
