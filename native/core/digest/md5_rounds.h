// The operations of MD5 (RFC 1321, section 3.4), for scalars and vectors alike. See sha2_rounds.h.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include "core/platform/compiler.h"

namespace saltern::digest {

template <class Ops>
struct Md5Rounds {
  using Value = typename Ops::Value;

  // The integer part of 2^32 * |sin(i + 1)|.
  static constexpr uint32_t kSines[64] = {
      0xd76aa478, 0xe8c7b756, 0x242070db, 0xc1bdceee, 0xf57c0faf, 0x4787c62a, 0xa8304613,
      0xfd469501, 0x698098d8, 0x8b44f7af, 0xffff5bb1, 0x895cd7be, 0x6b901122, 0xfd987193,
      0xa679438e, 0x49b40821, 0xf61e2562, 0xc040b340, 0x265e5a51, 0xe9b6c7aa, 0xd62f105d,
      0x02441453, 0xd8a1e681, 0xe7d3fbc8, 0x21e1cde6, 0xc33707d6, 0xf4d50d87, 0x455a14ed,
      0xa9e3e905, 0xfcefa3f8, 0x676f02d9, 0x8d2a4c8a, 0xfffa3942, 0x8771f681, 0x6d9d6122,
      0xfde5380c, 0xa4beea44, 0x4bdecfa9, 0xf6bb4b60, 0xbebfbc70, 0x289b7ec6, 0xeaa127fa,
      0xd4ef3085, 0x04881d05, 0xd9d4d039, 0xe6db99e5, 0x1fa27cf8, 0xc4ac5665, 0xf4292244,
      0x432aff97, 0xab9423a7, 0xfc93a039, 0x655b59c3, 0x8f0ccc92, 0xffeff47d, 0x85845dd1,
      0x6fa87e4f, 0xfe2ce6e0, 0xa3014314, 0x4e0811a1, 0xf7537e82, 0xbd3af235, 0x2ad7d2bb,
      0xeb86d391,
  };
  static constexpr int kShifts[4][4] = {
      {7, 12, 17, 22}, {5, 9, 14, 20}, {4, 11, 16, 23}, {6, 10, 15, 21}};

  template <size_t I>
  static SALTERN_INLINE Value mix(Value b, Value c, Value d) {
    if constexpr (I < 32) return I < 16 ? Ops::choose(b, c, d) : Ops::choose(d, b, c);
    return I < 48 ? Ops::xor3(c, d, b) : c ^ (b | ~d);
  }

  // Rather than move four variables each time, their names move: `a` is v[-I mod 4].
  template <size_t I>
  static SALTERN_INLINE void operation(Value* v, const Value* w) {
    constexpr size_t kWord[] = {I, 5 * I + 1, 3 * I + 5, 7 * I};
    Value& a = v[(64 - I) % 4];
    const Value b = v[(65 - I) % 4], c = v[(66 - I) % 4], d = v[(67 - I) % 4];
    const Value early = Ops::keep(a + w[kWord[I / 16] % 16] + Ops::constant(kSines[I]));
    a = b + Ops::template rotateRight<32 - kShifts[I / 16][I % 4]>(early + mix<I>(b, c, d));
  }

  template <size_t... I>
  static SALTERN_INLINE void operations(Value* v, const Value* w,
                                        std::index_sequence<I...> /*all*/) {
    (operation<I>(v, w), ...);
  }

  // `v` holds the four working variables, `w` the sixteen words of the block.
  static SALTERN_INLINE void run(Value* v, const Value* w) {
    operations(v, w, std::make_index_sequence<64>());
  }
};

}  // namespace saltern::digest
