// SHA-512 on one block: BMI2 for the rounds, 128-bit AVX-512 for the message schedule.
// Tuned for AMD Zen 5.
#include <utility>

#include "core/digest/families.h"
#include "core/digest/sha2_constants.h"

#if SALTERN_X64
#include <immintrin.h>

SALTERN_TARGET_BEGIN("bmi,bmi2,avx512f,avx512vl")
#include "core/digest/sha512_split.h"

namespace saltern::digest {
namespace {

struct PairOps {
  static constexpr bool kWideCore = true;
  template <int Bits>
  static SALTERN_INLINE __m128i rotateRight(__m128i x) {
    return _mm_ror_epi64(x, Bits);
  }
  static SALTERN_INLINE __m128i xor3(__m128i a, __m128i b, __m128i c) {
    return _mm_ternarylogic_epi64(a, b, c, 0x96);
  }
};

void compressOne(const Step<Sha512::State>& step) {
  SplitSha512<PairOps>::compress(step, std::make_index_sequence<8>());
}

}  // namespace
}  // namespace saltern::digest
SALTERN_TARGET_END

void saltern::digest::Sha512::compressBmiVl(const Step<State>* step) { compressOne(*step); }
#endif
