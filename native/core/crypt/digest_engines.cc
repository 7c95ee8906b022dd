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
    {"9e44655bb4ff9cab", "5a7bd2dad9df9119", "9176d9157ea28344", "85ee75ae9f9ca799",
     "d859382c042c06a8", "bd0085f03e10bb06", "b604424406d31364", "0cb83cd4fe9e46b2",
     "57f31b06a328128b", "b7a5159e8c7599b5", "7b10773d4f991e54", "9fc0fac20b13de8e",
     "347b3cf32b368013", "433c95b18fd62d61", "73852a5b56d3be64", "6a21e25b76878ef3"}};
constexpr Description kSha1{
    "sha1",
    "sha1",
    {"02d078eb54f58806", "ebd3775e61ab0fce", "7b481600f2bf77af", "4a38cef04a18e410",
     "cb30a163db017fbf", "28e8c666d97a24a9", "c1b42517bdb23995", "61735c7f6c282353",
     "01415c8e07827baf", "9e1604e6dca1f82b", "28878d0138bb31b1", "d5c3680804c8bdb7",
     "7269e09bae05ca88", "5f7936c87d686fa3", "e6581efc8710eac5", "3220841be0d79ece"}};
constexpr Description kMd5{
    "md5",
    "md5",
    {"7cc7bb59b10da1c7", "8abce90e5598d836", "5f4924e4b9c2f197", "ca1e221928621633",
     "13e5b61ba177954d", "fb8889177e3058f4", "7ebe30e39b933d71", "4557dbec075714fd",
     "b913a29a98e854bb", "08252e466ff715e9", "f68826182b43f9bb", "a2281de69d9bc5b5",
     "b4f9956d2a8dc987", "4d74f49fe3f1b081", "ec2ad4bf607ebc21", "f9b256986a8b159d"}};
constexpr Description kMd4{"md4", "md4", {"93d42216b4856b71"}};
constexpr Description kSha3{"sha3", "sha3-256", {"1867b66cc4b3e376"}};

template <class Family, const Description& It>
Engine& engineFor() {
  const auto knownAnswer = [](size_t lane) {
    const SecretBytes text(20 * lane + 3, static_cast<uint8_t>(0x80 + lane));
    return KnownAnswer{makeStretch(It.digest, text, text, 2), It.answers[lane]};
  };
  const auto workload = [] { return makeStretch(It.digest, {}, SecretBytes(16), UINT32_MAX); };
  return *new Engine(It.name, digest::kernelsFor<Chain<Family>, Family>(), knownAnswer, {workload});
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
