// Eight lanes, with AVX2.
#include <utility>

#include "core/digest/sha2_constants.h"
#include "core/digest/word_lanes.h"
#include "core/platform/vectors.h"

#if SALTERN_X64_ASM
#include "core/platform/intrinsics.h"

SALTERN_TARGET_BEGIN("avx2")
#include "core/digest/word_vectors.h"

namespace saltern::digest {
namespace {

using U32x8 = uint32_t __attribute__((vector_size(32)));

struct EightLanes : VectorOps<EightLanes, U32x8> {
  static SALTERN_INLINE Value join(const U32x4* quarters) {
    return Value(_mm256_set_m128i(__m128i(quarters[1]), __m128i(quarters[0])));
  }
  static SALTERN_INLINE void split(Value x, U32x4* quarters) {
    quarters[0] = U32x4(_mm256_castsi256_si128(__m256i(x)));
    quarters[1] = U32x4(_mm256_extracti128_si256(__m256i(x), 1));
  }
  static SALTERN_INLINE Value zipLow(Value a, Value b) {
    return Value(_mm256_unpacklo_epi32(__m256i(a), __m256i(b)));
  }
  static SALTERN_INLINE Value zipHigh(Value a, Value b) {
    return Value(_mm256_unpackhi_epi32(__m256i(a), __m256i(b)));
  }
  static SALTERN_INLINE Value swapBytes(Value x) {
    const __m128i order = _mm_set_epi64x(0x0c0d0e0f08090a0b, 0x0405060700010203);
    return Value(_mm256_shuffle_epi8(__m256i(x), _mm256_broadcastsi128_si256(order)));
  }
};

}  // namespace
}  // namespace saltern::digest
SALTERN_TARGET_END

namespace saltern::digest {
SALTERN_DEFINE_WORD_LANES(8, EightLanes)
}  // namespace saltern::digest
#endif
