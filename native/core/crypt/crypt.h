// The iterated hashes other than bcrypt. Each maker throws std::invalid_argument for an unknown
// digest or a length out of range.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "core/engine.h"

namespace saltern::crypt {

// Bounds the memory of a job. The limit that users meet is far lower, and set in TypeScript.
constexpr size_t kMaxPasswordBytes = size_t{1} << 20;

// Digests are named as in node:crypto.
std::unique_ptr<Job> makeStretch(const std::string& digest, SecretBytes first, SecretBytes tail,
                                 uint32_t rounds);
std::unique_ptr<Job> makeShaCrypt(const std::string& digest, SecretBytes password, SecretBytes salt,
                                  uint32_t rounds);
std::unique_ptr<Job> makeMd5Crypt(SecretBytes password, SecretBytes salt, SecretBytes magic);
// `salt` has 12 bits. The result is the 8-byte block.
std::unique_ptr<Job> makeDesCrypt(SecretBytes password, uint32_t salt);

std::vector<Engine*> digestEngines();
Engine& desEngine();

}  // namespace saltern::crypt
