// MD5, SHA-1 and SHA-2 on one block, in general registers. `Tag` is a type private to the including
// file, which keeps the copies that are compiled for different instruction sets apart.
#pragma once

#include "core/digest/digest.h"

namespace saltern::digest {

template <class Tag, class Word>
struct ScalarOps {
  using Value = Word;
  static SALTERN_INLINE Word constant(uint64_t k) { return static_cast<Word>(k); }
  static SALTERN_INLINE Word add(Word a, Word b) { return a + b; }
  static SALTERN_INLINE Word xor3(Word a, Word b, Word c) { return a ^ b ^ c; }
  static SALTERN_INLINE Word choose(Word e, Word f, Word g) { return g ^ (e & (f ^ g)); }
  static SALTERN_INLINE Word majority(Word a, Word b, Word c) { return b ^ ((a ^ b) & (b ^ c)); }
  template <int Bits>
  static SALTERN_INLINE Word rotateRight(Word x) {
    return x >> Bits | x << (8 * sizeof x - Bits);
  }
  template <int Bits>
  static SALTERN_INLINE Word shiftRight(Word x) {
    return x >> Bits;
  }
  static SALTERN_INLINE Word keep(Word x) {
    SALTERN_KEEP("r", x);
    return x;
  }
};

template <class Rounds, Endian Order, class State>
SALTERN_INLINE void compressScalar(const Step<State>& step) {
  using Word = typename State::value_type;
  Word w[16];
  for (size_t i = 0; i < 16; ++i) w[i] = load<Order, Word>(step.block + i * sizeof(Word));
  State working = *step.from;
  Rounds::run(working.data(), w);
  feedForward<Order>(step, working);
}

}  // namespace saltern::digest
