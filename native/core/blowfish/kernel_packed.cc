// x86-64 with BMI, and both halves of a block in one register. A round pays for a rotation, but
// eight lanes spill nothing, and one load brings two subkeys.
#include <cstring>

#include "core/blowfish/interleave.h"
#include "core/platform/words.h"

#if SALTERN_X64_ASM
namespace saltern::blowfish {
namespace {

struct Packed : PlainWords {
  // Swaps the halves, and XORs F of the old low one into the new. With an even N, the pair of
  // subkeys from N goes in as well.
  template <size_t Lane, size_t N>
  static SALTERN_INLINE void apply(const Word* base, uint64_t& block) {
    uint64_t sum = 0;
    uint64_t index = 0;
    __asm__ volatile(
        "shrx %k[first], %k[block], %k[sum]\n"
        "bextr %k[second], %k[block], %k[index]\n"
        "mov %c[s](%[base],%[sum],4), %k[sum]\n"
        "add %c[s]+1024(%[base],%[index],4), %k[sum]\n"
        "bextr %k[third], %k[block], %k[index]\n"
        "xor %c[s]+2048(%[base],%[index],4), %k[sum]\n"
        "movzbl %b[block], %k[index]\n"
        "rorx $32, %[block], %[block]\n"
        ".if %c[even]\n xor %c[p](%[base]), %[block]\n .endif\n"
        "add %c[s]+3072(%[base],%[index],4), %k[sum]\n"
        "xor %[sum], %[block]"
        : [block] "+&r"(block), [sum] "=&r"(sum), [index] "=&r"(index)
        : [base] "r"(base), [s] "i"(4 * (Lane * kStride + kPWords)),
          [p] "i"(4 * (Lane * kStride + N)), [even] "i"(1 - N % 2), [first] "r"(24),
          [second] "r"(kBits16To23), [third] "r"(kBits8To15)
        : "cc", "memory");
  }
};

}  // namespace

template <size_t... Lane>
struct Reencryption<Packed, Lane...> {
  template <size_t N>
  static SALTERN_INLINE void roundsFrom(const uint32_t* base, uint64_t* blocks) {
    (Packed::apply<Lane, N>(base, blocks[Lane]), ...);
    if constexpr (N < 16) roundsFrom<N + 1>(base, blocks);
  }

  static SALTERN_INLINE void whiten(const uint32_t* p, uint64_t& block) {
    uint64_t pair = 0;
    std::memcpy(&pair, p, sizeof pair);
    block ^= pair;
  }

  static SALTERN_INLINE void emit(uint32_t* out, uint64_t& block) {
    block = rotateLeft(block, 32);
    std::memcpy(out, &block, sizeof block);
  }

  static SALTERN_NOINLINE void run(uint32_t* base) {
    uint64_t blocks[sizeof...(Lane)] = {};
    for (uint32_t* out = base; out != base + kStateWords; out += 2) {
      (whiten(base + Lane * kStride, blocks[Lane]), ...);
      roundsFrom<1>(base, blocks);
      (emit(out + Lane * kStride, blocks[Lane]), ...);
    }
  }
};

void roundsPacked(Schedule* const* schedules, size_t count, size_t rounds) {
  interleave<Packed, kLaneCapacity>(schedules, count, rounds);
}

}  // namespace saltern::blowfish
#endif
