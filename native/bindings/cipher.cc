// A Blowfish key schedule behind an opaque handle, wiped when it is disposed of or collected.
#include <algorithm>
#include <memory>

#include "bindings/bindings.h"
#include "bindings/values.h"
#include "core/blowfish/blowfish.h"

namespace saltern::bindings {
namespace {

// Null once disposed of.
using Schedule = std::unique_ptr<Wiped<blowfish::State>>;

constexpr napi_type_tag kHandleTag = {0x8f3b6c1d52e94a07, 0xb1d47e60c39a25f8};

Schedule& scheduleOf(const Napi::Value& handle) {
  void* schedule = nullptr;
  if (!handle.IsObject() || !handle.As<Napi::Object>().CheckTypeTag(&kHandleTag) ||
      napi_unwrap(handle.Env(), handle, &schedule) != napi_ok) {
    throw std::invalid_argument("handle must be a cipher");
  }
  return *static_cast<Schedule*>(schedule);
}

const blowfish::State& stateOf(const Napi::Value& handle) {
  const Schedule& schedule = scheduleOf(handle);
  if (schedule == nullptr)
    throw CodedError("ERR_SALTERN_DISPOSED", "the cipher has been disposed of");
  return *schedule;
}

Napi::Value openCipher(const Napi::CallbackInfo& info) {
  auto schedule = std::make_unique<Schedule>(std::make_unique<Wiped<blowfish::State>>());
  if (info[0].IsNull()) {
    std::copy(blowfish::kInitialState.begin(), blowfish::kInitialState.end(), (*schedule)->begin());
  } else {
    const ByteView subkeys = viewOf(info[0], "subkeys");
    if (subkeys.size != blowfish::kStateBytes)
      throw std::invalid_argument("subkeys must be 4168 bytes");
    blowfish::stateFromBytes(subkeys.data, **schedule);
  }

  const Napi::Object handle = Napi::Object::New(info.Env());
  const auto finalize = [](auto /*env*/, void* data, void* /*hint*/) {
    delete static_cast<Schedule*>(data);
  };
  if (napi_wrap(info.Env(), handle, schedule.get(), finalize, nullptr, nullptr) != napi_ok)
    throw std::bad_alloc();
  [[maybe_unused]] const Schedule* ownedByHandle = schedule.release();
  handle.TypeTag(&kHandleTag);
  return handle;
}

template <void (*Transform)(const blowfish::State&, uint8_t*)>
Napi::Value transformBlock(const Napi::CallbackInfo& info) {
  const blowfish::State& state = stateOf(info[0]);
  SecretBytes block = bytesOf(info[1], "block");
  if (block.size() != blowfish::kBlockBytes) throw std::invalid_argument("block must be 8 bytes");
  Transform(state, block.data());
  return toBuffer(info.Env(), block);
}

Napi::Value readSubkeys(const Napi::CallbackInfo& info) {
  return toBuffer(info.Env(), blowfish::stateToBytes(stateOf(info[0])));
}

Napi::Value closeCipher(const Napi::CallbackInfo& info) {
  scheduleOf(info[0]).reset();
  return info.Env().Undefined();
}

}  // namespace

void exportCipher(Napi::Env env, Napi::Object exports) {
  exportFunction<openCipher>(env, exports, "openCipher");
  exportFunction<transformBlock<blowfish::encryptBlock>>(env, exports, "encryptBlock");
  exportFunction<transformBlock<blowfish::decryptBlock>>(env, exports, "decryptBlock");
  exportFunction<readSubkeys>(env, exports, "readSubkeys");
  exportFunction<closeCipher>(env, exports, "closeCipher");
}

}  // namespace saltern::bindings
