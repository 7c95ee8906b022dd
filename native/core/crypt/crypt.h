// The iterated hashes other than bcrypt. A maker gives null for a digest that it does not have.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "core/jobs/engine.h"

namespace saltern::crypt {

// Digests are named as in node:crypto.
std::unique_ptr<Job> makeStretch(const std::string& digest, SecretBytes first, SecretBytes tail,
                                 uint32_t rounds);
std::unique_ptr<Job> makeShaCrypt(const std::string& digest, SecretBytes password, SecretBytes salt,
                                  uint32_t rounds);
std::unique_ptr<Job> makeMd5Crypt(SecretBytes password, SecretBytes salt, SecretBytes magic);
// The traditional form has 8 bytes of password, 12 bits of salt and 25 rounds. Gives the block.
std::unique_ptr<Job> makeDesCrypt(SecretBytes password, uint32_t salt, uint32_t rounds);

std::vector<Engine*> digestEngines();
Engine& desEngine();

}  // namespace saltern::crypt
