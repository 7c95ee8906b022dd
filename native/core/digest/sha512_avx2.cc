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

struct Plain : Avx2<Plain> {
  static constexpr size_t kLead = 0;
  static SALTERN_INLINE void beginSchedule(Value* /*w*/) {}
  static SALTERN_INLINE Value nextWord(Value* w) {
    return Sha2Rounds<Plain, Sha512Constants>::extend(w[0], w[1], w[9], w[14]);
  }
};

}  // namespace
}  // namespace saltern::digest
SALTERN_TARGET_END

void saltern::digest::Sha512::compressAvx2(const Step<State>* steps, size_t upToEight) {
  upToEight <= 4 ? compressQuartets<Plain, 0>(steps) : compressQuartets<Plain, 0, 1>(steps);
}
#endif
