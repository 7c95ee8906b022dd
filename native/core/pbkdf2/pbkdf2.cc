#include "core/pbkdf2/pbkdf2.h"

#include "core/digest/kernels.h"
#include "core/pbkdf2/blocks.h"

namespace saltern::pbkdf2 {
namespace {

using digest::Md4, digest::Md5, digest::Sha1, digest::Sha256, digest::Sha512, digest::Sha3;

struct Description {
  const char* name;
  const char* digest;
  const char* answers[kMaxLanes];  // from OpenSSL
};

template <class Family>
constexpr Description kDescription{};
template <>
constexpr Description kDescription<Sha512>{
    "pbkdf2-sha512",
    "sha512",
    {"738e7e468c54fee4", "ea252415cf4119c4", "73ebb3c94fe51e39", "aa2f301c4877b803",
     "d6a1cd534da9bbcf", "094f447094f87650", "07b63320b0b1ece6", "69b987eb981c35e8"}};
template <>
constexpr Description kDescription<Sha256>{
    "pbkdf2-sha256",
    "sha256",
    {"58da0cebd5fc52c1", "23638fe1f3a2a163", "b243c31d22a373f6", "bcbbcfe1580c77fb",
     "d4b096866e1a6433", "266fd205359871d0", "c4ec8fb3bbb26166", "04fabd263d535b5a",
     "ceb5c39fcafa294a", "421583e7b39b6d80", "9189c78d5684f728", "141d3a906171b9c1",
     "665515c84c22a434", "7a6b6ab0703c2343", "518e41bbdc1e9f57", "913ba458ba3284e8"}};
template <>
constexpr Description kDescription<Sha1>{
    "pbkdf2-sha1",
    "sha1",
    {"74f1107d9244b5aa", "b89d03959455c84a", "5c22a291425e17f3", "0c0759cad693716a",
     "2d4f028fb50e3d84", "d4f9f113644afe10", "d3cc4a931cd0f24c", "1943a3cefc6101d4",
     "315f0ce6900864a3", "921a28a37f4e2228", "e04ffe894b0f6c7d", "d02ff2169d55716d",
     "b9fb8171bdf16f7d", "0ae447b09f468d7c", "cd4e1f1502df5b12", "dc8c2e70566f43da"}};
template <>
constexpr Description kDescription<Md5>{
    "pbkdf2-md5",
    "md5",
    {"aecc518a2ef84f84", "dce28bf49c0e1b23", "2457860d211df28d", "70369a931bf9bb49",
     "31b66b4239c5a464", "7f62a9cdf0cef155", "406755a88e49578d", "5be05700b5ffab06",
     "39e08f5eedd72666", "1999e22c97b9662e", "4e1999faaf681192", "5a1dcae8f980cfbb",
     "55fe086a4a9dc081", "34f5fcc889f1254e", "3d6bcb80e7591ab2", "25fa5f3eb2fddd13"}};
template <>
constexpr Description kDescription<Md4>{"pbkdf2-md4", "md4", {"a8e65f8e4cb30c8f"}};
template <>
constexpr Description kDescription<Sha3>{"pbkdf2-sha3", "sha3-256", {"0893bc15d240cccf"}};

template <class Family>
KnownAnswer knownAnswer(size_t lane) {
  const auto byte = static_cast<uint8_t>(lane);
  return {makeJob(kDescription<Family>.digest,
                  {SecretBytes(lane + 3, 0x80 + byte), SecretBytes(8, byte), 3U + byte, 8, false}),
          kDescription<Family>.answers[lane]};
}

template <class Family>
std::unique_ptr<Job> workload() {
  return makeJob(kDescription<Family>.digest, {{}, {}, UINT32_MAX, 8, false});
}

template <class Family>
Engine& engineFor() {
  static Engine& instance =
      *new Engine(kDescription<Family>.name, digest::kernelsFor<Block<Family>, Family>(),
                  knownAnswer<Family>, {workload<Family>});
  return instance;
}

template <class Family>
std::unique_ptr<Job> make(const digest::Algorithm<Family>& algorithm, Parameters& parameters) {
  if (parameters.length > algorithm.digestBytes)
    return std::make_unique<Blocks<Family>>(engineFor<Family>(), algorithm, std::move(parameters));
  return std::make_unique<Block<Family>>(engineFor<Family>(), algorithm, std::move(parameters));
}

}  // namespace

std::unique_ptr<Job> makeJob(std::string_view digest, Parameters parameters) {
  return digest::withAlgorithm(digest,
                               [&](const auto& algorithm) { return make(algorithm, parameters); });
}

std::vector<Engine*> engines() {
  return {&engineFor<Sha512>(), &engineFor<Sha256>(), &engineFor<Sha1>(),
          &engineFor<Md5>(),    &engineFor<Md4>(),    &engineFor<Sha3>()};
}

}  // namespace saltern::pbkdf2
