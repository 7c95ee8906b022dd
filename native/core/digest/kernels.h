// Each family's kernels. `Jobs::advance<kernel>` makes one of them advance a kind of job.
#pragma once

#include <type_traits>
#include <vector>

#include "core/digest/hardware.h"
#include "core/jobs/engine.h"
#include "core/platform/cpu.h"

namespace saltern::digest {

template <class Family>
constexpr bool kHasHardware = SALTERN_SHA_HARDWARE &&
                              (std::is_same_v<Family, Sha1> || std::is_same_v<Family, Sha256>);

template <class Jobs, class Family, void (*Compress)(const Step<typename Family::State>*)>
constexpr Advance* kFixed = Jobs::template advance<atFullWidth<typename Family::State, Compress>>;

// `onHardware` stands for the kernel on SHA instructions, which a kind of job may have its own of.
template <class Jobs, class Family>
std::vector<Kernel> kernelsFor([[maybe_unused]] Advance* onHardware) {
  std::vector<Kernel> kernels;
  [[maybe_unused]] const Cpu& has = cpu();
  if constexpr (kHasHardware<Family>)
    kernels = {{kHardwareName, onHardware, kHardwareLanes, has.sha, 1, 2}};
#if SALTERN_X64
  if constexpr (std::is_same_v<Family, Sha512>) {
    const size_t onZen5 = has.amdFamily >= kZen5 ? 1 : 0;
    // A vector costs the same however few of its lanes are full: two or three scalar blocks.
    kernels = {
        {"avx512", kFixed<Jobs, Sha512, Sha512::compressAvx512>, 8, has.avx512, 3, 8},
        {"avx2", Jobs::template advance<Sha512::compressAvx2>, 8, has.avx2, 3, 8},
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
