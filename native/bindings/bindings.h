// What the addon exports. lib/core/addon.ts describes the same from the other side.
#pragma once

#include <napi.h>

namespace saltern::bindings {

void exportJobs(Napi::Env env, Napi::Object exports);
void exportRuntime(Napi::Env env, Napi::Object exports);
void exportCipher(Napi::Env env, Napi::Object exports);
void exportEqual(Napi::Env env, Napi::Object exports);

}  // namespace saltern::bindings
