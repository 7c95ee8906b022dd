// SSE2, NEON or WebAssembly's SIMD.
#include "core/argon2/compress.h"
#include "core/platform/vectors.h"

#if SALTERN_VECTORS
#if SALTERN_X64
#include <emmintrin.h>
#elif SALTERN_WASM
#include <wasm_simd128.h>
#else
#include <arm_neon.h>
#endif

namespace saltern::argon2 {
namespace {

struct VectorOps {
  using Value = U64x2;
  static constexpr size_t kCells = 1;

  static SALTERN_INLINE Value load(const uint64_t* at) { return (Value)loadVector(at); }
  static SALTERN_INLINE void store(uint64_t* at, Value x) { storeVector(at, (U32x4)x); }
  static SALTERN_INLINE Value add(Value x, Value y) { return x + y; }
  static SALTERN_INLINE Value xor2(Value x, Value y) { return x ^ y; }
  static SALTERN_INLINE void multiplyLow(const Value* x, const Value* y, Value* products) {
#if SALTERN_WASM
    // Given one product at a time, LLVM makes a full i64x2.mul of it, which V8 has to emulate.
    const auto left = (v128_t)SALTERN_SHUFFLE(U32x4, x[0], x[1], 0, 2, 4, 6);
    const auto right = (v128_t)SALTERN_SHUFFLE(U32x4, y[0], y[1], 0, 2, 4, 6);
    products[0] = (Value)wasm_u64x2_extmul_low_u32x4(left, right);
    products[1] = (Value)wasm_u64x2_extmul_high_u32x4(left, right);
#else
    products[0] = multiplyOne(x[0], y[0]);
    products[1] = multiplyOne(x[1], y[1]);
#endif
  }
#if SALTERN_X64
  static SALTERN_INLINE Value multiplyOne(Value x, Value y) {
    return (Value)_mm_mul_epu32((__m128i)x, (__m128i)y);
  }
#elif !SALTERN_WASM
  static SALTERN_INLINE Value multiplyOne(Value x, Value y) {
    return (Value)vmull_u32(vmovn_u64((uint64x2_t)x), vmovn_u64((uint64x2_t)y));
  }
#endif
  template <int Bits>
  static SALTERN_INLINE Value rotateRight(Value x) {
    if constexpr (Bits == 32) return (Value)SALTERN_SHUFFLE(U32x4, x, x, 1, 0, 3, 2);
    // SSE2 cannot shuffle bytes.
    if constexpr (Bits % 8 == 0 && SALTERN_X64 == 0) {
      constexpr uint8_t kBy = Bits / 8;
      return (Value)SALTERN_SHUFFLE(U8x16, x, x, kBy, kBy + 1, kBy + 2, kBy + 3, (kBy + 4) % 8,
                                    (kBy + 5) % 8, (kBy + 6) % 8, (kBy + 7) % 8, 8 + kBy, 9 + kBy,
                                    10 + kBy, 11 + kBy, 8 + (kBy + 4) % 8, 8 + (kBy + 5) % 8,
                                    8 + (kBy + 6) % 8, 8 + (kBy + 7) % 8);
    }
    return x >> Bits | x << (64 - Bits);
  }
  static SALTERN_INLINE Value straddle(Value x, Value y) {
    return SALTERN_SHUFFLE(U64x2, x, y, 1, 2);
  }
  static SALTERN_INLINE uint64_t firstWord(Value x) { return x[0]; }
  static SALTERN_INLINE void transpose(Value* /*one*/) {}
};

}  // namespace

void compressVectors(const Block& x, const Block& y, const Block& z, Block& out,
                     const Chooser* next) {
  compressWith<VectorOps>(x, y, z, out, next);
}

}  // namespace saltern::argon2
#endif
