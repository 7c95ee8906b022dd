// One lane in x86-64's general registers. Sixteen words do not fit, and compilers spill the wrong
// ones: here the third row stays in memory, since a round needs it last and finishes it early.
#include "core/scrypt/blocks.h"

#if SALTERN_X64_ASM
// clang-format off
// Each word's register or place, and its offset in a square. %eax and %edi are temporaries.
#define SALTERN_IN_REGISTERS(DO) \
  DO("%%ebx", "0") DO("%%r12d", "48") DO("%%ecx", "4") DO("%%r13d", "52") \
  DO("%%edx", "8") DO("%%r14d", "56") DO("%%esi", "12") DO("%%r15d", "60") \
  DO("%%r8d", "16") DO("%%r9d", "20") DO("%%r10d", "24") DO("%%r11d", "28")
#define SALTERN_IN_MEMORY(DO) DO("%[c0]", "32") DO("%[c1]", "36") DO("%[c2]", "40") DO("%[c3]", "44")

// The square at %rdi holds the block's input at first, then the core's, and at last the output.
#define SALTERN_LOAD(x, at) "mov " at "(%%rdi), " x "\n"
#define SALTERN_ABSORB(x, at) "xor " at "(%%rdi), " x "\n mov " x ", " at "(%%rdi)\n"
#define SALTERN_FEED(x, at) "add " at "(%%rdi), " x "\n mov " x ", " at "(%%rdi)\n"
#define SALTERN_LOAD_MEMORY(x, at) SALTERN_LOAD("%%eax", at) "mov %%eax, " x "\n"
#define SALTERN_ABSORB_MEMORY(x, at) "mov " x ", %%eax\n" SALTERN_ABSORB("%%eax", at) "mov %%eax, " x "\n"
#define SALTERN_FEED_MEMORY(x, at) "mov " x ", %%eax\n" SALTERN_FEED("%%eax", at) "mov %%eax, " x "\n"

// Writes in ^ extra to the square at %rdi. The offset of their square is in %[from].
#define SALTERN_ROWS(DO) DO("%%xmm0", "0") DO("%%xmm1", "16") DO("%%xmm2", "32") DO("%%xmm3", "48")
#define SALTERN_ROW_LOAD(x, at) "movdqa " at "(%%rax), " x "\n"
#define SALTERN_ROW_XOR(x, at) "pxor " at "(%%rax), " x "\n movdqa " x ", " at "(%%rdi)\n"
#define SALTERN_FETCH \
  "mov %[in], %%rax\n add %[from], %%rax\n" SALTERN_ROWS(SALTERN_ROW_LOAD) \
  "mov %[extra], %%rax\n add %[from], %%rax\n" SALTERN_ROWS(SALTERN_ROW_XOR)

// The first row's registers go by their 16-bit names, and the others' by their numbers.
#define SALTERN_FIRST_STEP(a, b, c, d) \
  "lea (%%r" a ",%%r" d "), %%eax\n rol $7, %%eax\n xor %%eax, %%r" b "d\n"
#define SALTERN_OTHER_STEPS(a, b, c, d) \
  "lea (%%r" a ",%%r" b "), %%eax\n rol $9, %%eax\n xor %[c" c "], %%eax\n mov %%eax, %[c" c "]\n" \
  "lea (%%rax,%%r" b "), %%edi\n rol $13, %%edi\n xor %%edi, %%r" d "d\n" \
  "add %%r" d "d, %%eax\n rol $18, %%eax\n xor %%eax, %%e" a "\n"
#define SALTERN_COLUMNS(DO) \
  DO("bx", "8", "0", "12") DO("cx", "9", "1", "13") DO("dx", "10", "2", "14") DO("si", "11", "3", "15")
#define SALTERN_ACROSS(DO) \
  DO("bx", "13", "2", "11") DO("cx", "14", "3", "8") DO("dx", "15", "0", "9") DO("si", "12", "1", "10")
#define SALTERN_DOUBLE_ROUND \
  SALTERN_COLUMNS(SALTERN_FIRST_STEP) SALTERN_COLUMNS(SALTERN_OTHER_STEPS) \
  SALTERN_ACROSS(SALTERN_FIRST_STEP) SALTERN_ACROSS(SALTERN_OTHER_STEPS)
// clang-format on

namespace saltern::scrypt {

// AddressSanitizer would need a register of its own to reach the locals.
__attribute__((no_sanitize("address"))) void mixX64(const Mix* mixes, size_t /*count*/, size_t r) {
  const uint32_t* in = mixes->in;
  const uint32_t* extra = mixes->extra;
  uint32_t* square = mixes->out;
  // The next square lies by turns r ahead and r - 1 back, so one step and the next add up to 64
  // bytes.
  size_t step = 64 * r;
  size_t last = 64 * (2 * r - 1);
  size_t from = last;
  uint32_t c0 = 0, c1 = 0, c2 = 0, c3 = 0;
  // clang-format off
  __asm__ volatile(
      "mov %[square], %%rdi\n add %[last], %%rdi\n" SALTERN_FETCH
      SALTERN_IN_REGISTERS(SALTERN_LOAD) SALTERN_IN_MEMORY(SALTERN_LOAD_MEMORY)
      "mov %[square], %%rdi\n movq $0, %[from]\n" SALTERN_FETCH
      "1:\n"
      SALTERN_IN_REGISTERS(SALTERN_ABSORB) SALTERN_IN_MEMORY(SALTERN_ABSORB_MEMORY)
      SALTERN_DOUBLE_ROUND
      // The next square is fetched during this one's rounds. The last is there already.
      "mov %[from], %%rax\n add $64, %%rax\n mov %%rax, %[from]\n cmp %[last], %%rax\n jae 2f\n"
      "mov %[square], %%rdi\n add %[step], %%rdi\n" SALTERN_FETCH
      "2:\n"
      // Not .rept: inside one, Apple's assembler takes $7 for an argument.
      SALTERN_DOUBLE_ROUND SALTERN_DOUBLE_ROUND SALTERN_DOUBLE_ROUND
      "mov %[square], %%rdi\n"
      SALTERN_IN_REGISTERS(SALTERN_FEED) SALTERN_IN_MEMORY(SALTERN_FEED_MEMORY)
      "add %[step], %%rdi\n mov %%rdi, %[square]\n"
      "mov $64, %%eax\n sub %[step], %%rax\n mov %%rax, %[step]\n"
      "mov %[from], %%rax\n cmp %[last], %%rax\n jbe 1b"
      : [square] "+m"(square), [step] "+m"(step), [from] "+m"(from),
        [c0] "+m"(c0), [c1] "+m"(c1), [c2] "+m"(c2), [c3] "+m"(c3)
      : [in] "m"(in), [extra] "m"(extra), [last] "m"(last)
      : "rax", "rbx", "rcx", "rdx", "rsi", "rdi", "r8", "r9", "r10", "r11", "r12", "r13", "r14", "r15",
        "xmm0", "xmm1", "xmm2", "xmm3", "cc", "memory");
  // clang-format on
}

}  // namespace saltern::scrypt
#endif
