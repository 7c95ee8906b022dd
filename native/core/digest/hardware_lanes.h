// Blocks and chains of HMACs, on any processor's SHA instructions. `Rounds` is private to the
// including file, and has:
//
//   using Family;
//   struct Working;                                   the state, as the instructions want it
//   static Working begin(const Words& state);
//   template <size_t G> static void four(Working&, U32x4* w);   rounds 4G to 4G + 3
//   static constexpr size_t kGroups;
//   static Words end(const Working&);
#pragma once

#include <utility>

#include "core/digest/hardware.h"
#include "core/digest/sha2_constants.h"
#include "core/platform/vectors.h"

namespace saltern::digest {

// A state's words in their order, and then zeros.
struct Words {
  U32x4 low;
  U32x4 high;
};

template <class Rounds, class Lanes>
struct HardwareLanes;

template <class Rounds, size_t... Lane>
struct HardwareLanes<Rounds, std::index_sequence<Lane...>> {
  using State = typename Rounds::Family::State;
  static constexpr bool kHasEightWords = std::tuple_size_v<State> == 8;
  static constexpr size_t kCount = sizeof...(Lane);

  static SALTERN_INLINE U32x4 swapped(U32x4 x) {
    return (U32x4)SALTERN_SHUFFLE(U8x16, x, x, 3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13,
                                  12);
  }
  static SALTERN_INLINE U32x4 wordsAt(const uint8_t* bytes) { return swapped(loadVector(bytes)); }

  static SALTERN_INLINE Words wordsOf(const State& state) {
    if constexpr (kHasEightWords) return {loadVector(state.data()), loadVector(state.data() + 4)};
    return {loadVector(state.data()), U32x4{state[4], 0, 0, 0}};
  }

  static SALTERN_INLINE void put(void* at, U32x4 low, U32x4 high) {
    auto* const second = static_cast<uint8_t*>(at) + 16;
    storeVector(at, low);
    if constexpr (kHasEightWords) {
      storeVector(second, high);
    } else {
      const uint32_t fifth = high[0];
      std::memcpy(second, &fifth, sizeof fifth);
    }
  }

  template <size_t G = 0>
  static SALTERN_INLINE void groups(typename Rounds::Working* working, U32x4 (*w)[4]) {
    (Rounds::template four<G>(working[Lane], w[Lane]), ...);
    if constexpr (G + 1 < Rounds::kGroups) groups<G + 1>(working, w);
  }

  static SALTERN_INLINE Words sum(const Words& a, const Words& b) {
    return {a.low + b.low, a.high + b.high};
  }

  static SALTERN_INLINE void run(const Words* from, U32x4 (*w)[4], Words* to) {
    typename Rounds::Working working[] = {Rounds::begin(from[Lane])...};
    groups(working, w);
    ((to[Lane] = sum(Rounds::end(working[Lane]), from[Lane])), ...);
  }

  static SALTERN_NOINLINE void compress(const Step<State>* steps) {
    Words states[] = {wordsOf(*steps[Lane].from)...};
    U32x4 w[][4] = {{wordsAt(steps[Lane].block), wordsAt(steps[Lane].block + 16),
                     wordsAt(steps[Lane].block + 32), wordsAt(steps[Lane].block + 48)}...};
    run(states, w, states);
    (put(steps[Lane].to->data(), states[Lane].low, states[Lane].high), ...);
    (put(steps[Lane].output, swapped(states[Lane].low), swapped(states[Lane].high)), ...);
  }

  // The digests stay in registers, as words, from the first round to the last.
  static SALTERN_NOINLINE void extend(HmacChain<State>* const* chains, size_t rounds) {
    const Words keys[2][kCount] = {{wordsOf(chains[Lane]->inner)...},
                                   {wordsOf(chains[Lane]->outer)...}};
    // Which of the second four words are digest, and not padding.
    const U32x4 isDigest[] = {
        (U32x4)(U32x4{16, 20, 24, 28} < static_cast<uint32_t>(chains[Lane]->digestBytes))...};
    const U32x4 endMark[] = {wordsAt(chains[Lane]->block + 16) & ~isDigest[Lane]...};
    const U32x4 third[] = {wordsAt(chains[Lane]->block + 32)...};
    const U32x4 length[] = {wordsAt(chains[Lane]->block + 48)...};
    Words last[] = {{wordsAt(chains[Lane]->block), wordsAt(chains[Lane]->block + 16)}...};
    Words sums[] = {{wordsAt(chains[Lane]->sum.data()), wordsAt(chains[Lane]->sum.data() + 16)}...};
    for (size_t half = 0; half < 2 * rounds; ++half) {
      U32x4 w[][4] = {{last[Lane].low, (last[Lane].high & isDigest[Lane]) | endMark[Lane],
                       third[Lane], length[Lane]}...};
      run(keys[half % 2], w, last);
      if (half % 2 == 1)
        ((sums[Lane].low ^= last[Lane].low, sums[Lane].high ^= last[Lane].high), ...);
    }
    (put(chains[Lane]->block, swapped(last[Lane].low),
         swapped((last[Lane].high & isDigest[Lane]) | endMark[Lane])),
     ...);
    (put(chains[Lane]->sum.data(), swapped(sums[Lane].low), swapped(sums[Lane].high)), ...);
  }
};

template <class Rounds, size_t Count = kHardwareLanes>
struct OnHardware {
  using Lanes = HardwareLanes<Rounds, std::make_index_sequence<Count>>;

  static void compress(const Step<typename Lanes::State>* steps, size_t count) {
    if (count == Count) return Lanes::compress(steps);
    if constexpr (Count > 1) OnHardware<Rounds, Count - 1>::compress(steps, count);
  }

  static void extend(HmacChain<typename Lanes::State>* const* chains, size_t count, size_t rounds) {
    if (count == Count) return Lanes::extend(chains, rounds);
    if constexpr (Count > 1) OnHardware<Rounds, Count - 1>::extend(chains, count, rounds);
  }
};

// SHA-256's constants for rounds 4G to 4G + 3.
template <size_t G>
constexpr U32x4 kFourRoots = {kCubeRoots[4 * G] >> 32, kCubeRoots[4 * G + 1] >> 32,
                              kCubeRoots[4 * G + 2] >> 32, kCubeRoots[4 * G + 3] >> 32};

}  // namespace saltern::digest
