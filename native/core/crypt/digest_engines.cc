#include "core/crypt/digest_engines.h"

#include "core/cpu.h"
#include "core/crypt/crypt.h"

namespace saltern::crypt {
namespace {

using digest::Md5, digest::Sha1, digest::Sha256, digest::Sha512, digest::Sha3;

template <class Family>
Kernel portable() {
  return {"portable", Chain<Family>::template advance<1, Family::compress>, 1, true, 1, 1};
}

std::vector<Kernel> sha512Kernels() {
  std::vector<Kernel> kernels;
#if SALTERN_X64
  using Jobs = Chain<Sha512>;
  const Cpu& has = cpu();
  const size_t onZen5 = has.amdFamily >= kZen5 ? 1 : 0;
  // A vector costs the same however few of its lanes are full: two or three scalar blocks.
  kernels = {
      {"avx512", Jobs::advance<8, Sha512::compressAvx512>, 8, has.avx512, 3, 8},
      {"avx2", Jobs::advance<4, Sha512::compressAvx2>, 4, has.avx2, 3, 4},
      {"bmi-vl", Jobs::advance<1, Sha512::compressBmiVl>, 1, has.bmi && has.avx512, 1, onZen5},
      {"bmi", Jobs::advance<1, Sha512::compressBmi>, 1, has.bmi && has.avx2, 1, 1},
  };
#endif
  kernels.push_back(portable<Sha512>());
  return kernels;
}

// The answers are from OpenSSL. Each lane has its own length, of one block or two.
KnownAnswer stretched(const char* digest, size_t lane, const char* answer) {
  const SecretBytes text(20 * lane + 3, static_cast<uint8_t>(0x80 + lane));
  return {makeStretch(digest, text, text, 2), answer};
}

}  // namespace

template <>
Engine& chainEngine<Sha512>() {
  static Engine& instance = *new Engine("sha512", sha512Kernels(), [](size_t lane) {
    static constexpr const char* kAnswers[kMaxLanes] = {
        "9876a4115464c4e2", "2b070c51ffd3a241", "f456dd776e85ec3d", "e1158117203aa212",
        "4ea4270262df2b4e", "074d3ada16ce3302", "e544cb89ac1f34fc", "7b84e2a4b7605160"};
    return stretched("sha512", lane, kAnswers[lane]);
  });
  return instance;
}

template <>
Engine& chainEngine<Sha256>() {
  static Engine& instance = *new Engine("sha256", {portable<Sha256>()}, [](size_t lane) {
    return stretched("sha256", lane, "9e44655bb4ff9cab");
  });
  return instance;
}

template <>
Engine& chainEngine<Sha1>() {
  static Engine& instance = *new Engine("sha1", {portable<Sha1>()}, [](size_t lane) {
    return stretched("sha1", lane, "02d078eb54f58806");
  });
  return instance;
}

template <>
Engine& chainEngine<Md5>() {
  static Engine& instance = *new Engine("md5", {portable<Md5>()}, [](size_t lane) {
    return stretched("md5", lane, "7cc7bb59b10da1c7");
  });
  return instance;
}

template <>
Engine& chainEngine<Sha3>() {
  static Engine& instance = *new Engine("sha3", {portable<Sha3>()}, [](size_t lane) {
    return stretched("sha3-256", lane, "1867b66cc4b3e376");
  });
  return instance;
}

std::vector<Engine*> digestEngines() {
  return {&chainEngine<Sha512>(), &chainEngine<Sha256>(), &chainEngine<Sha1>(), &chainEngine<Md5>(),
          &chainEngine<Sha3>()};
}

}  // namespace saltern::crypt
