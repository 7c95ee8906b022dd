// WebAssembly. Its loads take one index and a constant, so the states lie at a fixed address, which
// an instance's one thread allows, and each index is made a byte offset by its shift and mask.
#include "core/blowfish/interleave.h"

#if SALTERN_WASM
namespace saltern::blowfish {
namespace {

alignas(64) uint32_t states[kWasmLanes * kStateWords];

struct Round : PlainWords {
  // Volatile, or the lanes' loads are reordered until their words spill from the registers.
  template <size_t At>
  static SALTERN_INLINE Word entry(uint32_t offset) {
    return *reinterpret_cast<const volatile Word*>(reinterpret_cast<const char*>(states + At) +
                                                   offset);
  }

  template <size_t S, size_t P>
  static SALTERN_INLINE void apply(const Word* /*base*/, Word from, Word& to) {
    const Word keyed = to ^ entry<P>(0);
    Word sum = entry<S>((from >> 22) & 0x3fc);
    sum += entry<S + kBoxWords>((from >> 14) & 0x3fc);
    sum ^= entry<S + 2 * kBoxWords>((from >> 6) & 0x3fc);
    sum += entry<S + 3 * kBoxWords>((from << 2) & 0x3fc);
    to = keyed ^ sum;
  }
};

}  // namespace

void roundsWasm(Schedule* const* schedules, size_t count, size_t rounds) {
  interleave<Round, kWasmLanes>(schedules, count, rounds, states);
}

}  // namespace saltern::blowfish
#endif
