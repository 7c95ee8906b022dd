// Key expansion on several independent lanes in one thread.
//
// One Blowfish round is a chain of dependent table loads that leaves most of a core idle, so the
// rounds of different hashes are issued side by side. A kernel supplies only its `Round`:
//
//   using Word;                       how a subkey is held
//   static Word widen(uint32_t);      from a subkey; the low 32 bits are the subkey
//   static Word tidy(Word);           applied before a word is stored
//   static Tables tablesAt(const Word* base, size_t s);   how the S-boxes at base[s] are reached
//   template <size_t S, size_t P>     to ^= base[P] ^ F(from), with the S-boxes at base[S]
//   static void apply(Tables tables, Word from, Word& to);
#pragma once

#include <utility>

#include "core/blowfish/kernels.h"
#include "core/platform/compiler.h"

namespace saltern::blowfish {

// For a round that reaches every lane's tables from the one base, by constant offsets.
struct SharedBase {
  template <class Word>
  static SALTERN_INLINE const Word* tablesAt(const Word* base, size_t /*s*/) {
    return base;
  }
};

struct PlainWords : SharedBase {
  using Word = uint32_t;
  static SALTERN_INLINE Word widen(uint32_t word) { return word; }
  static SALTERN_INLINE Word tidy(Word word) { return word; }
};

// The lanes' states lie end to end, so that one register and constant offsets reach them all.
constexpr size_t kStride = kStateWords;

// Replaces each lane's subkeys by a chain of blocks. A `Round` with no two halves specialises this.
template <class Round, size_t... Lane>
struct Reencryption {
  using Word = typename Round::Word;
  static constexpr size_t kCount = sizeof...(Lane);

  template <size_t N, class Tables>
  static SALTERN_INLINE void roundsFrom(const Tables* tables, Word* left, Word* right) {
    (Round::template apply<Lane * kStride + kPWords, Lane * kStride + N>(tables[Lane], left[Lane],
                                                                         right[Lane]),
     ...);
    (Round::template apply<Lane * kStride + kPWords, Lane * kStride + N + 1>(
         tables[Lane], right[Lane], left[Lane]),
     ...);
    if constexpr (N < 15) roundsFrom<N + 2>(tables, left, right);
  }

  static SALTERN_INLINE void emit(const Word* p, Word* out, Word& left, Word& right) {
    const Word swapped = Round::tidy(right ^ p[17]);
    right = Round::tidy(left);
    left = swapped;
    out[0] = left;
    out[1] = right;
  }

  static SALTERN_NOINLINE void run(Word* base) {
    const decltype(Round::tablesAt(base, 0)) tables[] = {
        Round::tablesAt(base, Lane * kStride + kPWords)...};
    Word left[kCount] = {};
    Word right[kCount] = {};
    for (Word* out = base; out != base + kStateWords; out += 2) {
      ((left[Lane] ^= base[Lane * kStride]), ...);
      roundsFrom<1>(tables, left, right);
      (emit(base + Lane * kStride, out + Lane * kStride, left[Lane], right[Lane]), ...);
    }
  }
};

template <class Round, class Lanes>
struct Interleaved;

template <class Round, size_t... Lane>
struct Interleaved<Round, std::index_sequence<Lane...>> {
  using Word = typename Round::Word;
  static constexpr size_t kCount = sizeof...(Lane);

  static void expand(Word* base, Schedule* const* schedules, KeyWords Schedule::*source) {
    for (size_t lane = 0; lane < kCount; ++lane) {
      const KeyWords& words = schedules[lane]->*source;
      for (size_t i = 0; i < kPWords; ++i) base[lane * kStride + i] ^= Round::widen(words[i]);
    }
    Reencryption<Round, Lane...>::run(base);
  }

  // Copying the states in and out costs about a thousandth of a slice, and lets jobs change lane,
  // kernel or thread between any two slices.
  static SALTERN_NOINLINE void run(Schedule* const* schedules, size_t rounds, Word* base) {
    for (size_t lane = 0; lane < kCount; ++lane) {
      const State& state = schedules[lane]->state;
      for (size_t i = 0; i < kStateWords; ++i) base[lane * kStride + i] = Round::widen(state[i]);
    }
    for (size_t round = 0; round < rounds; ++round) {
      expand(base, schedules, &Schedule::key);
      expand(base, schedules, &Schedule::salt);
    }
    for (size_t lane = 0; lane < kCount; ++lane) {
      State& state = schedules[lane]->state;
      for (size_t i = 0; i < kStateWords; ++i)
        state[i] = static_cast<uint32_t>(base[lane * kStride + i]);
    }
    wipe(base, kCount * kStride * sizeof(Word));
  }
};

// `base` has room for the states of `Capacity` lanes.
template <class Round, size_t Capacity>
void interleave(Schedule* const* schedules, size_t count, size_t rounds,
                typename Round::Word* base) {
  if (count == Capacity) {
    Interleaved<Round, std::make_index_sequence<Capacity>>::run(schedules, rounds, base);
  } else if constexpr (Capacity > 1) {
    interleave<Round, Capacity - 1>(schedules, count, rounds, base);
  }
}

template <class Round, size_t Capacity>
void interleave(Schedule* const* schedules, size_t count, size_t rounds) {
  alignas(64) typename Round::Word base[Capacity * kStateWords];
  interleave<Round, Capacity>(schedules, count, rounds, base);
}

}  // namespace saltern::blowfish
