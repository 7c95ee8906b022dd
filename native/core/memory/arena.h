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
  // Wipes up to `most` bytes of what has been used. True if none is left, and the memory has been
  // given back.
  bool releaseSome(size_t most);
  void release() { releaseSome(SIZE_MAX); }

  template <class T>
  T* as() const {
    return static_cast<T*>(memory_);
  }
  // Says that all before `end` may hold secrets.
  void useUpTo(const void* end);
  // Says instead that only the first `used` bytes of `count` stripes may, each `stride` after the
  // last. Wiping the pages between them would make the system hand out memory that was never used.
  void useStripes(size_t count, size_t stride, size_t used);

  // Gives the kept arenas back to the system.
  static void trim();
  static uint64_t keptBytes();
  // The system promises more than a container may have, and then kills the process. So no arena is
  // given that would take the total above this.
  static void setCeiling(uint64_t bytes);

 private:
  void* memory_ = nullptr;
  size_t size_ = 0;
  size_t stripes_ = 1;
  size_t stride_ = 0;
  size_t used_ = 0;   // of each stripe
  size_t wiped_ = 0;  // of the last stripe
};

}  // namespace saltern
