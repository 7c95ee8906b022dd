#include "core/jobs/request.h"

#include "core/jobs/engines.h"

namespace saltern {
namespace {

// Bounds the memory of a job, and its first slice. The limits that users meet are far lower.
constexpr size_t kMostBytes = size_t{1} << 20;

// Gives a harmless value for a field that is wrong, and remembers the first such field.
class Reader {
 public:
  explicit Reader(const Fields& fields) : fields_(fields) {}

  const char* badField() const { return badField_; }

  bool require(const char* name, bool isRight) {
    if (!isRight && badField_ == nullptr) badField_ = name;
    return isRight;
  }

  SecretBytes bytes(const char* name, size_t least = 0, size_t most = 4 * kMostBytes) {
    SecretBytes value;
    if (!require(name, fields_.bytes(name, value) && value.size() >= least && value.size() <= most))
      value.assign(least, 0);
    return value;
  }

  std::string text(const char* name) {
    std::string value;
    require(name, fields_.text(name, value));
    return value;
  }

  uint32_t number(const char* name, uint32_t least = 0, uint32_t most = UINT32_MAX) {
    double value = 0;
    const bool isRight = fields_.number(name, value) && value >= least && value <= most &&
                         value == static_cast<uint32_t>(value);
    return require(name, isRight) ? static_cast<uint32_t>(value) : least;
  }

  // Any value but a number of bytes counts as no limit.
  uint64_t limit(const char* name) const {
    double value = 0;
    return fields_.number(name, value) && value >= 0 && value < 0x1p63
               ? static_cast<uint64_t>(value)
               : UINT64_MAX;
  }

 private:
  const Fields& fields_;
  const char* badField_ = nullptr;
};

std::unique_ptr<Job> readBlowfish(Reader& read, blowfish::Output output) {
  return blowfish::makeJob(
      {read.bytes("key", 1, blowfish::kMaxKeyBytes),
       read.bytes("salt", blowfish::kSaltBytes, blowfish::kSaltBytes), read.number("rounds"),
       output, output == blowfish::Output::kBcrypt && read.number("flipSafetyBit", 0, 1) == 1});
}

#if !SALTERN_BLOWFISH_ONLY
scrypt::Parameters readScrypt(Reader& read, uint32_t length) {
  scrypt::Parameters parameters{read.bytes("password"),
                                read.bytes("salt"),
                                read.number("logN", 1, 31),
                                read.number("blockSize", 1, 1U << 24),
                                1,
                                length};
  parameters.parallelism = read.number("parallelism", 1, (1U << 30) / parameters.blockSize - 1);
  parameters.mostMemory = read.limit("mostMemory");
  return parameters;
}

std::unique_ptr<Job> readYescrypt(Reader& read) {
  scrypt::Parameters parameters = readScrypt(read, 32);
  if (!read.require("parallelism", (1U << parameters.logN) / parameters.parallelism >= 4))
    return nullptr;
  return scrypt::makeYescrypt(std::move(parameters), read.number("time", 0, 1U << 30));
}

std::unique_ptr<Job> readArgon2(Reader& read) {
  const uint32_t lanes = read.number("parallelism", 1, (1U << 24) - 1);
  const uint32_t version = read.number("version", 16, 19);
  read.require("version", version == 16 || version == 19);
  return argon2::makeJob({read.bytes("password"), read.bytes("salt", 8), read.bytes("secret"),
                          read.bytes("associatedData"),
                          static_cast<argon2::Type>(read.number("type", 0, 2)), version,
                          read.number("memoryCost", 8 * lanes), read.number("timeCost", 1), lanes,
                          read.number("length", 4, kMostBytes)});
}

std::unique_ptr<Job> readOtherJob(Reader& read, const std::string& kind) {
  if (kind == "stretch") {
    return crypt::makeStretch(read.text("digest"), read.bytes("first", 0, SIZE_MAX),
                              read.bytes("tail"), read.number("rounds"));
  }
  if (kind == "sha-crypt") {
    return crypt::makeShaCrypt(read.text("digest"), read.bytes("password", 0, kMostBytes),
                               read.bytes("salt", 0, 20), read.number("rounds"));
  }
  if (kind == "md5-crypt") {
    return crypt::makeMd5Crypt(read.bytes("password", 0, kMostBytes), read.bytes("salt", 0, 8),
                               read.bytes("magic", 0, 8));
  }
  if (kind == "des-crypt") {
    return crypt::makeDesCrypt(read.bytes("password"), read.number("salt", 0, 0xffffff),
                               read.number("rounds", 1));
  }
  if (kind == "pbkdf2" || kind == "hmac-chain") {
    return pbkdf2::makeJob(read.text("digest"),
                           {read.bytes("password"), read.bytes("salt"), read.number("rounds", 1),
                            read.number("length", 1, kMostBytes), kind == "hmac-chain"});
  }
  if (kind == "pbkdf2-rounds") {
    return pbkdf2::makeJob(read.text("digest"),
                           {read.bytes("password"), read.bytes("salt"), read.number("rounds", 1), 1,
                            false, read.bytes("goal", 1, 16)});
  }
  if (kind == "frames") {
    return frames::makeJob(read.text("digest"),
                           {read.bytes("values"), read.number("width"),
                            static_cast<frames::Encoding>(read.number("encoding", 0, 3)),
                            read.bytes("frames"), read.number("rounds", 1), read.bytes("goal")});
  }
  if (kind == "scrypt")
    return scrypt::makeJob(readScrypt(read, read.number("length", 1, kMostBytes)));
  if (kind == "yescrypt") return readYescrypt(read);
  if (kind == "argon2") return readArgon2(read);
  if (kind == "aes-ctr")
    return aes::makeCtr(read.bytes("key", aes::kKeyBytes, aes::kKeyBytes),
                        read.bytes("data", 1, 4096));
  read.require("kind", false);
  return nullptr;
}
#endif

std::unique_ptr<Job> readJob(Reader& read) {
  const std::string kind = read.text("kind");
  if (kind == "bcrypt") return readBlowfish(read, blowfish::Output::kBcrypt);
  if (kind == "subkeys") return readBlowfish(read, blowfish::Output::kSubkeys);
#if SALTERN_BLOWFISH_ONLY
  read.require("kind", false);
  return nullptr;
#else
  return readOtherJob(read, kind);
#endif
}

}  // namespace

Requested makeJob(const Fields& fields) {
  Reader read(fields);
  std::unique_ptr<Job> job = readJob(read);
  read.require("digest", job != nullptr);
  if (read.badField() != nullptr) return {nullptr, read.badField()};
  return {std::move(job), nullptr};
}

}  // namespace saltern
