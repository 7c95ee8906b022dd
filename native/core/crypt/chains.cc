// Makes the jobs that are chains of digests.
#include "core/crypt/crypt.h"
#include "core/crypt/digest_engines.h"
#include "core/crypt/stretch.h"
#include "core/crypt/unix_crypt.h"

namespace saltern::crypt {
namespace {

template <template <class> class Construction, class Family, class... Arguments>
std::unique_ptr<Job> make(const digest::Algorithm<Family>& algorithm, Arguments&... arguments) {
  return std::make_unique<Construction<Family>>(algorithm, std::move(arguments)...);
}

}  // namespace

std::unique_ptr<Job> makeStretch(const std::string& digest, SecretBytes first, SecretBytes tail,
                                 uint32_t rounds) {
  return digest::withAlgorithm(
      digest, [&](const auto& algorithm) { return make<Stretch>(algorithm, first, tail, rounds); });
}

std::unique_ptr<Job> makeShaCrypt(const std::string& digest, SecretBytes password, SecretBytes salt,
                                  uint32_t rounds) {
  if (digest == "sha256") return make<ShaCrypt>(digest::kSha256, password, salt, rounds);
  if (digest == "sha512") return make<ShaCrypt>(digest::kSha512, password, salt, rounds);
  return nullptr;
}

std::unique_ptr<Job> makeMd5Crypt(SecretBytes password, SecretBytes salt, SecretBytes magic) {
  return make<Md5Crypt>(digest::kMd5, password, salt, magic);
}

}  // namespace saltern::crypt
