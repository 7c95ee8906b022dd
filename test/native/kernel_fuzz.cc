// libFuzzer: a random mix of jobs, which join and leave the lanes of a tuned kernel, must give what
// each gives alone on the portable one. FUZZ_ENGINE chooses bcrypt or sha512.
#include <fuzzer/FuzzedDataProvider.h>

#include <algorithm>
#include <functional>

#include "check.h"
#include "core/engines.h"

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

Maker drawSha512(FuzzedDataProvider& input) {
  const SecretBytes password = draw(input, 0, 400);
  const SecretBytes salt = draw(input, 0, 16);
  const auto rounds = input.ConsumeIntegralInRange<uint32_t>(0, 90);
  const char* digest = input.PickValueInArray({"sha384", "sha512", "sha512-224", "sha512-256"});
  if (input.ConsumeBool())
    return [=] { return crypt::makeShaCrypt("sha512", password, salt, rounds); };
  return [=] { return crypt::makeStretch(digest, salt, password, rounds); };
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const char* chosen = std::getenv("FUZZ_ENGINE");
  const bool isBcrypt = chosen == nullptr || std::string(chosen) == "bcrypt";
  Engine& engine = isBcrypt ? blowfish::engine() : *crypt::digestEngines().front();
  FuzzedDataProvider input(data, size);

  const std::vector<Kernel> kernels = engine.report().usable;
  const Kernel& kernel = kernels[input.ConsumeIntegralInRange<size_t>(0, kernels.size() - 1)];
  const auto lanes = input.ConsumeIntegralInRange<size_t>(1, kernel.capacity);
  std::vector<Maker> makers(input.ConsumeIntegralInRange<size_t>(1, lanes + 2));
  for (Maker& maker : makers) maker = isBcrypt ? drawBlowfish(input) : drawSha512(input);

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
