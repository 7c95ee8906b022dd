// Sixteen lanes, with AVX-512.
#include <utility>

#include "core/digest/sha2_constants.h"
#include "core/digest/word_lanes.h"
#include "core/platform/vectors.h"

#if SALTERN_X64_ASM
#include "core/platform/intrinsics.h"

SALTERN_TARGET_BEGIN("avx512f,avx512bw")
#include "core/digest/word_vectors.h"

namespace saltern::digest {
namespace {

using U32x16 = uint32_t __attribute__((vector_size(64)));

struct SixteenLanes : VectorOps<SixteenLanes, U32x16> {
  // `Table` is the truth table of a function of three bits.
  template <int Table>
  static SALTERN_INLINE Value logic(Value a, Value b, Value c) {
    return Value(_mm512_ternarylogic_epi32(__m512i(a), __m512i(b), __m512i(c), Table));
  }
  static SALTERN_INLINE Value xor3(Value a, Value b, Value c) { return logic<0x96>(a, b, c); }
  static SALTERN_INLINE Value choose(Value e, Value f, Value g) { return logic<0xca>(e, f, g); }
  static SALTERN_INLINE Value majority(Value a, Value b, Value c) { return logic<0xe8>(a, b, c); }
  template <int Bits>
  static SALTERN_INLINE Value rotateRight(Value x) {
    return Value(_mm512_ror_epi32(__m512i(x), Bits));
  }

  static SALTERN_INLINE Value join(const U32x4* quarters) {
    const __m256i low = _mm256_set_m128i(__m128i(quarters[1]), __m128i(quarters[0]));
    const __m256i high = _mm256_set_m128i(__m128i(quarters[3]), __m128i(quarters[2]));
    return Value(_mm512_inserti64x4(_mm512_castsi256_si512(low), high, 1));
  }
  static SALTERN_INLINE void split(Value x, U32x4* quarters) {
    quarters[0] = U32x4(_mm512_castsi512_si128(__m512i(x)));
    quarters[1] = U32x4(_mm512_extracti32x4_epi32(__m512i(x), 1));
    quarters[2] = U32x4(_mm512_extracti32x4_epi32(__m512i(x), 2));
    quarters[3] = U32x4(_mm512_extracti32x4_epi32(__m512i(x), 3));
  }
  static SALTERN_INLINE Value zipLow(Value a, Value b) {
    return Value(_mm512_unpacklo_epi32(__m512i(a), __m512i(b)));
  }
  static SALTERN_INLINE Value zipHigh(Value a, Value b) {
    return Value(_mm512_unpackhi_epi32(__m512i(a), __m512i(b)));
  }
  static SALTERN_INLINE Value swapBytes(Value x) {
    const __m128i order = _mm_set_epi64x(0x0c0d0e0f08090a0b, 0x0405060700010203);
    return Value(_mm512_shuffle_epi8(__m512i(x), _mm512_broadcast_i32x4(order)));
  }
};

}  // namespace
}  // namespace saltern::digest
SALTERN_TARGET_END

namespace saltern::digest {
SALTERN_DEFINE_WORD_LANES(16, SixteenLanes)
}  // namespace saltern::digest
#endif
