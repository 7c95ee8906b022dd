// The Salsa20 core and BlockMix (RFC 7914, sections 3 and 4), on several lanes side by side. `Ops`
// has a `Row` of four words, with load, store, add, xor2, rotateLeft<Bits> and turn<Places>.
#pragma once

#include <utility>

#include "core/scrypt/blocks.h"

namespace saltern::scrypt {

template <class Ops, class Lanes>
struct Salsa;

template <class Ops, size_t... Lane>
struct Salsa<Ops, std::index_sequence<Lane...>> {
  using Row = typename Ops::Row;
  struct Square {
    Row a, b, c, d;
  };

  static SALTERN_INLINE Square load(const uint32_t* at) {
    return {Ops::load(at), Ops::load(at + 4), Ops::load(at + 8), Ops::load(at + 12)};
  }
  static SALTERN_INLINE void store(uint32_t* at, const Square& x) {
    Ops::store(at, x.a);
    Ops::store(at + 4, x.b);
    Ops::store(at + 8, x.c);
    Ops::store(at + 12, x.d);
  }
  static SALTERN_INLINE Square xor2(const Square& x, const Square& y) {
    return {Ops::xor2(x.a, y.a), Ops::xor2(x.b, y.b), Ops::xor2(x.c, y.c), Ops::xor2(x.d, y.d)};
  }
  static SALTERN_INLINE Square add(const Square& x, const Square& y) {
    return {Ops::add(x.a, y.a), Ops::add(x.b, y.b), Ops::add(x.c, y.c), Ops::add(x.d, y.d)};
  }

  template <int Bits>
  static SALTERN_INLINE void step(Row& changed, const Row& x, const Row& y) {
    changed = Ops::xor2(changed, Ops::template rotateLeft<Bits>(Ops::add(x, y)));
  }

  // A round on the columns, and then a transposition, so that the next is on the rows.
  static SALTERN_INLINE void round(Square* x) {
    (step<7>(x[Lane].b, x[Lane].a, x[Lane].d), ...);
    (step<9>(x[Lane].c, x[Lane].b, x[Lane].a), ...);
    (step<13>(x[Lane].d, x[Lane].c, x[Lane].b), ...);
    (step<18>(x[Lane].a, x[Lane].d, x[Lane].c), ...);
    ((x[Lane] = {x[Lane].a, Ops::template turn<1>(x[Lane].d), Ops::template turn<2>(x[Lane].c),
                 Ops::template turn<3>(x[Lane].b)}),
     ...);
  }

  template <size_t Rounds>
  static SALTERN_INLINE void core(Square* x) {
    const Square before[] = {x[Lane]...};
    for (size_t i = 0; i < Rounds; i += 2) {
      round(x);
      round(x);
    }
    ((x[Lane] = add(x[Lane], before[Lane])), ...);
  }

  static SALTERN_INLINE Square input(const Mix& mix, size_t part) {
    return xor2(load(mix.in + part * kSalsaWords), load(mix.extra + part * kSalsaWords));
  }

  static SALTERN_INLINE uint32_t* output(const Mix& mix, size_t part, size_t r) {
    return mix.out + (part / 2 + part % 2 * r) * kSalsaWords;
  }

  static SALTERN_NOINLINE void blockMix(const Mix* given, size_t r) {
    const Mix mixes[] = {given[Lane]...};
    Square x[] = {input(mixes[Lane], 2 * r - 1)...};
    for (size_t i = 0; i < 2 * r; ++i) {
      ((x[Lane] = xor2(x[Lane], input(mixes[Lane], i))), ...);
      core<8>(x);
      (store(output(mixes[Lane], i, r), x[Lane]), ...);
    }
  }
};

template <class Ops, size_t Capacity>
void mixLanes(const Mix* mixes, size_t count, size_t r) {
  if (count == Capacity) return Salsa<Ops, std::make_index_sequence<Capacity>>::blockMix(mixes, r);
  if constexpr (Capacity > 1) mixLanes<Ops, Capacity - 1>(mixes, count, r);
}

}  // namespace saltern::scrypt
