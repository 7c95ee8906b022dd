// libFuzzer: a random mix of jobs, which join and leave the lanes of a tuned kernel, must give what
// each gives alone on the portable one. FUZZ_ENGINE names the engine, or
// else the input does.
#include <fuzzer/FuzzedDataProvider.h>

#include <algorithm>
#include <functional>

#include "check.h"
#include "core/jobs/engines.h"

namespace {

using namespace saltern;
using Maker = std::function<std::unique_ptr<Job>()>;

SecretBytes draw(FuzzedDataProvider& input, size_t least, size_t most) {
  SecretBytes bytes(input.ConsumeIntegralInRange(least, most));
  if (!bytes.empty()) input.ConsumeData(bytes.data(), bytes.size());
  return bytes;
}

Maker drawBlowfish(FuzzedDataProvider& input) {
  const blowfish::Parameters parameters{
      draw(input, 1, 72), draw(input, 16, 16), input.ConsumeIntegralInRange<uint32_t>(0, 10),
      input.ConsumeBool() ? blowfish::Output::kBcrypt : blowfish::Output::kSubkeys,
      input.ConsumeBool()};
  return [=] { return blowfish::makeJob(parameters); };
}

Maker drawChain(FuzzedDataProvider& input, const std::string& engine) {
  const std::string family = engine.substr(engine.find('-') + 1);
  std::string digest = family;
  if (family == "sha512")
    digest = input.PickValueInArray({"sha384", "sha512", "sha512-224", "sha512-256"});
  if (family == "sha256") digest = input.PickValueInArray({"sha224", "sha256"});
  const SecretBytes password = draw(input, 0, 400);
  const SecretBytes salt = draw(input, 0, 16);
  const auto rounds = input.ConsumeIntegralInRange<uint32_t>(0, 90);
  const auto length = input.ConsumeIntegralInRange<uint32_t>(1, 600);
  const bool isOther = input.ConsumeBool();
  if (family != engine)
    return [=] { return pbkdf2::makeJob(digest, {password, salt, rounds + 1, length, isOther}); };
  if (isOther && family != "sha1" && family != "md5")
    return [=] { return crypt::makeShaCrypt(family, password, salt, rounds); };
  return [=] { return crypt::makeStretch(digest, salt, password, rounds); };
}

Maker drawMemoryHard(FuzzedDataProvider& input, const std::string& engine) {
  const auto upTo = [&input](uint32_t least, uint32_t most) {
    return input.ConsumeIntegralInRange(least, most);
  };
  const SecretBytes password = draw(input, 0, 140);
  const SecretBytes salt = draw(input, 8, 40);
  if (engine == "argon2") {
    const argon2::Parameters parameters{password,
                                        salt,
                                        draw(input, 0, 9),
                                        draw(input, 0, 9),
                                        static_cast<argon2::Type>(upTo(0, 2)),
                                        16 + 3 * upTo(0, 1),
                                        upTo(32, 700),
                                        upTo(1, 2),
                                        upTo(1, 4),
                                        upTo(4, 140)};
    return [=] { return argon2::makeJob(parameters); };
  }
  const bool isScrypt = engine == "scrypt";
  const scrypt::Parameters parameters{password,   salt,       upTo(isScrypt ? 1 : 4, 6),
                                      upTo(1, 3), upTo(1, 4), isScrypt ? upTo(1, 70) : 32};
  const uint32_t time = upTo(0, 3);
  return [=] {
    return isScrypt ? scrypt::makeJob(parameters) : scrypt::makeYescrypt(parameters, time);
  };
}

Maker drawJob(FuzzedDataProvider& input, const std::string& engine) {
  if (engine == "bcrypt") return drawBlowfish(input);
  const bool isDigest =
      engine.find("sha") != std::string::npos || engine.find("md5") != std::string::npos;
  return isDigest ? drawChain(input, engine) : drawMemoryHard(input, engine);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  FuzzedDataProvider input(data, size);
  const char* name = input.PickValueInArray({"bcrypt", "sha512", "sha256", "sha1", "md5",
                                             "pbkdf2-md5", "pbkdf2-sha512", "pbkdf2-sha256",
                                             "pbkdf2-sha1", "scrypt", "yescrypt", "argon2"});
  if (const char* chosen = std::getenv("FUZZ_ENGINE")) name = chosen;
  Engine& engine = *engineNamed(name);

  const auto rows = engine.report().rows;
  const Kernel& kernel = rows[input.ConsumeIntegralInRange<size_t>(0, rows.size() - 1)].kernel;
  const auto lanes = input.ConsumeIntegralInRange<size_t>(1, kernel.capacity);
  std::vector<Maker> makers(input.ConsumeIntegralInRange<size_t>(1, lanes + 2));
  for (Maker& maker : makers) maker = drawJob(input, name);

  check(engine.force(kernel.name, lanes), "the kernel passes its self-test");
  std::vector<std::unique_ptr<Job>> jobs;
  std::vector<Job*> batch;
  while (jobs.size() < makers.size() || !batch.empty()) {
    while (jobs.size() < makers.size() && batch.size() < lanes) {
      jobs.push_back(makers[jobs.size()]());
      batch.insert(batch.begin(), jobs.back().get());
    }
    engine.advance(batch.data(), batch.size());
    batch.erase(std::remove_if(batch.begin(), batch.end(), std::mem_fn(&Job::done)), batch.end());
  }

  check(engine.force("portable", 1), "the portable kernel passes its self-test");
  for (size_t i = 0; i < jobs.size(); ++i) {
    const auto alone = makers[i]();
    finish(*alone);
    check(alone->result() == jobs[i]->result(), "the kernels agree");
  }
  return 0;
}
