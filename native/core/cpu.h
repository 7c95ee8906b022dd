// What this processor and its operating system can run. All false away from x86-64.
#pragma once

namespace saltern {

// AMD's family numbers.
constexpr unsigned kZen = 0x17;
constexpr unsigned kZen5 = 0x1a;

struct Cpu {
  bool bmi = false;  // BMI1 and BMI2
  bool avx2 = false;
  bool avx512 = false;     // F, BW and VL
  unsigned amdFamily = 0;  // 0 for other makers
};

const Cpu& cpu();

}  // namespace saltern
