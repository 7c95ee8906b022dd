// SHA-512 on the instructions of Armv8.2, which do two rounds each. They are assembly for the
// reason that sha_arm.cc gives. A block is one long chain, so two go side by side.
#include <utility>

#include "core/digest/families.h"
#include "core/digest/sha2_constants.h"
#include "core/platform/vectors.h"

#if SALTERN_ARM64_ASM
#define SALTERN_SHA512(instruction) ".arch armv8.2-a+sha3\n" instruction

namespace saltern::digest {
namespace {

SALTERN_INLINE U64x2 pairAt(const void* at) { return (U64x2)loadVector(at); }
SALTERN_INLINE U64x2 straddle(U64x2 x, U64x2 y) { return SALTERN_SHUFFLE(U64x2, x, y, 1, 2); }
SALTERN_INLINE U64x2 swapBytes(U64x2 x) {
  return (U64x2)SALTERN_SHUFFLE(U8x16, x, x, 7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8);
}

class Lane {
 public:
  template <size_t... I>
  SALTERN_INLINE Lane(const Step<Sha512::State>& step, std::index_sequence<I...> /*pairs*/)
      : w_{swapBytes(pairAt(step.block + 16 * I))...},
        ab_(pairAt(step.from->data())),
        cd_(pairAt(step.from->data() + 2)),
        ef_(pairAt(step.from->data() + 4)),
        gh_(pairAt(step.from->data() + 6)) {}

  // Rounds 2I and 2I + 1 of a group of sixteen, and the same two words for the next group.
  template <bool Extend, size_t I>
  SALTERN_INLINE void twoRounds(U64x2 roots) {
    const U64x2 added = w_[I] + roots;
    // This becomes both rounds' T1, the first one's highest.
    U64x2 sums = gh_ + straddle(added, added);
    __asm__(SALTERN_SHA512("sha512h %q0, %q1, %2.2d")
            : "+w"(sums)
            : "w"(straddle(ef_, gh_)), "w"(straddle(cd_, ef_)));
    gh_ = std::exchange(ef_, cd_ + sums);
    __asm__(SALTERN_SHA512("sha512h2 %q0, %q1, %2.2d") : "+w"(sums) : "w"(cd_), "w"(ab_));
    cd_ = std::exchange(ab_, sums);
    if constexpr (Extend) {
      __asm__(SALTERN_SHA512("sha512su0 %0.2d, %1.2d") : "+w"(w_[I]) : "w"(w_[(I + 1) % 8]));
      __asm__(SALTERN_SHA512("sha512su1 %0.2d, %1.2d, %2.2d")
              : "+w"(w_[I])
              : "w"(w_[(I + 7) % 8]), "w"(straddle(w_[(I + 4) % 8], w_[(I + 5) % 8])));
    }
  }

  SALTERN_INLINE void finish(const Step<Sha512::State>& step) const {
    const auto put = [&step](size_t at, U64x2 pair) {
      pair += pairAt(step.from->data() + at);
      storeVector(step.to->data() + at, (U32x4)pair);
      storeVector(step.output + 8 * at, (U32x4)swapBytes(pair));
    };
    put(0, ab_);
    put(2, cd_);
    put(4, ef_);
    put(6, gh_);
  }

 private:
  U64x2 w_[8];
  U64x2 ab_, cd_, ef_, gh_;
};

template <bool Extend, size_t I = 0, class... Lanes>
SALTERN_INLINE void sixteen(const uint64_t* roots, Lanes&... lanes) {
  (lanes.template twoRounds<Extend, I>(pairAt(roots + 2 * I)), ...);
  if constexpr (I < 7) sixteen<Extend, I + 1>(roots, lanes...);
}

template <size_t... N>
SALTERN_NOINLINE void compressLanes(const Step<Sha512::State>* steps) {
  constexpr size_t kLast = Sha512Constants::kRounds - 16;
  Lane lanes[] = {Lane(steps[N], std::make_index_sequence<8>())...};
  for (size_t t = 0; t < kLast; t += 16) sixteen<true>(kCubeRoots + t, lanes[N]...);
  sixteen<false>(kCubeRoots + kLast, lanes[N]...);
  (lanes[N].finish(steps[N]), ...);
}

}  // namespace

void Sha512::compressArm(const Step<State>* steps, size_t count) {
  count == 1 ? compressLanes<0>(steps) : compressLanes<0, 1>(steps);
}

}  // namespace saltern::digest
#endif
