// One lane in x86-64's general registers. Sixteen words do not fit, and compilers spill the wrong
// ones: here the third row stays in memory, since a round needs it last and finishes it early.
#include "core/scrypt/blocks.h"
#include "core/vectors.h"

#if SALTERN_X64_ASM
// clang-format off
// Each word's register or place, and its offset in a square. %eax is the one temporary.
#define SALTERN_IN_REGISTERS(DO) \
  DO("%%ebx", "0") DO("%%ecx", "4") DO("%%edx", "8") DO("%%esi", "12") \
  DO("%%r8d", "16") DO("%%r9d", "20") DO("%%r10d", "24") DO("%%r11d", "28") \
  DO("%%r12d", "48") DO("%%r13d", "52") DO("%%r14d", "56") DO("%%r15d", "60")
#define SALTERN_IN_MEMORY(DO) DO("%[c0]", "32") DO("%[c1]", "36") DO("%[c2]", "40") DO("%[c3]", "44")

#define SALTERN_LOAD(x, at) "mov " at "(%[square]), " x "\n"
#define SALTERN_LOAD_MEMORY(x, at) SALTERN_LOAD("%%eax", at) "mov %%eax, " x "\n"
// The square keeps the core's input, and then its output.
#define SALTERN_ABSORB(x, at) "xor " at "(%[square]), " x "\n mov " x ", " at "(%[square])\n"
#define SALTERN_ABSORB_MEMORY(x, at) "mov " x ", %%eax\n" SALTERN_ABSORB("%%eax", at) "mov %%eax, " x "\n"
#define SALTERN_FEED(x, at) "add " at "(%[square]), " x "\n mov " x ", " at "(%[square])\n"
#define SALTERN_FEED_MEMORY(x, at) "mov " x ", %%eax\n" SALTERN_FEED("%%eax", at) "mov %%eax, " x "\n"

// The first row's registers go by their 16-bit names, and the others' by their numbers.
#define SALTERN_QUARTER(a, b, c, d) \
  "lea (%%r" a ",%%r" d "), %%eax\n rol $7, %%eax\n xor %%eax, %%r" b "d\n" \
  "lea (%%r" a ",%%r" b "), %%eax\n rol $9, %%eax\n xor %[c" c "], %%eax\n mov %%eax, %[c" c "]\n" \
  "add %%r" b "d, %%eax\n rol $13, %%eax\n xor %%eax, %%r" d "d\n" \
  "mov %[c" c "], %%eax\n add %%r" d "d, %%eax\n rol $18, %%eax\n xor %%eax, %%e" a "\n"
#define SALTERN_DOUBLE_ROUND \
  SALTERN_QUARTER("bx", "8", "0", "12") SALTERN_QUARTER("cx", "9", "1", "13") \
  SALTERN_QUARTER("dx", "10", "2", "14") SALTERN_QUARTER("si", "11", "3", "15") \
  SALTERN_QUARTER("bx", "13", "2", "11") SALTERN_QUARTER("cx", "14", "3", "8") \
  SALTERN_QUARTER("dx", "15", "0", "9") SALTERN_QUARTER("si", "12", "1", "10")
// clang-format on

namespace saltern::scrypt {

// AddressSanitizer would need a register of its own to reach the locals.
__attribute__((no_sanitize("address"))) void mixX64(const Mix* mixes, size_t /*count*/, size_t r) {
  // Each square of input goes to where its output belongs, and is mixed there.
  const Mix mix = *mixes;
  for (size_t part = 0; part < 2 * r; ++part) {
    const size_t from = part * kSalsaWords;
    uint32_t* const to = mix.out + (part / 2 + part % 2 * r) * kSalsaWords;
    const auto row = [&](size_t at) {
      return loadVector(mix.in + from + at) ^ loadVector(mix.extra + from + at);
    };
    storeVector(to, row(0));
    storeVector(to + 4, row(4));
    storeVector(to + 8, row(8));
    storeVector(to + 12, row(12));
  }

  const uint32_t* square = mixes->out + (2 * r - 1) * kSalsaWords;
  const uint32_t* first = mixes->out;
  // The next square lies by turns r ahead and r - 1 back, so one step and the next add up to 64
  // bytes.
  size_t step = 64 * r;
  size_t left = 2 * r;
  uint32_t c0 = 0, c1 = 0, c2 = 0, c3 = 0;
  // clang-format off
  __asm__ volatile(
      SALTERN_IN_REGISTERS(SALTERN_LOAD) SALTERN_IN_MEMORY(SALTERN_LOAD_MEMORY)
      "mov %[first], %[square]\n"
      "1:\n"
      SALTERN_IN_REGISTERS(SALTERN_ABSORB) SALTERN_IN_MEMORY(SALTERN_ABSORB_MEMORY)
      ".rept 4\n" SALTERN_DOUBLE_ROUND ".endr\n"
      SALTERN_IN_REGISTERS(SALTERN_FEED) SALTERN_IN_MEMORY(SALTERN_FEED_MEMORY)
      "add %[step], %[square]\n mov $64, %%eax\n sub %[step], %%rax\n mov %%rax, %[step]\n"
      "decq %[left]\n jnz 1b"
      : [square] "+D"(square), [step] "+m"(step), [left] "+m"(left),
        [c0] "+m"(c0), [c1] "+m"(c1), [c2] "+m"(c2), [c3] "+m"(c3)
      : [first] "m"(first)
      : "rax", "rbx", "rcx", "rdx", "rsi", "r8", "r9", "r10", "r11", "r12", "r13", "r14", "r15", "cc", "memory");
  // clang-format on
}

}  // namespace saltern::scrypt
#endif
