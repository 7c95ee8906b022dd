// AVX-512: all eight rows or columns at once. A value is two registers, whose chains overlap, and
// the block never leaves the registers.
#include <utility>

#include "core/argon2/kernels.h"

#if SALTERN_X64
#include "core/platform/intrinsics.h"

SALTERN_TARGET_BEGIN("avx512f,avx512bw")
#include "core/argon2/compress.h"

namespace saltern::argon2 {
namespace {

struct Ops {
  struct Value {
    __m512i low, high;
  };
  static constexpr size_t kCells = 8;

  static SALTERN_INLINE Value load(const uint64_t* at) {
    return {_mm512_load_si512(at), _mm512_load_si512(at + 8)};
  }
  static SALTERN_INLINE void store(uint64_t* at, const Value& x) {
    _mm512_store_si512(at, x.low);
    _mm512_store_si512(at + 8, x.high);
  }
  static SALTERN_INLINE Value add(const Value& x, const Value& y) {
    return {_mm512_add_epi64(x.low, y.low), _mm512_add_epi64(x.high, y.high)};
  }
  static SALTERN_INLINE Value xor2(const Value& x, const Value& y) {
    return {_mm512_xor_si512(x.low, y.low), _mm512_xor_si512(x.high, y.high)};
  }
  static SALTERN_INLINE void multiplyLow(const Value* x, const Value* y, Value* products) {
    products[0] = {_mm512_mul_epu32(x[0].low, y[0].low), _mm512_mul_epu32(x[0].high, y[0].high)};
    products[1] = {_mm512_mul_epu32(x[1].low, y[1].low), _mm512_mul_epu32(x[1].high, y[1].high)};
  }
  static SALTERN_INLINE Value straddle(const Value& x, const Value& y) {
    return {_mm512_alignr_epi8(y.low, x.low, 8), _mm512_alignr_epi8(y.high, x.high, 8)};
  }
  static SALTERN_INLINE uint64_t firstWord(const Value& x) {
    return static_cast<uint64_t>(_mm_cvtsi128_si64(_mm512_castsi512_si128(x.low)));
  }
  template <int Bits>
  static SALTERN_INLINE Value rotateRight(const Value& x) {
    return {_mm512_ror_epi64(x.low, Bits), _mm512_ror_epi64(x.high, Bits)};
  }

  // Of four by four cells.
  static SALTERN_INLINE void transpose(__m512i& a, __m512i& b, __m512i& c, __m512i& d) {
    const __m512i halves[] = {_mm512_shuffle_i64x2(a, b, 0x44), _mm512_shuffle_i64x2(c, d, 0x44),
                              _mm512_shuffle_i64x2(a, b, 0xee), _mm512_shuffle_i64x2(c, d, 0xee)};
    a = _mm512_shuffle_i64x2(halves[0], halves[1], 0x88);
    b = _mm512_shuffle_i64x2(halves[0], halves[1], 0xdd);
    c = _mm512_shuffle_i64x2(halves[2], halves[3], 0x88);
    d = _mm512_shuffle_i64x2(halves[2], halves[3], 0xdd);
  }
  static SALTERN_INLINE void trade(Value& upper, Value& lower) {
    const __m512i high = upper.high;
    upper.high = lower.low;
    lower.low = high;
  }
  // A quarter at a time; two of the quarters also change places.
  static SALTERN_INLINE void transpose(Value* v) {
    transpose(v[0].low, v[1].low, v[2].low, v[3].low);
    transpose(v[4].low, v[5].low, v[6].low, v[7].low);
    transpose(v[0].high, v[1].high, v[2].high, v[3].high);
    transpose(v[4].high, v[5].high, v[6].high, v[7].high);
    trade(v[0], v[4]);
    trade(v[1], v[5]);
    trade(v[2], v[6]);
    trade(v[3], v[7]);
  }
};

void compress(const Block& x, const Block& y, const Block& z, Block& out, const Chooser* next) {
  compressWith<Ops>(x, y, z, out, next);
}

}  // namespace
}  // namespace saltern::argon2
SALTERN_TARGET_END

void saltern::argon2::compressAvx512(const Block& x, const Block& y, const Block& z, Block& out,
                                     const Chooser* next) {
  compress(x, y, z, out, next);
}
#endif
