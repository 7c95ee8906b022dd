// The rounds of SHA-1 (FIPS 180-4, section 6.1.3), for scalars and vectors alike. See
// sha2_rounds.h.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include "core/platform/compiler.h"

namespace saltern::digest {

template <class Ops>
struct Sha1Rounds {
  using Value = typename Ops::Value;

  template <size_t T>
  static SALTERN_INLINE Value mix(Value b, Value c, Value d) {
    if constexpr (T < 20) return Ops::choose(b, c, d);
    return T / 20 == 2 ? Ops::majority(b, c, d) : Ops::xor3(b, c, d);
  }

  // Rather than move five variables each round, their names move: `a` is v[-T mod 5].
  template <size_t T>
  static SALTERN_INLINE void round(Value* v, Value* w) {
    constexpr uint32_t kAdded[] = {0x5a827999, 0x6ed9eba1, 0x8f1bbcdc, 0xca62c1d6};
    Value& word = w[T % 16];
    if constexpr (T >= 16) {
      word = Ops::template rotateRight<31>(Ops::xor3(word, w[(T - 14) % 16], w[(T - 8) % 16]) ^
                                           w[(T - 3) % 16]);
    }
    const Value a = v[(80 - T) % 5], c = v[(82 - T) % 5], d = v[(83 - T) % 5];
    Value& b = v[(81 - T) % 5];
    Value& e = v[(84 - T) % 5];
    const Value early = Ops::keep(e + word + Ops::constant(kAdded[T / 20]));
    e = Ops::keep(early + mix<T>(b, c, d)) + Ops::template rotateRight<27>(a);
    b = Ops::template rotateRight<2>(b);
  }

  template <size_t... T>
  static SALTERN_INLINE void rounds(Value* v, Value* w, std::index_sequence<T...> /*all*/) {
    (round<T>(v, w), ...);
  }

  // `v` holds the five working variables, `w` the sixteen words of the block.
  static SALTERN_INLINE void run(Value* v, Value* w) {
    rounds(v, w, std::make_index_sequence<80>());
  }
};

}  // namespace saltern::digest
