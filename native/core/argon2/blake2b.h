// BLAKE2b (RFC 7693), without a key.
#pragma once

#include "core/memory/secret.h"

namespace saltern::argon2 {

// `length` is 1 to 64.
SecretBytes blake2b(const SecretBytes& message, size_t length);

}  // namespace saltern::argon2
