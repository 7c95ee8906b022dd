// What the cores need of the system: a lock and a clock.
#pragma once

#include <mutex>

#include "core/compiler.h"

#if !SALTERN_WASM
#include <chrono>
#endif

namespace saltern {

#if SALTERN_WASM
// An instance has one thread.
struct Mutex {
  void lock() {}
  void unlock() {}
};

// The host's clock, which may be coarse or stand still. native/wasm defines it.
double secondsNow();
#else
using Mutex = std::mutex;

inline double secondsNow() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}
#endif

using Guard = std::lock_guard<Mutex>;

}  // namespace saltern
