// SHA-512 on one block, split across the core: the rounds run in general registers while the
// message schedule runs ahead of them, two words at a time, in vector registers.
#pragma once

#include <immintrin.h>

#include "core/digest/families.h"
#include "core/digest/scalar.h"
#include "core/digest/sha2_rounds.h"

namespace saltern::digest {

// `PairOps` has rotateRight and xor3 on pairs of words, and the flag kWideCore. It is private to
// the including file.
template <class PairOps>
struct SplitSha512 {
  struct Pairs : PairOps {
    using Value = __m128i;
    static SALTERN_INLINE Value add(Value a, Value b) { return _mm_add_epi64(a, b); }
    template <int Bits>
    static SALTERN_INLINE Value shiftRight(Value x) {
      return _mm_srli_epi64(x, Bits);
    }
  };
  using Scalars = ScalarOps<PairOps, uint64_t>;
  using Rounds = Sha2Rounds<Scalars, Sha512Constants>;
  static SALTERN_INLINE uint64_t keep(uint64_t x) { return Scalars::keep(x); }

  static SALTERN_INLINE __m128i loadPair(const void* at) {
    return _mm_loadu_si128(static_cast<const __m128i*>(at));
  }

  static SALTERN_INLINE __m128i swapBytes(__m128i pair) {
    return _mm_shuffle_epi8(pair, _mm_set_epi64x(0x08090a0b0c0d0e0f, 0x0001020304050607));
  }

  static SALTERN_INLINE void storePair(void* at, uint64_t first, uint64_t second) {
    const __m128i pair = _mm_set_epi64x(static_cast<int64_t>(second), static_cast<int64_t>(first));
    _mm_storeu_si128(static_cast<__m128i*>(at), swapBytes(pair));
  }

  static SALTERN_INLINE void handOver(uint64_t* ready, __m128i words, const uint64_t* roots) {
    _mm_storeu_si128(reinterpret_cast<__m128i*>(ready), Pairs::add(words, loadPair(roots)));
  }

  // On a core with units to spare, three more operations cut a round's chain from five to four.
  template <size_t T>
  static SALTERN_INLINE void mix(uint64_t* v, uint64_t wordPlusConstant) {
    if constexpr (!PairOps::kWideCore) return Rounds::template mix<T>(v, wordPlusConstant);
    const uint64_t a = v[(16 - T) % 8], b = v[(17 - T) % 8], c = v[(18 - T) % 8];
    const uint64_t d = v[(19 - T) % 8], e = v[(20 - T) % 8], f = v[(21 - T) % 8];
    const uint64_t g = v[(22 - T) % 8], h = v[(23 - T) % 8];
    const uint64_t nextE =
        keep(keep(keep(d + keep(h + wordPlusConstant)) + Scalars::choose(e, f, g)) +
             Rounds::template sum<Sha512Constants::kSum1>(e));
    // The majority's two terms share no bit, so they can be added; and T1 is nextE - d.
    const uint64_t majorityLessD = keep(keep(keep(b & c) - d) + keep(a & keep(b ^ c)));
    v[(19 - T) % 8] = nextE;
    v[(23 - T) % 8] = keep(majorityLessD + nextE) + Rounds::template sum<Sha512Constants::kSum0>(a);
  }

  // Rounds 2I and 2I + 1 of a group of sixteen, and the same two words for the next group.
  template <bool Extend, size_t I>
  static SALTERN_INLINE void twoRounds(uint64_t* v, __m128i* w, uint64_t* ready,
                                       const uint64_t* nextRoots) {
    // Volatile: a load is cheaper than the extraction from a register that a compiler would choose.
    const volatile uint64_t* const words = ready + 2 * I;
    mix<2 * I>(v, words[0]);
    mix<2 * I + 1>(v, words[1]);
    if constexpr (Extend) {
      w[I] = Sha2Rounds<Pairs, Sha512Constants>::extend(
          w[I], _mm_alignr_epi8(w[(I + 1) % 8], w[I], 8),
          _mm_alignr_epi8(w[(I + 5) % 8], w[(I + 4) % 8], 8), w[(I + 7) % 8]);
      handOver(ready + 2 * I, w[I], nextRoots + 2 * I);
    }
  }

  template <size_t... I>
  static SALTERN_INLINE void compress(const Step<Sha512::State>& step,
                                      std::index_sequence<I...> /*pairs*/) {
    __m128i w[] = {swapBytes(loadPair(step.block + 16 * I))...};
    alignas(16) uint64_t ready[16];
    (handOver(ready + 2 * I, w[I], kCubeRoots + 2 * I), ...);

    uint64_t v[] = {(*step.from)[I]...};
    for (size_t t = 16; t < Sha512Constants::kRounds; t += 16)
      (twoRounds<true, I>(v, w, ready, kCubeRoots + t), ...);
    (twoRounds<false, I>(v, w, ready, nullptr), ...);

    // Stored in pairs, as the next block loads them: a load cannot be served from two stores.
    ((v[I] += (*step.from)[I]), ...);
    uint8_t* const output = step.output;
    *step.to = {v[I]...};
    ((I % 2 == 0 ? storePair(output + 8 * I, v[I], v[I | 1]) : void()), ...);
  }
};

}  // namespace saltern::digest
