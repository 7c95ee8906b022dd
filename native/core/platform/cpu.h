// What this processor and its operating system can run.
#pragma once

namespace saltern {

// AMD's family numbers.
constexpr unsigned kZen = 0x17;
constexpr unsigned kZen5 = 0x1a;

struct Cpu {
  bool bmi = false;     // BMI1 and BMI2
  bool sha = false;     // SHA-1 and SHA-256 instructions, on x86-64 or arm64
  bool sha512 = false;  // on arm64
  bool avx2 = false;
  bool avx512 = false;     // F, BW and VL
  unsigned amdFamily = 0;  // 0 for other makers
};

const Cpu& cpu();

}  // namespace saltern
