// Salsa20's rows in general registers, where a turn costs nothing.
#pragma once

#include "core/platform/words.h"

namespace saltern::scrypt {

struct ScalarRows {
  struct Row {
    uint32_t w[4];
  };

  // Opaque, or a compiler may put the four back into a vector.
  static SALTERN_INLINE uint32_t kept(uint32_t word) {
    SALTERN_KEEP("r", word);
    return word;
  }

  static SALTERN_INLINE Row load(const uint32_t* at) { return {{at[0], at[1], at[2], at[3]}}; }
  static SALTERN_INLINE void store(uint32_t* at, const Row& x) {
    at[0] = x.w[0];
    at[1] = x.w[1];
    at[2] = x.w[2];
    at[3] = x.w[3];
  }
  static SALTERN_INLINE Row add(const Row& x, const Row& y) {
    return {{x.w[0] + y.w[0], x.w[1] + y.w[1], x.w[2] + y.w[2], x.w[3] + y.w[3]}};
  }
  static SALTERN_INLINE Row xor2(const Row& x, const Row& y) {
    return {{kept(x.w[0] ^ y.w[0]), kept(x.w[1] ^ y.w[1]), kept(x.w[2] ^ y.w[2]),
             kept(x.w[3] ^ y.w[3])}};
  }
  template <int Bits>
  static SALTERN_INLINE Row rotateLeft(const Row& x) {
    return {{saltern::rotateLeft(x.w[0], Bits), saltern::rotateLeft(x.w[1], Bits),
             saltern::rotateLeft(x.w[2], Bits), saltern::rotateLeft(x.w[3], Bits)}};
  }
  template <size_t Places>
  static SALTERN_INLINE Row turn(const Row& x) {
    return {{x.w[Places % 4], x.w[(Places + 1) % 4], x.w[(Places + 2) % 4], x.w[(Places + 3) % 4]}};
  }
};

}  // namespace saltern::scrypt
