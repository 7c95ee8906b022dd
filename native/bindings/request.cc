#include "bindings/request.h"

#include "bindings/values.h"
#include "core/blowfish/eksblowfish.h"
#include "core/crypt/crypt.h"

namespace saltern::bindings {
namespace {

std::unique_ptr<Job> describedBy(const Napi::Object& request) {
  const auto bytes = [&](const char* name) { return bytesOf(request.Get(name), name); };
  const auto text = [&](const char* name) { return textOf(request.Get(name), name); };
  const auto number = [&](const char* name) {
    return static_cast<uint32_t>(integerOf(request.Get(name), name, 0, UINT32_MAX));
  };

  const std::string kind = text("kind");
  if (kind == "bcrypt") {
    return blowfish::makeJob({bytes("key"), bytes("salt"), number("rounds"),
                              blowfish::Output::kBcrypt,
                              booleanOf(request.Get("flipSafetyBit"), "flipSafetyBit")});
  }
  if (kind == "subkeys") {
    return blowfish::makeJob(
        {bytes("key"), bytes("salt"), number("rounds"), blowfish::Output::kSubkeys, false});
  }
  if (kind == "stretch")
    return crypt::makeStretch(text("digest"), bytes("first"), bytes("tail"), number("rounds"));
  if (kind == "sha-crypt")
    return crypt::makeShaCrypt(text("digest"), bytes("password"), bytes("salt"), number("rounds"));
  if (kind == "md5-crypt")
    return crypt::makeMd5Crypt(bytes("password"), bytes("salt"), bytes("magic"));
  if (kind == "des-crypt") return crypt::makeDesCrypt(bytes("password"), number("salt"));
  throw std::invalid_argument("unknown kind of request");
}

}  // namespace

std::unique_ptr<Job> jobFrom(const Napi::Value& request) {
  if (!request.IsObject()) throw std::invalid_argument("request must be an object");
  std::unique_ptr<Job> job = describedBy(request.As<Napi::Object>());
  if (job->engine().lanes() == 0) {
    throw CodedError("ERR_SALTERN_SELF_TEST_FAILED",
                     std::string("no ") + job->engine().name() +
                         " kernel gives its known answer: this binary is damaged or miscompiled; "
                         "reinstall saltern");
  }
  return job;
}

}  // namespace saltern::bindings
