#include "core/crypt/digest_engines.h"

#include "core/crypt/crypt.h"
#include "core/digest/kernels.h"

namespace saltern::crypt {
namespace {

using digest::Md4, digest::Md5, digest::Sha1, digest::Sha256, digest::Sha512, digest::Sha3;

struct Description {
  const char* name;
  const char* digest;
  // From OpenSSL. Each lane has its own length, of one block or more.
  const char* answers[kMaxLanes];
};

constexpr Description kSha512{
    "sha512",
    "sha512",
    {"9876a4115464c4e2", "2b070c51ffd3a241", "f456dd776e85ec3d", "e1158117203aa212",
     "4ea4270262df2b4e", "074d3ada16ce3302", "e544cb89ac1f34fc", "7b84e2a4b7605160"}};
constexpr Description kSha256{
    "sha256",
    "sha256",
    {"9e44655bb4ff9cab", "5a7bd2dad9df9119", "9176d9157ea28344", "85ee75ae9f9ca799"}};
constexpr Description kSha1{
    "sha1",
    "sha1",
    {"02d078eb54f58806", "ebd3775e61ab0fce", "7b481600f2bf77af", "4a38cef04a18e410"}};
constexpr Description kMd5{"md5", "md5", {"7cc7bb59b10da1c7"}};
constexpr Description kMd4{"md4", "md4", {"93d42216b4856b71"}};
constexpr Description kSha3{"sha3", "sha3-256", {"1867b66cc4b3e376"}};

template <class Family, const Description& It>
Engine& engineFor() {
  Advance* onHardware = nullptr;
  if constexpr (digest::kHasHardware<Family>)
    onHardware = Chain<Family>::template advance<digest::Hardware<Family>::compress>;
  const auto knownAnswer = [](size_t lane) {
    const SecretBytes text(20 * lane + 3, static_cast<uint8_t>(0x80 + lane));
    return KnownAnswer{makeStretch(It.digest, text, text, 2), It.answers[lane]};
  };
  const auto workload = [] { return makeStretch(It.digest, {}, SecretBytes(16), UINT32_MAX); };
  return *new Engine(It.name, digest::kernelsFor<Chain<Family>, Family>(onHardware), knownAnswer,
                     {workload});
}

}  // namespace

template <>
Engine& chainEngine<Sha512>() {
  static Engine& instance = engineFor<Sha512, kSha512>();
  return instance;
}

template <>
Engine& chainEngine<Sha256>() {
  static Engine& instance = engineFor<Sha256, kSha256>();
  return instance;
}

template <>
Engine& chainEngine<Sha1>() {
  static Engine& instance = engineFor<Sha1, kSha1>();
  return instance;
}

template <>
Engine& chainEngine<Md5>() {
  static Engine& instance = engineFor<Md5, kMd5>();
  return instance;
}

template <>
Engine& chainEngine<Md4>() {
  static Engine& instance = engineFor<Md4, kMd4>();
  return instance;
}

template <>
Engine& chainEngine<Sha3>() {
  static Engine& instance = engineFor<Sha3, kSha3>();
  return instance;
}

std::vector<Engine*> digestEngines() {
  return {&chainEngine<Sha512>(), &chainEngine<Sha256>(), &chainEngine<Sha1>(),
          &chainEngine<Md5>(),    &chainEngine<Md4>(),    &chainEngine<Sha3>()};
}

}  // namespace saltern::crypt
