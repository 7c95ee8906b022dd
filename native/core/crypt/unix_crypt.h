// md5-crypt (Poul-Henning Kamp, 1994) and its descendant sha-crypt (Ulrich Drepper, "Unix crypt
// using SHA-256 and SHA-512", whose step numbers the comments follow). Both give the raw digest.
#pragma once

#include <memory>

#include "core/crypt/chain.h"

namespace saltern::crypt {

template <class Family>
class UnixCrypt : public Chain<Family> {
 public:
  UnixCrypt(const digest::Algorithm<Family>& algorithm, SecretBytes password, SecretBytes salt,
            uint32_t rounds)
      : Chain<Family>(algorithm, rounds), password_(std::move(password)), salt_(std::move(salt)) {}

 protected:
  static SecretBytes repeated(const SecretBytes& bytes, size_t size) {
    SecretBytes result(size);
    for (size_t at = 0; at < size; at += bytes.size())
      std::memcpy(&result[at], bytes.data(), std::min(bytes.size(), size - at));
    return result;
  }

  // Steps 4 to 8
  SecretBytes alternateDigest() const {
    return this->digester().add(password_).add(salt_).add(password_).finish();
  }

  // Steps 1 to 3 and 9 to 12. The two schemes differ in what a bit of the password's length adds.
  SecretBytes firstDigest(const SecretBytes& magic, const SecretBytes& alternate,
                          const SecretBytes& forOne, const SecretBytes& forZero) const {
    auto digester = this->digester();
    digester.add(password_).add(magic).add(salt_).add(repeated(alternate, password_.size()));
    for (size_t bits = password_.size(); bits > 0; bits >>= 1)
      digester.add((bits & 1) != 0 ? forOne : forZero);
    return digester.finish();
  }

  // Step 21: a round's message depends on its number modulo 2, 3 and 7.
  void beginRounds(const SecretBytes& first, const SecretBytes& p, const SecretBytes& s) {
    constexpr size_t kOdd = 1, kWithSalt = 2, kWithPassword = 4;
    for (size_t kind = 0; kind < 8; ++kind) {
      const bool odd = (kind & kOdd) != 0;
      SecretBytes rest;
      rest.reserve(2 * p.size() + s.size());
      if (odd) rest.insert(rest.end(), p.begin(), p.end());
      if ((kind & kWithSalt) != 0) rest.insert(rest.end(), s.begin(), s.end());
      if ((kind & kWithPassword) != 0) rest.insert(rest.end(), p.begin(), p.end());
      if (odd) {
        this->addMessage(rest, {});
      } else {
        rest.insert(rest.end(), p.begin(), p.end());
        this->addMessage({}, rest);
      }
    }
    std::vector<size_t> order(size_t{2} * 3 * 7);
    for (size_t r = 0; r < order.size(); ++r) {
      order[r] =
          (r % 2 != 0 ? kOdd : 0) | (r % 3 != 0 ? kWithSalt : 0) | (r % 7 != 0 ? kWithPassword : 0);
    }
    this->begin(first, order);
  }

  const SecretBytes& password() const { return password_; }
  const SecretBytes& salt() const { return salt_; }

 private:
  SecretBytes password_;
  SecretBytes salt_;
};

template <class Family>
class Md5Crypt final : public UnixCrypt<Family> {
 public:
  // `magic` is "$1$" or "$apr1$".
  Md5Crypt(const digest::Algorithm<Family>& algorithm, SecretBytes password, SecretBytes salt,
           SecretBytes magic)
      : UnixCrypt<Family>(algorithm, std::move(password), std::move(salt), 1000),
        magic_(std::move(magic)) {}

 private:
  void prepare() override {
    const SecretBytes& password = this->password();
    // The original clears its digest just before it reads from it, so a set bit adds a zero byte.
    const SecretBytes zero(1);
    const SecretBytes initial(1, password.empty() ? 0 : password[0]);
    this->beginRounds(this->firstDigest(magic_, this->alternateDigest(), zero, initial), password,
                      this->salt());
  }

  SecretBytes magic_;
};

template <class Family>
class ShaCrypt final : public UnixCrypt<Family> {
 public:
  using UnixCrypt<Family>::UnixCrypt;

 private:
  void prepare() override {
    const SecretBytes& password = this->password();
    const SecretBytes& salt = this->salt();

    // Steps 13 and 14 are quadratic in the password's length, so they too are done in slices.
    if (squared_ == nullptr)
      squared_ = std::make_unique<digest::Digester<Family>>(this->algorithm());
    const size_t sliceBytes = this->kBlocksPerSlice * this->algorithm().blockBytes;
    for (size_t bytes = 0; copies_ < password.size(); ++copies_, bytes += password.size()) {
      if (bytes >= sliceBytes) return;
      squared_->add(password);
    }

    const SecretBytes alternate = this->alternateDigest();
    const SecretBytes first = this->firstDigest({}, alternate, alternate, password);
    // Steps 17 to 19
    const SecretBytes saltDigest =
        this->digester().add(this->repeated(salt, salt.size() * (16 + first[0]))).finish();
    // Steps 15, 16 and 20
    this->beginRounds(first, this->repeated(squared_->finish(), password.size()),
                      this->repeated(saltDigest, salt.size()));
  }

  std::unique_ptr<digest::Digester<Family>> squared_;
  size_t copies_ = 0;
};

}  // namespace saltern::crypt
