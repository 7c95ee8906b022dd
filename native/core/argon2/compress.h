// G (RFC 9106, sections 3.5 and 3.6). A block is 8 by 8 cells of two words, and P mixes each row of
// cells and then each column. A `Value` holds kCells cells, which P works on alike; so a value has
// cells of different rows at first, and of different columns after a transposition.
//
// `Ops` is private to the including file. It has load, store, add, xor2, multiplyLow (of the low
// halves of each word, for two pairs of values at once), rotateRight<Bits>, straddle (the second
// word of a cell, then the first of another), firstWord, and transpose (of kCells values).
#pragma once

#include <utility>

#include "core/argon2/kernels.h"

namespace saltern::argon2 {

template <class Ops>
struct Compressor {
  using Value = typename Ops::Value;
  static constexpr size_t kCells = Ops::kCells;
  static constexpr size_t kGroups = 8 / kCells;

  // Each argument is two neighbouring values.
  template <int Bits>
  static SALTERN_INLINE void quarter(Value* a, const Value* b, Value* d) {
    Value products[2];
    Ops::multiplyLow(a, b, products);
    a[0] = Ops::add(Ops::add(Ops::add(a[0], b[0]), products[0]), products[0]);
    d[0] = Ops::template rotateRight<Bits>(Ops::xor2(d[0], a[0]));
    a[1] = Ops::add(Ops::add(Ops::add(a[1], b[1]), products[1]), products[1]);
    d[1] = Ops::template rotateRight<Bits>(Ops::xor2(d[1], a[1]));
  }

  // GB on two sets of values: cells 0, 2, 4 and 6 of `x`, and cells 1, 3, 5 and 7.
  static SALTERN_INLINE void mix(Value* x) {
    quarter<32>(x, x + 2, x + 6);
    quarter<24>(x + 4, x + 6, x + 2);
    quarter<16>(x, x + 2, x + 6);
    quarter<63>(x + 4, x + 6, x + 2);
  }

  static SALTERN_INLINE void permute(Value* x) {
    mix(x);
    Value y[] = {x[0], x[1], Ops::straddle(x[2], x[3]), Ops::straddle(x[3], x[2]),
                 x[5], x[4], Ops::straddle(x[7], x[6]), Ops::straddle(x[6], x[7])};
    mix(y);
    x[0] = y[0];
    x[1] = y[1];
    x[2] = Ops::straddle(y[3], y[2]);
    x[3] = Ops::straddle(y[2], y[3]);
    x[4] = y[5];
    x[5] = y[4];
    x[6] = Ops::straddle(y[6], y[7]);
    x[7] = Ops::straddle(y[7], y[6]);
  }

  // The place of the I-th value in a group of rows.
  static constexpr size_t inRows(size_t i) { return i % kCells * 16 + i / kCells * kCells * 2; }

  template <size_t... I>
  static SALTERN_INLINE void transpose(Value* v, std::index_sequence<I...> /*eight*/) {
    ((I % kCells == 0 ? Ops::transpose(v + I) : void()), ...);
  }

  template <size_t... I>
  static SALTERN_INLINE void run(const Block& x, const Block& y, const Block& z, Block& out,
                                 const Chooser* next, std::index_sequence<I...> eight) {
    Block mixed;
    for (size_t group = 0; group < kGroups; ++group) {
      const size_t at = group * kCells * 16;
      Value v[] = {
          Ops::xor2(Ops::load(x.words + at + inRows(I)), Ops::load(y.words + at + inRows(I)))...};
      (Ops::store(out.words + at + inRows(I), Ops::xor2(v[I], Ops::load(z.words + at + inRows(I)))),
       ...);
      transpose(v, eight);
      permute(v);
      transpose(v, eight);
      (Ops::store(mixed.words + at + inRows(I), v[I]), ...);
    }
    for (size_t group = 0; group < kGroups; ++group) {
      const size_t at = group * kCells * 2;
      Value v[] = {Ops::load(mixed.words + at + 16 * I)...};
      permute(v);
      ((v[I] = Ops::xor2(v[I], Ops::load(out.words + at + 16 * I))), ...);
      if (group == 0 && next != nullptr) prefetch(next->choose(Ops::firstWord(v[0])));
      (Ops::store(out.words + at + 16 * I, v[I]), ...);
    }
  }
};

template <class Ops>
SALTERN_INLINE void compressWith(const Block& x, const Block& y, const Block& z, Block& out,
                                 const Chooser* next) {
  Compressor<Ops>::run(x, y, z, out, next, std::make_index_sequence<8>());
}

}  // namespace saltern::argon2
