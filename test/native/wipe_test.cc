// Built with -O3 and link-time optimisation: after a job, its password is neither in any block that
// was freed nor on the stack that it ran on. A control shows that an unwiped copy would be found.
#include <malloc.h>
#include <pthread.h>

#include <algorithm>
#include <cstring>

#include "check.h"
#include "core/jobs/engines.h"

namespace {

using namespace saltern;

// The same in either byte order, and at any offset.
constexpr uint8_t kSecretByte = 0xc7;
volatile int freedWithSecret = 0;
alignas(4096) uint8_t stack[1 << 20];

bool holdsSecret(const void* memory, size_t size) {
  const auto* bytes = static_cast<const volatile uint8_t*>(memory);
  size_t run = 0;
  for (size_t i = 0; i < size && run < 8; ++i) run = bytes[i] == kSecretByte ? run + 1 : 0;
  return run == 8;
}

// Not inlined, or the test itself would keep the constant in a register that callees save.
__attribute__((noinline)) SecretBytes secret() { return SecretBytes(40, kSecretByte); }

void* runJobs(void* /*unused*/) {
  const SecretBytes salt(8, 1);
  const std::unique_ptr<Job> jobs[] = {
      blowfish::makeJob({secret(), SecretBytes(16), 16, blowfish::Output::kBcrypt, false}),
      crypt::makeShaCrypt("sha512", secret(), salt, 100),
      crypt::makeShaCrypt("sha256", secret(), salt, 100),
      crypt::makeMd5Crypt(secret(), salt, {}),
      crypt::makeDesCrypt(secret(), 1, 25),
      pbkdf2::makeJob("sha256", {secret(), secret(), 9, 40, false}),
      pbkdf2::makeJob("sha512", {secret(), secret(), 9, 40, true}),
      scrypt::makeJob({secret(), secret(), 4, 2, 2, 32}),
      scrypt::makeYescrypt({secret(), secret(), 4, 2, 2, 32}, 0),
      argon2::makeJob(
          {secret(), secret(), secret(), secret(), argon2::Type::kId, 19, 64, 1, 2, 32}),
      aes::makeCtr(SecretBytes(aes::kKeyBytes, kSecretByte), salt),
      crypt::makeStretch("sha3-256", secret(), secret(), 9),
      crypt::makeStretch("sha1", secret(), secret(), 0),
  };
  for (const auto& job : jobs) finish(*job);
  // One that is dropped halfway, as an aborted job is.
  const auto dropped =
      blowfish::makeJob({secret(), SecretBytes(16), 999, blowfish::Output::kBcrypt, false});
  Job* const only = dropped.get();
  only->engine().advance(&only, 1);
  return nullptr;
}

const char* fullDigest = nullptr;

// Full vectors have the deepest frames that hold a password's own words.
void* runFullLanes(void* /*unused*/) {
  std::unique_ptr<Job> owned[kMaxLanes];
  Job* jobs[kMaxLanes] = {};
  for (size_t i = 0; i < kMaxLanes; ++i)
    jobs[i] = (owned[i] = crypt::makeStretch(fullDigest, {}, secret(), 9999)).get();
  jobs[0]->engine().advance(jobs, kMaxLanes);
  return nullptr;
}

void* leaveCopies(void* /*unused*/) {
  std::vector<uint8_t> copy(40, kSecretByte);
  uint8_t local[4096];
  std::memset(local, kSecretByte, sizeof local);
  check(holdsSecret(copy.data(), copy.size()) && holdsSecret(local, sizeof local),
        "the control holds the secret");
  return nullptr;
}

// A large arena is kept, so the next one of its size shows what the job left in it.
bool leavesArenaClean(std::unique_ptr<Job> job, int slices) {
  const uint64_t size = job->memoryBytes();
  Job* const only = job.get();
  for (int slice = 0; !job->done() && slice != slices; ++slice) job->engine().advance(&only, 1);
  job.reset();
  check(Arena::keptBytes() == size, "the arena is kept");
  Arena next;
  check(next.acquire(size) && Arena::keptBytes() == 0, "and used again");
  const uint8_t* const bytes = next.as<uint8_t>();
  return std::all_of(bytes, bytes + size, [](uint8_t byte) { return byte == 0; });
}

// The jobs are cancelled after this many slices, or never if it is negative.
void checkArenas(int slices) {
  const SecretBytes salt(8, 1);
  std::unique_ptr<Job> jobs[] = {
      scrypt::makeJob({secret(), salt, 11, 8, 2, 32}),
      scrypt::makeYescrypt({secret(), salt, 12, 32, 1, 32}, 0),
      argon2::makeJob({secret(), salt, {}, {}, argon2::Type::kId, 19, 8192, 2, 3, 32}),
      argon2::makeJob({secret(), salt, {}, {}, argon2::Type::kD, 19, 6000, 1, 1, 32}),
      argon2::makeJob({secret(), salt, {}, {}, argon2::Type::kId, 19, 30000, 1, 50, 32}),
      scrypt::makeJob({secret(), salt, 1, 5000, 2, 32}),
      scrypt::makeYescrypt({secret(), salt, 3, 5000, 2, 32}, 0),
  };
  for (auto& job : jobs) check(leavesArenaClean(std::move(job), slices), "an arena is wiped");
}

bool leavesSecretOnStack(void* (*body)(void*)) {
  pthread_attr_t attributes;
  pthread_t thread{};
  pthread_attr_init(&attributes);
  pthread_attr_setstack(&attributes, stack, sizeof stack);
  check(pthread_create(&thread, &attributes, body, nullptr) == 0, "a thread starts");
  pthread_join(thread, nullptr);
  return holdsSecret(stack, sizeof stack);
}

}  // namespace

void* operator new(size_t size) { return std::calloc(1, size + 1); }
void operator delete(void* memory) noexcept {
  if (memory != nullptr && holdsSecret(memory, malloc_usable_size(memory)))
    freedWithSecret = freedWithSecret + 1;
  std::free(memory);
}
void operator delete(void* memory, size_t /*size*/) noexcept { operator delete(memory); }

int main() {
  for (Engine* engine : allEngines()) engine->lanes();
  check(!leavesSecretOnStack(runJobs), "the stack is wiped");
  for (const char* const name : {"sha512", "sha256", "sha1", "md5"}) {
    fullDigest = name;
    Engine& engine = *engineNamed(name);
    for (const Engine::Report::Row& row : engine.report().rows) {
      check(engine.force(row.kernel.name, row.kernel.capacity), "a kernel can be forced");
      check(!leavesSecretOnStack(runFullLanes), "the stack is wiped under each kernel");
    }
  }
  for (const int slices : {-1, 1, 2, 7, 41, 42, 45, 80, 83}) checkArenas(slices);
  check(freedWithSecret == 0, "freed memory is wiped");
  check(leavesSecretOnStack(leaveCopies) && freedWithSecret == 1, "the control is found");
  std::puts("ok");
}
