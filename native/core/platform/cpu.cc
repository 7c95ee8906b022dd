#include "core/platform/cpu.h"

#include <cstdint>

#include "core/platform/compiler.h"

#if SALTERN_X64 && !SALTERN_X64_ASM
#include <intrin.h>
#elif SALTERN_ARM64_ASM && defined(__linux__)
#include <sys/auxv.h>
#elif SALTERN_ARM64_ASM && defined(_WIN32)
#include <windows.h>
#endif

namespace saltern {
namespace {

#if SALTERN_X64
struct Leaf {
  uint32_t eax, ebx, ecx, edx;
};

#if SALTERN_X64_ASM
Leaf cpuid(uint32_t number) {
  Leaf leaf{};
  __asm__("cpuid"
          : "=a"(leaf.eax), "=b"(leaf.ebx), "=c"(leaf.ecx), "=d"(leaf.edx)
          : "a"(number), "c"(0));
  return leaf;
}

uint32_t savedRegisters() {
  uint32_t low = 0;
  __asm__ volatile("xgetbv" : "=a"(low) : "c"(0) : "edx");
  return low;
}
#else
Leaf cpuid(uint32_t number) {
  int r[4];
  __cpuidex(r, static_cast<int>(number), 0);
  return {uint32_t(r[0]), uint32_t(r[1]), uint32_t(r[2]), uint32_t(r[3])};
}

uint32_t savedRegisters() { return static_cast<uint32_t>(_xgetbv(0)); }
#endif

bool hasAll(uint32_t bits, uint32_t wanted) { return (bits & wanted) == wanted; }

Cpu probe() {
  Cpu found;
  const Leaf maker = cpuid(0);
  if (maker.eax < 7) return found;
  const Leaf basic = cpuid(1);
  const Leaf extended = cpuid(7);

  constexpr uint32_t kAuth = 0x68747541;  // the start of "AuthenticAMD"
  if (maker.ebx == kAuth) found.amdFamily = ((basic.eax >> 8) & 0xf) + ((basic.eax >> 20) & 0xff);
  found.bmi = hasAll(extended.ebx, 1U << 3 | 1U << 8);
  found.sha = hasAll(extended.ebx, 1U << 29) && hasAll(basic.ecx, 1U << 19);  // with SSE4.1

  // Vector registers are only usable if the system saves them on a task switch (OSXSAVE, XCR0).
  const uint32_t saved = hasAll(basic.ecx, 1U << 27 | 1U << 28) ? savedRegisters() : 0;
  found.avx2 = hasAll(saved, 0x06) && hasAll(extended.ebx, 1U << 5);
  found.avx512 =
      found.avx2 && hasAll(saved, 0xe6) && hasAll(extended.ebx, 1U << 16 | 1U << 30 | 1U << 31);
  return found;
}
#else
Cpu probe() {
  Cpu found;
#if SALTERN_ARM64_ASM && defined(__linux__)
  constexpr unsigned long kSha1AndSha2 = 1U << 5 | 1U << 6;
  found.sha = (getauxval(AT_HWCAP) & kSha1AndSha2) == kSha1AndSha2;
  found.sha512 = (getauxval(AT_HWCAP) & 1U << 21) != 0;
#elif SALTERN_ARM64_ASM && defined(_WIN32)
  found.sha = IsProcessorFeaturePresent(PF_ARM_V8_CRYPTO_INSTRUCTIONS_AVAILABLE) != 0;
  // PF_ARM_SHA512_INSTRUCTIONS_AVAILABLE, which older headers lack.
  found.sha512 = IsProcessorFeaturePresent(65) != 0;
#elif SALTERN_ARM64_ASM && defined(__APPLE__)
  found.sha = found.sha512 = true;
#endif
  return found;
}
#endif

}  // namespace

const Cpu& cpu() {
  static const Cpu found = probe();
  return found;
}

}  // namespace saltern
