#include "core/memory/arena.h"

#include <algorithm>
#include <array>
#include <new>
#include <utility>

#include "core/memory/pages.h"
#include "core/memory/secret.h"
#include "core/platform/system.h"

namespace saltern {
namespace {

constexpr std::align_val_t kAlignment{64};

// The heap serves small arenas well, and sanitizers watch it. WebAssembly has nothing else.
bool isFromHeap(size_t size) { return SALTERN_WASM != 0 || size < kHugePageBytes / 2; }

struct Region {
  void* memory;
  size_t size;
};

struct Pool {
  Mutex mutex;
  std::array<Region, 256> kept{};
  uint64_t liveBytes = 0;
  uint64_t ceiling = UINT64_MAX;
};

// Never destroyed: a pool thread may still be in a job while the process exits.
Pool& pool() {
  static Pool& instance = *new Pool();
  return instance;
}

void* takeKept(size_t size) {
  const Guard guard(pool().mutex);
  for (Region& region : pool().kept) {
    if (region.size == size) return std::exchange(region, {}).memory;
  }
  return nullptr;
}

bool keep(Region given) {
  const Guard guard(pool().mutex);
  for (Region& region : pool().kept) {
    if (region.memory != nullptr) continue;
    region = given;
    return true;
  }
  return false;
}

// Frees kept arenas, until they amount to `bytes` or there are no more.
void freeKept(uint64_t bytes) {
  uint64_t freed = 0;
  for (Region& slot : pool().kept) {
    if (freed >= bytes) return;
    Region region{};
    {
      const Guard guard(pool().mutex);
      std::swap(region, slot);
    }
    if (region.memory != nullptr) unmapPages(region.memory, region.size);
    freed += region.size;
  }
}

bool countLive(uint64_t size) {
  const Guard guard(pool().mutex);
  if (pool().liveBytes + size > pool().ceiling) return false;
  pool().liveBytes += size;
  return true;
}

void discountLive(uint64_t size) {
  const Guard guard(pool().mutex);
  pool().liveBytes -= size;
}

// WebAssembly's malloc() cannot grow the heap by 2 GiB in one step. So the heap is grown by a few
// smaller blocks first, which merge into one when they are freed.
void growHeapFor(size_t size) {
  constexpr size_t kStep = size_t{1} << 30;
  if (SALTERN_WASM == 0 || size < kStep + kStep / 2) return;
  void* volatile blocks[4] = {};
  for (size_t i = 0; size > 0; ++i, size -= std::min(size, kStep))
    blocks[i] = ::operator new(std::min(size, kStep), kAlignment, std::nothrow);
  for (void* const block : blocks) ::operator delete(block, kAlignment);
}

void* allocate(size_t size) {
  growHeapFor(size);
  if (isFromHeap(size)) return ::operator new(size, kAlignment, std::nothrow);
  if (void* const memory = takeKept(size)) return memory;
  // So that keeping arenas never raises the peak.
  freeKept(size);
  return mapPages(size);
}

}  // namespace

bool Arena::acquire(uint64_t size) {
  if (size > SIZE_MAX / 4 * 3 || !countLive(size)) return false;
  memory_ = allocate(static_cast<size_t>(size));
  if (memory_ == nullptr) {
    discountLive(size);
    return false;
  }
  size_ = static_cast<size_t>(size);
  return true;
}

void Arena::useUpTo(const void* end) {
  used_ = std::max(used_, static_cast<size_t>(static_cast<const char*>(end) - as<char>()));
}

void Arena::useStripes(size_t count, size_t stride, size_t used) {
  stripes_ = count;
  stride_ = stride;
  used_ = used;
}

bool Arena::releaseSome(size_t most) {
  if (memory_ == nullptr) return true;
  for (; stripes_ > 0; --stripes_, wiped_ = 0) {
    const size_t size = std::min(most, used_ - wiped_);
    wipe(as<char>() + (stripes_ - 1) * stride_ + wiped_, size);
    wiped_ += size;
    most -= size;
    if (wiped_ < used_) return false;
  }
  if (isFromHeap(size_)) {
    ::operator delete(memory_, kAlignment);
  } else if (!keep({memory_, size_})) {
    unmapPages(memory_, size_);
  }
  discountLive(size_);
  memory_ = nullptr;
  useStripes(1, 0, 0);
  return true;
}

void Arena::trim() { freeKept(UINT64_MAX); }

uint64_t Arena::keptBytes() {
  const Guard guard(pool().mutex);
  uint64_t bytes = 0;
  for (const Region& region : pool().kept) bytes += region.size;
  return bytes;
}

void Arena::setCeiling(uint64_t bytes) {
  const Guard guard(pool().mutex);
  pool().ceiling = bytes;
}

}  // namespace saltern
