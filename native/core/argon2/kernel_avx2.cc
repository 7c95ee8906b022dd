// AVX2: two rows or columns at once.
#include <utility>

#include "core/argon2/kernels.h"

#if SALTERN_X64
#include "core/platform/intrinsics.h"

SALTERN_TARGET_BEGIN("avx2")
#include "core/argon2/compress.h"

namespace saltern::argon2 {
namespace {

struct Ops {
  using Value = __m256i;
  static constexpr size_t kCells = 2;

  static SALTERN_INLINE Value load(const uint64_t* at) {
    return _mm256_load_si256(reinterpret_cast<const Value*>(at));
  }
  static SALTERN_INLINE void store(uint64_t* at, Value x) {
    _mm256_store_si256(reinterpret_cast<Value*>(at), x);
  }
  static SALTERN_INLINE Value add(Value x, Value y) { return _mm256_add_epi64(x, y); }
  static SALTERN_INLINE Value xor2(Value x, Value y) { return _mm256_xor_si256(x, y); }
  static SALTERN_INLINE void multiplyLow(const Value* x, const Value* y, Value* products) {
    products[0] = _mm256_mul_epu32(x[0], y[0]);
    products[1] = _mm256_mul_epu32(x[1], y[1]);
  }
  static SALTERN_INLINE Value straddle(Value x, Value y) { return _mm256_alignr_epi8(y, x, 8); }
  static SALTERN_INLINE uint64_t firstWord(Value x) {
    return static_cast<uint64_t>(_mm_cvtsi128_si64(_mm256_castsi256_si128(x)));
  }
  template <int Bits>
  static SALTERN_INLINE Value rotateRight(Value x) {
    if constexpr (Bits == 63) return xor2(_mm256_srli_epi64(x, 63), add(x, x));
    // By whole bytes: the order of a word's bytes is rotated too.
    constexpr uint64_t kInOrder = 0x0706050403020100;
    constexpr auto kOrder =
        static_cast<int64_t>(kInOrder >> (Bits & 56) | kInOrder << (64 - (Bits & 56)));
    constexpr int64_t kNext = 0x0808080808080808;
    return _mm256_shuffle_epi8(x,
                               _mm256_set_epi64x(kOrder + kNext, kOrder, kOrder + kNext, kOrder));
  }
  static SALTERN_INLINE void transpose(Value* v) {
    const Value firsts = _mm256_permute2x128_si256(v[0], v[1], 0x20);
    v[1] = _mm256_permute2x128_si256(v[0], v[1], 0x31);
    v[0] = firsts;
  }
};

void compress(const Block& x, const Block& y, const Block& z, Block& out, const Chooser* next) {
  compressWith<Ops>(x, y, z, out, next);
}

}  // namespace
}  // namespace saltern::argon2
SALTERN_TARGET_END

void saltern::argon2::compressAvx2(const Block& x, const Block& y, const Block& z, Block& out,
                                   const Chooser* next) {
  compress(x, y, z, out, next);
}
#endif
