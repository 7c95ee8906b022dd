// The expensive key schedule of Provos and Mazières (1999), and bcrypt on top of it.
#pragma once

#include <memory>

#include "core/blowfish/blowfish.h"
#include "core/jobs/engine.h"

namespace saltern::blowfish {

constexpr size_t kSaltBytes = 16;

enum class Output {
  kBcrypt,   // the 24 encrypted bytes of "OrpheanBeholderScryDoubt"
  kSubkeys,  // the key schedule, as stateToBytes() gives it
};

struct Parameters {
  SecretBytes key;   // 1 to 72 bytes
  SecretBytes salt;  // 16 bytes
  uint32_t rounds;   // 2^cost. With none, and a zero salt, the schedule is plain Blowfish's.
  Output output;
  // crypt_blowfish's $2a$ flips this one bit, in the first expansion only, for the keys that its
  // old sign-extension bug made collide.
  bool flipSafetyBit;
};

Engine& engine();
std::unique_ptr<Job> makeJob(Parameters parameters);

}  // namespace saltern::blowfish
