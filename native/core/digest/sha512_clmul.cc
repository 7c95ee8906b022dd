// The AVX2 kernel with VPCLMULQDQ, which Zen 3 and Alder Lake have. AVX2 cannot rotate, but a
// carry-less product holds three rotations at once: their XOR is the XOR of its two halves.
#include <utility>

#include "core/digest/families.h"
#include "core/digest/sha2_constants.h"

#if SALTERN_X64
#include <immintrin.h>

SALTERN_TARGET_BEGIN("avx2,pclmul,vpclmulqdq")
#include "core/digest/sha512_avx2.h"

namespace saltern::digest {
namespace {

struct Products : Avx2<Products> {
  template <const int* Bits>
  static SALTERN_INLINE Value sum(Value x) {
    constexpr uint64_t kTop = uint64_t{1} << 63;
    const Value factor =
        constant(kTop >> (Bits[0] - 1) | kTop >> (Bits[1] - 1) | kTop >> (Bits[2] - 1));
    const Value even = _mm256_clmulepi64_epi128(x, factor, 0);
    const Value odd = _mm256_clmulepi64_epi128(x, factor, 1);
    return xor2(_mm256_unpacklo_epi64(even, odd), _mm256_unpackhi_epi64(even, odd));
  }
};

}  // namespace
}  // namespace saltern::digest
SALTERN_TARGET_END

void saltern::digest::Sha512::compressClmul(const Step<State>* steps, size_t upToEight) {
  upToEight <= 4 ? compressQuartets<Products, 0>(steps) : compressQuartets<Products, 0, 1>(steps);
}
#endif
