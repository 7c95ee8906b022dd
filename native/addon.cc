#include "bindings/bindings.h"

namespace {

Napi::Object init(Napi::Env env, Napi::Object exports) {
  saltern::bindings::pinInMemory();
  saltern::bindings::exportJobs(env, exports);
  saltern::bindings::exportRuntime(env, exports);
  saltern::bindings::exportCipher(env, exports);
  saltern::bindings::exportEqual(env, exports);
  return exports;
}

}  // namespace

NODE_API_MODULE(saltern, init)
