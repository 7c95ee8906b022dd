// The AVX2 kernel keeps the vector units full, and the integer units idle. This one gives them most
// of the message schedule, which pays on a wide core that is not shared.
#include <cstring>
#include <utility>

#include "core/digest/families.h"
#include "core/digest/sha2_constants.h"

#if SALTERN_X64
#include <immintrin.h>

SALTERN_TARGET_BEGIN("avx2,bmi2")
#include "core/digest/sha512_avx2.h"

namespace saltern::digest {
namespace {

struct Hybrid : Avx2<Hybrid> {
  // Three of a word's four terms are summed this many rounds early, since a vector cannot be loaded
  // from four stores that are still under way.
  static constexpr size_t kLead = 4;
  using Schedule = Sha2Rounds<Hybrid, Sha512Constants>;

  static SALTERN_INLINE void beginSchedule(Value* w) {
    for (size_t t = 0; t < kLead; ++t)
      w[t + 16] = add(add(w[t], w[t + 9]), Schedule::sigma<Sha512Constants::kSigma0>(w[t + 1]));
  }

  static SALTERN_INLINE uint64_t wordOf(const Value& vector, size_t lane) {
    uint64_t word = 0;
    std::memcpy(&word, reinterpret_cast<const uint8_t*>(&vector) + 8 * lane, sizeof word);
    return word;
  }

  static SALTERN_INLINE void sumEarly(Value* w, size_t lane) {
    uint64_t x = wordOf(w[1], lane);
    SALTERN_KEEP("r", x);  // or the four lanes would be made a vector again
    uint64_t sum =
        (rotateLeft(x, 63) ^ rotateLeft(x, 56) ^ x >> 7) + wordOf(w[0], lane) + wordOf(w[9], lane);
    SALTERN_KEEP("r", sum);
    std::memcpy(reinterpret_cast<uint8_t*>(w + 16) + 8 * lane, &sum, sizeof sum);
  }

  static SALTERN_INLINE Value nextWord(Value* w) {
    sumEarly(w + kLead, 0);
    sumEarly(w + kLead, 1);
    const Value word = keep(add(w[16], Schedule::sigma<Sha512Constants::kSigma1>(w[14])));
    sumEarly(w + kLead, 2);
    sumEarly(w + kLead, 3);
    return word;
  }
};

}  // namespace
}  // namespace saltern::digest
SALTERN_TARGET_END

void saltern::digest::Sha512::compressAvx2Bmi(const Step<State>* steps, size_t upToEight) {
  upToEight <= 4 ? compressQuartets<Hybrid, 0>(steps) : compressQuartets<Hybrid, 0, 1>(steps);
}
#endif
