// The working memory of a memory-hard job. Faulting in fresh pages can take as long as the hash, so
// large arenas are wiped and kept for the next job, until trim().
#pragma once

#include <cstddef>
#include <cstdint>

namespace saltern {

class Arena {
 public:
  Arena() = default;
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;
  ~Arena() { release(); }

  // False if there is not that much. The bytes are aligned to 64, and may hold anything.
  bool acquire(uint64_t size);
  // Wipes what has been used.
  void release();

  template <class T>
  T* as() const {
    return static_cast<T*>(memory_);
  }
  // Says that all before `end` may hold secrets.
  void useUpTo(const void* end);

  // Gives the kept arenas back to the system.
  static void trim();
  static uint64_t keptBytes();
  // The system promises more than a container may have, and then kills the process. So no arena is
  // given that would take the total above this.
  static void setCeiling(uint64_t bytes);

 private:
  void* memory_ = nullptr;
  size_t size_ = 0;
  size_t used_ = 0;
};

}  // namespace saltern
