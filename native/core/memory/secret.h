// Handling of secret bytes: wiping, and comparison in constant time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace saltern {

// Zeroes memory, even when the compiler can see that nothing reads it again.
void wipe(void* memory, size_t size);

// Zeroes the stack below the caller, where the functions it has just called spilled their words.
void wipeStack();

// Takes a time that depends on `size` alone.
bool equalBytes(const uint8_t* a, const uint8_t* b, size_t size);

template <class T>
struct WipingAllocator {
  using value_type = T;
  WipingAllocator() = default;
  template <class U>
  WipingAllocator(const WipingAllocator<U>& /*other*/) {}

  T* allocate(size_t count) { return std::allocator<T>().allocate(count); }
  void deallocate(T* memory, size_t count) {
    wipe(memory, count * sizeof(T));
    std::allocator<T>().deallocate(memory, count);
  }
  bool operator==(const WipingAllocator& /*other*/) const { return true; }
  bool operator!=(const WipingAllocator& /*other*/) const { return false; }
};

// Bytes that are wiped when freed, including the old copy when the vector grows.
using SecretBytes = std::vector<uint8_t, WipingAllocator<uint8_t>>;

inline SecretBytes bytesOfText(const char* text) {
  return {text, text + std::char_traits<char>::length(text)};
}

// A plain struct or array that is wiped when it goes out of scope.
template <class T>
struct Wiped : T {
  ~Wiped() { wipe(static_cast<T*>(this), sizeof(T)); }
};

}  // namespace saltern
