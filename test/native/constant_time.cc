// Under valgrind, with the compared bytes marked undefined, any branch or address that depends on
// them is an error. With an argument it runs a control that does branch.
#include <valgrind/memcheck.h>

#include <algorithm>

#include "check.h"
#include "core/secret.h"

int main(int argc, char** /*argv*/) {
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
