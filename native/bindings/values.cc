#include "bindings/values.h"

#include <cmath>

namespace saltern::bindings {
namespace {

[[noreturn]] void refuse(const char* name, const char* expected) {
  throw std::invalid_argument(std::string(name) + " must be " + expected);
}

}  // namespace

ByteView viewOf(const Napi::Value& value, const char* name) {
  napi_typedarray_type type = napi_int8_array;
  size_t size = 0;
  void* data = nullptr;
  napi_value buffer = nullptr;
  if (!value.IsTypedArray() ||
      napi_get_typedarray_info(value.Env(), value, &type, &size, &data, &buffer, nullptr) !=
          napi_ok ||
      type != napi_uint8_array) {
    refuse(name, "a Uint8Array");
  }
  // A detached array looks empty, and must not pass for an empty password.
  bool detached = false;
  if (size == 0 && napi_is_detached_arraybuffer(value.Env(), buffer, &detached) == napi_ok &&
      detached) {
    refuse(name, "a Uint8Array that is not detached");
  }
  return {static_cast<const uint8_t*>(data), size};
}

SecretBytes bytesOf(const Napi::Value& value, const char* name) {
  const ByteView view = viewOf(value, name);
  return view.size == 0 ? SecretBytes() : SecretBytes(view.data, view.data + view.size);
}

uint64_t integerOf(const Napi::Value& value, const char* name, uint64_t least, uint64_t most) {
  const double number = value.IsNumber() ? value.As<Napi::Number>().DoubleValue() : -1;
  if (std::floor(number) != number || number < static_cast<double>(least) ||
      number > static_cast<double>(most)) {
    refuse(name, "an integer in range");
  }
  return static_cast<uint64_t>(number);
}

bool booleanOf(const Napi::Value& value, const char* name) {
  if (!value.IsBoolean()) refuse(name, "a boolean");
  return value.As<Napi::Boolean>().Value();
}

std::string textOf(const Napi::Value& value, const char* name) {
  if (!value.IsString()) refuse(name, "a string");
  return value.As<Napi::String>().Utf8Value();
}

Napi::Value toBuffer(Napi::Env env, const SecretBytes& bytes) {
  return Napi::Buffer<uint8_t>::Copy(env, bytes.data(), bytes.size());
}

}  // namespace saltern::bindings
