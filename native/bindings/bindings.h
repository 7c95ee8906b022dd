// What the addon exports. lib/backend/native/addon.ts describes the same from the other side.
#pragma once

#include <napi.h>

namespace saltern::bindings {

// Node unloads an addon with the last worker that used it. That would lose the scheduler's state,
// and the worker's thread has yet to run the destructors of the C++ runtime inside the addon.
void pinInMemory();

void exportJobs(Napi::Env env, Napi::Object exports);
void exportRuntime(Napi::Env env, Napi::Object exports);
void exportCipher(Napi::Env env, Napi::Object exports);
void exportEqual(Napi::Env env, Napi::Object exports);

}  // namespace saltern::bindings
