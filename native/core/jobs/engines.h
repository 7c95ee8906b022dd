// Every engine, for reports and tests.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/aes/aes.h"
#include "core/argon2/argon2.h"
#include "core/blowfish/eksblowfish.h"
#include "core/crypt/crypt.h"
#include "core/frames/frames.h"
#include "core/pbkdf2/pbkdf2.h"
#include "core/scrypt/scrypt.h"

namespace saltern {

std::vector<Engine*> allEngines();
// Null if there is none.
Engine* engineNamed(std::string_view name);
// Their reports, as the JSON that lib/backend/kernels.ts reads.
std::string describeEngines();

}  // namespace saltern
