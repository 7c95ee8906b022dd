// The fuzzer's comparison on seeded input, for a processor that is only emulated.
#include <random>

#include "kernel_fuzz.cc"  // NOLINT(bugprone-suspicious-include)

int main() {
  std::mt19937 random(1);  // NOLINT(cert-msc51-cpp)
  std::vector<uint8_t> input(4096);
  for (int run = 0; run < 400; ++run) {
    for (uint8_t& byte : input) byte = static_cast<uint8_t>(random());
    LLVMFuzzerTestOneInput(input.data(), input.size());
  }
  std::printf("ok %s\n", describeEngines().c_str());
}
