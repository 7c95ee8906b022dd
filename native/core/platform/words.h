// Words to and from bytes, whatever the host's byte order and the pointer's alignment.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <cstring>

#include "core/platform/compiler.h"

namespace saltern {

#if defined(__GNUC__)
constexpr bool kBigEndianHost = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;
SALTERN_INLINE uint32_t swapBytes(uint32_t word) { return __builtin_bswap32(word); }
SALTERN_INLINE uint64_t swapBytes(uint64_t word) { return __builtin_bswap64(word); }
#else
constexpr bool kBigEndianHost = false;
SALTERN_INLINE uint32_t swapBytes(uint32_t word) { return _byteswap_ulong(word); }
SALTERN_INLINE uint64_t swapBytes(uint64_t word) { return _byteswap_uint64(word); }
#endif

enum class Endian { kLittle, kBig };

template <Endian Order, class Word>
SALTERN_INLINE Word load(const uint8_t* bytes) {
  Word word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return (Order == Endian::kBig) == kBigEndianHost ? word : swapBytes(word);
}

template <Endian Order, class Word>
SALTERN_INLINE void store(uint8_t* bytes, Word word) {
  const Word ordered = (Order == Endian::kBig) == kBigEndianHost ? word : swapBytes(word);
  std::memcpy(bytes, &ordered, sizeof ordered);
}

template <class Word>
SALTERN_INLINE Word rotateLeft(Word word, unsigned bits) {
  constexpr unsigned kMask = sizeof(Word) * 8 - 1;
  return (word << (bits & kMask)) | (word >> ((0U - bits) & kMask));
}

// The greatest power of two that is not above `number`, as its exponent. 0 for 0.
inline unsigned floorLog2(uint64_t number) {
  unsigned exponent = 0;
  while ((number >>= 1) != 0) ++exponent;
  return exponent;
}

}  // namespace saltern
