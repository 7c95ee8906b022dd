#include "bindings/bindings.h"
#include "bindings/values.h"

namespace {

using namespace saltern::bindings;

Napi::Object init(Napi::Env env, Napi::Object exports) {
  pinInMemory();
  guarded(env, [&] {
    // lib/backend/native/loader.ts passes over a binary of another version.
    exports.Set("protocol", 4);
    exportJobs(env, exports);
    exportRuntime(env, exports);
    exportCipher(env, exports);
    exportEqual(env, exports);
    return exports;
  });
  return exports;
}

}  // namespace

NODE_API_MODULE(saltern, init)
