// Moves unrelated SHA-512 blocks in and out of vectors, one to each 64-bit element. `Ops` has add,
// load, store, swapBytes and a square transpose.
#pragma once

#include "core/digest/families.h"
#include "core/digest/sha2_rounds.h"

namespace saltern::digest {

template <class Ops, size_t... Lane>
struct VectorLanes {
  using Value = typename Ops::Value;
  static constexpr size_t kLanes = sizeof...(Lane);

  // The eight working variables, and the sixteen words of the block.
  static SALTERN_INLINE void load(const Step<Sha512::State>* steps, Value* v, Value* w) {
    SALTERN_UNROLL
    for (size_t i = 0; i < 16; i += kLanes) {
      Value rows[] = {Ops::swapBytes(Ops::load(steps[Lane].block + 8 * i))...};
      Ops::transpose(rows);
      ((w[i + Lane] = rows[Lane]), ...);
    }
    SALTERN_UNROLL
    for (size_t i = 0; i < 8; i += kLanes) {
      Value rows[] = {Ops::load(steps[Lane].from->data() + i)...};
      Ops::transpose(rows);
      ((v[i + Lane] = rows[Lane]), ...);
    }
  }

  static SALTERN_INLINE void store(const Step<Sha512::State>* steps, const Value* v) {
    SALTERN_UNROLL
    for (size_t i = 0; i < 8; i += kLanes) {
      Value rows[] = {v[i + Lane]...};
      Ops::transpose(rows);
      ((rows[Lane] = Ops::add(rows[Lane], Ops::load(steps[Lane].from->data() + i))), ...);
      (Ops::store(steps[Lane].to->data() + i, rows[Lane]), ...);
      (Ops::store(steps[Lane].output + 8 * i, Ops::swapBytes(rows[Lane])), ...);
    }
  }
};

}  // namespace saltern::digest
