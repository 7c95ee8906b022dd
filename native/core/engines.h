// Every engine, for reports and tests.
#pragma once

#include <vector>

#include "core/blowfish/eksblowfish.h"
#include "core/crypt/crypt.h"

namespace saltern {

inline std::vector<Engine*> allEngines() {
  std::vector<Engine*> engines = crypt::digestEngines();
  engines.push_back(&blowfish::engine());
  engines.push_back(&crypt::desEngine());
  return engines;
}

}  // namespace saltern
