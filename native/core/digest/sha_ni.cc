// SHA-1 and SHA-256 on x86-64's SHA extensions, which hold words with the first one highest.
#include <utility>

#include "core/digest/hardware.h"
#include "core/digest/sha2_constants.h"
#include "core/platform/vectors.h"

#if SALTERN_X64_ASM
#include <immintrin.h>

SALTERN_TARGET_BEGIN("sha,sse4.1")
#include "core/digest/hardware_lanes.h"

namespace saltern::digest {
namespace {

template <class Family>
struct Rounds;

template <>
struct Rounds<Sha1> {
  using Family = Sha1;
  static constexpr size_t kGroups = 20;
  struct Working {
    __m128i abcd;
    // At first e itself; then the abcd of four rounds ago, whose a gives e.
    __m128i earlier;
  };

  static SALTERN_INLINE __m128i reversed(U32x4 x) { return _mm_shuffle_epi32((__m128i)x, 0x1b); }
  static SALTERN_INLINE Working begin(const Words& state) {
    return {reversed(state.low), reversed(state.high)};
  }

  template <size_t G>
  static SALTERN_INLINE void four(Working& v, U32x4* w) {
    const auto word = [w](size_t ahead) { return (__m128i)w[(G + ahead) % 4]; };
    __m128i next{};
    if constexpr (G < 4) {
      next = reversed(w[G]);
    } else {
      next =
          _mm_sha1msg2_epu32(_mm_xor_si128(_mm_sha1msg1_epu32(word(0), word(1)), word(2)), word(3));
    }
    w[G % 4] = (U32x4)next;
    const __m128i withE =
        G == 0 ? _mm_add_epi32(v.earlier, next) : _mm_sha1nexte_epu32(v.earlier, next);
    v.earlier = v.abcd;
    v.abcd = _mm_sha1rnds4_epu32(v.abcd, withE, G / 5);
  }

  static SALTERN_INLINE Words end(const Working& v) {
    return {(U32x4)reversed((U32x4)v.abcd),
            (U32x4)reversed((U32x4)_mm_sha1nexte_epu32(v.earlier, _mm_setzero_si128()))};
  }
};

template <>
struct Rounds<Sha256> {
  using Family = Sha256;
  static constexpr size_t kGroups = 16;
  struct Working {
    __m128i abef;
    __m128i cdgh;
  };

  static SALTERN_INLINE Working begin(const Words& state) {
    return {(__m128i)SALTERN_SHUFFLE(U32x4, state.low, state.high, 5, 4, 1, 0),
            (__m128i)SALTERN_SHUFFLE(U32x4, state.low, state.high, 7, 6, 3, 2)};
  }

  template <size_t G>
  static SALTERN_INLINE void four(Working& v, U32x4* w) {
    if constexpr (G >= 4) {
      const auto word = [w](size_t ahead) { return (__m128i)w[(G + ahead) % 4]; };
      const __m128i sevenBack = _mm_alignr_epi8(word(3), word(2), 4);
      w[G % 4] = (U32x4)_mm_sha256msg2_epu32(
          _mm_add_epi32(_mm_sha256msg1_epu32(word(0), word(1)), sevenBack), word(3));
    }
    const auto added = (__m128i)(w[G % 4] + kFourRoots<G>);
    // After two rounds, the old abef is the new cdgh.
    v.cdgh = _mm_sha256rnds2_epu32(v.cdgh, v.abef, added);
    v.abef = _mm_sha256rnds2_epu32(v.abef, v.cdgh, _mm_shuffle_epi32(added, 0x0e));
  }

  static SALTERN_INLINE Words end(const Working& v) {
    return {SALTERN_SHUFFLE(U32x4, v.abef, v.cdgh, 3, 2, 7, 6),
            SALTERN_SHUFFLE(U32x4, v.abef, v.cdgh, 1, 0, 5, 4)};
  }
};

}  // namespace
}  // namespace saltern::digest
SALTERN_TARGET_END

namespace saltern::digest {

template <class Family>
void Hardware<Family>::compress(const Step<typename Family::State>* steps, size_t count) {
  OnHardware<Rounds<Family>>::compress(steps, count);
}

template <class Family>
void Hardware<Family>::extend(HmacChain<typename Family::State>* const* chains, size_t count,
                              size_t rounds) {
  OnHardware<Rounds<Family>>::extend(chains, count, rounds);
}

template struct Hardware<Sha1>;
template struct Hardware<Sha256>;

}  // namespace saltern::digest
#endif
