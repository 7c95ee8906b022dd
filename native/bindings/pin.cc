// Keeps the addon in memory for the life of the process.
#include "bindings/bindings.h"

#if defined(_WIN32)
#include <windows.h>
#else
#include <dlfcn.h>
#endif

namespace saltern::bindings {

void pinInMemory() {
  static const char anchor = 0;
#if defined(_WIN32)
  HMODULE self = nullptr;
  GetModuleHandleExA(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                     &anchor, &self);
#else
  Dl_info self{};
  if (dladdr(&anchor, &self) != 0) dlopen(self.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
#endif
}

}  // namespace saltern::bindings
