// Salsa20's rows in 128-bit vectors. `Tag` is a type private to the including file, which keeps the
// copies that are compiled for different instruction sets apart.
#pragma once

#include "core/platform/vectors.h"

namespace saltern::scrypt {

template <class Tag>
struct VectorRows {
  using Row = U32x4;
  static SALTERN_INLINE Row load(const uint32_t* at) { return loadVector(at); }
  static SALTERN_INLINE void store(uint32_t* at, Row x) { storeVector(at, x); }
  static SALTERN_INLINE Row add(Row x, Row y) { return x + y; }
  static SALTERN_INLINE Row xor2(Row x, Row y) { return x ^ y; }
  template <int Bits>
  static SALTERN_INLINE Row rotateLeft(Row x) {
    return x << Bits | x >> (32 - Bits);
  }
  template <uint32_t Places>
  static SALTERN_INLINE Row turn(Row x) {
    return SALTERN_SHUFFLE(U32x4, x, x, Places % 4, (Places + 1) % 4, (Places + 2) % 4,
                           (Places + 3) % 4);
  }
};

}  // namespace saltern::scrypt
