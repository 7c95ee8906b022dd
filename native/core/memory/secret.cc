#include "core/memory/secret.h"

#include <cstring>

#include "core/platform/compiler.h"

namespace saltern {

void wipe(void* memory, size_t size) {
  // The compiler cannot know what a volatile pointer calls, so it cannot drop the call.
  static void* (*const volatile fill)(void*, int, size_t) = std::memset;
  if (size != 0) fill(memory, 0, size);
}

SALTERN_NOINLINE void wipeStack() {
  uint8_t frames[8192];
  wipe(frames, sizeof frames);
}

bool equalBytes(const uint8_t* a, const uint8_t* b, size_t size) {
  // Volatile, so that the compiler cannot leave the loop once every bit is set.
  volatile unsigned difference = 0;
  for (size_t i = 0; i < size; ++i) difference = difference | static_cast<unsigned>(a[i] ^ b[i]);
  return (((difference - 1) >> 8) & 1) != 0;
}

}  // namespace saltern
