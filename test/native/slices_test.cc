// No slice of a memory-hard job is long, whatever its parameters, and that includes the wiping. The
// time is this thread's own, and the bound is about a hundred times what a slice should take.
// Unsliced, each of these shapes has a step of several times the bound.
#include <algorithm>
#include <ctime>
#include <functional>
#include <random>

#include "check.h"
#include "core/jobs/engines.h"
#include "core/platform/words.h"

namespace {

using namespace saltern;

constexpr double kMostSeconds = 0.05;

double threadSeconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + static_cast<double>(now.tv_nsec) * 1e-9;
}

double longestSlice(const std::unique_ptr<Job>& job) {
  double longest = 0;
  for (Job* const only = job.get(); !job->done();) {
    const double start = threadSeconds();
    job->engine().advance(&only, 1);
    longest = std::max(longest, threadSeconds() - start);
  }
  check(!job->result().empty(), "the job gets its memory");
  return longest;
}

// A virtual machine may charge a thread for a pause, so a long slice counts only if it recurs.
void checkSlices(const std::function<std::unique_ptr<Job>()>& make) {
  bool isShort = false;
  for (int tries = 0; tries < 4 && !isShort; ++tries) isShort = longestSlice(make()) < kMostSeconds;
  check(isShort, "no slice is long");
}

}  // namespace

int main() {
  std::mt19937 random(20);
  const auto upTo = [&random](uint32_t most) {
    return static_cast<uint32_t>(random() % (most + 1));
  };
  const SecretBytes salt(8, 1);
  for (uint32_t round = 0; round < 8; ++round) {
    // Each has 2^19 units of 128 bytes, divided between N, r and p. The first rounds are the
    // extremes.
    const uint32_t logN = round < 2 ? 2 : 2 + upTo(17);
    const uint32_t logR = round < 2 ? 17 * round : upTo(19 - logN);
    const uint32_t p = 1U << std::min(19 - logN - logR, 12U);
    const uint32_t r = (1U << logR) + upTo(2);
    checkSlices([&] { return scrypt::makeJob({{}, salt, logN, r, p, 32}); });
    checkSlices([&] { return scrypt::makeYescrypt({{}, salt, logN + floorLog2(p), r, p, 32}, 0); });
    const uint32_t lanes = round == 0 ? 1U << 15 : 1U << upTo(12);
    checkSlices([&] {
      return argon2::makeJob({{},
                              salt,
                              {},
                              {},
                              argon2::Type::kId,
                              19,
                              round == 1 ? 1U << 21 : 1U << 18,
                              1,
                              lanes,
                              32});
    });
  }
  std::puts("ok");
}
