// The copies of this addon in the process. A project may have several versions installed, and each
// has a scheduler of its own, but they all borrow threads from libuv's one pool.
#pragma once

#include <atomic>
#include <cstdint>
#include <string>
#include <vector>

namespace saltern::bindings {

struct Copy {
  std::string path;
  // Null if the copy is from a version that does not export it.
  const std::atomic<uint32_t>* busyThreads;
  bool isThisOne;
};

// In the order in which they were loaded, by whichever thread.
std::vector<Copy> loadedCopies();

// A Scheduler::ExchangeThreads.
size_t exchangeThreads(size_t own);

}  // namespace saltern::bindings
