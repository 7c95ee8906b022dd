// What the cores need of the system: a lock, a clock, and a way to wait.
#pragma once

#include <mutex>

#include "core/platform/compiler.h"

#if !SALTERN_WASM
#include <chrono>
#include <thread>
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

inline void giveWay(unsigned /*tries*/) {}
#else
using Mutex = std::mutex;

inline double secondsNow() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

// Waits for another thread's slice to end. That takes about as long as waking from sleep, unless
// the thread has lost its core.
inline void giveWay(unsigned tries) {
  if (tries < 1000) return std::this_thread::yield();
  std::this_thread::sleep_for(std::chrono::microseconds(100));
}
#endif

using Guard = std::lock_guard<Mutex>;

}  // namespace saltern
