// Memory straight from the system, in huge pages where it gives them.
#pragma once

#include <cstddef>

namespace saltern {

constexpr size_t kHugePageBytes = size_t{2} << 20;

// Null if the system refuses.
void* mapPages(size_t size);
void unmapPages(void* memory, size_t size);

}  // namespace saltern
