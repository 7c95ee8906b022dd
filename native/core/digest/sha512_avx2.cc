// SHA-512 on four blocks at once.
#include <utility>

#include "core/digest/families.h"
#include "core/digest/sha2_constants.h"

#if SALTERN_X64
#include <immintrin.h>

SALTERN_TARGET_BEGIN("avx2")
#include "core/digest/sha512_vector.h"

namespace saltern::digest {
namespace {

struct Avx2 {
  using Value = __m256i;
  static SALTERN_INLINE Value load(const void* at) {
    return _mm256_loadu_si256(static_cast<const Value*>(at));
  }
  static SALTERN_INLINE void store(void* at, Value x) {
    _mm256_storeu_si256(static_cast<Value*>(at), x);
  }
  static SALTERN_INLINE Value constant(uint64_t k) {
    return _mm256_set1_epi64x(static_cast<int64_t>(k));
  }
  static SALTERN_INLINE Value add(Value a, Value b) { return _mm256_add_epi64(a, b); }
  static SALTERN_INLINE Value xor2(Value a, Value b) { return _mm256_xor_si256(a, b); }
  static SALTERN_INLINE Value xor3(Value a, Value b, Value c) { return xor2(xor2(a, b), c); }
  static SALTERN_INLINE Value choose(Value e, Value f, Value g) {
    return xor2(g, _mm256_and_si256(e, xor2(f, g)));
  }
  static SALTERN_INLINE Value majority(Value a, Value b, Value c) {
    // This round's a ^ b is the next one's b ^ c.
    return xor2(b, _mm256_and_si256(xor2(a, b), xor2(b, c)));
  }
  template <int Bits>
  static SALTERN_INLINE Value shiftRight(Value x) {
    return _mm256_srli_epi64(x, Bits);
  }
  template <int Bits>
  static SALTERN_INLINE Value rotateRight(Value x) {
    if constexpr (Bits == 8) {
      const __m128i order = _mm_set_epi64x(0x080f0e0d0c0b0a09, 0x0007060504030201);
      return _mm256_shuffle_epi8(x, _mm256_broadcastsi128_si256(order));
    }
    return xor2(shiftRight<Bits>(x), _mm256_slli_epi64(x, 64 - Bits));
  }
  static SALTERN_INLINE Value keep(Value x) {
    SALTERN_KEEP("x", x);
    return x;
  }
  static SALTERN_INLINE Value swapBytes(Value x) {
    const __m128i order = _mm_set_epi64x(0x08090a0b0c0d0e0f, 0x0001020304050607);
    return _mm256_shuffle_epi8(x, _mm256_broadcastsi128_si256(order));
  }
  static SALTERN_INLINE void transpose(Value* rows) {
    const Value evenTop = _mm256_unpacklo_epi64(rows[0], rows[1]);
    const Value oddTop = _mm256_unpackhi_epi64(rows[0], rows[1]);
    const Value evenBottom = _mm256_unpacklo_epi64(rows[2], rows[3]);
    const Value oddBottom = _mm256_unpackhi_epi64(rows[2], rows[3]);
    rows[0] = _mm256_permute2x128_si256(evenTop, evenBottom, 0x20);
    rows[1] = _mm256_permute2x128_si256(oddTop, oddBottom, 0x20);
    rows[2] = _mm256_permute2x128_si256(evenTop, evenBottom, 0x31);
    rows[3] = _mm256_permute2x128_si256(oddTop, oddBottom, 0x31);
  }
};

void compressFour(const Step<Sha512::State>* steps) {
  compressVector<Avx2>(steps, std::make_index_sequence<4>());
}

}  // namespace
}  // namespace saltern::digest
SALTERN_TARGET_END

void saltern::digest::Sha512::compressAvx2(const Step<State>* fourSteps) {
  compressFour(fourSteps);
}
#endif
