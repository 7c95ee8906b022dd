#include "bindings/copies.h"

#include <node_api.h>

#include <new>
#include <string_view>

#include "scheduler/scheduler.h"

#if defined(_WIN32)
#include <windows.h>
// After windows.h, which it needs.
#include <psapi.h>
#else
#include <dlfcn.h>
#if defined(__APPLE__)
#include <mach-o/dyld.h>
#else
#include <link.h>
#endif
#endif

namespace {
std::atomic<uint32_t> busyThreads{0};
}

// Other versions look this up by name, so its name and its meaning must never change.
extern "C" NAPI_MODULE_EXPORT const std::atomic<uint32_t>* saltern_busy_threads() {
  return &busyThreads;
}

namespace saltern::bindings {
namespace {

constexpr const char* kSymbol = "saltern_busy_threads";

bool isCopy(std::string_view path) {
  const std::string_view name = path.substr(path.find_last_of("/\\") + 1);
  return name == "saltern.node" || name == "saltern.glibc.node" || name == "saltern.musl.node";
}

template <class Symbol>
Copy copyAt(const std::string& path, Symbol symbol) {
  const auto find = reinterpret_cast<decltype(&saltern_busy_threads)>(symbol);
  const std::atomic<uint32_t>* const count = find == nullptr ? nullptr : find();
  return {path, count, count == &busyThreads};
}

#if defined(__APPLE__)
std::vector<std::string> loadedPaths() {
  std::vector<std::string> paths;
  for (uint32_t i = 0; i < _dyld_image_count(); ++i) {
    const char* const path = _dyld_get_image_name(i);
    if (path != nullptr && isCopy(path)) paths.emplace_back(path);
  }
  return paths;
}
#elif !defined(_WIN32)
std::vector<std::string> loadedPaths() {
  // The callback runs under the loader's lock, and must not throw. No copy is ever unloaded, so the
  // names stay valid.
  struct Names {
    const char* list[16];
    size_t count;
  } names{};
  dl_iterate_phdr(
      [](dl_phdr_info* library, size_t /*size*/, void* data) {
        Names& found = *static_cast<Names*>(data);
        if (library->dlpi_name != nullptr && isCopy(library->dlpi_name))
          found.list[found.count++] = library->dlpi_name;
        return found.count == std::size(found.list) ? 1 : 0;
      },
      &names);
  return {names.list, names.list + names.count};
}
#endif

}  // namespace

#if defined(_WIN32)
std::vector<Copy> loadedCopies() {
  std::vector<Copy> copies;
  HMODULE modules[512];
  DWORD bytes = 0;
  if (K32EnumProcessModules(GetCurrentProcess(), modules, sizeof modules, &bytes) == 0) return {};
  for (size_t i = 0; i < std::min<size_t>(bytes, sizeof modules) / sizeof(HMODULE); ++i) {
    wchar_t wide[1024] = {};
    char path[4096] = {};
    GetModuleFileNameW(modules[i], wide, 1023);
    WideCharToMultiByte(CP_UTF8, 0, wide, -1, path, sizeof path - 1, nullptr, nullptr);
    if (isCopy(path)) copies.push_back(copyAt(path, GetProcAddress(modules[i], kSymbol)));
  }
  return copies;
}
#else
std::vector<Copy> loadedCopies() {
  std::vector<Copy> copies;
  const std::vector<std::string> paths = loadedPaths();
  if (paths.size() == 1) return {{paths[0], &busyThreads, true}};
  for (const std::string& path : paths) {
    void* const library = dlopen(path.c_str(), RTLD_LAZY | RTLD_NOLOAD);
    if (library == nullptr) continue;
    void* const symbol = dlsym(library, kSymbol);
    dlclose(library);
    copies.push_back(copyAt(path, symbol));
  }
  return copies;
}
#endif

size_t exchangeThreads(size_t own) {
  busyThreads = static_cast<uint32_t>(own);
  size_t others = 0;
  try {
    for (const Copy& copy : loadedCopies()) {
      if (copy.busyThreads == nullptr) return Scheduler::kUnknownThreads;
      if (!copy.isThisOne) others += *copy.busyThreads;
    }
  } catch (const std::bad_alloc&) {
    return Scheduler::kUnknownThreads;
  }
  return others;
}

}  // namespace saltern::bindings
