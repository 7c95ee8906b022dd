// SHA-512 on several unrelated blocks, one to each 64-bit element of a vector. Beside what
// Sha2Rounds needs, `Ops` has load, store, swapBytes and a square transpose.
#pragma once

#include "core/digest/families.h"
#include "core/digest/sha2_rounds.h"

namespace saltern::digest {

template <class Ops, size_t... Lane>
SALTERN_INLINE void compressVector(const Step<Sha512::State>* steps,
                                   std::index_sequence<Lane...> /*all*/) {
  using Value = typename Ops::Value;
  constexpr size_t kLanes = sizeof...(Lane);

  Value w[16];
  for (size_t i = 0; i < 16; i += kLanes) {
    ((w[i + Lane] = Ops::swapBytes(Ops::load(steps[Lane].block + 8 * i))), ...);
    Ops::transpose(w + i);
  }
  Value v[8];
  for (size_t i = 0; i < 8; i += kLanes) {
    ((v[i + Lane] = Ops::load(steps[Lane].from->data() + i)), ...);
    Ops::transpose(v + i);
  }

  Sha2Rounds<Ops, Sha512Constants>::run(v, w);

  for (size_t i = 0; i < 8; i += kLanes) {
    Ops::transpose(v + i);
    ((v[i + Lane] = Ops::add(v[i + Lane], Ops::load(steps[Lane].from->data() + i))), ...);
    (Ops::store(steps[Lane].to->data() + i, v[i + Lane]), ...);
    (Ops::store(steps[Lane].output + 8 * i, Ops::swapBytes(v[i + Lane])), ...);
  }
}

}  // namespace saltern::digest
