// Each family's kernels. `Jobs::advance<kernel>` makes one of them advance a kind of job, and
// `Jobs::advanceWith<Kernels>` does so for a struct that also has a kernel for chains of HMACs.
#pragma once

#include <type_traits>
#include <vector>

#include "core/digest/hardware.h"
#include "core/digest/word_lanes.h"
#include "core/jobs/engine.h"
#include "core/platform/cpu.h"

namespace saltern::digest {

template <class Family>
constexpr bool kHasHardware = SALTERN_SHA_HARDWARE &&
                              (std::is_same_v<Family, Sha1> || std::is_same_v<Family, Sha256>);

template <class Jobs, class Family, void (*Compress)(const Step<typename Family::State>*)>
constexpr Advance* kFixed = Jobs::template advance<atFullWidth<typename Family::State, Compress>>;

template <class Family>
constexpr bool kHasWordLanes = SALTERN_VECTORS &&
                               (std::is_same_v<Family, Md5> || std::is_same_v<Family, Sha1> ||
                                std::is_same_v<Family, Sha256>);

// A vector costs the same however few of its lanes are full, so it is guessed to pay only from some
// count on: a few against scalar code, and most of sixteen against SHA instructions.
template <class Jobs, class Family>
void addWordLanes(std::vector<Kernel>& kernels, bool hasHardware) {
  const size_t orNone = hasHardware ? 0 : 1;
#if SALTERN_X64_ASM
  kernels.push_back({"avx512", Jobs::template advanceWith<WordLanes<Family, 16>>, 16, cpu().avx512,
                     size_t{hasHardware ? 10U : 3U}, 16});
  kernels.push_back(
      {"avx2", Jobs::template advanceWith<WordLanes<Family, 8>>, 8, cpu().avx2, 3, 8 * orNone});
#endif
  kernels.push_back(
      {"simd", Jobs::template advanceWith<WordLanes<Family, 4>>, 4, true, 3, 4 * orNone});
}

template <class Jobs, class Family>
std::vector<Kernel> kernelsFor() {
  std::vector<Kernel> kernels;
  [[maybe_unused]] const Cpu& has = cpu();
  if constexpr (kHasHardware<Family>)
    kernels = {{kHardwareName, Jobs::template advanceWith<Hardware<Family>>, kHardwareLanes,
                has.sha, 1, 2}};
  if constexpr (kHasWordLanes<Family>)
    addWordLanes<Jobs, Family>(kernels, kHasHardware<Family> && has.sha);
#if SALTERN_X64
  if constexpr (std::is_same_v<Family, Sha512>) {
    const size_t onZen5 = has.amdFamily >= kZen5 ? 1 : 0;
    // The first Zen runs AVX2 at half width, and is faster without it. Measuring tells it from
    // Zen 2.
    const size_t avx2Lanes = has.amdFamily == kZen ? 0 : 8;
    // A vector costs the same however few of its lanes are full: two or three scalar blocks.
    kernels = {
        {"avx512", kFixed<Jobs, Sha512, Sha512::compressAvx512>, 8, has.avx512, 3, 8},
        {"avx2", Jobs::template advance<Sha512::compressAvx2>, 8, has.avx2, 3, avx2Lanes},
        {"avx2-bmi", Jobs::template advance<Sha512::compressAvx2Bmi>, 8, has.avx2 && has.bmi, 1, 0},
        {"bmi-vl", kFixed<Jobs, Sha512, Sha512::compressBmiVl>, 1, has.bmi && has.avx512, 1,
         onZen5},
        {"bmi", kFixed<Jobs, Sha512, Sha512::compressBmi>, 1, has.bmi && has.avx2, 1, 1},
    };
  }
#elif SALTERN_ARM64_ASM
  if constexpr (std::is_same_v<Family, Sha512>)
    kernels = {{"sha512-arm", Jobs::template advance<Sha512::compressArm>, 2, has.sha512, 1, 2}};
#endif
  kernels.push_back(portableKernel(kFixed<Jobs, Family, Family::compress>));
  return kernels;
}

}  // namespace saltern::digest
