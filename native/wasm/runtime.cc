// What the C++ library would ask of a system. With these, the module imports nothing from WASI.
#include <cstdlib>
#include <new>

#include "core/platform/system.h"
#include "wasm/exports.h"

namespace saltern {

SALTERN_IMPORT(now) double millisecondsNow();
double secondsNow() { return millisecondsNow() / 1000; }

}  // namespace saltern

// There are no exceptions, so a small allocation that fails is a trap, which the host reports.
void* operator new(size_t size) {
  void* const memory = std::malloc(size);
  if (memory == nullptr) __builtin_trap();
  return memory;
}

void* operator new(size_t size, std::align_val_t alignment,
                   const std::nothrow_t& /*tag*/) noexcept {
  void* memory = nullptr;
  return posix_memalign(&memory, static_cast<size_t>(alignment), size) == 0 ? memory : nullptr;
}

void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, size_t /*size*/) noexcept { std::free(memory); }
void operator delete(void* memory, std::align_val_t /*alignment*/) noexcept { std::free(memory); }

// NOLINTBEGIN(bugprone-reserved-identifier): libc++ calls these by name
extern "C" void __cxa_pure_virtual() { __builtin_trap(); }

extern "C" void __abort_message(const char* /*format*/, ...) { __builtin_trap(); }
// NOLINTEND(bugprone-reserved-identifier)

#if defined(_LIBCPP_VERSION)
void std::__libcpp_verbose_abort(const char* /*format*/, ...) noexcept { __builtin_trap(); }
#endif
