// AES-256 in counter mode, from a counter of zero: the last step of Firebase's scrypt.
#pragma once

#include <memory>

#include "core/jobs/engine.h"

namespace saltern::aes {

constexpr size_t kKeyBytes = 32;

Engine& engine();
// `data` has 1 to 4,096 bytes.
std::unique_ptr<Job> makeCtr(SecretBytes key, SecretBytes data);

}  // namespace saltern::aes
