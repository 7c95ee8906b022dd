// Baseline x86-64. The round is assembly because compilers reorder the portable one: Clang moves
// the P-array XOR onto the critical path and spills lanes.
#include "core/blowfish/interleave.h"

#if SALTERN_X64_ASM
namespace saltern::blowfish {
namespace {

struct Round : PlainWords {
  template <size_t S, size_t P>
  static SALTERN_INLINE void apply(const Word* base, Word from, Word& to) {
    uint64_t sum = 0;
    uint64_t index = 0;
    __asm__ volatile(
        "mov %k[from], %k[index]\n"
        "mov %k[from], %k[sum]\n"
        "shr $16, %k[index]\n"
        "shr $24, %k[sum]\n"
        "movzbl %b[index], %k[index]\n"
        "mov %c[s](%[base],%[sum],4), %k[sum]\n"
        "add %c[s]+1024(%[base],%[index],4), %k[sum]\n"
        "mov %k[from], %k[index]\n"
        "movzbl %h[index], %k[index]\n"
        "xor %c[s]+2048(%[base],%[index],4), %k[sum]\n"
        "movzbl %b[from], %k[index]\n"
        "xor %c[p](%[base]), %k[to]\n"
        "add %c[s]+3072(%[base],%[index],4), %k[sum]\n"
        "xor %k[sum], %k[to]"
        : [to] "+&r"(to), [sum] "=&r"(sum), [index] "=&Q"(index)
        : [from] "r"(from), [base] "r"(base), [s] "i"(4 * S), [p] "i"(4 * P)
        : "cc", "memory");
  }
};

}  // namespace

void roundsX64(Schedule* const* schedules, size_t count, size_t rounds) {
  interleave<Round, kLaneCapacity>(schedules, count, rounds);
}

}  // namespace saltern::blowfish
#endif
