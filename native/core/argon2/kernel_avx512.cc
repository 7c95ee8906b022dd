// AVX-512: four rows or columns at once.
#include <utility>

#include "core/argon2/kernels.h"

#if SALTERN_X64
#include "core/intrinsics.h"

SALTERN_TARGET_BEGIN("avx512f,avx512bw")
#include "core/argon2/compress.h"

namespace saltern::argon2 {
namespace {

struct Ops {
  using Value = __m512i;
  static constexpr size_t kCells = 4;

  static SALTERN_INLINE Value load(const uint64_t* at) {
    return _mm512_load_si512(reinterpret_cast<const Value*>(at));
  }
  static SALTERN_INLINE void store(uint64_t* at, Value x) {
    _mm512_store_si512(reinterpret_cast<Value*>(at), x);
  }
  static SALTERN_INLINE Value add(Value x, Value y) { return _mm512_add_epi64(x, y); }
  static SALTERN_INLINE Value xor2(Value x, Value y) { return _mm512_xor_si512(x, y); }
  static SALTERN_INLINE Value multiplyLow(Value x, Value y) { return _mm512_mul_epu32(x, y); }
  static SALTERN_INLINE Value straddle(Value x, Value y) { return _mm512_alignr_epi8(y, x, 8); }
  static SALTERN_INLINE uint64_t firstWord(Value x) {
    return static_cast<uint64_t>(_mm_cvtsi128_si64(_mm512_castsi512_si128(x)));
  }
  template <int Bits>
  static SALTERN_INLINE Value rotateRight(Value x) {
    return _mm512_ror_epi64(x, Bits);
  }
  static SALTERN_INLINE void transpose(Value* v) {
    const Value halves[] = {
        _mm512_shuffle_i64x2(v[0], v[1], 0x44), _mm512_shuffle_i64x2(v[2], v[3], 0x44),
        _mm512_shuffle_i64x2(v[0], v[1], 0xee), _mm512_shuffle_i64x2(v[2], v[3], 0xee)};
    v[0] = _mm512_shuffle_i64x2(halves[0], halves[1], 0x88);
    v[1] = _mm512_shuffle_i64x2(halves[0], halves[1], 0xdd);
    v[2] = _mm512_shuffle_i64x2(halves[2], halves[3], 0x88);
    v[3] = _mm512_shuffle_i64x2(halves[2], halves[3], 0xdd);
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
