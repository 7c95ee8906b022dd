// Constant-time comparison.
#include "bindings/bindings.h"
#include "bindings/values.h"

namespace saltern::bindings {
namespace {

// Lengths are not secret.
Napi::Value equal(const Napi::CallbackInfo& info) {
  const ByteView a = viewOf(info[0], "a");
  const ByteView b = viewOf(info[1], "b");
  return Napi::Boolean::New(info.Env(), a.size == b.size && equalBytes(a.data, b.data, a.size));
}

}  // namespace

void exportEqual(Napi::Env env, Napi::Object exports) {
  exportFunction<equal>(env, exports, "equal");
}

}  // namespace saltern::bindings
