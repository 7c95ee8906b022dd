// What the WebAssembly module exports and imports. lib/backend/wasm/instance.ts is the other side.
#pragma once

#include <cstddef>
#include <cstdint>

#define SALTERN_EXPORT(name) extern "C" __attribute__((export_name(#name)))
#define SALTERN_IMPORT(name) extern "C" __attribute__((import_module("host"), import_name(#name)))

namespace saltern::wasm {

// Hands bytes to the host, which copies them before it returns.
SALTERN_IMPORT(give) void give(const void* bytes, size_t size);

}  // namespace saltern::wasm
