// SHA-1 and SHA-256 on arm64's cryptographic extension. The instructions are assembly, since older
// compilers have their intrinsics only under a flag for the whole file.
#include "core/digest/hardware.h"

#if SALTERN_ARM64_ASM
#include "core/digest/hardware_lanes.h"

#define SALTERN_SHA(instruction) ".arch_extension sha2\n" instruction

namespace saltern::digest {
namespace {

template <class Family>
struct Rounds;

// Both hold their words in order.
struct InOrder {
  using Working = Words;
  static SALTERN_INLINE Words begin(const Words& state) { return state; }
  static SALTERN_INLINE Words end(const Words& state) { return state; }
};

template <>
struct Rounds<Sha1> : InOrder {
  using Family = Sha1;
  static constexpr size_t kGroups = 20;

  template <size_t G>
  static SALTERN_INLINE void four(Words& v, U32x4* w) {
    constexpr uint32_t kAdded[] = {0x5a827999, 0x6ed9eba1, 0x8f1bbcdc, 0xca62c1d6};
    U32x4& next = w[G % 4];
    if constexpr (G >= 4) {
      __asm__(SALTERN_SHA("sha1su0 %0.4s, %1.4s, %2.4s")
              : "+w"(next)
              : "w"(w[(G + 1) % 4]), "w"(w[(G + 2) % 4]));
      __asm__(SALTERN_SHA("sha1su1 %0.4s, %1.4s") : "+w"(next) : "w"(w[(G + 3) % 4]));
    }
    const U32x4 added = next + kAdded[G / 5];
    const U32x4 e = v.high;
    __asm__(SALTERN_SHA("sha1h %s0, %s1") : "=w"(v.high) : "w"(v.low));
    if constexpr (G / 5 == 0) {
      __asm__(SALTERN_SHA("sha1c %q0, %s1, %2.4s") : "+w"(v.low) : "w"(e), "w"(added));
    } else if constexpr (G / 5 == 2) {
      __asm__(SALTERN_SHA("sha1m %q0, %s1, %2.4s") : "+w"(v.low) : "w"(e), "w"(added));
    } else {
      __asm__(SALTERN_SHA("sha1p %q0, %s1, %2.4s") : "+w"(v.low) : "w"(e), "w"(added));
    }
  }
};

template <>
struct Rounds<Sha256> : InOrder {
  using Family = Sha256;
  static constexpr size_t kGroups = 16;

  template <size_t G>
  static SALTERN_INLINE void four(Words& v, U32x4* w) {
    U32x4& next = w[G % 4];
    if constexpr (G >= 4) {
      __asm__(SALTERN_SHA("sha256su0 %0.4s, %1.4s") : "+w"(next) : "w"(w[(G + 1) % 4]));
      __asm__(SALTERN_SHA("sha256su1 %0.4s, %1.4s, %2.4s")
              : "+w"(next)
              : "w"(w[(G + 2) % 4]), "w"(w[(G + 3) % 4]));
    }
    const U32x4 added = next + kFourRoots<G>;
    const U32x4 before = v.low;
    __asm__(SALTERN_SHA("sha256h %q0, %q1, %2.4s") : "+w"(v.low) : "w"(v.high), "w"(added));
    __asm__(SALTERN_SHA("sha256h2 %q0, %q1, %2.4s") : "+w"(v.high) : "w"(before), "w"(added));
  }
};

}  // namespace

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
