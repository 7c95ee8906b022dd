// The rounds of SHA-2 (FIPS 180-4, sections 6.2.2 and 6.4.2), written once for both word sizes and
// for scalars and vectors alike. `Ops` supplies the type `Value` and the operations on it.
//
// A kernel includes this file after SALTERN_TARGET_BEGIN, and uses it only with an `Ops` that is
// private to its own file.
#pragma once

#include <utility>

#include "core/digest/sha2_constants.h"
#include "core/platform/compiler.h"

namespace saltern::digest {

template <class Ops, class Constants>
struct Sha2Rounds {
  using Value = typename Ops::Value;

  template <const int* Bits>
  static SALTERN_INLINE Value sum(Value x) {
    return Ops::xor3(Ops::template rotateRight<Bits[0]>(x), Ops::template rotateRight<Bits[1]>(x),
                     Ops::template rotateRight<Bits[2]>(x));
  }

  template <const int* Bits>
  static SALTERN_INLINE Value sigma(Value x) {
    return Ops::xor3(Ops::template rotateRight<Bits[0]>(x), Ops::template rotateRight<Bits[1]>(x),
                     Ops::template shiftRight<Bits[2]>(x));
  }

  // Rather than move eight variables each round, their names move: `a` is v[-T mod 8].
  template <size_t T>
  static SALTERN_INLINE void mix(Value* v, Value wordPlusConstant) {
    const Value a = v[(16 - T) % 8], b = v[(17 - T) % 8], c = v[(18 - T) % 8];
    const Value e = v[(20 - T) % 8], f = v[(21 - T) % 8], g = v[(22 - T) % 8];
    Value& d = v[(19 - T) % 8];
    Value& h = v[(23 - T) % 8];

    // Whatever is known early is added first, to keep the chain through `e` short.
    const Value early = Ops::keep(Ops::add(h, wordPlusConstant));
    const Value t1 =
        Ops::add(Ops::keep(Ops::add(early, Ops::choose(e, f, g))), sum<Constants::kSum1>(e));
    d = Ops::add(d, t1);
    h = Ops::add(Ops::keep(Ops::add(Ops::majority(a, b, c), sum<Constants::kSum0>(a))), t1);
  }

  // A word of the message schedule, from those 16, 15, 7 and 2 places before it.
  static SALTERN_INLINE Value extend(Value w16, Value w15, Value w7, Value w2) {
    return Ops::add(Ops::add(Ops::add(w16, w7), sigma<Constants::kSigma0>(w15)),
                    sigma<Constants::kSigma1>(w2));
  }

  template <bool Extend, size_t T>
  static SALTERN_INLINE void round(Value* v, Value* w, const uint64_t* roots) {
    if constexpr (Extend) w[T] = extend(w[T], w[(T + 1) % 16], w[(T + 9) % 16], w[(T + 14) % 16]);
    mix<T>(v, Ops::add(w[T], Ops::constant(roots[T] >> Constants::kRootShift)));
  }

  template <bool Extend, size_t... T>
  static SALTERN_INLINE void sixteen(Value* v, Value* w, const uint64_t* roots,
                                     std::index_sequence<T...> /*all*/) {
    (round<Extend, T>(v, w, roots), ...);
  }

  // `v` holds the eight working variables, `w` the sixteen words of the block.
  static SALTERN_INLINE void run(Value* v, Value* w) {
    sixteen<false>(v, w, kCubeRoots, std::make_index_sequence<16>());
    for (size_t t = 16; t < Constants::kRounds; t += 16) {
      sixteen<true>(v, w, kCubeRoots + t, std::make_index_sequence<16>());
    }
  }
};

}  // namespace saltern::digest
