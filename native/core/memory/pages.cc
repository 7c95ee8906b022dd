#include "core/memory/pages.h"

#include <cstdint>

#if defined(_WIN32)
#include <windows.h>
#elif !defined(__wasm__)
#include <sys/mman.h>
#endif

namespace saltern {

#if defined(__wasm__)
void* mapPages(size_t /*size*/) { return nullptr; }
void unmapPages(void* /*memory*/, size_t /*size*/) {}
#elif defined(_WIN32)
void* mapPages(size_t size) {
  return VirtualAlloc(nullptr, size, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE);
}
void unmapPages(void* memory, size_t /*size*/) { VirtualFree(memory, 0, MEM_RELEASE); }
#else
namespace {

// A multiple of every system's page.
size_t inWholePages(size_t size) { return (size + 0xffff) & ~size_t{0xffff}; }

}  // namespace

void* mapPages(size_t size) {
  // Only an aligned range gets huge pages, so more is mapped, and both ends are cut off.
  const size_t wanted = inWholePages(size);
  void* const mapped =
      mmap(nullptr, wanted + kHugePageBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
  if (mapped == MAP_FAILED) return nullptr;
  const size_t before = (0 - reinterpret_cast<uintptr_t>(mapped)) % kHugePageBytes;
  char* const start = static_cast<char*>(mapped) + before;
  if (before > 0) munmap(mapped, before);
  munmap(start + wanted, kHugePageBytes - before);
#if defined(MADV_HUGEPAGE)
  madvise(start, wanted, MADV_HUGEPAGE);
#endif
  return start;
}

void unmapPages(void* memory, size_t size) { munmap(memory, inWholePages(size)); }
#endif

}  // namespace saltern
