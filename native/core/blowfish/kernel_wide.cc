// One lane on x86-64 with BMI2. Each subkey is held in 64 bits, with its low 24 bits repeated at
// the top, so that one shift takes out the second byte and a round is a cycle shorter. Bits 32 to
// 39 catch the carries of the low word. The tables double in size, which rules out several lanes.
#include "core/blowfish/interleave.h"

#if SALTERN_X64_ASM
namespace saltern::blowfish {
namespace {

struct Round : SharedBase {
  using Word = uint64_t;
  static SALTERN_INLINE Word widen(uint32_t word) { return Word{word} << 40 | word; }
  static SALTERN_INLINE Word tidy(Word word) { return word & ~(Word{0xff} << 32); }

  template <size_t S, size_t P>
  static SALTERN_INLINE void apply(const Word* base, Word from, Word& to) {
    uint64_t sum = 0;
    uint64_t index = 0;
    __asm__ volatile(
        "shrx %k[first], %k[from], %k[sum]\n"
        "shrx %[second], %[from], %[index]\n"
        "mov %c[s](%[base],%[sum],8), %[sum]\n"
        "add %c[s]+2048(%[base],%[index],8), %[sum]\n"
        "rorx $8, %k[from], %k[index]\n"
        "movzbl %b[index], %k[index]\n"
        "xor %c[s]+4096(%[base],%[index],8), %[sum]\n"
        "movzbl %b[from], %k[index]\n"
        "xor %c[p](%[base]), %[to]\n"
        "add %c[s]+6144(%[base],%[index],8), %[sum]\n"
        "xor %[sum], %[to]"
        : [to] "+&r"(to), [sum] "=&r"(sum), [index] "=&r"(index)
        : [from] "r"(from), [base] "r"(base), [s] "i"(8 * S), [p] "i"(8 * P), [first] "r"(Word{24}),
          [second] "r"(Word{56})
        : "cc", "memory");
  }
};

}  // namespace

void roundsWide(Schedule* const* schedules, size_t count, size_t rounds) {
  interleave<Round, 1>(schedules, count, rounds);
}

}  // namespace saltern::blowfish
#endif
