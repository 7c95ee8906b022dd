// Under valgrind, with the compared bytes marked undefined, any branch or address that depends on
// them is an error. The same goes for the passwords of the algorithms that promise it. With an
// argument it runs a control that does branch.
#include <valgrind/memcheck.h>

#include <algorithm>

#include "check.h"
#include "core/jobs/engines.h"

namespace {

using namespace saltern;

void checkEveryKernel(Engine& engine, std::unique_ptr<Job> (*make)(const SecretBytes&)) {
  for (const Engine::Report::Row& row : engine.report().rows) {
    check(engine.force(row.kernel.name, 1), "the kernel passes its self-test");
    SecretBytes password(32, 7);
    VALGRIND_MAKE_MEM_UNDEFINED(password.data(), password.size());
    finish(*make(password));
  }
}

template <argon2::Type Type>
std::unique_ptr<Job> makeArgon2(const SecretBytes& password) {
  return argon2::makeJob({password, SecretBytes(8), {}, {}, Type, 19, 32, 2, 2, 32});
}

void checkAlgorithms() {
  checkEveryKernel(*engineNamed("pbkdf2-sha1"), [](const SecretBytes& key) {
    return pbkdf2::makeJob("sha1", {key, {}, 3, 32, false});
  });
  checkEveryKernel(*engineNamed("pbkdf2-sha256"), [](const SecretBytes& key) {
    return pbkdf2::makeJob("sha256", {key, {}, 3, 32, false});
  });
  checkEveryKernel(*engineNamed("pbkdf2-sha512"), [](const SecretBytes& key) {
    return pbkdf2::makeJob("sha512", {key, {}, 3, 32, false});
  });
  checkEveryKernel(aes::engine(), [](const SecretBytes& key) { return aes::makeCtr(key, key); });
  checkEveryKernel(argon2::engine(), makeArgon2<argon2::Type::kI>);
}

}  // namespace

int main(int argc, char** argv) {
  // Argon2d chooses its blocks by the password.
  if (argc > 1 && std::string(argv[1]) == "argon2d") {
    checkEveryKernel(argon2::engine(), makeArgon2<argon2::Type::kD>);
    return 0;
  }
  checkAlgorithms();
  for (const size_t size : {1, 16, 23, 60, 64, 86}) {
    for (const bool differ : {false, true}) {
      std::vector<uint8_t> a(size, 7);
      std::vector<uint8_t> b(size, 7);
      b[size / 2] += differ ? 1 : 0;
      VALGRIND_MAKE_MEM_UNDEFINED(a.data(), size);
      VALGRIND_MAKE_MEM_UNDEFINED(b.data(), size);
      bool same = argc > 1 ? std::mismatch(a.begin(), a.end(), b.begin()).first == a.end()
                           : saltern::equalBytes(a.data(), b.data(), size);
      VALGRIND_MAKE_MEM_DEFINED(&same, sizeof same);
      check(same != differ, "the answer is right");
    }
  }
  std::puts("ok");
}
