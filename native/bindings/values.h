// JavaScript values to checked C++ ones, and C++ failures to coded JavaScript errors.
#pragma once

#include <napi.h>

#include <cstdint>
#include <stdexcept>
#include <string>

#include "core/memory/secret.h"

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

struct CodedError : std::runtime_error {
  CodedError(const char* errorCode, const std::string& message)
      : std::runtime_error(message), code(errorCode) {}
  const char* code;
};

// Lets no exception reach node-addon-api, whose own way of throwing into JavaScript can abort the
// process while a worker is being terminated. Here a throw that fails is simply dropped.
template <class Body>
Napi::Value guarded(Napi::Env env, const Body& body) {
  try {
    return body();
  } catch (const Napi::Error& error) {
    napi_value thrown = nullptr;
    if (napi_get_reference_value(env, error, &thrown) == napi_ok) napi_throw(env, thrown);
  } catch (const CodedError& error) {
    napi_throw_error(env, error.code, error.what());
  } catch (const std::invalid_argument& error) {
    napi_throw_error(env, "ERR_SALTERN_INVALID_ARGUMENT", error.what());
  } catch (const std::exception&) {  // bad_alloc or length_error
    napi_throw_error(env, "ERR_SALTERN_OUT_OF_MEMORY", "out of memory");
  }
  return {};
}

template <Napi::Value (*Function)(const Napi::CallbackInfo&)>
Napi::Value guardedCall(const Napi::CallbackInfo& info) {
  return guarded(info.Env(), [&info] { return Function(info); });
}

template <Napi::Value (*Function)(const Napi::CallbackInfo&)>
void exportFunction(Napi::Env env, Napi::Object exports, const char* name) {
  exports.Set(name, Napi::Function::New<guardedCall<Function>>(env, name));
}

}  // namespace saltern::bindings
