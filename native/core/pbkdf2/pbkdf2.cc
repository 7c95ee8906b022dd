#include "core/pbkdf2/pbkdf2.h"

#include "core/digest/kernels.h"
#include "core/pbkdf2/job.h"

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
    {"58da0cebd5fc52c1", "23638fe1f3a2a163", "b243c31d22a373f6", "bcbbcfe1580c77fb"}};
template <>
constexpr Description kDescription<Sha1>{
    "pbkdf2-sha1",
    "sha1",
    {"74f1107d9244b5aa", "b89d03959455c84a", "5c22a291425e17f3", "0c0759cad693716a"}};
template <>
constexpr Description kDescription<Md5>{"pbkdf2-md5", "md5", {"aecc518a2ef84f84"}};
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
std::vector<Kernel> kernels() {
  using Jobs = Pbkdf2<Family>;
  Advance* onHardware = nullptr;
  if constexpr (digest::kHasHardware<Family>)
    onHardware = Jobs::template advanceChains<digest::Hardware<Family>::extend>;
  return digest::kernelsFor<Jobs, Family>(onHardware);
}

template <class Family>
Engine& engineFor() {
  static Engine& instance = *new Engine(kDescription<Family>.name, kernels<Family>(),
                                        knownAnswer<Family>, {workload<Family>});
  return instance;
}

template <class Family>
std::unique_ptr<Job> make(const digest::Algorithm<Family>& algorithm, Parameters& parameters) {
  return std::make_unique<Pbkdf2<Family>>(engineFor<Family>(), algorithm, std::move(parameters));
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
