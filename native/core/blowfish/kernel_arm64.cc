// arm64. A load takes a scaled index or a constant offset, but not both, so each S-box of each lane
// has its address in a register. That makes a round 14 instructions, where compilers take 18.
#include "core/blowfish/interleave.h"

#if SALTERN_ARM64_ASM
namespace saltern::blowfish {
namespace {

struct Round : PlainWords {
  using Tables = std::array<const Word*, 4>;

  static SALTERN_INLINE Tables tablesAt(const Word* base, size_t s) {
    return {base + s, base + s + kBoxWords, base + s + 2 * kBoxWords, base + s + 3 * kBoxWords};
  }

  template <size_t S, size_t P>
  static SALTERN_INLINE void apply(const Tables& boxes, Word from, Word& to) {
    uint64_t sum = 0;
    uint64_t entry = 0;
    __asm__ volatile(
        "lsr %w[sum], %w[from], #24\n"
        "ubfx %w[entry], %w[from], #16, #8\n"
        "ldr %w[sum], [%[s0], %[sum], lsl #2]\n"
        "ldr %w[entry], [%[s1], %[entry], lsl #2]\n"
        "add %w[sum], %w[sum], %w[entry]\n"
        "ubfx %w[entry], %w[from], #8, #8\n"
        "ldr %w[entry], [%[s2], %[entry], lsl #2]\n"
        "eor %w[sum], %w[sum], %w[entry]\n"
        "ldur %w[entry], [%[s0], %[p]]\n"
        "eor %w[to], %w[to], %w[entry]\n"
        "and %w[entry], %w[from], #255\n"
        "ldr %w[entry], [%[s3], %[entry], lsl #2]\n"
        "add %w[sum], %w[sum], %w[entry]\n"
        "eor %w[to], %w[to], %w[sum]"
        : [to] "+&r"(to), [sum] "=&r"(sum), [entry] "=&r"(entry)
        : [from] "r"(from), [s0] "r"(boxes[0]), [s1] "r"(boxes[1]), [s2] "r"(boxes[2]),
          [s3] "r"(boxes[3]), [p] "i"(4 * (int{P} - int{S}))
        : "memory");
  }
};

}  // namespace

void roundsArm64(Schedule* const* schedules, size_t count, size_t rounds) {
  interleave<Round, kArm64Lanes>(schedules, count, rounds);
}

}  // namespace saltern::blowfish
#endif
