// SHA-512 on four or eight blocks at once, with AVX2 alone.
#include <utility>

#include "core/digest/families.h"
#include "core/digest/sha2_constants.h"

#if SALTERN_X64
#include <immintrin.h>

SALTERN_TARGET_BEGIN("avx2")
#include "core/digest/sha512_avx2.h"

namespace saltern::digest {
namespace {

struct Shifts : Avx2<Shifts> {
  template <const int* Bits>
  static SALTERN_INLINE Value sum(Value x) {
    return xor2(keep(xor2(keep(rotateRight<Bits[0]>(x)), keep(rotateRight<Bits[1]>(x)))),
                keep(rotateRight<Bits[2]>(x)));
  }
};

}  // namespace
}  // namespace saltern::digest
SALTERN_TARGET_END

void saltern::digest::Sha512::compressAvx2(const Step<State>* steps, size_t upToEight) {
  upToEight <= 4 ? compressQuartets<Shifts, 0>(steps) : compressQuartets<Shifts, 0, 1>(steps);
}
#endif
