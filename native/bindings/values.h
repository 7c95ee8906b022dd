// JavaScript values to checked C++ ones, and C++ failures to coded JavaScript errors.
#pragma once

#include <napi.h>

#include <cstdint>
#include <new>
#include <stdexcept>
#include <string>

#include "core/secret.h"

namespace saltern::bindings {

// Borrowed from JavaScript: valid only until any script runs, a getter included.
struct ByteView {
  const uint8_t* data;
  size_t size;
};

// These throw std::invalid_argument.
ByteView viewOf(const Napi::Value& value, const char* name);
SecretBytes bytesOf(const Napi::Value& value, const char* name);
uint64_t integerOf(const Napi::Value& value, const char* name, uint64_t least, uint64_t most);
bool booleanOf(const Napi::Value& value, const char* name);
std::string textOf(const Napi::Value& value, const char* name);

Napi::Value toBuffer(Napi::Env env, const SecretBytes& bytes);
Napi::Error codedError(Napi::Env env, const char* code, const std::string& message);

template <class Body>
Napi::Value guarded(Napi::Env env, const Body& body) {
  try {
    return body();
  } catch (const std::invalid_argument& error) {
    throw codedError(env, "ERR_SALTERN_INVALID_ARGUMENT", error.what());
  } catch (const std::bad_alloc&) {
    throw codedError(env, "ERR_SALTERN_OUT_OF_MEMORY", "out of memory");
  } catch (const std::length_error&) {
    throw codedError(env, "ERR_SALTERN_OUT_OF_MEMORY", "out of memory");
  }
}

template <Napi::Value (*Function)(const Napi::CallbackInfo&)>
void exportFunction(Napi::Env env, Napi::Object exports, const char* name) {
  const auto call = [](const Napi::CallbackInfo& info) {
    return guarded(info.Env(), [&info] { return Function(info); });
  };
  exports.Set(name, Napi::Function::New(env, call, name));
}

}  // namespace saltern::bindings
