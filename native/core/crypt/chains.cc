// Makes the jobs that are chains of digests.
#include <stdexcept>

#include "core/crypt/crypt.h"
#include "core/crypt/digest_engines.h"
#include "core/crypt/stretch.h"
#include "core/crypt/unix_crypt.h"

namespace saltern::crypt {
namespace {

void checkSizes(const SecretBytes& password, const SecretBytes& salt, size_t maxSaltBytes) {
  if (password.size() > kMaxPasswordBytes) throw std::invalid_argument("password is too long");
  if (salt.size() > maxSaltBytes) throw std::invalid_argument("salt is too long");
}

template <template <class> class Construction, class Family, class... Arguments>
std::unique_ptr<Job> make(const digest::Algorithm<Family>& algorithm, Arguments&... arguments) {
  return std::make_unique<Construction<Family>>(algorithm, std::move(arguments)...);
}

}  // namespace

std::unique_ptr<Job> makeStretch(const std::string& digest, SecretBytes first, SecretBytes tail,
                                 uint32_t rounds) {
  if (tail.size() > 2 * kMaxPasswordBytes) throw std::invalid_argument("tail is too long");
  const auto with = [&](const auto& algorithm) {
    return make<Stretch>(algorithm, first, tail, rounds);
  };
  if (digest == "md5") return with(digest::kMd5);
  if (digest == "sha1") return with(digest::kSha1);
  if (digest == "sha224") return with(digest::kSha224);
  if (digest == "sha256") return with(digest::kSha256);
  if (digest == "sha384") return with(digest::kSha384);
  if (digest == "sha512") return with(digest::kSha512);
  if (digest == "sha512-224") return with(digest::kSha512_224);
  if (digest == "sha512-256") return with(digest::kSha512_256);
  if (digest == "sha3-224") return with(digest::kSha3_224);
  if (digest == "sha3-256") return with(digest::kSha3_256);
  if (digest == "sha3-384") return with(digest::kSha3_384);
  if (digest == "sha3-512") return with(digest::kSha3_512);
  throw std::invalid_argument("unknown digest");
}

std::unique_ptr<Job> makeShaCrypt(const std::string& digest, SecretBytes password, SecretBytes salt,
                                  uint32_t rounds) {
  checkSizes(password, salt, 16);
  if (digest == "sha256") return make<ShaCrypt>(digest::kSha256, password, salt, rounds);
  if (digest == "sha512") return make<ShaCrypt>(digest::kSha512, password, salt, rounds);
  throw std::invalid_argument("unknown digest");
}

std::unique_ptr<Job> makeMd5Crypt(SecretBytes password, SecretBytes salt, SecretBytes magic) {
  checkSizes(password, salt, 8);
  if (magic.size() > 8) throw std::invalid_argument("magic is too long");
  return make<Md5Crypt>(digest::kMd5, password, salt, magic);
}

}  // namespace saltern::crypt
