// SHA-512 on one block: BMI2 for the rounds, AVX2 for the message schedule.
#include <utility>

#include "core/digest/families.h"
#include "core/digest/sha2_constants.h"

#if SALTERN_X64
#include <immintrin.h>

SALTERN_TARGET_BEGIN("bmi,bmi2,avx2")
#include "core/digest/sha512_split.h"

namespace saltern::digest {
namespace {

struct PairOps {
  static constexpr bool kWideCore = false;
  template <int Bits>
  static SALTERN_INLINE __m128i rotateRight(__m128i x) {
    return _mm_or_si128(_mm_srli_epi64(x, Bits), _mm_slli_epi64(x, 64 - Bits));
  }
  static SALTERN_INLINE __m128i xor3(__m128i a, __m128i b, __m128i c) {
    return _mm_xor_si128(_mm_xor_si128(a, b), c);
  }
};

void compressOne(const Step<Sha512::State>& step) {
  SplitSha512<PairOps>::compress(step, std::make_index_sequence<8>());
}

}  // namespace
}  // namespace saltern::digest
SALTERN_TARGET_END

void saltern::digest::Sha512::compressBmi(const Step<State>* step) { compressOne(*step); }
#endif
